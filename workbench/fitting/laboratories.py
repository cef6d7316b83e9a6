"""The error model: each laboratory has an offset, a tilt and noise of its own, drawn from sizes that all share.

    residual = offset z0 + tilt (z1 t_P + z2 t_T) + noise f z

The residual is on the quantity's scale. The z are standard normal, and z0 to z2 and f belong to the laboratory.
t_P and t_T run across its own range.
The sizes solve the equations of restricted maximum likelihood, with Huber's bound on what one laboratory or point adds.
Offsets and tilts are taken from the residuals of the paper's own estimator. Refitted by generalised least squares,
a model of the wrong shape would follow the shape within each laboratory, and leave offsets that no laboratory has.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, stats

from workbench.data.parameters import Errors, Sizes
from workbench.fitting.robust import SHARED
from workbench.physics.constants import Array
from workbench.physics.state import State
from workbench.prediction import regions
from workbench.quantities import QUANTITIES, Quantity

# A laboratory is called biased beyond this many standard deviations, which a sound one is one time in 36.
SOUND_WITHIN = 2.2
# A range much narrower than this is a single isotherm or isobar, and has no tilt.
_NARROW_K, _NARROW_LN_P = 5.0, 0.2
_MOST_STEPS, _TOLERANCE = 300, 1e-4


class Settings(NamedTuple):
    bound: float = 2.0  # standard deviations, beyond which an effect or a point is given a size of its own
    typical_worth: float = 1.0  # laboratories that the usual sizes count for, in the quantity as a whole
    pooled_worth: float = 3.0  # laboratories that the whole counts for, in one region
    noise_worth: float = 5.0  # points that the region's noise counts for, in a laboratory's own


ROBUST = Settings()
PLAIN = Settings(np.inf, 0, 0, np.inf)  # the textbook mixed model


@dataclass(frozen=True)
class Laboratories:
    """The error model of some points of one quantity."""

    quantity: str
    sizes: Array  # a row for each region: offset, tilt, noise
    region: np.ndarray  # of each point
    study: np.ndarray
    loadings: Array  # of each point on its laboratory's z0, z1 and z2
    noise: Array  # of each point, with its rounding
    degrees: float  # of freedom, behind the sizes of the offsets and tilts

    @property
    def student(self) -> float:
        return float(stats.t.ppf(0.975, self.degrees))

    def stored(self, residual: Array, weights: Array) -> Errors:
        """Gives the sizes as a parameter file stores them, with the factor that makes a 95 % interval of them.

        Real errors have long tails, so the factor is the weighted 95th percentile of
        |residual| / sqrt(offset^2 + tilt^2 + noise^2), unless Student's t is larger.
        """
        scores = np.abs(residual) / np.linalg.norm(self.sizes, axis=1)[self.region]
        shares = weights / (1 + SHARED * (np.bincount(self.study)[self.study] - 1))
        observed_factor = float(np.quantile(scores, 0.95, weights=shares, method="inverted_cdf"))
        is_brine = np.isin(regions.NAMES, regions.OF_BRINES)[self.region]
        sizes = {
            name: Sizes(offset=offset, tilt=tilt, noise=noise, laboratories=len(set(self.study[self.region == number])))
            for number, (name, (offset, tilt, noise)) in enumerate(zip(regions.NAMES, self.sizes, strict=True))
            # Water and brine say nothing of each other.
            if (is_brine == (name in regions.OF_BRINES)).any()
        }
        return Errors(coverage_factor=max(observed_factor, self.student), regions=sizes)


def usual_sizes(quantity: Quantity) -> Array:
    """Gives the quantity's usual offset, tilt and noise, in a row for each region."""
    return np.array([quantity.laboratory_errors.get(name, (quantity.scatter,) * 3) for name in regions.NAMES])


def shapes(T: Array, P: Array, study: np.ndarray) -> Array:
    """Gives 1, t_P and t_T. For a study that ranges widely in both, t_P^2 + t_T^2 averages 1."""
    columns, counts = [np.ones_like(T)], np.bincount(study)
    for variable, narrow in ((np.log(P), _NARROW_LN_P), (T, _NARROW_K)):
        centred = variable - (np.bincount(study, variable) / counts)[study]
        columns.append(centred / np.sqrt(2 * ((np.bincount(study, centred**2) / counts)[study] + narrow**2)))
    return np.column_stack(columns)


def _numbered(points: pd.DataFrame, hot_apart: bool) -> np.ndarray:
    """Numbers the laboratories. A study's brines count as another, since their offset holds the salt terms' error."""
    state = State.of(points)
    keys = [points["study"].to_numpy(), state.is_brine, state.is_hot & ~state.is_brine & hot_apart]
    return np.asarray(points.groupby(keys, sort=False).ngroup())


def typical(points: pd.DataFrame, sizes: Array, hot_apart: bool = False) -> Laboratories:
    """Describes the points as ordinary laboratories would measure them, given the sizes."""
    quantity, study = points["quantity"].iloc[0], _numbered(points, hot_apart)
    T, P = points["T_K"].to_numpy(), np.maximum(points["P_MPa"].to_numpy(), 1e-9)
    region = regions.of_points(points)
    loadings = shapes(T, P, study) * sizes[region][:, [0, 1, 1]]
    return Laboratories(quantity, sizes, region, study, loadings, sizes[region, 2], np.inf)


def estimate(
    points: pd.DataFrame,
    residual: Array,
    slopes: Array,
    weights: Array,
    settings: Settings = ROBUST,
    hot_apart: bool = False,
) -> Laboratories:
    """Estimates the sizes from the residuals of one quantity.

    slopes: of the residuals, with a column for each parameter that was fitted under `weights`.
    hot_apart: count a study's water above 100 C as another laboratory. From a fit's curve its offset there is
        mostly the model's, and would hide the one that it has in cool water.
    """
    quantity = QUANTITIES[points["quantity"].iloc[0]]
    start = usual_sizes(quantity)
    plain = typical(points, np.ones_like(start), hot_apart)
    study, region, shape = plain.study, plain.region, plain.loadings
    rounding = quantity.on_scale(points["rounding"].to_numpy(), points["value"].to_numpy()) ** 2 / 3
    members = sparse.csr_array((np.ones(study.size), (study, np.arange(study.size))))
    shares = members @ np.eye(len(start))[region] / members.sum(axis=1)[:, None]  # of each study, in each region
    absorption = _absorption(slopes, weights)
    most = settings.bound**2
    expected = float(stats.chi2.cdf(most, 3) + most * stats.chi2.sf(most, 1)) if np.isfinite(most) else 1.0

    # Variances, as multiples: the regions' of the usual sizes, and the laboratories' and points' of their region's.
    ratios, own_noise = np.ones_like(start), np.ones(len(shares))
    wide_effects, wide_points = np.ones((len(shares), 3)), np.ones(study.size)
    for _ in range(_MOST_STEPS):
        sizes = start * np.sqrt(ratios)
        loadings = shape * sizes[region][:, [0, 1, 1]] * np.sqrt(wide_effects)[study]
        noise = sizes[region, 2] ** 2 * own_noise[study]
        variance = (noise + rounding) * wide_points
        effects, left = _predict_effects(residual, absorption, loadings, variance, members, study)

        effect_degrees = np.minimum(effects.degrees, 1)
        effect_sums = effect_degrees * np.minimum(effects.squares * wide_effects, most) / expected
        # Where rounding is coarse, a point says little about the noise beneath it.
        point_degrees = left.degrees * (noise / (noise + rounding)) ** 2
        excess = (
            left.degrees * noise / (noise + rounding) * (np.minimum(left.squares * wide_points, most) / expected - 1)
        )
        degrees = members @ point_degrees
        noise_sums = np.maximum(degrees + members @ excess, 0) * own_noise
        counted = degrees / (1 + degrees / settings.noise_worth)  # so that a dense study is still one laboratory
        noise_ratio = np.minimum(noise_sums / np.maximum(degrees, 1e-12), most)
        per_laboratory = settings.noise_worth if np.isfinite(settings.noise_worth) else 1.0
        evidence = (
            (effect_sums[:, 0], effect_degrees[:, 0]),
            (effect_sums[:, 1:].sum(axis=1), effect_degrees[:, 1:].sum(axis=1)),
            (counted * noise_ratio / per_laboratory, counted / per_laboratory),
        )
        last = ratios
        ratios = np.column_stack(
            [
                _pooled(sums @ shares * old, count @ shares, settings)
                for (sums, count), old in zip(evidence, last.T, strict=True)
            ]
        )
        last_noise = own_noise
        own_noise = 1 + (noise_sums - degrees) / (degrees + settings.noise_worth)
        wide_effects = np.maximum(1, wide_effects * effects.squares / most)
        wide_points = np.maximum(1, wide_points * left.squares / most)
        if max(np.abs(ratios / last - 1).max(), np.abs(own_noise / last_noise - 1).max()) < _TOLERANCE:
            break
    freedom = float(effect_degrees.sum() + settings.typical_worth + settings.pooled_worth)
    return Laboratories(plain.quantity, sizes, region, study, loadings, np.sqrt(variance), freedom)


def _pooled(sums: Array, degrees: Array, settings: Settings) -> Array:
    """Gives each region's variance, drawn towards that of all regions, which is drawn towards the typical one."""
    whole = (sums.sum() + settings.typical_worth) / max(degrees.sum() + settings.typical_worth, 1e-12)
    worth = max(settings.pooled_worth, 1e-9)
    return np.asarray(np.maximum((sums + worth * whole) / (degrees + worth), 1e-12))


def _absorption(slopes: Array, weights: Array) -> tuple[Array, Array]:
    """Gives the changes of the curve that the fit can make, and how far each point's error moves it along each."""
    root = np.sqrt(weights)[:, None]
    size = np.linalg.norm(root * slopes, axis=0)
    if not size.any():
        return slopes[:, :0], slopes[:, :0]
    left, strength, _ = np.linalg.svd(root * slopes[:, size > 0] / size[size > 0], full_matrices=False)
    basis = left[:, strength > 1e-6 * strength[0]]
    return basis / root, basis * root


class _Standardised(NamedTuple):
    squares: Array  # each has the expectation 1
    degrees: Array  # the share of a degree of freedom that each holds


def _predict_effects(
    residual: Array,
    absorption: tuple[Array, Array],
    loadings: Array,
    variance: Array,
    members: sparse.csr_array,
    study: np.ndarray,
) -> tuple[_Standardised, _Standardised]:
    """Gives the best linear prediction of each laboratory's effects, and what is then left of each point.

    Each is set against its variance under the model, less what the fit has taken up.
    """
    changes, gain = absorption

    def summed(left: Array, columns: Array) -> Array:
        return np.stack([members @ (left[:, [k]] * columns) for k in range(3)], axis=1)

    weighted = loadings / variance[:, None]
    inverse = np.linalg.inv(summed(weighted, loadings) + np.eye(3))
    both = np.column_stack([residual, changes])
    taken = inverse @ summed(weighted, both)
    rest = both - np.einsum("ik,ikp->ip", loadings, taken[study])
    by_effect = summed(loadings, gain)
    of_fit = np.einsum("gkp,gkq->pq", by_effect, by_effect) + (gain.T * variance) @ gain
    moved = taken[:, :, 1:]
    of_effects = 1 - np.einsum("gkk->gk", inverse) - (moved * (2 * by_effect - moved @ of_fit)).sum(axis=2)

    # Noise is what no change of the curve can explain, whichever change the fit made.
    covariance = np.linalg.pinv((changes.T / variance) @ rest[:, 1:], hermitian=True)
    left = rest[:, 0] - rest[:, 1:] @ covariance @ (changes.T @ (rest[:, 0] / variance))
    explained = np.einsum("ik,ikl,il->i", loadings, inverse[study], loadings)
    explained += ((rest[:, 1:] @ covariance) * rest[:, 1:]).sum(axis=1)
    return _standardised(taken[:, :, 0] ** 2, of_effects), _standardised(left**2 / variance, 1 - explained / variance)


def _standardised(squares: Array, degrees: Array) -> _Standardised:
    is_known = degrees > 1e-6
    return _Standardised(np.where(is_known, squares / np.maximum(degrees, 1e-6), 0), np.where(is_known, degrees, 0))
