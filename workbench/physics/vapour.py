"""Fugacity coefficients in CO2-H2O vapour, by two equations of state. y is the mole fraction of water."""

from typing import NamedTuple

import numpy as np

from workbench.physics import constants
from workbench.physics.constants import GAS_CONSTANT, Array
from workbench.physics.cubic import outer_roots


class LnPhi(NamedTuple):
    water: Array
    co2: Array


def virial(T: Array, P: Array, y: Array, water_B: Array, cross_B: Array, co2_B: Array) -> LnPhi:
    """Gives ln phi of both components from Z = 1 + B P/RT, with second virial coefficients in cm3/mol."""
    excess, scale = 2 * cross_B - water_B - co2_B, P / (GAS_CONSTANT * T)
    return LnPhi(scale * (water_B + (1 - y) ** 2 * excess), scale * (co2_B + y**2 * excess))


class PengRobinson(NamedTuple):
    """The constants of the equation, which programs round differently. A fluid has critical K and MPa, and omega."""

    water: tuple[float, float, float] = (
        constants.WATER_CRITICAL_K,
        constants.WATER_CRITICAL_MPA,
        constants.WATER_ACENTRIC,
    )
    co2: tuple[float, float, float] = (constants.CO2_CRITICAL_K, constants.CO2_CRITICAL_MPA, constants.CO2_ACENTRIC)
    omega_a: float = 0.45724
    omega_b: float = 0.07780


_USUAL = PengRobinson()


def peng_robinson(T: Array, P: Array, y: Array, interaction: float, equation: PengRobinson = _USUAL) -> LnPhi:
    """Gives ln phi of both components, on the root of largest volume."""

    def reduced(critical_T: float, critical_P: float, acentric: float) -> tuple[Array, Array]:
        slope = 0.37464 + 1.54226 * acentric - 0.26992 * acentric**2
        Tr, Pr = T / critical_T, P / critical_P
        return equation.omega_a * (1 + slope * (1 - np.sqrt(Tr))) ** 2 * Pr / Tr**2, equation.omega_b * Pr / Tr

    (A1, B1), (A2, B2) = reduced(*equation.water), reduced(*equation.co2)
    A12 = np.sqrt(A1 * A2) * (1 - interaction)
    with_water, with_co2 = y * A1 + (1 - y) * A12, y * A12 + (1 - y) * A2
    A, B = y * with_water + (1 - y) * with_co2, y * B1 + (1 - y) * B2
    _, Z = outer_roots(B - 1, A - 3 * B**2 - 2 * B, B**3 + B**2 - A * B)
    root = np.sqrt(2)
    attraction = np.log((Z + (1 + root) * B) / (Z + (1 - root) * B)) / (2 * root * B)

    def ln_phi(B_k: Array, with_k: Array) -> Array:
        return np.asarray(B_k / B * (Z - 1) - np.log(Z - B) - (2 * with_k - A * B_k / B) * attraction)

    return LnPhi(ln_phi(B1, with_water), ln_phi(B2, with_co2))
