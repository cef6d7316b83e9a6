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
    """By label: each model as it is bundled, and then the refits. Consensus comes first."""
    records = sorted(prediction.MODELS.values(), key=lambda model: model.name != "consensus")
    sets = {naming.model(model.name): prediction.load_parameters(model.name, model.wide_set) for model in records}
    for found in refits:
        bundled = sets[naming.model(found.model)].values
        if bundled.keys() == found.values.keys() and np.allclose([*bundled.values()], [*found.values.values()]):
            continue
        sets[", ".join(filter(None, [naming.model(found.model), found.form, "refitted"]))] = found
    return sets


def citations(selection: Selection) -> dict[str, str]:
    """Of every stored and added study. Added points replace a stored study's, so they do not take its citation."""
    stored = {study: studies.describe(path).citation for study, path in studies.paths().items()}
    return stored | dict.fromkeys(selection.added, "Added by the user.")


def _numbers(values: ArrayLike, form: str) -> list[float | None]:
    return [float(format(value, form)) if np.isfinite(value) else None for value in np.asarray(values, dtype=float)]


def _texts(values: pd.Series) -> dict[str, list[Any]]:
    """Each different text once, and for each point which it has."""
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


def _model(label: str, found: BoundSet, points: pd.DataFrame) -> dict[str, Any]:
    predicted, status = np.full(len(points), np.nan), np.full(len(points), "", dtype=object)
    answerable = points if found.takes_salt else points[points["salt"] == PURE]
    for quantity, own in answerable.groupby("quantity"):
        if quantity in found.record.quantities:
            table = prediction.solve(found, State.of(own), quantity)
            predicted[own.index], status[own.index] = table[quantity], table["status"]
    return {
        "label": label,
        "source": printable(found.source),
        "quantities": found.record.quantities,
        "deviation": _numbers(PERCENT * (points["value"] / predicted - 1), ".2f"),
        "status": _texts(pd.Series(status)),
    }


def data(selection: Selection, sets: Mapping[str, BoundSet]) -> dict[str, Any]:
    """Ready for JSON. Each list under `points` and in a model has an entry for every point."""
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
        "models": [_model(label, found, points) for label, found in progress(sets.items(), "Evaluating the models")],
    }
