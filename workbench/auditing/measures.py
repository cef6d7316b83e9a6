"""A study's bias, scatter and trends, and Diamond & Akinfiev's four criteria, as numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import ndimage, special

from workbench.auditing import thresholds as limit
from workbench.fitting import laboratories
from workbench.physics.constants import Array, Mask
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.prediction import regions
from workbench.quantities import QUANTITIES

_NUMBERS = [
    "T_K",
    "P_MPa",
    "ions",
    "value",
    "residual",
    "spread",
    "tilt",
    "usual",
    "rounding_variance",
    "reference_variance",
]


class Estimate(NamedTuple):
    """A statistic in ln(value), with its 95 % interval."""

    value: float = np.nan
    low: float = np.nan
    high: float = np.nan

    @property
    def is_not_zero(self) -> bool:
        return self.low > 0 or self.high < 0


class Offset(NamedTuple):
    estimate: Estimate
    allowed: float  # what a sound laboratory's offset stays within
    detectable: float  # the smallest true offset that would be found beyond that, four times in five
    has_power: bool

    @property
    def severity(self) -> float:
        return abs(self.estimate.value) / self.allowed


@dataclass(frozen=True)
class Measures:
    judged: pd.DataFrame  # with an `outlier` column
    bias: Offset
    scatter: Estimate  # beyond what rounding explains
    usual_scatter: float
    trends: dict[str, Estimate]  # the change across the study's own span of each variable
    usual_trends: dict[str, float]  # the standard deviation of that change between sound laboratories, for T and P
    roughness: float
    dilute: Offset | None

    def trend_severity(self, name: str) -> float:
        """Gives |trend| / (TREND_SIGMAS sqrt(usual trend^2 + standard error^2)) in T or P. Above 1 it is a fault."""
        trend = self.trends[name]
        error = (trend.high - trend.low) / (2 * 1.96)
        return float(np.nan_to_num(abs(trend.value) / (limit.TREND_SIGMAS * np.hypot(self.usual_trends[name], error))))

    @property
    def scatter_severity(self) -> float:
        return float(np.nan_to_num(self.scatter.low) / (limit.SCATTER_TIMES * self.usual_scatter))


def with_spread(points: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Adds what a sound laboratory shows at each point: the `spread` of its offset, its `tilt`, and `usual` scatter."""
    sizes = _sizes_of_sound_laboratories(points[points["judged"]], quantity)
    sound = laboratories.typical(points, sizes)
    # The reference is known about as well as the mean of the laboratories near it.
    precision = points[[f"neighbours {name}" for name in regions.NAMES]].to_numpy() @ sizes[:, 0] ** -2.0
    return points.assign(
        reference_variance=1 / np.where(precision > 0, precision, np.nan),
        spread=sizes[sound.region, 0],
        tilt=sizes[sound.region, 1],
        usual=_usual(sound),
        ions=Ions.of(points).total,
        rounding_variance=(points["rounding"] / points["value"]) ** 2 / 3,
    )


def _usual(sound: laboratories.Laboratories) -> Array:
    return np.asarray(np.sqrt(sound.noise**2 + (sound.loadings[:, 1:] ** 2).sum(axis=1)))


def _sizes_of_sound_laboratories(points: pd.DataFrame, quantity: str) -> Array:
    """Fits the error model, and again without the studies that are biased or scattered by it, until none is."""
    sizes, settings = laboratories.usual_sizes(QUANTITIES[quantity]), laboratories.Settings(bound=limit.ERROR_BOUND)
    while len(points):
        nothing_fitted = np.empty((len(points), 0))
        sizes = laboratories.estimate(
            points, points["residual"].to_numpy(), nothing_fitted, np.ones(len(points)), settings
        ).sizes
        sound = laboratories.typical(points, sizes)
        usual = np.sqrt(_usual(sound) ** 2 + (points["rounding"] / points["value"]) ** 2 / 3)
        studies = points.assign(spread=sizes[sound.region, 0], usual=usual).groupby(sound.study)
        middle, count = studies["residual"].transform("median"), studies["residual"].transform("size")
        allowed = np.hypot(studies["spread"].transform("mean"), studies["usual"].transform("mean") / np.sqrt(count))
        # The mean size of a normal error is 0.8 of its standard deviation, and one outlier moves it little.
        scatter = ((points["residual"] - middle).abs() / usual).groupby(sound.study).transform("mean") / 0.8
        is_sound = (middle.abs() <= laboratories.SOUND_WITHIN * allowed) & (scatter <= limit.SCATTER_TIMES)
        if is_sound.all():
            break
        points = points[is_sound]
    return sizes


def measure(points: pd.DataFrame) -> Measures | None:
    """Measures the bias, scatter and trends of one study in one quantity. Gives None if no point can be judged."""
    judged = points[points["judged"]]
    if judged.empty:
        return None
    judged = judged.assign(outlier=_outliers(judged))
    kept, is_x = judged.loc[~judged["outlier"].to_numpy(), _NUMBERS], judged["quantity"].iloc[0] == "x_CO2"
    T, P, value, residual = kept[["T_K", "P_MPa", "value", "residual"]].to_numpy().T
    expected = value * np.exp(-residual)
    dilute = kept[is_x & (expected < np.clip(np.quantile(expected, 1 / 3), *limit.DILUTE_X))]
    # At one pressure of CO2 the total still rises with temperature, which is no range of pressure.
    co2_pressure = np.maximum(P - water_vapour_pressure(T), 1e-9)
    is_isobar = co2_pressure.max() < 1.2 * co2_pressure.min()
    variables = {"T": T, "P": np.zeros(P.size) if is_isobar else np.log(P), "x": expected}
    return Measures(
        judged,
        offset(kept),
        _scatter(kept),
        _rms(kept["usual"]),
        {name: _trend(kept, variable) for name, variable in variables.items()},
        {name: _usual_trend(kept, column) for name, column in (("P", 1), ("T", 2))},
        _roughness(kept),
        offset(dilute) if len(dilute) >= 2 else None,
    )


def _rms(values: pd.Series | Array) -> float:
    return float(np.sqrt((values**2).mean()))


def _weights(points: pd.DataFrame) -> Array:
    return np.asarray(1 / (points["usual"].to_numpy() ** 2 + points["rounding_variance"].to_numpy()))


def _isotherms(points: pd.DataFrame) -> np.ndarray:
    """Numbers each point's isotherm. A brine of another strength is another isotherm."""
    return np.unique(points["T_K"].to_numpy().round() + 1j * points["ions"].to_numpy().round(), return_inverse=True)[1]


def _outliers(points: pd.DataFrame) -> Mask:
    residual, rounding, spread, usual = points[["residual", "rounding_variance", "spread", "usual"]].to_numpy().T
    isotherm, middle = _isotherms(points), np.median(residual)
    middles = np.asarray(ndimage.median(residual, isotherm, np.arange(isotherm.max() + 1)))
    away = residual - np.where(np.bincount(isotherm) >= 4, middles, middle)[isotherm]
    study_sigma = np.median(np.abs(residual - middle)) / special.ndtri(0.75)
    sigma = np.sqrt(np.clip(study_sigma, usual, limit.SCATTER_TIMES * usual) ** 2 + rounding)
    off = np.abs(residual) > laboratories.SOUND_WITHIN * np.sqrt(spread**2 + usual**2 + rounding)
    off &= np.abs(residual) > abs(middle)  # the one point of a biased study that agrees is no outlier
    is_outlier = off & (away * np.sign(residual) > limit.OUTLIER_SIGMAS * sigma)
    return np.asarray(is_outlier & (is_outlier.mean() <= limit.MOST_OUTLIERS))


def offset(points: pd.DataFrame) -> Offset:
    """Gives the mean residual, sum w r / sum w, with w = 1 / (usual scatter^2 + rounding variance).

    Its interval allows for the study's scatter and rounding, and for the few laboratories behind the reference.
    """
    residual, weights, count = points["residual"].to_numpy(), _weights(points), len(points)
    mean = float(np.average(residual, weights=weights))
    # A few points can agree by luck, so the usual scatter is counted as two more degrees of freedom.
    error_squared = (weights @ (residual - mean) ** 2 + 2) / (count + 1) / weights.sum()
    spread = np.average(points["spread"], weights=weights)
    error = np.sqrt(error_squared + np.average(points["reference_variance"], weights=weights))
    half = special.ndtri(0.975) * error
    allowed = float(laboratories.SOUND_WITHIN * np.hypot(spread, error))
    detectable = allowed + limit.POWER_SIGMAS * error
    has_power = count >= limit.FEWEST_POINTS and detectable <= limit.MOST_BLIND * laboratories.SOUND_WITHIN * spread
    return Offset(Estimate(mean, mean - half, mean + half), allowed, detectable, bool(has_power))


def _scatter(points: pd.DataFrame) -> Estimate:
    degrees, weights = len(points) - 1, _weights(points)
    if degrees < 1:
        return Estimate()
    variance = np.cov(points["residual"], aweights=weights)
    rounding = np.average(points["rounding_variance"], weights=weights)
    limits = variance * degrees / special.chdtri(degrees, [0.025, 0.975])
    return Estimate(*np.sqrt(np.maximum(np.r_[variance, limits] - rounding, 0)).tolist())


def _trend(points: pd.DataFrame, variable: Array) -> Estimate:
    span = np.ptp(variable)
    if len(points) < 4 or span <= 0.003 * np.abs(variable).max():
        return Estimate()
    along = (variable - variable.min()) / span
    (slope, _), covariance = np.polyfit(along, points["residual"], 1, w=np.sqrt(_weights(points)), cov=True)
    # The reference at either end is only as good as the laboratories there.
    reference = points["reference_variance"].to_numpy()[[variable.argmin(), variable.argmax()]].sum()
    half = np.hypot(special.stdtrit(len(points) - 2, 0.975) * np.sqrt(covariance[0, 0]), 1.96 * np.sqrt(reference))
    return Estimate(slope, slope - half, slope + half)


def _usual_trend(points: pd.DataFrame, column: int) -> float:
    T, P = points["T_K"].to_numpy(), points["P_MPa"].to_numpy()
    return float(_rms(points["tilt"]) * np.ptp(laboratories.shapes(T, P, np.zeros(T.size, dtype=int))[:, column]))


def _roughness(points: pd.DataFrame) -> float:
    """Gives the noise that the residuals' second differences along each isotherm imply: their rms / sqrt(6)."""
    isotherm = _isotherms(points)
    order = np.lexsort((points["P_MPa"].to_numpy(), isotherm))
    bends = np.diff(points["residual"].to_numpy()[order], 2)[isotherm[order][2:] == isotherm[order][:-2]]
    return _rms(bends) / np.sqrt(6) if bends.size else np.nan
