"""Runs a recipe's stages in order. Every fit goes through here: the first, a resampled one, or one without a study."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from workbench.data.observations import Observations
from workbench.fitting import robust
from workbench.fitting.constraints import UNCONSTRAINED, Constraints
from workbench.fitting.least_squares import Bounds, FitError, Optimum, approach, least_squares, linear
from workbench.fitting.stage import Stage
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array

_FAR = 0.5  # a relative error beyond which the start is first improved


class Solution(NamedTuple):
    values: dict[str, float]  # the whole set, held parameters included
    stages: tuple[Optimum, ...]  # in the order for printing; a stage with nothing free has an empty one

    @property
    def stderr(self) -> dict[str, float]:
        """The standard error of each parameter that was fitted, as if the points were independent."""
        return {name: error for stage in self.stages for name, error in stage.stderr.items()}


def solve(
    stages: Sequence[Stage],
    observations: Observations,
    weights: Array,
    start: Values,
    constraints: Constraints = UNCONSTRAINED,
) -> Solution:
    """Fits each stage's free parameters, with all others held at what `start` or an earlier stage gave them."""
    values, optima = constraints.completed(start), []
    for stage in stages:
        optimum = constraints.with_derived(_solve_stage(stage, observations, weights, values, constraints), values)
        values = values | optimum.values
        optima.append(optimum)
    return Solution(values, tuple(optima))


def _solve_stage(
    stage: Stage, observations: Observations, by_row: Array, values: dict[str, float], constraints: Constraints
) -> Optimum:
    def residuals(trial: Values) -> Array:
        return stage.residuals(observations, constraints.completed({**values, **trial}))

    weights, start = stage.weights(by_row), {name: values[name] for name in stage.free}
    scale = None if stage.cauchy_scale is None else (stage.cauchy_scale * observations.to_relative)[stage.rows]
    if stage.may_start_far:
        _check_start(stage, observations, by_row, values)
        start = _improved(residuals, start, weights, constraints.bounds)
    if not stage.free:
        return Optimum({}, np.empty((0, 0)))
    if stage.is_linear:
        return _solve_linear(stage, *stage.linear_problem(observations, values), weights, scale)
    if scale is not None:
        return robust.nonlinear(residuals, start, weights, scale, stage.description)
    evidence = {name: rows[stage.rows] for name, rows in stage.evidence.items()}
    return least_squares(residuals, start, weights, stage.description, evidence, constraints.bounds)


def _solve_linear(stage: Stage, terms: Array, target: Array, weights: Array, scale: Array | None) -> Optimum:
    used = weights > 0
    terms, target, weights = terms[used], target[used], weights[used]
    if not np.isfinite(terms).all() or not np.isfinite(target).all():
        raise FitError(f"the model cannot be evaluated at the starting values of {', '.join(stage.free)}")
    if scale is not None:
        weights = robust.reweighted(terms, target, weights, scale[used])[1]
    return linear(terms, target, stage.free, weights, stage.description)


def _check_start(stage: Stage, observations: Observations, weights: Array, values: Values) -> None:
    with np.errstate(all="ignore"):
        lost = observations.table[stage.rows & (weights > 0) & ~np.isfinite(stage.predict(values))]
    if len(lost):
        raise FitError(
            f"at its starting values the model gives no number for {len(lost)} points, such as "
            f"{lost['T_K'].iloc[0]:g} K and {lost['P_MPa'].iloc[0]:.4g} MPa. Give other values, or another range"
        )


def _improved(
    residuals: Callable[[Values], Array], start: dict[str, float], weights: Array, bounds: Bounds
) -> dict[str, float]:
    first = residuals(start)[weights > 0]
    if not start or np.abs(first).max(initial=0) <= _FAR:
        return start
    # A relative error cannot fall below -1, so far from the answer it has no slope. Its logarithm has.
    if (first > -1).all():
        start = approach(lambda trial: np.log1p(residuals(trial)), start, weights, bounds)
    return approach(residuals, start, weights, bounds)
