"""What each study does to a fit: dropped if the evaluation accepts it, put in at weight 1 if not."""

from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.data.selection import Selection
from workbench.fitting import refitting
from workbench.fitting.least_squares import FitError
from workbench.fitting.recipe import IN_BRINES
from workbench.fitting.refitting import Outcome
from workbench.fitting.request import Request
from workbench.messages import progress
from workbench.physics.constants import PERCENT
from workbench.physics.ions import PURE
from workbench.quantities import QUANTITIES

COLUMNS = [
    "study",
    "quantity",
    "change",
    "largest_shift_percent",
    "at_T_K",
    "at_P_MPa",
    "parameter",
    "moved_stderrs",
    "statistic",
    "before",
    "after",
    "parameters",
    "failure",
]


def influence(request: Request, only: str | None = None) -> pd.DataFrame:
    """A row per study, quantity and salt in the model's range. Raises FitError if the evaluation gives no fit."""
    everyone = replace(request.selection, points=request.selection.points.assign(listed=True))
    base = refitting.fit(replace(request, selection=everyone))
    recipe, rows = base.recipe, []
    groups = recipe.points.groupby(["study", "quantity", "salt"]).indices
    groups = {key: own for key, own in groups.items() if only in (None, key[0])}
    for (study, quantity, salt), own in progress(groups.items(), "Refitting with each study in and out"):
        weights, accepted = base.weights.copy(), bool(recipe.points["weight"].iloc[own].any())
        weights[own] = 0 if accepted else 1
        row = {"study": study, "quantity": quantity, "salt": salt, "change": "dropped" if accepted else "put in"}
        try:
            rows.append(row | _effect(base, weights, quantity, salt != PURE and quantity == "x_CO2"))
        except FitError as error:
            rows.append(row | {"failure": str(error)})
    return pd.DataFrame(rows, columns=[*COLUMNS, *(["salt"] if request.selection.brines else [])])


def between(request: Request, other: Selection) -> pd.DataFrame:
    """The model's parameters and statistics under two evaluations, and how far its curves differ."""
    ours, theirs = refitting.fit(request), refitting.fit(replace(request, selection=other))
    columns = {
        label: {name: fit.solution.values[name] for name in fit.solution.stderr} | fit.statistics()
        for label, fit in (("value", ours), ("other_value", theirs))
    }
    for curve, row in theirs.shift(ours.solution.values).iterrows():
        place = f"{curve} shift in %, largest at {row.at_T_K:.0f} K and {row.at_P_MPa:.3g} MPa"
        columns["other_value"][place] = row.largest_percent
    return pd.DataFrame(columns).rename_axis("name").reset_index()


def _effect(base: Outcome, weights: np.ndarray, quantity: str, in_brine: bool) -> dict[str, object]:
    before, recipe = base.solution, base.recipe
    if not weights.any():
        raise FitError("no points are left")
    after = recipe.solve(weights, before.values)
    moves = {
        name: (after.values[name] - before.values[name]) / (error or np.inf) for name, error in before.stderr.items()
    }
    most = max(moves, key=lambda name: abs(moves[name]), default="")

    old, new = base.statistics(), recipe.statistics(after.values, weights)
    names = (
        "sigma_corrected_percent",
        "sigma_percent",
        *(["mae_x_brine_percent"] if in_brine else []),
        f"mae_{QUANTITIES[quantity].symbol}_percent",
    )
    statistic = next(name for name in names if name in old | new)
    quantity = IN_BRINES if in_brine else quantity
    curve = base.curves.get(quantity) or base.curves["k_H"]
    moved = curve.at(after.values) / curve.at(before.values)
    moved = (moved if quantity in base.curves else 1 / moved) - 1  # x goes as 1/k_H
    where = np.nanargmax(np.abs(moved))
    return {
        "largest_shift_percent": PERCENT * moved[where],
        "at_T_K": curve.T[where],
        "at_P_MPa": curve.P[where],
        "parameter": most,
        "moved_stderrs": moves.get(most, np.nan),
        "statistic": statistic,
        "before": old.get(statistic, np.nan),
        "after": new.get(statistic, np.nan),
        "parameters": {name: after.values[name] for name in moves},
    }
