"""Weighted least squares on lmfit."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import lmfit
import numpy as np
import pandas as pd

from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array, Mask

# A combination of parameters that moves the residuals less than this, beside the strongest, is not fixed.
# It is what a temperature term gets from one isotherm whose readings wander by a few hundredths of a kelvin.
_WEAKEST = 2e-5
_WILD = 100.0  # a residual of 10,000 %
_MOST_EVALUATIONS = 4000
_UNBOUNDED = (-np.inf, np.inf)
_ON_BOUND = 1e-6  # so near that going there would change the residuals by less than this

Bounds: TypeAlias = Mapping[str, tuple[float, float]]


class FitError(InputError):
    """The data cannot give this fit. It might go on if the parameters in `hold` were held."""

    def __init__(self, message: str, hold: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.hold = tuple(hold)


@dataclass(frozen=True)
class Optimum:
    """The result of one least-squares problem."""

    values: dict[str, float]
    covariance: Array  # scaled by the residuals, as if points were independent

    @property
    def stderr(self) -> dict[str, float]:
        return dict(zip(self.values, np.sqrt(np.diag(self.covariance)).tolist(), strict=True))

    def without(self, names: Collection[str]) -> "Optimum":
        """Gives the result for the other parameters."""
        kept = [name not in names for name in self.values]
        values = {name: value for name, value in self.values.items() if name not in names}
        return Optimum(values, self.covariance[np.ix_(kept, kept)])

    def correlations(self) -> pd.DataFrame:
        """Tabulates C_ij / sqrt(C_ii C_jj) for the covariance C. It is NaN for a parameter without variance."""
        deviation = np.sqrt(np.diag(self.covariance))
        scale = np.outer(deviation, deviation)
        matrix = np.divide(self.covariance, scale, out=np.full_like(scale, np.nan), where=scale > 0)
        return pd.DataFrame(matrix, index=list(self.values), columns=list(self.values))


def least_squares(
    residuals: Callable[[Values], Array],
    start: Values,
    weights: Array,
    description: str,
    evidence: Mapping[str, Mask] | None = None,
    bounds: Bounds | None = None,
) -> Optimum:
    """Minimises the sum of w r^2 in the parameters of `start`.

    description: what the residuals are, in words, for messages.
    evidence: for a parameter, the only residuals that can be said to fix it.
    bounds: a parameter that stops on one is given exactly that value, and no variance.
    """
    names, used = list(start), np.flatnonzero(weights > 0)
    listed = ", ".join(names)
    if not names:
        return Optimum({}, np.empty((0, 0)))
    _check_count(used.size, names, description)
    # lmfit squares what it is given, so a weight goes in as its root.
    root = np.sqrt(weights[used] / weights[used].mean())

    def weighted(vector: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.asarray(residuals(dict(zip(names, vector.tolist(), strict=True)))[used] * root)

    origin = np.array([start[name] for name in names], dtype=float)
    jacobian = slopes(weighted, origin)
    if not np.isfinite(jacobian).all():
        raise FitError(f"the model cannot be evaluated at the starting values of {listed}")
    counted = np.array([(evidence or {}).get(name, weights > 0)[used] for name in names]).T
    _check_determined(jacobian * counted, weighted(origin), names, description)
    # Parameters span fifteen powers of ten, so lmfit varies each in a unit of equal effect, counted from 1.
    unit = 1 / np.linalg.norm(jacobian, axis=0)
    limits = np.array([(bounds or {}).get(name, _UNBOUNDED) for name in names])
    scaled = _parameters(np.ones(len(names)), 1 + (limits - origin[:, None]) / unit[:, None])
    strayed = []

    def guarded(trial: lmfit.Parameters) -> Array:
        # A trial step may go where the model has no answer. A huge residual sends the search back.
        values = weighted(origin + unit * (_vector(trial) - 1))
        strayed.append(not np.isfinite(values).all())
        return np.full_like(values, _WILD**3) if strayed[-1] else values

    method = {"method": "least_squares", "gtol": 1e-14} if np.isfinite(limits).any() else {}
    with np.errstate(all="ignore"):
        result = lmfit.minimize(guarded, scaled, max_nfev=_MOST_EVALUATIONS, ftol=1e-12, xtol=1e-10, **method)
    if any(strayed[-3 * (len(names) + 1) :]):
        raise FitError(f"the fit of {listed} did not converge: the model left its physical range")
    best = origin + unit * (_vector(result.params) - 1)
    values = dict(zip(names, best.tolist(), strict=True))
    on_bound = np.abs(limits - best[:, None]) < _ON_BOUND * unit[:, None]
    if result.success and on_bound.any():
        stopped = {names[row]: float(limits[row, side]) for row, side in np.argwhere(on_bound)}
        others = {name: value for name, value in values.items() if name not in stopped}
        rest = least_squares(
            lambda trial: residuals({**trial, **stopped}), others, weights, description, evidence, bounds
        )
        covariance, is_free = np.zeros((len(names), len(names))), ~on_bound.any(axis=1)
        covariance[np.ix_(is_free, is_free)] = rest.covariance
        return Optimum(values | stopped | rest.values, covariance)
    if not result.success or getattr(result, "covar", None) is None or not np.isfinite(result.covar).all():
        raise FitError(f"the fit of {listed} did not converge. Some points may be in a wrong unit")
    return Optimum(values, result.covar * np.outer(unit, unit))


def approach(residuals: Callable[[Values], Array], start: Values, weights: Array, bounds: Bounds) -> dict[str, float]:
    """Moves a poor start towards the minimum, without the checks of `least_squares`, which it would fail."""
    used = weights > 0
    root = np.sqrt(weights[used] / weights[used].mean())

    def named(trial: lmfit.Parameters) -> dict[str, float]:
        return dict(zip(start, _vector(trial).tolist(), strict=True))

    parameters = _parameters(np.array([*start.values()]), np.array([bounds.get(name, _UNBOUNDED) for name in start]))
    options = {"nan_policy": "propagate", "x_scale": "jac", "ftol": 1e-12, "xtol": 1e-12, "gtol": 1e-14}
    with np.errstate(all="ignore"):
        result = lmfit.minimize(
            lambda trial: root * residuals(named(trial))[used], parameters, "least_squares", **options
        )
    return named(result.params)


def _parameters(values: Array, limits: Array) -> lmfit.Parameters:
    parameters = lmfit.Parameters()
    for number, (value, (low, high)) in enumerate(zip(values, limits, strict=True)):
        parameters.add(f"p{number}", value, min=low, max=high)
    return parameters


def _vector(parameters: lmfit.Parameters) -> Array:
    return np.array([parameter.value for parameter in parameters.values()])


def linear(terms: Array, target: Array, names: list[str], weights: Array, description: str) -> Optimum:
    """Does what `least_squares` does, where the residuals are terms @ values - target and all weights are above 0."""
    _check_count(target.size, names, description)
    root = np.sqrt(weights / weights.mean())
    terms, target = terms * root[:, None], target * root
    size = np.maximum(np.linalg.norm(terms, axis=0), 1e-300)
    solver = np.linalg.pinv(terms / size) / size[:, None]
    values = solver @ target
    residuals = terms @ values - target
    _check_determined(terms, residuals, names, description)
    variance = residuals @ residuals / (target.size - len(names))
    return Optimum(dict(zip(names, values.tolist(), strict=True)), variance * solver @ solver.T)


def _check_count(count: int, names: list[str], description: str) -> None:
    if count <= len(names):
        message = f"too few points to fit {', '.join(names)}: {count} {description}, and it takes {len(names) + 1}"
        raise FitError(message, hold=names[max(count - 1, 0) :])


def slopes(function: Callable[[Array], Array], origin: Array) -> Array:
    """Differentiates a function, with a column for each parameter.

    A value near 0 says nothing of its scale, so steps are tried until one suits.
    """
    at_origin, columns = function(origin), []
    for value, direction in zip(origin, np.eye(origin.size), strict=True):
        step = 1e-7 * abs(value) or 1e-8
        change = function(origin + step * direction) - at_origin
        for _ in range(4):
            size = np.abs(change[np.isfinite(at_origin)]).max(initial=0)
            if 1e-10 <= size <= 1e-3:
                break
            other_step = step * (1e3 if size < 1e-10 else 1e-3)
            other_change = function(origin + other_step * direction) - at_origin
            if not np.isfinite(other_change[np.isfinite(at_origin)]).all():
                break
            step, change = other_step, other_change
        columns.append(change / step)
    return np.array(columns).T


def slopes_in(function: Callable[[Values], Array], values: Values, names: Sequence[str]) -> Array:
    """Gives the `slopes` of a function of a whole parameter set, in some of its parameters."""
    if not names:
        return np.empty((function(values).size, 0))
    with np.errstate(all="ignore"):
        return slopes(
            lambda vector: function({**values, **dict(zip(names, vector.tolist(), strict=True))}),
            np.array([values[name] for name in names]),
        )


def _looseness(jacobian: Array) -> Array:
    """Gives each parameter's share in the combinations that do not move the residuals."""
    size = np.linalg.norm(jacobian, axis=0)
    _, strength, direction = np.linalg.svd(jacobian / np.where(size > 0, size, 1), full_matrices=False)
    return np.asarray(np.linalg.norm(direction[strength <= _WEAKEST * strength[0]], axis=0))


def _check_determined(jacobian: Array, residuals: Array, names: list[str], description: str) -> None:
    loose = _looseness(jacobian) > 0.01
    if not loose.any():
        return
    if np.abs(residuals).max() > _WILD:
        raise FitError(f"a few of the {description} lie so far off that they swamp the rest. Find them with `audit`")
    # Hold the latest first: names run from the basic terms to the refinements, and then to what the user freed.
    free = list(range(len(names)))
    while free and (shares := _looseness(jacobian[:, free])).any():
        del free[np.flatnonzero(shares > 0.2 * shares.max())[-1]]
    raise FitError(
        f"the data cannot fix {', '.join(np.array(names)[loose])}: the {len(residuals)} {description} span too few "
        "temperatures, pressures, phases or quantities",
        hold=[name for place, name in enumerate(names) if place not in free],
    )


def weighted_sigma(residuals: Array, weights: Array) -> float:
    """Gives sqrt(sum w r^2 / (sum w - 1)), which is Diamond & Akinfiev's Eq. 7.

    The 1 stands for one point, so it is left out if the weights sum to less than 2.
    """
    used, total = weights > 0, weights.sum()
    return float(np.sqrt(np.sum(weights[used] * residuals[used] ** 2) / (total - 1 if total >= 2 else total)))


def mean_absolute(residuals: Array, weights: Array) -> float:
    """Gives sum w |r| / sum w."""
    used = weights > 0
    return float(np.average(np.abs(residuals[used]), weights=weights[used]))
