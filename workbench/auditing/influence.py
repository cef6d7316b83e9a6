"""What each study does to a fit: dropped if the evaluation accepts it, put in at weight 1 if not."""

from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.data.selection import Selection
from workbench.fitting import refitting
from workbench.fitting.core import FitError
from workbench.fitting.refitting import Outcome


def influence(selection: Selection, model: str) -> pd.DataFrame:
    """A row per study and quantity in the model's range. Raises FitError if the evaluation itself gives no fit."""
    everyone = replace(selection, points=selection.points.assign(listed=True))
    recipe = refitting.bind(model, everyone)
    base = refitting.fit(replace(everyone, added=()), recipe)
    rows = []
    for (study, quantity), own in recipe.points.groupby(["study", "quantity"]).indices.items():
        weights, accepted = base.weights.copy(), bool(recipe.points["weight"].iloc[own].any())
        weights[own] = 0 if accepted else 1
        row = {"study": study, "quantity": quantity, "change": "dropped" if accepted else "put in"}
        try:
            rows.append(row | _effect(base, weights, quantity))
        except FitError as error:
            rows.append(row | {"failure": str(error)})
    return pd.DataFrame(rows)


def _effect(base: Outcome, weights: np.ndarray, quantity: str) -> dict[str, object]:
    before, recipe = base.solution, base.recipe
    after = recipe.solve(weights, before.values)
    moves = {name: (after.values[name] - before.values[name]) / (error or np.inf) for name, error in before.stderr.items()}
    most = max(moves, key=lambda name: abs(moves[name]))

    old, new = base.statistics(), recipe.statistics(after.values, weights)
    statistic = next(
        name for name in ("sigma_corrected_percent", "sigma_percent", f"mae_{quantity[0]}_percent") if name in old
    )
    curve = base.curves.get(quantity) or base.curves["k_H"]
    moved = curve.at(after.values) / curve.at(before.values)
    moved = (moved if quantity in base.curves else 1 / moved) - 1  # x goes as 1/k_H
    where = np.nanargmax(np.abs(moved))
    return {
        "largest_shift_percent": 100 * moved[where],
        "at_T_K": curve.T[where],
        "at_P_MPa": curve.P[where],
        "parameter": most,
        "moved_stderrs": moves[most],
        "statistic": statistic,
        "before": old[statistic],
        "after": new.get(statistic, np.nan),
        "parameters": {name: after.values[name] for name in moves},
    }
