"""Weighted least squares on lmfit."""

from collections.abc import Callable
from dataclasses import dataclass

import lmfit
import numpy as np
import pandas as pd

from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array

# A combination of parameters that moves the residuals less than this, beside the strongest, is not fixed.
# It is what a temperature term gets from one isotherm whose readings wander by a few hundredths of a kelvin.
_WEAKEST = 2e-5
_WILD = 100.0  # a residual of 10,000 %
_MOST_EVALUATIONS = 4000


class FitError(InputError):
    """The data cannot give this fit."""


@dataclass(frozen=True)
class Fit:
    values: dict[str, float]
    covariance: Array  # scaled by the residuals, as if points were independent

    @property
    def stderr(self) -> dict[str, float]:
        return dict(zip(self.values, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def correlations(self) -> pd.DataFrame:
        deviation = np.sqrt(np.diag(self.covariance))
        scale = np.outer(deviation, deviation)
        matrix = np.divide(self.covariance, scale, out=np.full_like(scale, np.nan), where=scale > 0)
        return pd.DataFrame(matrix, index=list(self.values), columns=list(self.values))


def least_squares(residuals: Callable[[Values], Array], start: Values, weights: Array, points: str) -> Fit:
    """Minimises the sum of w r^2. `points` says in words what the residuals are, for messages."""
    names, used = list(start), np.flatnonzero(weights > 0)
    listed = ", ".join(names)
    if used.size <= len(names):
        raise FitError(f"too few points to fit {listed}: {used.size} {points}, and it takes {len(names) + 1}")
    # lmfit squares what it is given, so a weight goes in as its root.
    root = np.sqrt(weights[used] / weights[used].mean())

    def weighted(vector: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(residuals(dict(zip(names, vector.tolist(), strict=True)))[used] * root)

    origin = np.array([start[name] for name in names], dtype=float)
    unit = _units(weighted, origin, names, points)
    # Parameters span fifteen powers of ten, so lmfit varies each in a unit of equal effect, counted from 1.
    scaled = lmfit.Parameters()
    scaled.add_many(*((name, 1.0) for name in names))

    def unscale(found: lmfit.Parameters) -> Array:
        return np.asarray(origin + unit * (np.array([parameter.value for parameter in found.values()]) - 1))

    try:
        result = lmfit.minimize(
            lambda found: weighted(unscale(found)), scaled, max_nfev=_MOST_EVALUATIONS, ftol=1e-12, xtol=1e-10
        )
    except ValueError as error:
        raise FitError(f"the fit of {listed} did not converge: the model left its physical range") from error
    if not result.success or result.covar is None or not np.isfinite(result.covar).all():
        raise FitError(f"the fit of {listed} did not converge. Some points may be in a wrong unit")
    values = dict(zip(names, unscale(result.params).tolist(), strict=True))
    return Fit(values, result.covar * np.outer(unit, unit))


def _units(weighted: Callable[[Array], Array], origin: Array, names: list[str], points: str) -> Array:
    """The change in each parameter that moves the residuals by 1. Fails if the data cannot fix them all."""
    steps = np.where(origin == 0, 1e-8, 1e-7 * np.abs(origin))
    at_origin = weighted(origin)
    slopes = np.array([weighted(origin + step) - at_origin for step in np.diag(steps)]).T / steps
    if not np.isfinite(slopes).all():
        raise FitError(f"the model cannot be evaluated at the starting values of {', '.join(names)}")
    size = np.linalg.norm(slopes, axis=0)
    _, strength, direction = np.linalg.svd(slopes / np.where(size > 0, size, 1), full_matrices=False)
    loose = np.linalg.norm(direction[strength <= _WEAKEST * strength[0]], axis=0) > 0.01
    if loose.any() and np.abs(at_origin).max() > _WILD:
        raise FitError(f"a few of the {points} lie so far off that they swamp the rest. Find them with `audit`")
    if loose.any():
        raise FitError(
            f"the data cannot fix {', '.join(np.array(names)[loose])}: the {len(at_origin)} {points} span too few "
            "temperatures, pressures, phases or quantities"
        )
    return np.asarray(1 / size)


def weighted_sigma(residuals: Array, weights: Array) -> float:
    """Diamond & Akinfiev, Eq. 7. Its 1 stands for one point, so it is left out if the weights sum to less than 2."""
    used, total = weights > 0, weights.sum()
    return float(np.sqrt(np.sum(weights[used] * residuals[used] ** 2) / (total - 1 if total >= 2 else total)))


def mean_absolute(residuals: Array, weights: Array) -> float:
    used = weights > 0
    return float(np.average(np.abs(residuals[used]), weights=weights[used]))
