"""Phase boundaries of CO2-H2O with water in excess (Diamond & Akinfiev, Fig. 1), and how salt moves them.

`water_activity` is that of the brine without its CO2: one number, or one for each state.
"""

from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from workbench.physics.constants import CO2_CRITICAL_K, GAS_CONSTANT, WATER_CRITICAL_K, WATER_CRITICAL_MPA, Array, Mask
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

ICE_FUSION_J_MOL = 6010.0  # as in the `chemicals` package
# Per mol of CO2 gas set free: Clapeyron's T V dP/dT along our line from Q1 to Q2, which stays within 5 % of this.
HYDRATE_DISSOCIATION_J_MOL = 67e3
HYDRATION_NUMBER = 7.5  # Diamond & Akinfiev's nominal formula


def liquid_liquid_vapour_pressure(T: Array) -> Array:
    """Gives the pressure in MPa at which the CO2-rich phase condenses, or NaN above the critical end point.

    It is 0.995 of pure CO2's vapour pressure, and then runs straight to the critical end point.
    """
    pure = 0.995 * co2_vapour_pressure(T)
    beyond = np.maximum(T - CO2_CRITICAL_K, 0) / (CRITICAL_END_POINT[0] - CO2_CRITICAL_K)
    return np.where(CRITICAL_END_POINT[0] >= T, pure + beyond * (CRITICAL_END_POINT[1] - pure), np.nan)


def hydrate_liquid_vapour_pressure(T: Array) -> Array:
    """Gives the pressure in MPa at which hydrate, water and CO2 gas coexist, between the quadruple points Q1 and Q2.

    The line passes through both. Its curvature is our fit to reference/hydrate_points.csv.
    """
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


def _pure_freezing_temperature(P: Array | float) -> Array:
    curve_T, curve_P = _freezing_curve()
    return np.asarray(np.interp(P, curve_P, curve_T))


def _ice_temperature(P: Array, ln_activity: Array) -> Array:
    """Gives the melting point of ice in K. It is held constant above Q1's pressure, where hydrate is the solid."""
    pure = _pure_freezing_temperature(np.minimum(P, Q1[1]))
    return 1 / (1 / pure - GAS_CONSTANT * ln_activity / ICE_FUSION_J_MOL)


_HYDRATE_PER_K = HYDRATION_NUMBER * GAS_CONSTANT / HYDRATE_DISSOCIATION_J_MOL  # rise of 1/T as ln activity falls by 1


def _inverse_hydrate_temperature(P: Array) -> Array:
    """Gives 1/T of the hydrate line in CO2 gas and pure water, continued below Q1 by Clausius and Clapeyron."""
    below = np.log(np.clip(P, WATER_TRIPLE_POINT[1], Q1[1]) / Q1[1])
    pure = _pure_freezing_temperature(np.maximum(P, Q1[1]))
    return np.asarray(1 / pure - GAS_CONSTANT * below / HYDRATE_DISSOCIATION_J_MOL)


@cache
def _path_of_q2() -> tuple[Array, Array]:
    """Tabulates how salt moves Q2: ln of water's activity, and the MPa at which the hydrate line meets liquid CO2."""
    T = np.linspace(217, Q2[0], 400)
    P = Q2[1] * co2_vapour_pressure(T) / co2_vapour_pressure(T[-1])
    return (_inverse_hydrate_temperature(P) - 1 / T) / _HYDRATE_PER_K, P


def _hydrate_temperature(P: Array, ln_activity: Array) -> Array:
    """Gives the K below which hydrate is stable. Above the brine's Q2, the line has the shape of pure water's."""
    condenses = np.interp(ln_activity, *_path_of_q2())
    beside_gas = 1 / (_inverse_hydrate_temperature(np.minimum(P, condenses)) - _HYDRATE_PER_K * ln_activity)
    return np.asarray(beside_gas + _pure_freezing_temperature(Q2[1] + np.maximum(P - condenses, 0)) - Q2[0])


def freezing_temperature(P: Array, water_activity: Array | float = 1.0) -> Array:
    """Gives the temperature in K below which ice (under Q1's pressure) or hydrate (above it) is stable.

    Salt lowers Q1 and Q2. The line is approximate above Q2, where it is a parabola through the only three known points.
    """
    P, activity = np.broadcast_arrays(P, water_activity)
    pure = _pure_freezing_temperature(P)
    if np.all(water_activity == 1):
        return pure
    ln_activity = np.log(activity)
    return np.where(
        activity == 1, pure, np.maximum(_ice_temperature(P, ln_activity), _hydrate_temperature(P, ln_activity))
    )


def stable_solid(T: Array, P: Array) -> np.ndarray:
    """Says whether pure water that is frozen beside CO2 is "hydrate" or "ice"."""
    return np.where((P >= Q1[1]) | (1 / T > _inverse_hydrate_temperature(P)), "hydrate", "ice")


def boiling_pressure(T: Array, water_activity: Array | float = 1.0) -> Array:
    """Gives the MPa at which steam has the fugacity of the brine's water. To 250 C it is within 1 % of IAPWS-95."""
    pure = water_vapour_pressure(T)
    if np.all(water_activity == 1):
        return pure
    # 1 - (Z of steam - Z of water) at saturation, our fit to 300 C. It is taken as proportional to pressure.
    imperfection = 0.655 * (pure / WATER_CRITICAL_MPA) ** 0.7
    ratio = np.asarray(water_activity)
    for _ in range(6):
        ratio = water_activity * np.exp(imperfection * (ratio - 1))
    return np.asarray(pure * ratio)


def _at_rows(water_activity: Array | float, rows: np.ndarray) -> Array | float:
    return np.asarray(water_activity)[rows] if np.ndim(water_activity) else water_activity


def is_metastable(T: Array, P: Array, water_activity: Array | float = 1.0) -> Mask:
    """Says which states lie in the ice or hydrate field, where liquid water beside a CO2-rich fluid is not stable."""
    # The look-up is the slow part of a large prediction, and most states are too warm to need it.
    warmest = max(WATER_TRIPLE_POINT[0], float(freezing_temperature(np.asarray(P.max(initial=0)))))
    cold = np.flatnonzero(warmest > T)
    frozen = np.zeros(T.shape, dtype=bool)
    frozen[cold] = T[cold] < freezing_temperature(P[cold], _at_rows(water_activity, cold))
    return frozen


def has_liquid_water(T: Array, P: Array, water_activity: Array | float = 1.0) -> Mask:
    """Says where the water or brine does not boil, and is not too cold even for a supercooled liquid."""
    wet = (T >= LOWEST_LIQUID_K) & (T < WATER_CRITICAL_K)
    # As above: only states below the hottest one's vapour pressure need their own.
    low = np.flatnonzero(wet & (water_vapour_pressure(np.asarray(T.max(initial=LOWEST_LIQUID_K))) >= P))
    wet[low] = boiling_pressure(T[low], _at_rows(water_activity, low)) < P[low]
    return wet


def co2_is_liquid(T: Array, P: Array, reported: np.ndarray | str | None = None) -> Array:
    """Gives 1 where the CO2-rich phase is liquid, 0 where it is gas, and NaN above the critical end point.

    A reported "gas" or "liquid" overrides the three-phase curve.
    """
    boundary = liquid_liquid_vapour_pressure(T)
    liquid = np.where(np.isnan(boundary), np.nan, boundary <= P)
    if reported is None:
        return liquid
    return np.select([reported == "liquid", reported == "gas"], [1.0, 0.0], liquid)
