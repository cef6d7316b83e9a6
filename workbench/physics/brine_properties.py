"""Density and viscosity of NaCl brine, with and without dissolved CO2, as reservoir simulators compute them.

Each is a correction to pure water by IAPWS. Molalities are mol per kg of water.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval

from workbench.physics import fluids
from workbench.physics.constants import CO2_G_MOL, ZERO_CELSIUS_K, Array

_NACL_G_MOL = 58.4428
_G_PER_KG = 1000.0
_CO2_VOLUME = (37.51, -9.585e-2, 8.740e-4, -5.044e-7)  # in t/C
# In T/K: the coefficients of m, m^2 and m^3.
_LN_RELATIVE_VISCOSITY = (
    (-0.21319213, 1.3651589e-3, -1.2191756e-6),
    (6.9161945e-2, -2.7292263e-4, 2.0852448e-7),
    (-2.5988855e-3, 7.7989227e-6),
)


def brine_mass(m_NaCl: float) -> float:
    """Gives the mass in g of the brine that holds a kg of water."""
    return _G_PER_KG + _NACL_G_MOL * m_NaCl


def density(T: Array, P: Array, m_NaCl: float) -> Array:
    """Gives g/cm3 without CO2, by Batzle & Wang's term for the salt. They give it for 20 to 350 C and 5 to 100 MPa."""
    t, s = T - ZERO_CELSIUS_K, 1 - _G_PER_KG / brine_mass(m_NaCl)
    warm_and_deep = 300 * P - 2400 * P * s + t * (80 + 3 * t - 3300 * s - 13 * P + 47 * P * s)
    return fluids.liquid_water(T, P).density + s * (0.668 + 0.44 * s + 1e-6 * warm_and_deep)


def co2_volume(T: Array) -> Array:
    """Gives the molar volume of dissolved CO2 in cm3/mol, by Garcia's polynomial."""
    return np.asarray(polyval(T - ZERO_CELSIUS_K, _CO2_VOLUME))


def volume(T: Array, P: Array, m_NaCl: float, m_CO2: Array) -> Array:
    """Gives the volume in cm3 of the solution that holds a kg of water."""
    return brine_mass(m_NaCl) / density(T, P, m_NaCl) + m_CO2 * co2_volume(T)


def density_with_co2(T: Array, P: Array, m_NaCl: float, m_CO2: Array) -> Array:
    """Gives the density in g/cm3 of the brine with its dissolved CO2."""
    return (brine_mass(m_NaCl) + CO2_G_MOL * m_CO2) / volume(T, P, m_NaCl, m_CO2)


def relative_viscosity(T: Array, m_NaCl: float) -> Array:
    """Gives the brine's viscosity over pure water's, by Mao & Duan, to 350 C and 6 mol/kg. It ignores dissolved CO2."""
    terms = (polyval(T, h) * m_NaCl**power for power, h in enumerate(_LN_RELATIVE_VISCOSITY, start=1))
    return np.exp(sum(terms, np.zeros_like(T)))
