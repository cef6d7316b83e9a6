"""Whether new data agree with the literature, by the fit that was made without them."""

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting import errors
from workbench.fitting.recipe import Recipe
from workbench.fitting.refitting import Outcome
from workbench.physics.constants import PERCENT

COLUMNS = ["study", "quantity", "n", "n_reached", "offset_percent", "allowed_percent", "inside_percent", "agrees"]
_LEAST_INSIDE = 2 / 3  # of a sound study's points: they share an offset, so they can miss together


def table(recipe: Recipe, before: Outcome) -> pd.DataFrame:
    """A row for each added study and quantity among the recipe's points. `agrees` is None where nothing can be said.

    Only points that the earlier fit's measurements reach are counted.
    """
    values, widths = before.solution.values, before.prediction_widths(recipe)
    with np.errstate(all="ignore"):
        residuals = -np.log1p(recipe.deviations(values))
    added, rows = recipe.points[recipe.points["study"].isin(recipe.request.selection.added)], []
    for (study, quantity), own in added.groupby(["study", "quantity"], sort=False):
        at = own.index[before.parameter_set.reaches(quantity, own["T_K"].to_numpy(), own["P_MPa"].to_numpy())]
        at = at[np.isfinite(residuals[at] + widths[at])]
        row = {"study": study, "quantity": quantity, "n": len(own), "n_reached": at.size, "agrees": None}
        if at.size:
            offset, allowed = residuals[at].mean(), _allowed(recipe, before, quantity, at)
            inside = np.mean(np.abs(residuals[at]) <= widths[at])
            row |= {
                "offset_percent": PERCENT * np.expm1(offset),
                "allowed_percent": PERCENT * allowed,
                "inside_percent": PERCENT * inside,
                "agrees": bool(abs(offset) <= allowed and inside >= _LEAST_INSIDE),
            }
        rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)


def _allowed(recipe: Recipe, before: Outcome, quantity: str, at: pd.Index) -> float:
    """How far the mean of a sound laboratory's points may lie from a curve that is itself uncertain."""
    sound = errors.typical(recipe.points.loc[at], before.laboratories[quantity][1].sizes)
    variance = (sound.loadings.mean(axis=0) ** 2).sum() + (sound.noise**2).mean() / at.size
    if found := before.uncertainty:
        half = prediction.half_width(
            lambda v: np.exp(np.log1p(recipe.deviations(v)[at]).mean()), before.solution.values, found
        )
        variance += (half / found.coverage_factor) ** 2
    return float(errors.SOUND_WITHIN * np.sqrt(variance))
