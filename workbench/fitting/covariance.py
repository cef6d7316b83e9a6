"""The covariance of a fit's parameters under the error model: by its slopes, or by refitting simulated errors."""

from collections.abc import Mapping
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermegauss
from scipy import sparse

from workbench.fitting import laboratories
from workbench.fitting.laboratories import Laboratories
from workbench.fitting.least_squares import FitError, slopes_in
from workbench.fitting.parallel import in_parallel
from workbench.fitting.recipe import Recipe, Solution, Stage
from workbench.messages import log, progress
from workbench.models.equilibrium import Values
from workbench.physics.constants import ATMOSPHERE_MPA, Array, Mask

_DRAWS_PER_TASK = 5


class Structure(NamedTuple):
    """The errors of a recipe's points and then of its anchors: `shared` @ z + `noise` z', in ln(value)."""

    shared: sparse.csr_array
    noise: Array

    def draw(self, random: np.random.Generator) -> Array:
        return np.asarray(
            self.shared @ random.normal(size=self.shared.shape[1]) + self.noise * random.normal(size=self.noise.size)
        )


def structure(recipe: Recipe, groups: list[tuple[Mask, Laboratories]]) -> Structure:
    """`groups` has the recipe's rows that each error model is of. The anchors are one more laboratory, at 1 atm."""
    count, anchors = recipe.T.size, recipe.anchors
    anchor_T = anchors.kept_T if anchors else np.empty(0)
    loadings, noise = np.zeros((count + anchor_T.size, 3)), np.zeros(count + anchor_T.size)
    study = np.zeros(noise.size, dtype=int)
    for rows, found in groups:
        at = np.flatnonzero(rows)
        loadings[at], noise[at], study[at] = found.loadings, found.noise, study.max() + 1 + found.study
    if anchors and anchors.uncertainty:
        noise[count:] = anchors.uncertainty
    elif anchor_T.size:
        sizes = next(found.sizes for _, found in groups if found.quantity == "x_CO2")
        shape = laboratories.shapes(
            anchor_T, np.full(anchor_T.size, ATMOSPHERE_MPA), np.zeros(anchor_T.size, dtype=int)
        )
        loadings[count:], study[count:] = shape * sizes[0, [0, 1, 1]], study.max() + 1
    rows, columns = np.repeat(np.arange(noise.size), 3), (3 * study[:, None] + np.arange(3)).ravel()
    return Structure(sparse.csr_array((loadings.ravel(), (rows, columns))), noise)


def under_cauchy_loss(found: Structure, scale: Array) -> tuple[Array, Structure]:
    """Weights and errors under which least squares behaves like the robust fit.

    The loss passes on a share of a small change in a point, and that is its weight. What it passes on beside is
    noise too, and is shared within a laboratory as the cube of the points' correlation.
    """
    shared = np.asarray(found.shared.multiply(found.shared).sum(axis=1))
    total = np.maximum(shared + found.noise**2, 1e-12)
    nodes, shares = hermegauss(60)
    error, shares = np.sqrt(total)[:, None] * nodes, shares / shares.sum()
    passed = error / (1 + (error / scale[:, None]) ** 2)
    share = (passed * error) @ shares / total
    extra = np.maximum(passed**2 @ shares / share**2 - total, 0)
    widened = sparse.diags_array(np.sqrt(1 + extra / total * (shared / total) ** 2))
    return share, Structure(
        sparse.csr_array(widened @ found.shared), np.sqrt(found.noise**2 + extra * (1 - (shared / total) ** 3))
    )


class Linearised:
    """A fit near its solution, where the parameters follow the errors in proportion."""

    def __init__(self, recipe: Recipe, values: Values, weights: Array, found: Structure) -> None:
        self._recipe, self._values, self._share, self._errors = recipe, values, np.ones(found.noise.size), found
        if recipe.robust_scale is not None:
            scale = np.pad(recipe.robust_scale, (0, found.noise.size - weights.size), constant_values=np.inf)
            self._share, self._errors = under_cauchy_loss(found, scale)
        self.names: list[str] = []
        self._slopes = []
        for stage in recipe.stages(values, weights):
            self.names += stage.names
            self._slopes.append(np.nan_to_num(slopes_in(stage.residuals, values, self.names)))

    def covariance(self, weights: Array) -> Array:
        """Of `names`."""
        gain = np.empty((0, self._share.size))
        for stage, slopes in zip(self._recipe.stages(self._values, weights), self._slopes, strict=True):
            gain = np.vstack([gain, _gain(stage, slopes, gain, _fitted_to(self._share, stage.weights.size))])
        shared, own = gain @ self._errors.shared, gain * self._errors.noise
        return np.asarray(shared @ shared.T + own @ own.T)


def _fitted_to(share: Array, size: int) -> Array:
    return np.pad(share, (0, size), constant_values=1)[:size]


def _gain(stage: Stage, slopes: Array, earlier: Array, share: Array) -> Array:
    """How the stage's parameters move with each error, directly and through the parameters of earlier stages."""
    before, own = slopes[:, : len(earlier)], slopes[:, len(earlier) :]
    root = np.sqrt(stage.weights * share)
    size = np.maximum(np.linalg.norm(own * root[:, None], axis=0), 1e-300)
    solver = np.linalg.pinv(own * root[:, None] / size) * root / size[:, None]
    return np.asarray(-(solver @ stage.response + (solver @ before) @ earlier))


def by_slopes(recipe: Recipe, weights: Array, solution: Solution, found: Structure) -> Array:
    """The covariance of all that has a standard error, which may include parameters that follow from others."""
    fit, names = Linearised(recipe, solution.values, weights, found), list(solution.stderr)

    def reported(values: Values) -> Array:
        whole: Mapping[str, float] = recipe.completed(values)
        return np.array([whole[name] for name in names])

    carry = slopes_in(reported, solution.values, fit.names)
    return np.asarray(carry @ fit.covariance(weights) @ carry.T)


def by_resampling(
    recipe: Recipe, weights: Array, solution: Solution, found: Structure, count: int, seed: int, workers: int
) -> Array:
    """Gives every laboratory new errors about the fitted curve, and refits, `count` times."""
    log.info("Refitting %s to %d draws of the laboratories' errors", recipe.model.name, count)
    # Each draw has a seed of its own, so that the result is the same however the draws are shared out.
    seeds = np.random.SeedSequence(seed).spawn(count)
    shares = [seeds[start : start + _DRAWS_PER_TASK] for start in range(0, count, _DRAWS_PER_TASK)]
    batches = in_parallel(_draws, [(recipe, weights, solution, found, share) for share in shares], workers)
    samples = list(progress(chain.from_iterable(batches), "Refitting", count))
    return np.atleast_2d(np.cov(np.array(samples).T))


def _draws(
    recipe: Recipe, weights: Array, solution: Solution, found: Structure, seeds: list[np.random.SeedSequence]
) -> list[list[float]]:
    on_curve = recipe.measured * np.where(weights > 0, 1 + recipe.deviations(solution.values), 1)
    samples = []
    for random in map(np.random.default_rng, seeds):
        of_points, of_anchors = np.split(found.draw(random), [weights.size])
        try:
            values = recipe.remeasured(on_curve * np.exp(of_points), of_anchors).solve(weights, solution.values).values
        except FitError as error:
            raise FitError(f"resampling failed, as the data fix the parameters too weakly: {error}") from error
        samples.append([values[name] for name in solution.stderr])
    return samples
