"""Whether new data agree with the literature, by the fit that was made without them."""

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting import laboratories
from workbench.fitting.fit import Fit
from workbench.fitting.fitted_set import parameter_set
from workbench.fitting.recipe import Recipe
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, Array
from workbench.physics.state import State
from workbench.quantities import QUANTITIES, Quantity

COLUMNS = [
    "study",
    "quantity",
    "n",
    "n_reached",
    "offset_percent",
    "allowed_percent",
    "spread_percent",
    "allowed_spread_percent",
    "inside_percent",
    "agrees",
]
_FAULTS = ("biased", "scattered", "trend")
_LEAST_INSIDE = 2 / 3  # of a sound study's points: they share an offset, so they can miss together


def table(recipe: Recipe, before: Fit) -> pd.DataFrame:
    """Gives a row for each added study, quantity and salt. `agrees` is None where nothing can be said.

    Only points at which the earlier fit holds are counted.
    """
    selection, observations, earlier = recipe.request.selection, recipe.observations, parameter_set(before)
    residuals, widths = recipe.residuals(before.values), before.prediction_widths(recipe)
    added, rows = observations.table[observations.table["study"].isin(selection.added)], []
    for (study, name, salt), points in added.groupby(["study", "quantity", "salt"], sort=False):
        quantity, at = QUANTITIES[name], points.index[earlier.holds_at(name, State.of(points))]
        at = at[np.isfinite(residuals[at] + widths[at])]
        row = {"study": study, "quantity": name, "salt": salt, "n": len(points), "n_reached": at.size, "agrees": None}
        if at.size:
            offset, spread = residuals[at].mean(), residuals[at].std()
            allowed, allowed_spread = _allowed(recipe, before, quantity, at)
            inside = np.mean(np.abs(residuals[at]) <= widths[at])
            row |= quantity.error_columns(
                offset=quantity.excess(offset), allowed=allowed, spread=spread, allowed_spread=allowed_spread
            )
            row["inside_percent"] = PERCENT * inside
            row["agrees"] = bool(abs(offset) <= allowed and spread <= allowed_spread and inside >= _LEAST_INSIDE)
        rows.append(row)
    columns = dict.fromkeys([*COLUMNS, "salt", *(column for row in rows for column in row)])
    return selection.shown(pd.DataFrame(rows, columns=list(columns)))


def with_faults(agreement: pd.DataFrame, audit: pd.DataFrame) -> pd.DataFrame:
    """Adds the faults that the audit finds in a study's values. A study that has one does not agree."""
    keys = list(agreement.filter(["study", "quantity", "salt"]))
    flags = audit.set_index(keys)["flags"]
    faults = [[flag for flag in flags.get(key, ()) if flag in _FAULTS] for key in agreement.set_index(keys).index]
    agrees = [False if fault else passed for fault, passed in zip(faults, agreement["agrees"], strict=True)]
    return agreement.assign(faults=faults, agrees=agrees)


def _allowed(recipe: Recipe, before: Fit, quantity: Quantity, at: pd.Index) -> tuple[float, float]:
    """Gives how far the mean of a sound laboratory's points may lie from an uncertain curve, and their spread.

    The spread holds both tilt and noise.
    """
    sound = laboratories.typical(recipe.observations.table.loc[at], before.laboratories[quantity.name][1].sizes)
    of_mean = (sound.loadings.mean(axis=0) ** 2).sum() + (sound.noise**2).mean() / at.size
    of_spread = sound.loadings.var(axis=0).sum() + (sound.noise**2).mean()
    if uncertainty := before.uncertainty:

        def mean_and_shape(values: Values) -> Array:
            residuals = recipe.residuals(values)[at]
            return quantity.shifted(np.ones(1), np.append(residuals.mean(), residuals - residuals.mean()))

        half = prediction.half_width(mean_and_shape, before.values, uncertainty, quantity)
        variance = (half / uncertainty.coverage_factor) ** 2
        of_mean, of_spread = of_mean + variance[0], of_spread + variance[1:].mean()
    return float(laboratories.SOUND_WITHIN * np.sqrt(of_mean)), float(laboratories.SOUND_WITHIN * np.sqrt(of_spread))
