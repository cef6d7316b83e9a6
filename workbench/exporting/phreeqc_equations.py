"""The equations by which PHREEQC 3 dissolves CO2 gas in pure water, so that a block can be fitted without it.

They are those that phreeqc.dat describes, after Appelo, Parkhurst & Post (2014).
"""

from typing import NamedTuple

import numpy as np

from workbench.models.henry import lg_equilibrium_constant
from workbench.physics import fluids, vapour
from workbench.physics.constants import ATMOSPHERE_MPA, BAR_PER_MPA, GAS_CONSTANT, WATER_G_MOL, Array

# From phreeqc.dat. For each gas: critical K, critical atm and acentric factor.
CO2_GAS = (304.2, 72.86, 0.225)
_STEAM = (647.3, 217.6, 0.344)
_INTERACTION = 0.19
_GASES = vapour.PengRobinson(
    water=(_STEAM[0], _STEAM[1] * ATMOSPHERE_MPA, _STEAM[2]),
    co2=(CO2_GAS[0], CO2_GAS[1] * ATMOSPHERE_MPA, CO2_GAS[2]),
    omega_a=0.457235,
    omega_b=0.077796,
)
_LG_K_STEAM = (-16.5066, -2.0013e-3, 2710.7, 3.7646, 0, 2.24e-6)
LG_K_CO2 = (464.1965, 0.09344813, -26986.16, -165.75951, 2248628.9)  # CO3-2 + 2 H+ = CO2 + H2O
_LG_K_HCO3 = (107.8871, 0.03252849, -5151.79, -38.92561, 563713.9)
_WATER_ACTIVITY_PER_MOLAL = 0.017


class Coefficients(NamedTuple):
    gas: Array  # -analytic of CO2(g)
    volume: Array  # the first four numbers of CO2's -Vm. The dimer's are twice these
    dimer: Array  # -analytic of (CO2)2
    salting: float  # the second number of -gamma for both species: lg gamma over the ionic strength


def volume_terms(T: Array, P: Array) -> Array:
    """Gives the cm3/mol that each of the first four numbers of -Vm multiplies. The fifth (Born) is 0 in our blocks."""
    by_P, by_T = 1 / (2600 + P * BAR_PER_MPA), 1 / (T - 228)
    return 41.84 * np.array([np.full_like(T, 0.1), 100 * by_P, by_T, 1e4 * by_P * by_T])


def _poynting(T: Array, P: Array, volume: Array) -> Array:
    return np.exp(volume * (P - ATMOSPHERE_MPA) / (GAS_CONSTANT * T))


def co2_fugacity(T: Array, P: Array, solutes: Array) -> Array:
    """Gives the fugacity of CO2 in the wet gas, in atm.

    The mol/kg of all `solutes` only lowers the activity of water, and so need not be exact.
    """
    atm, y = P / ATMOSPHERE_MPA, np.zeros_like(P)
    pure = _poynting(T, P, WATER_G_MOL / fluids.liquid_water(T, P).density)
    steam = (1 - _WATER_ACTIVITY_PER_MOLAL * solutes) * pure / 10 ** lg_equilibrium_constant(T, _LG_K_STEAM)
    for _ in range(30):
        # PHREEQC too keeps to the gas for as long as there is such a root.
        of_water, of_co2 = np.exp(vapour.peng_robinson(T, P, y, _INTERACTION, _GASES))
        y = np.minimum(steam / (of_water * atm), 1)
    return np.asarray(of_co2 * (1 - y) * atm)


def carbon(T: Array, P: Array, fugacity: Array, coefficients: Coefficients) -> Array:
    """Gives the mol/kg of carbon in pure water, as CO2, (CO2)2 and HCO3-.

    The last matters only near 1 atm, so its constant is for 1 atm.
    """
    constant = 10 ** lg_equilibrium_constant(T, coefficients.gas.tolist())
    single = fugacity * constant / _poynting(T, P, coefficients.volume @ volume_terms(T, P))
    paired = 2 * single**2 * 10 ** lg_equilibrium_constant(T, coefficients.dimer.tolist())
    acidity = 10 ** (lg_equilibrium_constant(T, _LG_K_HCO3) - lg_equilibrium_constant(T, LG_K_CO2))
    return np.asarray(single + paired + np.sqrt(acidity * single))
