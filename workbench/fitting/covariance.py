"""The covariance of a fit's parameters under the error model: by its slopes, or by refitting simulated errors.

The observations' errors are e = S z + diag(n) z', for standard normal z and z'. S holds what a laboratory's points
share. Near the solution the parameters move by G e, so their covariance is G (S S' + diag(n^2)) G'.
"""

from collections.abc import Iterable
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy import sparse

from workbench.data.observations import Observations
from workbench.fitting import laboratories
from workbench.fitting.laboratories import Laboratories
from workbench.fitting.least_squares import FitError, slopes_in
from workbench.fitting.parallel import in_parallel
from workbench.fitting.recipe import Recipe
from workbench.fitting.solver import Solution
from workbench.fitting.stage import Stage
from workbench.messages import log, progress
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array, Mask
from workbench.quantities import X_CO2, Quantity

_DRAWS_PER_TASK = 5


class ErrorStructure(NamedTuple):
    """S and n, with a row for each observation."""

    shared: sparse.csr_array
    noise: Array

    def draw(self, random: np.random.Generator) -> Array:
        """Draws an error for each observation."""
        shared = self.shared @ random.normal(size=self.shared.shape[1])
        return np.asarray(shared + self.noise * random.normal(size=self.noise.size))


def error_structure(observations: Observations, groups: Iterable[tuple[Mask, Laboratories]]) -> ErrorStructure:
    """Joins the error models of some groups of rows.

    An anchor has its stated uncertainty. Those that state none are one more laboratory, like one of x near 1 atm.
    """
    size, state = len(observations), observations.state
    loadings, noise, laboratory = np.zeros((size, 3)), np.zeros(size), np.zeros(size, dtype=int)
    sizes = {}
    for rows, model in groups:
        loadings[rows], noise[rows], laboratory[rows] = model.loadings, model.noise, laboratory.max() + 1 + model.study
        sizes[model.quantity] = model.sizes
    stated = observations.each(Quantity.on_scale, observations.table["uncertainty"].to_numpy(), observations.values)
    noise[observations.is_anchor] = np.nan_to_num(stated[observations.is_anchor])
    if (rows := observations.is_anchor & np.isnan(stated)).any():
        shape = laboratories.shapes(state.T[rows], state.P[rows], np.zeros(rows.sum(), dtype=int))
        loadings[rows], laboratory[rows] = shape * sizes[X_CO2.name][0, [0, 1, 1]], laboratory.max() + 1
    places = np.repeat(np.arange(size), 3), (3 * laboratory[:, None] + np.arange(3)).ravel()
    return ErrorStructure(sparse.csr_array((loadings.ravel(), places)), noise)


def _under_cauchy_loss(errors: ErrorStructure, scale: Array) -> tuple[Array, ErrorStructure]:
    """Gives weights and errors under which least squares behaves like the robust fit.

    The loss passes on a share of a small change in a point, and that is its weight. What it passes on beside is
    noise too, and is shared within a laboratory as the cube of the points' correlation.
    """
    shared = np.asarray(errors.shared.multiply(errors.shared).sum(axis=1))
    total = np.maximum(shared + errors.noise**2, 1e-100)
    nodes, chances = hermegauss(60)
    error, chances = np.sqrt(total)[:, None] * nodes, chances / chances.sum()
    passed = error / (1 + (error / scale[:, None]) ** 2)
    share = (passed * error) @ chances / total
    extra = np.maximum(passed**2 @ chances / share**2 - total, 0)
    widened = sparse.diags_array(np.sqrt(1 + extra / total * (shared / total) ** 2))
    noise = np.sqrt(errors.noise**2 + extra * (1 - (shared / total) ** 3))
    return share, ErrorStructure(sparse.csr_array(widened @ errors.shared), noise)


class _LinearStage(NamedTuple):
    """The slopes of a stage's residuals."""

    stage: Stage
    in_earlier: Array  # in the parameters of earlier stages
    in_free: Array  # in the parameters that this stage fits
    response: sparse.csr_array  # in the errors of the observations


class Linearised:
    """A fit near its solution, where the parameters in `names` follow the errors in proportion."""

    def __init__(self, recipe: Recipe, values: Values, errors: ErrorStructure) -> None:
        self._recipe, self._share, self._errors = recipe, np.ones(errors.noise.size), errors
        self.names: list[str] = []
        self._stages = []
        scale = np.full(errors.noise.size, np.inf)
        for stage in recipe.stages():
            if free := [name for name in stage.free if not recipe.constraints.is_on_bound(name, values)]:
                self._stages.append(self._linearise(stage, values, free))
                self.names += free
            if stage.cauchy_scale is not None:
                scale[stage.rows] = stage.cauchy_scale[stage.rows]
        if np.isfinite(scale).any():
            self._share, self._errors = _under_cauchy_loss(errors, scale)

    def _linearise(self, stage: Stage, values: Values, free: list[str]) -> _LinearStage:
        observations, completed = self._recipe.observations, self._recipe.constraints.completed

        def slopes(names: list[str]) -> Array:
            return slopes_in(lambda trial: stage.residuals(observations, completed(trial)), values, names)

        in_free = stage.linear_problem(observations, values)[0] if stage.is_linear else slopes(free)
        response = stage.response(observations, values)
        return _LinearStage(stage, np.nan_to_num(slopes(self.names)), np.nan_to_num(in_free), response)

    def covariance(self, weights: Array) -> Array:
        """Gives the covariance of the parameters in `names`, for a fit under these weights.

        A stage with slopes J and weights W moves its parameters by -(J' W J)^-1 J' W times the change in its
        residuals, which comes from the errors directly and through the parameters of earlier stages.
        """
        by_row = self._recipe.fit_weights(weights) * self._share
        gain = np.empty((0, weights.size))
        for stage, in_earlier, in_free, response in self._stages:
            root = np.sqrt(stage.weights(by_row))
            size = np.maximum(np.linalg.norm(in_free * root[:, None], axis=0), 1e-300)
            solver = np.linalg.pinv(in_free * root[:, None] / size) * root / size[:, None]
            gain = np.vstack([gain, -(solver @ response + (solver @ in_earlier) @ gain)])
        shared, noise = gain @ self._errors.shared, gain * self._errors.noise
        return np.asarray(shared @ shared.T + noise @ noise.T)


def by_slopes(recipe: Recipe, weights: Array, solution: Solution, errors: ErrorStructure) -> Array:
    """Gives the covariance of every parameter that has a standard error, derived ones included."""
    fit = Linearised(recipe, solution.values, errors)
    slopes = recipe.constraints.slopes(solution.values, list(solution.stderr), fit.names)
    return np.asarray(slopes @ fit.covariance(weights) @ slopes.T)


def by_resampling(recipe: Recipe, weights: Array, solution: Solution, errors: ErrorStructure, workers: int) -> Array:
    """Gives every laboratory new errors about the fitted curve, and refits, as often as the request asks."""
    request, count = recipe.request, recipe.request.resamples or 0
    log.info("Refitting %s to %d draws of the laboratories' errors", request.model.name, count)
    # Each draw has a seed of its own, so that the result is the same however the draws are shared out.
    seeds = np.random.SeedSequence(request.seed).spawn(count)
    shares = [seeds[start : start + _DRAWS_PER_TASK] for start in range(0, count, _DRAWS_PER_TASK)]
    batches = in_parallel(_draws, [(recipe, weights, solution, errors, share) for share in shares], workers)
    samples = list(progress(chain.from_iterable(batches), "Refitting", count))
    return np.atleast_2d(np.cov(np.array(samples).T))


def _draws(
    recipe: Recipe, weights: Array, solution: Solution, errors: ErrorStructure, seeds: list[np.random.SeedSequence]
) -> list[list[float]]:
    observations, samples = recipe.observations, []
    on_curve = np.where(weights > 0, recipe.predict(solution.values), observations.values)
    for random in map(np.random.default_rng, seeds):
        simulated = recipe.remeasured(observations.each(Quantity.shifted, on_curve, errors.draw(random)))
        try:
            values = simulated.solve(weights, solution.values).values
        except FitError as error:
            raise FitError(f"resampling failed, as the data fix the parameters too weakly: {error}") from error
        samples.append([values[name] for name in solution.stderr])
    return samples
