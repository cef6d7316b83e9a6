"""Saturation curves in closed form, so that phase labels and unit conversions need not load CoolProp."""

import numpy as np
from numpy.polynomial.polynomial import polyval

from workbench.physics.constants import (
    CO2_CRITICAL_K,
    CO2_CRITICAL_MPA,
    WATER_CRITICAL_K,
    WATER_CRITICAL_MPA,
    ZERO_CELSIUS_K,
    Array,
)


def water_vapour_pressure(T: Array) -> Array:
    """Gives the vapour pressure in MPa by Wagner & Pruss (De Visscher & Conejo, Eq. 6).

    Above the critical temperature it is the critical pressure.
    """
    theta = np.maximum(1 - T / WATER_CRITICAL_K, 0)
    root, cube = np.sqrt(theta), theta * theta * theta
    series = theta * (-7.85951783 + 1.84408259 * root) + cube * (
        -11.7866497 + 22.6807411 * root + theta * (-15.9618719 + 1.80122502 * cube * root)
    )
    return np.asarray(WATER_CRITICAL_MPA * np.exp(WATER_CRITICAL_K / T * series))


def co2_vapour_pressure(T: Array) -> Array:
    """Gives the vapour pressure in MPa by our fit to Span-Wagner, which is within 0.004 % from 217 K up.

    Above the critical temperature it is the critical pressure.
    """
    theta = np.maximum(1 - T / CO2_CRITICAL_K, 0)
    series = theta * (-7.064572 + 1.968748 * np.sqrt(theta) + theta * (-1.69514 - 3.191419 * theta * theta))
    return CO2_CRITICAL_MPA * np.exp(CO2_CRITICAL_K / T * series)


def saturated_water_density(T: Array) -> Array:
    """Gives g/cm3 by our fit to IAPWS-95, within 0.006 % from 0 to 150 C. It is NaN more than 5 K outside that."""
    t = T - ZERO_CELSIUS_K
    density = polyval(t / 100, (0.999844, 0.00504, -0.075887, 0.046334, -0.020895, 0.003922))
    return np.where((t >= -5) & (t <= 155), density, np.nan)
