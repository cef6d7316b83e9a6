"""Every model's error on the accepted measurements."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.comparison import programs
from workbench.data.selection import Selection
from workbench.fitting import refitting
from workbench.fitting.left_out import predict_left_out
from workbench.fitting.request import Request, usual_request
from workbench.messages import InputError, log
from workbench.physics import phases
from workbench.physics.constants import PERCENT
from workbench.prediction.records import BOTH
from workbench.prediction.sets import BoundSet

_HIGHEST_MPA = 100.0


def regions(points: pd.DataFrame) -> np.ndarray:
    T, P = points["T_K"].to_numpy(), points["P_MPa"].to_numpy()
    liquid = phases.co2_is_liquid(T, P, points["co2_phase"].to_numpy()) == 1
    named = {"below 1 MPa": P < 1, "above 30 MPa": P > 30, "liquid CO2": liquid, "gas, 1 to 7.4 MPa": P < 7.4}
    return np.select(list(named.values()), list(named), "7.4 to 30 MPa")


def errors(selection: Selection, own: Mapping[str, Request | BoundSet] | None = None) -> pd.DataFrame:
    """A row per model and accepted point from 0 to 100 C, with the error in percent; NaN where it has no answer.

    `own` has the user's fits, which are scored on studies left out of them, and any other sets.
    """
    points = selection.points
    points = points[usual_request("consensus", selection).in_range() & (points["weight"] > 0)]
    points = points[points["P_MPa"] <= _HIGHEST_MPA]
    if points.empty:
        raise InputError(f"{selection.name} accepts no points from 0 to 100 C to compare the models with")
    predicted = {}
    for name, model in prediction.MODELS.items():
        found = prediction.load_parameters(name, model.wide_set)
        if found.fit is None:  # a set of our own has seen every study
            predicted[name] = prediction.at_points(found, points)
        if model.recipe and not model.wide_set:
            log.info("Refitting %s without each study in turn", name)
            outcome = refitting.fit(usual_request(name, selection if model.evaluation == "current" else None))
            predicted[f"{name} (refitted, study left out)"] = predict_left_out(outcome, points)
    gives = {}
    for name, item in (own or {}).items():
        if isinstance(item, Request):
            log.info("Refitting %s", name)
            predicted[name], gives[name] = predict_left_out(refitting.fit(item), points), item.model.gives
        else:
            predicted[name] = prediction.at_points(item, points)
    for name, run in programs.installed().items():
        log.info("Running %s", name)
        x, y = run(points["T_K"].to_numpy(), points["P_MPa"].to_numpy()).T
        predicted[name] = np.where(points["quantity"] == "x_CO2", x, y)
    base = points[["study", "quantity", "T_K", "P_MPa", "value"]].assign(region=regions(points))
    parts = [
        base.assign(model=name, error_percent=PERCENT * (found / base["value"] - 1))[
            base["quantity"].isin(gives.get(name, BOTH))
        ]
        for name, found in predicted.items()
    ]
    return pd.concat(parts, ignore_index=True)


def mean_by(table: pd.DataFrame, *keys: str) -> pd.Series:
    """Mean absolute error: within each study first, so that a dense study counts once."""
    within = table["error_percent"].abs().groupby([table[key] for key in dict.fromkeys([*keys, "study"])]).mean()
    return within.groupby(list(keys)).mean()
