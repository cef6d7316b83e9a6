"""Phase boundaries of CO2-H2O with water in excess (Diamond & Akinfiev, Fig. 1)."""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from workbench.physics.constants import CO2_CRITICAL_K, WATER_CRITICAL_K, Array, Mask
from workbench.physics.saturation import co2_vapour_pressure, water_vapour_pressure

# (K, MPa)
WATER_TRIPLE_POINT = (273.16, 0.000611655)
ICE_AT_ONE_BAR = (273.025, 0.1)
Q1 = (271.6, 1.04)  # ice, hydrate, aqueous liquid, vapour
Q2 = (283.08, 4.49)  # hydrate, aqueous liquid, CO2 liquid, vapour
CRITICAL_END_POINT = (304.63, 7.411)
_HYDRATE_LIQUID_LIQUID = (Q2, (289.75, 100.0), (292.85, 200.0))

# Ours: supercooled water has no meaning for these models below about this temperature.
LOWEST_LIQUID_K = 235.0


def liquid_liquid_vapour_pressure(T: Array) -> Array:
    """MPa at which the CO2-rich phase condenses: 0.995 of pure CO2's, then straight to the critical end point."""
    pure = 0.995 * co2_vapour_pressure(T)
    beyond = np.maximum(T - CO2_CRITICAL_K, 0) / (CRITICAL_END_POINT[0] - CO2_CRITICAL_K)
    return np.where(CRITICAL_END_POINT[0] >= T, pure + beyond * (CRITICAL_END_POINT[1] - pure), np.nan)


def hydrate_liquid_vapour_pressure(T: Array) -> Array:
    """MPa between Q1 and Q2. Passes through both; the curvature is our fit to reference/hydrate_points.csv."""
    s = (T - Q1[0]) / (Q2[0] - Q1[0])
    return np.asarray(Q1[1] * np.exp(s * np.log(Q2[1] / Q1[1]) - s * (1 - s) * (0.1006 + 0.2717 * s)))


@cache
def _freezing_curve() -> tuple[Array, Array]:
    vapour_T = np.linspace(Q1[0], Q2[0], 200)
    known_T, known_P = np.transpose(_HYDRATE_LIQUID_LIQUID)
    liquid_P = np.linspace(Q2[1], known_P[-1], 200)[1:]
    liquid_T = Polynomial.fit(known_P, known_T, 2)(liquid_P)
    far_P = 1e4  # beyond the last measurement, along the last chord
    far_T = known_T[-1] + (far_P - known_P[-1]) * np.diff(known_T)[-1] / np.diff(known_P)[-1]
    T = np.r_[WATER_TRIPLE_POINT[0], ICE_AT_ONE_BAR[0], vapour_T, liquid_T, far_T]
    P = np.r_[WATER_TRIPLE_POINT[1], ICE_AT_ONE_BAR[1], hydrate_liquid_vapour_pressure(vapour_T), liquid_P, far_P]
    return T, P


def freezing_temperature(P: Array) -> Array:
    """K below which ice (under Q1's pressure) or hydrate (above it) is stable.

    Approximate above Q2, where it is a parabola through the only three known points.
    """
    curve_T, curve_P = _freezing_curve()
    return np.asarray(np.interp(P, curve_P, curve_T))


def is_metastable(T: Array, P: Array) -> Mask:
    """In the ice or hydrate field, where water beside a CO2-rich fluid is not the stable state."""
    # The look-up is the slow part of a large prediction, and most states are too warm to need it.
    warmest = max(WATER_TRIPLE_POINT[0], float(freezing_temperature(np.asarray(P.max(initial=0)))))
    cold = np.flatnonzero(warmest > T)
    frozen = np.zeros(T.shape, dtype=bool)
    frozen[cold] = T[cold] < freezing_temperature(P[cold])
    return frozen


def has_liquid_water(T: Array, P: Array) -> Mask:
    wet = (T >= LOWEST_LIQUID_K) & (T < WATER_CRITICAL_K)
    # As above: only states below the hottest one's vapour pressure need their own.
    low = np.flatnonzero(wet & (water_vapour_pressure(np.asarray(T.max(initial=LOWEST_LIQUID_K))) >= P))
    wet[low] = water_vapour_pressure(T[low]) < P[low]
    return wet


def co2_is_liquid(T: Array, P: Array, reported: np.ndarray | None = None) -> Array:
    """1 where the CO2-rich phase is liquid, 0 where it is gas, NaN above the critical end point.

    A reported "gas" or "liquid" overrides the three-phase curve.
    """
    boundary = liquid_liquid_vapour_pressure(T)
    liquid = np.where(np.isnan(boundary), np.nan, boundary <= P)
    if reported is None:
        return liquid
    return np.select([reported == "liquid", reported == "gas"], [1.0, 0.0], liquid)
