"""Whether new data agree with the literature, by the fit that was made without them."""

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting import laboratories
from workbench.fitting.recipe import Recipe
from workbench.fitting.refitting import Outcome
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, Array
from workbench.physics.state import State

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


def table(recipe: Recipe, before: Outcome) -> pd.DataFrame:
    """A row for each added study and quantity among the recipe's points. `agrees` is None where nothing can be said.

    Only points that the earlier fit's measurements reach are counted.
    """
    values, widths = before.solution.values, before.prediction_widths(recipe)
    with np.errstate(all="ignore"):
        residuals = -np.log1p(recipe.deviations(values))
    added, rows = recipe.points[recipe.points["study"].isin(recipe.request.selection.added)], []
    for (study, quantity, salt), own in added.groupby(["study", "quantity", "salt"], sort=False):
        at = own.index[before.parameter_set.holds_at(quantity, State.of(own))]
        at = at[np.isfinite(residuals[at] + widths[at])]
        row = {"study": study, "quantity": quantity, "salt": salt, "n": len(own), "n_reached": at.size, "agrees": None}
        if at.size:
            offset, spread = residuals[at].mean(), residuals[at].std()
            allowed, allowed_spread = _allowed(recipe, before, quantity, at)
            inside = np.mean(np.abs(residuals[at]) <= widths[at])
            row |= {
                "offset_percent": PERCENT * np.expm1(offset),
                "allowed_percent": PERCENT * allowed,
                "spread_percent": PERCENT * spread,
                "allowed_spread_percent": PERCENT * allowed_spread,
                "inside_percent": PERCENT * inside,
                "agrees": bool(abs(offset) <= allowed and spread <= allowed_spread and inside >= _LEAST_INSIDE),
            }
        rows.append(row)
    return pd.DataFrame(rows, columns=[*COLUMNS, *(["salt"] if recipe.request.selection.brines else [])])


def with_faults(found: pd.DataFrame, audit: pd.DataFrame) -> pd.DataFrame:
    """A study does not agree if the audit, which sets it against every other study, finds a fault in its values."""
    keys = list(found.filter(["study", "quantity", "salt"]))
    flags = audit.set_index(keys)["flags"]
    faults = [[flag for flag in flags.get(key, ()) if flag in _FAULTS] for key in found.set_index(keys).index]
    agrees = [False if own else passed for own, passed in zip(faults, found["agrees"], strict=True)]
    return found.assign(faults=faults, agrees=agrees)


def _allowed(recipe: Recipe, before: Outcome, quantity: str, at: pd.Index) -> tuple[float, float]:
    """How far the mean of a sound laboratory's points may lie from an uncertain curve, and how they spread about it.

    The spread holds both tilt and noise.
    """
    sound = laboratories.typical(recipe.points.loc[at], before.laboratories[quantity][1].sizes)
    of_mean = (sound.loadings.mean(axis=0) ** 2).sum() + (sound.noise**2).mean() / at.size
    of_spread = sound.loadings.var(axis=0).sum() + (sound.noise**2).mean()
    if found := before.uncertainty:

        def mean_and_shape(values: Values) -> Array:
            ln_curve = np.log1p(recipe.deviations(values)[at])
            return np.asarray(np.exp(np.append(ln_curve.mean(), ln_curve - ln_curve.mean())))

        curve = (prediction.half_width(mean_and_shape, before.solution.values, found) / found.coverage_factor) ** 2
        of_mean, of_spread = of_mean + curve[0], of_spread + curve[1:].mean()
    return float(laboratories.SOUND_WITHIN * np.sqrt(of_mean)), float(laboratories.SOUND_WITHIN * np.sqrt(of_spread))
