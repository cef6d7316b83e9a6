"""Diamond & Akinfiev (2003): Henry's law on reference equations of state, times an empirical factor 1 + r*.

Holds from -1.5 to 100 C and 0.1 to 100 MPa. Water is IAPWS-95 here, where the paper has Hill's equation.
"""

from typing import NamedTuple

import numpy as np

from workbench.models.equilibrium import Curve, Equilibrium, Values
from workbench.physics import fluids
from workbench.physics.constants import GAS_CONSTANT, PERCENT, WATER_G_MOL, ZERO_CELSIUS_K, Array
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.quantities import HENRY_CONSTANT

# Eq. 8's coefficients are named r_ij, for t^i x^j. A parameter set leaves out those that are zero.
CORRECTION_TERMS = {f"r_{i}{j}": (i, j) for i in range(4) for j in range(4)}
OPTIONAL = tuple(CORRECTION_TERMS)


class Prepared(NamedTuple):
    T: Array
    water: fluids.Fluid
    y_H2O: Array
    co2_fugacity: Array  # MPa, in the wet gas


def prepare(state: State) -> Prepared:
    """Computes what no parameter affects. Fugacity is continuous where CO2 condenses, so the phase is not needed."""
    T, P = state.T, state.P
    y = water_in_gas(T, P)
    return Prepared(T, fluids.liquid_water(T, P), y, fluids.co2(T, P).fugacity * (1 - y))


def water_in_gas(T: Array, P: Array) -> Array:
    """Gives y as the larger of Eqs. 3 and 4: good enough for the solubility of CO2, but rough as a water content."""
    t = T - ZERO_CELSIUS_K
    dense = (0.1256 * t - 0.0212) * 1e-3 + P * (0.065 * t + 1.121) * 1e-5
    return np.maximum(water_vapour_pressure(T) / P, dense)


def ln_henry(T: Array, water: fluids.Fluid, values: Values) -> Array:
    """Gives ln(k_H/MPa) by Eq. 5, without the factor 2 that our copy of the paper has in the last term."""
    xi = values["xi"]
    return np.asarray(
        (1 - xi) * np.log(water.fugacity)
        + xi * np.log(GAS_CONSTANT * T * water.density / WATER_G_MOL)
        + water.density * (values["a"] + values["b"] * np.sqrt(1000 / T))
    )


def henry_curve(state: State) -> Curve:
    """Gives k_H in MPa, on water's liquid branch."""
    water = fluids.liquid_water(state.T, state.P)
    return lambda values: np.exp(ln_henry(state.T, water, values))


def henry_constant(T: Array, P: Array, values: Values) -> Array:
    """Gives k_H in MPa, by Eq. 5."""
    return henry_curve(State(T, P))(values)


CURVES = {HENRY_CONSTANT.name: henry_curve}


def basic_solubility(prepared: Prepared, values: Values) -> Array:
    """Gives x by Henry's law alone: Eq. 2 with both activity coefficients 1."""
    return prepared.co2_fugacity * np.exp(-ln_henry(prepared.T, prepared.water, values))


def correction(T: Array, x_basic: Array, values: Values) -> Array:
    """Gives the empirical correction r* by Eq. 8, of which Eq. 9 is one case."""
    t, mol_percent = T - ZERO_CELSIUS_K, PERCENT * x_basic
    terms = (values[name] * t**i * mol_percent**j for name, (i, j) in CORRECTION_TERMS.items() if name in values)
    return sum(terms, np.zeros_like(x_basic))


def equilibrium(prepared: Prepared, values: Values) -> Equilibrium:
    """Gives x = x_basic (1 + r*) by Eq. 10, and the rough y of `water_in_gas`."""
    x = basic_solubility(prepared, values)
    return Equilibrium(x * (1 + correction(prepared.T, x, values)), prepared.y_H2O)
