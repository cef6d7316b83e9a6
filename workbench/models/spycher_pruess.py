"""Spycher, Pruess & Ennis-King: mutual solubilities, with a Redlich-Kwong CO2 phase infinitely dilute in water.

Holds from 12 to 100 C and up to 600 bar. Parameters are in the paper's units (bar, cm3, mol, K), and
equation numbers are those of the July 2002 preprint.
"""

from typing import NamedTuple

import numpy as np

from workbench.models.equilibrium import Equilibrium, Values, solve_binary
from workbench.physics.constants import BAR_PER_MPA, GAS_CONSTANT, WATER_MOL_KG, ZERO_CELSIUS_K, Array, Mask
from workbench.physics.cubic import outer_roots
from workbench.physics.state import State

_R = GAS_CONSTANT * BAR_PER_MPA  # bar cm3/(mol K)
_REFERENCE_BAR = 1.0
_LN_10 = np.log(10)
# The paper's test for liquid CO2: colder than 31 C and denser than this.
_LIQUID_BELOW_K = ZERO_CELSIUS_K + 31
_LIQUID_BELOW_CM3_MOL = 94.0


class Prepared(NamedTuple):
    T: Array
    P_bar: Array
    liquid: Array | None  # 1, 0, or NaN where the equal-area rule is to decide


class Gas(NamedTuple):
    """The CO2-rich phase, which depends on a_CO2 and b_CO2 alone."""

    volume: Array
    compressibility: Array
    ln_phi_co2: Array
    is_liquid: Mask
    # The parts of Eq. 23: ln phi_k = common + b_k size - a_k attraction, where a_k couples k to CO2.
    common: Array
    size: Array
    attraction: Array


def prepare(state: State) -> Prepared:
    """Converts the pressure to bar, and notes the phase of CO2 unless the model is to decide it."""
    return Prepared(state.T, state.P * BAR_PER_MPA, None if state.co2_phase is None else state.co2_is_liquid)


def co2_attraction(T: Array | float, values: Values) -> Array:
    """Gives the Redlich-Kwong a_CO2, in bar cm6 K^0.5 / mol2."""
    return np.asarray(values["a_CO2_0"] + values["a_CO2_1"] * T)


def pressure(T: float, volume: Array, values: Values) -> Array:
    """Gives the pressure of CO2 in bar by the Redlich-Kwong equation (Eq. 18)."""
    a, b = co2_attraction(T, values), values["b_CO2"]
    return np.asarray(_R * T / (volume - b) - a / (np.sqrt(T) * volume * (volume + b)))


def _stable_volume(prepared: Prepared, a_over_root_T: Array, b: float) -> Array:
    """Solves Eq. 24 for the molar volume. Equal areas (Eqs. 25 and 26) choose the root, unless the phase is known."""
    RT, P = _R * prepared.T, prepared.P_bar
    ideal, a_over_P = RT / P, a_over_root_T / P
    smallest, volume = outer_roots(-ideal, a_over_P - b * (ideal + b), -b * a_over_P)

    two = np.flatnonzero((smallest < volume) & (smallest > b))
    liquid, gas = smallest[two], volume[two]
    straight = P[two] * (gas - liquid)
    curved = RT[two] * np.log((gas - b) / (liquid - b)) + a_over_root_T[two] / b * np.log(
        (gas + b) * liquid / ((liquid + b) * gas)
    )
    condensed = curved < straight
    if prepared.liquid is not None:
        known = prepared.liquid[two]
        condensed = np.where(np.isnan(known), condensed, known == 1)
    volume[two] = np.where(condensed, liquid, gas)
    return volume


def co2_phase(prepared: Prepared, values: Values) -> Gas:
    """Gives the volume and fugacity coefficient of the CO2-rich phase: Eq. 23 for y_CO2 = 1, whose lone b is b_mix."""
    T, b = prepared.T, values["b_CO2"]
    a, root_T, RT = co2_attraction(T, values), np.sqrt(T), _R * T
    volume = _stable_volume(prepared, a / root_T, b)
    free, scale, swell = volume - b, 1 / (RT * root_T * b), np.log(1 + b / volume)
    common = np.log(RT / (prepared.P_bar * free))
    size = 1 / free + a * scale * (swell / b - 1 / (volume + b))
    attraction = 2 * scale * swell
    is_liquid = (T < _LIQUID_BELOW_K) & (volume < _LIQUID_BELOW_CM3_MOL)
    ln_phi = common + b * size - a * attraction
    return Gas(volume, prepared.P_bar * volume / RT, ln_phi, is_liquid, common, size, attraction)


def lg_constant(species: str, T: Array, values: Values) -> Array:
    """Gives lg K0 at 1 bar of "H2O", or of CO2 as "gas" or "liquid" (Table 2)."""
    t = T - ZERO_CELSIUS_K
    total = np.zeros_like(t)
    for power in reversed(range(5 if species == "H2O" else 3)):
        total *= t
        total += values[f"lgK_{species}_{power}"]
    return total


def henry_constant(T: Array, P: Array, values: Values) -> Array:
    """Gives k_H of gaseous CO2 in MPa (Eqs. 6 and 15)."""
    poynting = (P * BAR_PER_MPA - _REFERENCE_BAR) * values["V_CO2"] / (_R * T)
    return np.asarray(WATER_MOL_KG * np.exp(_LN_10 * lg_constant("gas", T, values) + poynting) / BAR_PER_MPA)


def ln_phi_water(gas: Gas, values: Values) -> Array:
    """Gives ln of the fugacity coefficient of water, infinitely dilute in the CO2-rich phase (Eq. 23)."""
    return gas.common + values["b_H2O"] * gas.size - values["a_H2O_CO2"] * gas.attraction


def ratios(prepared: Prepared, gas: Gas, values: Values) -> tuple[Array, Array]:
    """Gives A = y_H2O / x_H2O and B = x_CO2 / y_CO2, by Eqs. 27 and 28."""
    T, P = prepared.T, prepared.P_bar
    poynting = (P - _REFERENCE_BAR) / (_R * T)
    ln_phi = ln_phi_water(gas, values)
    lg_co2 = np.where(gas.is_liquid, lg_constant("liquid", T, values), lg_constant("gas", T, values))
    water = np.exp(_LN_10 * lg_constant("H2O", T, values) + poynting * values["V_H2O"] - ln_phi) / P
    co2 = np.exp(gas.ln_phi_co2 - _LN_10 * lg_co2 - poynting * values["V_CO2"]) * P / WATER_MOL_KG
    return water, co2


def mutual_solubility(prepared: Prepared, gas: Gas, values: Values) -> Equilibrium:
    """Gives x and y by Eqs. 29 and 30, for a CO2-rich phase that is already solved."""
    return Equilibrium(*solve_binary(*ratios(prepared, gas, values)), gas.is_liquid)


def equilibrium(prepared: Prepared, values: Values) -> Equilibrium:
    """Solves for the CO2-rich phase, and then gives x, y and whether that phase is liquid."""
    return mutual_solubility(prepared, co2_phase(prepared, values), values)
