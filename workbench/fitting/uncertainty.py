"""Uncertainty from resampling whole studies, because a laboratory's points share its errors."""

import joblib
import numpy as np
import pandas as pd
from scipy import stats

from workbench.data.parameters import Uncertainty
from workbench.fitting.core import FitError
from workbench.fitting.recipe import Recipe, Solution
from workbench.messages import log
from workbench.physics.constants import Array

_FEWEST_STUDIES = 3
# A study that is not drawn keeps this share of its weight. Most fits have regions that one or two studies cover.
# Without them a draw has no solution, or extrapolates wildly there, which says nothing about laboratories.
_UNDRAWN = 0.02


def resample(recipe: Recipe, weights: Array, solution: Solution, count: int, seed: int, workers: int) -> Uncertainty:
    """Refits `count` draws of the studies with replacement. The anchors are drawn like one more study."""
    if not solution.stderr:
        raise FitError("every parameter is held, so there is nothing to resample")
    members, names = pd.factorize(recipe.points["study"].where(weights > 0))
    studies = len(names) + bool(recipe.anchor_T.size)
    if studies < _FEWEST_STUDIES:
        raise FitError(f"resampling takes at least {_FEWEST_STUDIES} studies, and this fit has {studies}")
    log.info("Resampling the %d studies of %s, %d times", studies, recipe.model.name, count)

    # Each draw has a seed of its own, so that the result is the same however the draws are shared out.
    seeds = np.random.SeedSequence(seed).spawn(count)
    workers = min(joblib.effective_n_jobs(workers), joblib.cpu_count(), count)
    shares = np.array_split(np.arange(count), workers)
    batches = joblib.Parallel(n_jobs=workers)(
        joblib.delayed(_draws)(recipe, weights, solution, members, studies, [seeds[i] for i in share])
        for share in shares
    )
    samples = np.vstack(batches)
    # With few studies a resampled variance is too small by (n - 1)/n, and is itself uncertain: hence Student's t.
    # Unequal studies count as fewer (Kish's effective number).
    totals = np.bincount(members[weights > 0], weights[weights > 0])
    effective = max(totals.sum() ** 2 / (totals @ totals) + bool(recipe.anchor_T.size), _FEWEST_STUDIES)
    covariance = np.atleast_2d(np.cov(samples.T)) * effective / (effective - 1)
    return Uncertainty(
        resamples=count,
        seed=seed,
        coverage_factor=float(stats.t.ppf(0.975, effective - 1)),
        names=tuple(solution.stderr),
        covariance=covariance.tolist(),
    )


def _draws(
    recipe: Recipe,
    weights: Array,
    solution: Solution,
    members: np.ndarray,
    studies: int,
    seeds: list[np.random.SeedSequence],
) -> list[list[float]]:
    samples = []
    for random in map(np.random.default_rng, seeds):
        times = np.maximum(np.bincount(random.integers(studies, size=studies), minlength=studies), _UNDRAWN)
        try:
            values = recipe.solve(weights * times[members], solution.values, times[-1]).values
        except FitError as error:
            raise FitError(f"resampling failed, as the fit leans on too few studies: {error}") from error
        samples.append([values[name] for name in solution.stderr])
    return samples
