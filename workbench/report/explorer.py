"""The numbers behind the page's explorer: every measurement, and its deviation from every model."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench import prediction
from workbench.data import studies
from workbench.data.citing import short
from workbench.data.selection import Selection
from workbench.messages import printable, progress
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K
from workbench.physics.ions import PURE, Ions
from workbench.physics.state import State
from workbench.plotting.findings import capitalised
from workbench.plotting.markers import marker
from workbench.prediction.sets import BoundSet
from workbench.quantities import QUANTITIES, SOLUBILITIES
from workbench.report import naming

# matplotlib's shapes in plotly's words, so that a study keeps its marker. One that cannot be filled becomes a circle.
_SYMBOLS = {
    "s": "square",
    "^": "triangle-up",
    "v": "triangle-down",
    "<": "triangle-left",
    ">": "triangle-right",
    "D": "diamond",
    "d": "diamond-tall",
    "p": "pentagon",
    "*": "star",
    "P": "cross",
    "X": "x",
}


def parameter_sets(refits: Iterable[BoundSet] = ()) -> dict[str, BoundSet]:
    """Gives, by label, each model's bundled set (consensus first), and then the refits that differ from those."""
    records = sorted(prediction.MODELS.values(), key=lambda model: model.name != "consensus")
    sets = {naming.model(model.name): prediction.load_parameters(model.name, model.wide_set) for model in records}
    for refit in refits:
        bundled = sets[naming.model(refit.model)].values
        if bundled.keys() == refit.values.keys() and np.allclose([*bundled.values()], [*refit.values.values()]):
            continue
        sets[", ".join(filter(None, [naming.model(refit.model), refit.form, "refitted"]))] = refit
    return sets


def citations(selection: Selection) -> dict[str, str]:
    """Gives the citation of every stored and added study.

    Added points replace a stored study's, so they do not take its citation.
    """
    stored = {study: studies.describe(path).citation for study, path in studies.paths().items()}
    return stored | dict.fromkeys(selection.added, "Added by the user.")


def _numbers(values: ArrayLike, form: str) -> list[float | None]:
    return [float(format(value, form)) if np.isfinite(value) else None for value in np.asarray(values, dtype=float)]


def _texts(values: pd.Series) -> dict[str, list[Any]]:
    """Packs a column as its distinct texts and, for each point, the index of its text."""
    codes, texts = pd.factorize(values.astype(object).fillna(""))
    return {"codes": codes.tolist(), "texts": [printable(str(text)) for text in texts]}


def _study(study: str, citation: str) -> dict[str, str]:
    style = marker(study)
    return {
        "id": printable(study),
        "name": printable(short(study)),
        "citation": printable(citation),
        "symbol": _SYMBOLS.get(style["marker"], "circle"),
        "colour": style["markeredgecolor"],
    }


def _model(label: str, parameters: BoundSet, points: pd.DataFrame) -> dict[str, Any]:
    predicted, status = np.full(len(points), np.nan), np.full(len(points), "", dtype=object)
    answerable = points if parameters.takes_salt else points[points["salt"] == PURE]
    for quantity, rows in answerable.groupby("quantity"):
        if quantity in parameters.record.quantities:
            table = prediction.solve(parameters, State.of(rows), quantity)
            predicted[rows.index], status[rows.index] = table[quantity], table["status"]
    return {
        "label": label,
        "source": printable(parameters.source),
        "quantities": parameters.record.quantities,
        "deviation": _numbers(PERCENT * (points["value"] / predicted - 1), ".2f"),
        "status": _texts(pd.Series(status)),
    }


def data(selection: Selection, sets: Mapping[str, BoundSet]) -> dict[str, Any]:
    """Gathers the explorer's numbers for JSON. Each list under `points` and in a model has an entry per point."""
    points, cited = selection.points.reset_index(drop=True), citations(selection)
    ids = sorted(set(points["study"]), key=lambda study: (short(study).casefold(), study))
    return {
        "quantities": {name: capitalised(QUANTITIES[name].noun) for name in SOLUBILITIES},
        "studies": [_study(study, cited.get(study, "")) for study in ids],
        "points": {
            "study": pd.Index(ids).get_indexer(points["study"]).tolist(),
            "t": _numbers(points["T_K"] - ZERO_CELSIUS_K, ".2f"),
            "P": _numbers(points["P_MPa"], ".5g"),
            "I": _numbers(np.broadcast_to(Ions.of(points).ionic_strength, len(points)), ".4g"),
            "value": _numbers(points["value"], ".4g"),
            "weight": _numbers(points["weight"], ".4g"),
            **{column: _texts(points[column]) for column in ("quantity", "salt", "reason", "note")},
        },
        "models": [
            _model(label, parameters, points) for label, parameters in progress(sets.items(), "Evaluating the models")
        ],
    }
