"""Weights that keep a dense study or a wild point from deciding a fit."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from workbench.data.observations import Observations
from workbench.fitting.least_squares import FitError, Optimum, least_squares, slopes
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array, Mask
from workbench.quantities import Quantity

_IN_BRINE = 2  # times the usual scatter, for a property of the liquid
# Points of one laboratory count as if this much of their variance were shared, so none counts for over ten in a salt.
SHARED = 0.1
_SETTLED = 1e-4  # in ln(value); numerical slopes of nearly redundant terms wander by a tenth of that
_HALF_WEIGHT_AT = 1.5  # times a point's expected error


def balance(observations: Observations, used: Mask, looseness: Array | float = 1.0) -> tuple[Array, Array]:
    """Gives each row's weight factor, and the residual at which the robust fit halves its weight.

    With s the usual scatter and v = (looseness s)^2 + rounding^2 / 3, the factor is s^2 / v / (1 + SHARED (n - 1)),
    where n counts the study's used rows of that quantity and salt.
    """
    table = observations.table
    counted = pd.Series(used, index=table.index).groupby([table["study"], table["quantity"], table["salt"]])
    # A study that is not used now may be put in whole.
    size = counted.transform("sum").where(counted.transform("any"), counted.transform("size")).to_numpy()
    scatter = observations.each(_scatter, observations.state.is_brine)
    rounding = observations.each(Quantity.on_scale, table["rounding"].to_numpy(), observations.values)
    variance = (looseness * scatter) ** 2 + rounding**2 / 3
    return scatter**2 / variance / (1 + SHARED * (size - 1)), _HALF_WEIGHT_AT * np.sqrt(variance)


def _scatter(quantity: Quantity, is_brine: Mask) -> Array:
    return quantity.scatter * np.where(quantity.is_of_liquid & is_brine, _IN_BRINE, 1.0)


def reweighted(terms: Array, target: Array, weights: Array, scale: Array) -> tuple[Array, Array]:
    """Gives the linear fit of least Cauchy loss, and the weights under which plain least squares gives that fit.

    Least squares is repeated with the weights w / (1 + (r / scale)^2), until the fit settles.
    """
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


def nonlinear(
    residuals: Callable[[Values], Array], start: Values, weights: Array, scale: Array, description: str
) -> Optimum:
    """Finds the least Cauchy loss by taking weights from the linearised problem, and fitting under them, in turn."""
    used, current = weights > 0, weights.copy()

    def of_vector(vector: Array) -> Array:
        return residuals(dict(zip(start, vector.tolist(), strict=True)))[used]

    optimum = least_squares(residuals, start, weights, description)
    for _ in range(30):
        before = np.array(list(optimum.values.values()))
        current[used] = reweighted(slopes(of_vector, before), -of_vector(before), weights[used], scale[used])[1]
        optimum = least_squares(residuals, optimum.values, current, description)
        if np.abs(residuals(optimum.values)[used] - of_vector(before)).max() < _SETTLED:
            return optimum
    raise FitError(f"the robust fit of {', '.join(start)} did not converge")
