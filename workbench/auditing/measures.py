"""A study's bias, scatter and trends, and Diamond & Akinfiev's four criteria, as numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats

from workbench.auditing import thresholds as limit
from workbench.fitting.robust import SCATTER
from workbench.physics.constants import Array, Mask


class Estimate(NamedTuple):
    """In ln(value), with its 95 % interval."""

    value: float = np.nan
    low: float = np.nan
    high: float = np.nan


class Offset(NamedTuple):
    estimate: Estimate
    allowed: float  # what a sound laboratory's offset stays within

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
    roughness: float
    dilute: Offset | None

    @property
    def scatter_severity(self) -> float:
        return float(np.nan_to_num(self.scatter.low) / (limit.SCATTER_TIMES * self.usual_scatter))


def with_spread(points: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """Adds what a sound laboratory shows in each point's zone: `spread` of its offset, `usual` scatter about that."""
    spread, usual = np.full(len(points), np.nan), np.full(len(points), np.nan)
    for number, zone in enumerate(limit.ZONES):
        inside = (points["zone"] == number).to_numpy()
        offsets = points[inside & points["judged"]].groupby("study")["residual"].median()
        # The reference is the middle of the laboratories, so offsets are measured from 0.
        measured = offsets.abs().median() / stats.norm.ppf(0.75) if len(offsets) >= 8 else 0
        spread[inside] = max(measured, zone.looseness * limit.LEAST_SPREAD[quantity])
        usual[inside] = zone.looseness * SCATTER[quantity]
    return points.assign(spread=spread, usual=usual, rounding_variance=(points["rounding"] / points["value"]) ** 2 / 3)


def measure(points: pd.DataFrame) -> Measures | None:
    """Of one study and quantity; None if none of its points can be judged."""
    judged = points[points["judged"]]
    if judged.empty:
        return None
    judged = judged.assign(outlier=_outliers(judged))
    kept = judged[~judged["outlier"]]
    expected = kept["value"] * np.exp(-kept["residual"])
    dilute = kept[(kept["quantity"] == "x_CO2") & (expected < np.clip(expected.quantile(1 / 3), *limit.DILUTE_X))]
    variables = {"T": kept["T_K"], "P": np.log(kept["P_MPa"]), "x": expected}
    return Measures(
        judged,
        offset(kept),
        _scatter(kept),
        _rms(kept["usual"]),
        {name: _trend(kept, variable.to_numpy()) for name, variable in variables.items()},
        _roughness(kept),
        offset(dilute) if len(dilute) >= 2 else None,
    )


def _rms(values: pd.Series) -> float:
    return float(np.sqrt((values**2).mean()))


def _weights(points: pd.DataFrame) -> Array:
    return np.asarray(1 / (points["usual"] ** 2 + points["rounding_variance"]))


def _outliers(points: pd.DataFrame) -> Mask:
    residual, rounding = points["residual"], points["rounding_variance"]
    isotherms = residual.groupby(points["T_K"].round(0))
    away = residual - isotherms.transform("median").where(isotherms.transform("size") >= 4, residual.median())
    own = stats.median_abs_deviation(residual, scale="normal")
    sigma = np.sqrt(np.clip(own, points["usual"], limit.SCATTER_TIMES * points["usual"]) ** 2 + rounding)
    off = residual.abs() > limit.BIAS_SPREADS * np.sqrt(points["spread"] ** 2 + points["usual"] ** 2 + rounding)
    off &= residual.abs() > abs(residual.median())  # the one point of a biased study that agrees is no outlier
    found = np.asarray(off & (away * np.sign(residual) > limit.OUTLIER_SIGMAS * sigma))
    return np.asarray(found & (found.mean() <= limit.MOST_OUTLIERS))


def offset(points: pd.DataFrame) -> Offset:
    """The interval allows for the study's scatter and rounding, and for the few laboratories behind the reference."""
    residual, weights, count = points["residual"].to_numpy(), _weights(points), len(points)
    mean = float(np.average(residual, weights=weights))
    # A few points can agree by luck, so the usual scatter is counted as two more degrees of freedom.
    error_squared = (weights @ (residual - mean) ** 2 + 2) / (count + 1) / weights.sum()
    spread = np.average(points["spread"], weights=weights)
    error = np.sqrt(error_squared + spread**2 / points["neighbours"].mean())
    half = stats.norm.ppf(0.975) * error
    return Offset(Estimate(mean, mean - half, mean + half), float(limit.BIAS_SPREADS * np.hypot(spread, error)))


def _scatter(points: pd.DataFrame) -> Estimate:
    degrees, weights = len(points) - 1, _weights(points)
    if degrees < 1:
        return Estimate()
    variance = np.cov(points["residual"], aweights=weights)
    rounding = np.average(points["rounding_variance"], weights=weights)
    limits = variance * degrees / stats.chi2.ppf([0.975, 0.025], degrees)
    return Estimate(*np.sqrt(np.maximum(np.r_[variance, limits] - rounding, 0)).tolist())


def _trend(points: pd.DataFrame, variable: Array) -> Estimate:
    span = np.ptp(variable)
    if len(points) < 4 or span <= 0.003 * np.abs(variable).max():
        return Estimate()
    along = (variable - variable.min()) / span
    (slope, _), covariance = np.polyfit(along, points["residual"], 1, w=np.sqrt(_weights(points)), cov=True)
    # The reference at either end is only as good as the laboratories there.
    reference = 2 * _rms(points["spread"]) ** 2 / points["neighbours"].mean()
    half = np.hypot(stats.t.ppf(0.975, len(points) - 2) * np.sqrt(covariance[0, 0]), 1.96 * np.sqrt(reference))
    return Estimate(slope, slope - half, slope + half)


def _roughness(points: pd.DataFrame) -> float:
    """The noise implied by how far each point lies from its two neighbours on an isotherm."""
    ordered = points.sort_values("P_MPa")
    isotherms = ordered["residual"].groupby(ordered["T_K"].round(0))
    bends = (isotherms.shift(1) - 2 * ordered["residual"] + isotherms.shift(-1)).dropna()
    return _rms(bends) / np.sqrt(6) if len(bends) else np.nan
