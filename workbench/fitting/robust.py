"""Weights that keep a dense study or a wild point from deciding a fit."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from workbench.fitting.least_squares import Fit, FitError, least_squares, slopes
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array
from workbench.physics.ions import PURE
from workbench.quantities import QUANTITIES

_IN_BRINE = 2  # times the usual scatter, for a property of the liquid
# Points of one laboratory count as if this much of their variance were shared, so none counts for over ten in a salt.
SHARED = 0.1
_SETTLED = 1e-4  # in ln(value); numerical slopes of nearly redundant terms wander by a tenth of that
_HALF_WEIGHT_AT = 1.5  # times a point's expected error


def balance(points: pd.DataFrame, used: np.ndarray, looseness: Array | float = 1.0) -> tuple[Array, Array]:
    """Each point's weight factor, and the relative error at which the robust fit halves it.

    `looseness` multiplies the usual error, and so lowers the weight too.
    """
    groups = [points["study"], points["quantity"], points["salt"]]
    counted = pd.Series(used, index=points.index).groupby(groups)
    # A study that is not used now may be put in whole.
    size = counted.transform("sum").where(counted.transform("any"), counted.transform("size")).to_numpy()
    scatter, rounding = np.empty(len(points)), np.empty(len(points))
    for name, rows in points.groupby("quantity").indices.items():
        quantity, part = QUANTITIES[name], points.iloc[rows]
        scatter[rows] = quantity.scatter * np.where(quantity.is_of_liquid & (part["salt"] != PURE), _IN_BRINE, 1)
        rounding[rows] = quantity.on_scale(part["rounding"].to_numpy(), part["value"].to_numpy())
    variance = (looseness * scatter) ** 2 + rounding**2 / 3
    return scatter**2 / variance / (1 + SHARED * (size - 1)), _HALF_WEIGHT_AT * np.sqrt(variance)


def reweighted(terms: Array, target: Array, weights: Array, scale: Array) -> tuple[Array, Array]:
    """The linear fit of least Cauchy loss, and the weights under which plain least squares gives it."""
    size = np.maximum(np.abs(terms).max(axis=0, initial=0), 1e-300)
    terms, current, fitted = terms / size, weights, np.zeros_like(target)
    for step in range(300):
        weighted = terms.T * current
        coefficients = np.linalg.lstsq(weighted @ terms, weighted @ target, rcond=1e-13)[0]
        fitted, last = terms @ coefficients, fitted
        loss = 1 + ((fitted - target) / scale) ** 2
        # The first steps use a convex loss, which has one minimum, to start the Cauchy loss in the right one.
        current = weights / (np.sqrt(loss) if step < 10 else loss)
        if step > 10 and np.abs(fitted - last).max(initial=0) < 1e-9:
            break
    return coefficients / size, current


def nonlinear(residuals: Callable[[Values], Array], start: Values, weights: Array, scale: Array, points: str) -> Fit:
    """The fit of least Cauchy loss: weights from the linearised problem and least squares under them, in turn."""
    used, current = weights > 0, weights.copy()

    def of_vector(vector: Array) -> Array:
        return residuals(dict(zip(start, vector.tolist(), strict=True)))[used]

    found = least_squares(residuals, start, weights, points)
    for _ in range(30):
        before = np.array(list(found.values.values()))
        current[used] = reweighted(slopes(of_vector, before), -of_vector(before), weights[used], scale[used])[1]
        found = least_squares(residuals, found.values, current, points)
        if np.abs(residuals(found.values)[used] - of_vector(before)).max() < _SETTLED:
            return found
    raise FitError(f"the robust fit of {', '.join(start)} did not converge")
