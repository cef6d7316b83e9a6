"""What each study does to a fit: dropped if the evaluation accepts it, put in at weight 1 if not."""

from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.data.scope import ANCHORS
from workbench.data.selection import Selection
from workbench.fitting import refitting
from workbench.fitting.curves import in_brines, shift
from workbench.fitting.fit import Fit
from workbench.fitting.least_squares import FitError
from workbench.fitting.request import Request
from workbench.messages import progress
from workbench.physics.constants import Array
from workbench.physics.ions import PURE
from workbench.quantities import HENRY_CONSTANT, QUANTITIES, Quantity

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
    """Refits with each study dropped or put in, and gives a row per study, quantity and salt in the model's range.

    Raises FitError if the evaluation gives no fit.
    """
    everyone = replace(request.selection, points=request.selection.points.assign(listed=True))
    base = refitting.fit(replace(request, selection=everyone))
    points, rows = base.recipe.observations.table, []
    groups = points.groupby(["study", "quantity", "salt"]).indices
    groups = {key: members for key, members in groups.items() if key[0] != ANCHORS and only in (None, key[0])}
    for (study, quantity, salt), members in progress(groups.items(), "Refitting with each study in and out"):
        weights, accepted = base.weights.copy(), bool(points["weight"].iloc[members].any())
        weights[members] = 0 if accepted else 1
        row = {"study": study, "quantity": quantity, "salt": salt, "change": "dropped" if accepted else "put in"}
        try:
            rows.append(row | _effect(base, weights, QUANTITIES[quantity], is_brine=salt != PURE))
        except FitError as error:
            rows.append(row | {"failure": str(error)})
    columns = dict.fromkeys([*COLUMNS, "salt", *(column for row in rows for column in row)])
    return request.selection.shown(pd.DataFrame(rows, columns=list(columns)))


def between(request: Request, other: Selection) -> pd.DataFrame:
    """Tabulates the model's parameters and statistics under two evaluations, and how far its curves differ."""
    ours, theirs = refitting.fit(request), refitting.fit(replace(request, selection=other))
    columns = {
        label: {name: fit.values[name] for name in fit.solution.stderr} | fit.statistics()
        for label, fit in (("value", ours), ("other_value", theirs))
    }
    for name, row in shift(theirs.recipe.curves, theirs.values, ours.values).iterrows():
        quantity = theirs.recipe.curves[name].quantity
        place = f"{name} shift in {quantity.error_unit}, largest at {row.at_T_K:.0f} K and {row.at_P_MPa:.3g} MPa"
        columns["other_value"][place] = row[quantity.error_column("largest")]
    return pd.DataFrame(columns).rename_axis("name").reset_index()


def _effect(base: Fit, weights: Array, quantity: Quantity, is_brine: bool) -> dict[str, object]:
    if not weights[~base.recipe.observations.is_anchor].any():
        raise FitError("no points are left")
    changed, is_brine = base.reweighted(weights), is_brine and quantity.is_of_liquid
    moves = {
        name: (changed.values[name] - base.values[name]) / (error or np.inf)
        for name, error in base.solution.stderr.items()
    }
    most = max(moves, key=lambda name: abs(moves[name]), default="")

    old, new = base.statistics(), changed.statistics()
    means = (quantity.error_column(f"mae_{quantity.symbol}{where}") for where in ("_brine" * is_brine, ""))
    statistic = next(name for name in ("sigma_corrected_percent", "sigma_percent", *means) if name in old | new)
    curves = base.recipe.curves
    if curve := curves.get(in_brines(quantity.name) if is_brine else quantity.name):
        moved = quantity.deviation(curve.at(changed.values), curve.at(base.values))
    else:  # x goes as 1/k_H
        curve = curves[HENRY_CONSTANT.name]
        moved = quantity.deviation(curve.at(base.values), curve.at(changed.values))
    where = np.nanargmax(np.abs(moved))
    return {
        **quantity.error_columns(largest_shift=moved[where]),
        "at_T_K": curve.state.T[where],
        "at_P_MPa": curve.state.P[where],
        "parameter": most,
        "moved_stderrs": moves.get(most, np.nan),
        "statistic": statistic,
        "before": old.get(statistic, np.nan),
        "after": new.get(statistic, np.nan),
        "parameters": {name: changed.values[name] for name in moves},
    }
