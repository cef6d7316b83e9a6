"""Every model's error on the accepted measurements."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from workbench import prediction
from workbench.comparison import programs
from workbench.comparison.forms import Chooser
from workbench.data.files import Range
from workbench.data.selection import Selection
from workbench.fitting import refitting
from workbench.fitting.left_out import predict_left_out
from workbench.fitting.request import Request, usual_request
from workbench.messages import InputError, log
from workbench.physics import phases
from workbench.physics.constants import PERCENT, Array
from workbench.prediction.records import BOTH
from workbench.prediction.sets import BoundSet

BASELINE = "consensus (form chosen and fitted, study left out)"
_HIGHEST_MPA = 100.0
# Where a model gives an answer, though its author left the data there out on purpose: Crovetto's group B.
_DISCLAIMED = {"crovetto": Range(T_K=(250.0, 353.0), P_MPa=(0.21, _HIGHEST_MPA))}


def regions(points: pd.DataFrame) -> np.ndarray:
    T, P = points["T_K"].to_numpy(), points["P_MPa"].to_numpy()
    liquid = phases.co2_is_liquid(T, P, points["co2_phase"].to_numpy()) == 1
    named = {"below 1 MPa": P < 1, "above 30 MPa": P > 30, "liquid CO2": liquid, "gas, 1 to 7.4 MPa": P < 7.4}
    return np.select(list(named.values()), list(named), "7.4 to 30 MPa")


class _Entry(NamedTuple):
    predicted: Array
    holds: Range | None  # where it claims to; None for everywhere
    quantities: tuple[str, ...] = BOTH


def _of_set(found: BoundSet, points: pd.DataFrame) -> _Entry:
    return _Entry(prediction.at_points(found, points), found.range, found.record.gives)


def _of_fit(request: Request, points: pd.DataFrame, holds: Range | None = None) -> _Entry:
    log.info("Refitting %s without each study in turn", request.model.name)
    return _Entry(predict_left_out(refitting.fit(request), points), holds or request.claimed, request.model.gives)


def _of_chosen_forms(request: Request, points: pd.DataFrame) -> _Entry:
    log.info("Choosing the form of consensus without each study in turn")
    choosers = [Chooser(request, quantity) for quantity in points["quantity"].unique()]
    keys = ["study", "point"]
    found = pd.concat(chooser.points[keys].assign(predicted=chooser.predict_left_out()) for chooser in choosers)
    return _Entry(points[keys].merge(found, how="left")["predicted"].to_numpy(), None)


def errors(selection: Selection, own: Mapping[str, tuple[BoundSet, Request | None]] | None = None) -> pd.DataFrame:
    """A row per model and accepted point from 0 to 100 C, with the error in percent.

    The error is NaN where the model has no answer, or the point is not `in_range` for it.
    `own` has the user's sets. One with a request is scored on studies left out of it.
    """
    ours, points = usual_request("consensus", selection), selection.points
    points = points[ours.in_range() & (points["weight"] > 0) & (points["P_MPa"] <= _HIGHEST_MPA)]
    if points.empty:
        raise InputError(f"{selection.name} accepts no points from 0 to 100 C to compare the models with")
    entries = {BASELINE: _of_chosen_forms(ours, points)}
    for name, model in prediction.MODELS.items():
        found = prediction.load_parameters(name, model.wide_set)
        if found.fit is None:  # a set of our own has seen every study
            entries[name] = _of_set(found, points)
        if model.recipe and not model.wide_set:
            request = usual_request(name, selection if model.evaluation == "current" else None)
            holds = request.domain if found.fit else None
            entries[f"{name} (refitted, study left out)"] = _of_fit(request, points, holds)
    for name, (found, behind) in (own or {}).items():
        entries[name] = _of_fit(behind, points, found.range) if behind else _of_set(found, points)
    for name, program in programs.installed().items():
        log.info("Running %s", name)
        x, y = program.run(points["T_K"].to_numpy(), points["P_MPa"].to_numpy()).T
        entries[name] = _Entry(np.where(points["quantity"] == "x_CO2", x, y), program.holds)

    base, parts = points[["study", "quantity", "T_K", "P_MPa", "value"]].assign(region=regions(points)), []
    for name, entry in entries.items():
        inside = entry.holds.contains(base["T_K"], base["P_MPa"]) if entry.holds else True
        if name in _DISCLAIMED:
            inside = inside & ~_DISCLAIMED[name].contains(base["T_K"], base["P_MPa"])
        part = base.assign(model=name, in_range=inside, error_percent=PERCENT * (entry.predicted / base["value"] - 1))
        part.loc[~part["in_range"], "error_percent"] = np.nan
        parts.append(part[part["quantity"].isin(entry.quantities)])
    return pd.concat(parts).rename_axis("row").reset_index()


def mean_by(table: pd.DataFrame, *keys: str) -> pd.Series:
    """Mean absolute error: within each study first, so that a dense study counts once."""
    within = table["error_percent"].abs().groupby([table[key] for key in dict.fromkeys([*keys, "study"])]).mean()
    return within.groupby(list(keys)).mean()


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """A row per quantity and model. Ranges differ, so each is set against consensus on its own points."""
    by_model = table.set_index("row").groupby("model")["error_percent"]
    baseline = by_model.get_group(BASELINE).abs()
    rows = []
    for (quantity, model), own in table.groupby(["quantity", "model"]):
        answered = own["error_percent"].count()
        row = {"quantity": quantity, "model": model, "mae_percent": mean_by(own, "model").iloc[0], "points": answered}
        row |= {"no_answer": own["in_range"].sum() - answered, "out_of_range": (~own["in_range"]).sum()}
        pairs = own.assign(theirs=own["error_percent"].abs(), ours=baseline[own["row"]].to_numpy())
        rows.append(row | _paired(pairs.dropna(subset=["theirs", "ours"]).groupby("study")[["theirs", "ours"]].mean()))
    found = pd.DataFrame(rows)
    found.loc[found["model"] == BASELINE, ["low_percent", "high_percent", "standing"]] = np.nan, np.nan, ""
    return found.sort_values(["quantity", "difference_percent", "mae_percent"], ignore_index=True)


def _paired(by_study: pd.DataFrame) -> dict[str, object]:
    """Student's interval for the mean of the studies' differences."""
    differences = by_study["theirs"] - by_study["ours"]
    half = stats.t.ppf(0.975, len(differences) - 1) * differences.sem() if len(differences) > 1 else np.nan
    # As printed, so that an interval that is shown to reach 0 is a tie.
    low, high = np.round([differences.mean() - half, differences.mean() + half], 2) + 0.0
    return {
        "consensus_percent": by_study["ours"].mean(),
        "difference_percent": differences.mean(),
        "low_percent": low,
        "high_percent": high,
        "standing": "not known" if np.isnan(half) else "behind" if low > 0 else "ahead" if high < 0 else "ties",
    }
