"""Uncertainty from resampling whole studies, because a laboratory's points share its errors."""

import joblib
import numpy as np
import pandas as pd
from scipy import stats

from workbench.data.parameters import Uncertainty
from workbench.fitting.core import FitError
from workbench.fitting.recipe import Recipe, Solution
from workbench.messages import InputError, log
from workbench.physics.constants import Array

_FEWEST_STUDIES, _FEWEST_RESAMPLES = 3, 20
_ATTEMPTS = 50
# A draw that leaves some parameter ten times looser than the whole data do lacks the studies that fix it.
# Its values say nothing about laboratories, and a handful of them would swamp the covariance.
_LOOSEST = 10.0


def resample(recipe: Recipe, weights: Array, solution: Solution, count: int, seed: int, workers: int) -> Uncertainty:
    """Refits `count` draws of the studies with replacement. The anchors are drawn like one more study."""
    if count < _FEWEST_RESAMPLES or seed < 0 or workers == 0:
        raise InputError(f"give at least {_FEWEST_RESAMPLES} resamples, a seed of 0 or more, and at least 1 worker")
    members, names = pd.factorize(recipe.points["study"].where(weights > 0))
    studies = len(names) + bool(recipe.anchor_T.size)
    if studies < _FEWEST_STUDIES:
        raise FitError(f"resampling takes at least {_FEWEST_STUDIES} studies, and this fit has {studies}")
    log.info("Resampling the %d studies of %s, %d times", studies, recipe.model, count)

    # Each draw has a seed of its own, so that the result is the same however the draws are shared out.
    seeds = np.random.SeedSequence(seed).spawn(count)
    shares = np.array_split(np.arange(count), min(joblib.effective_n_jobs(workers), count))
    batches = joblib.Parallel(n_jobs=workers)(
        joblib.delayed(_draws)(recipe, weights, solution, members, studies, [seeds[i] for i in share])
        for share in shares
    )
    samples = np.vstack([batch for batch, _ in batches])
    if redrawn := sum(failures for _, failures in batches):
        log.info("%d draws lacked the studies that fix some parameter, and were drawn again", redrawn)
    # With few studies a resampled variance is too small by (n - 1)/n, and is itself uncertain: hence Student's t.
    covariance = np.atleast_2d(np.cov(samples.T)) * studies / (studies - 1)
    return Uncertainty(
        resamples=count,
        seed=seed,
        coverage_factor=float(stats.t.ppf(0.975, studies - 1)),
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
) -> tuple[list[list[float]], int]:
    samples, failures, names = [], 0, list(solution.stderr)
    for random in map(np.random.default_rng, seeds):
        for _ in range(_ATTEMPTS):
            times = np.bincount(random.integers(studies, size=studies), minlength=studies)
            try:
                found = recipe.solve(weights * times[members], solution.values, times[-1])
            except FitError:
                found = None
            if found and all(found.stderr[name] <= _LOOSEST * solution.stderr[name] + 1e-12 for name in names):
                samples.append([found.values[name] for name in names])
                break
            failures += 1
        else:
            raise FitError("resampling failed: hardly any subset of these studies fixes all the parameters")
    return samples, failures
