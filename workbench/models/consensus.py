"""Our own model of x and y, for 0 to 100 C and up to 100 MPa. Each is a physical estimate times exp(-polynomial).

    x = x_basic exp(-sum k_ij u^i x_basic^j)
    y = (1 - x) f_water / (rho R T) exp(-sum mu_ij u^i v_j)

u is 323.15 K / T - 1, x_basic is Diamond & Akinfiev's basic solubility, and rho is pure CO2's density.
The k_i0 correct the Henry constant and the other k_ij are an activity coefficient. x depends on CO2 only through
its fugacity, so it is continuous where CO2 condenses. The second sum is water's residual chemical potential in CO2.
Its v_j is (rho/rho_c)^j for a digit j; v_z is CO2's Z - 1 and v_m its own residual chemical potential, ln(phi Z).
Those two carry the repulsion in dense CO2, which a polynomial in rho extrapolates badly.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from workbench.models import diamond_akinfiev
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics import fluids
from workbench.physics.constants import CO2_G_MOL, GAS_CONSTANT, WATER_G_MOL, Array
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.wet_co2 import wet_co2

_MIDDLE_K = 323.15
_CO2_CRITICAL_G_CM3 = 0.4676


class State(NamedTuple):
    henry: diamond_akinfiev.State
    reduced_density: Array
    dense: dict[str, Array]  # v_z and v_m
    ln_ideal_y: Array  # y/(1 - x) before the polynomial
    dilution: Array  # 1 where water is a trace in the gas, and 0 where it boils


def prepare(T: Array, P: Array, liquid: Array | None = None) -> State:
    water, co2 = fluids.liquid_water(T, P), wet_co2(T, P, liquid)
    RT, boiling = GAS_CONSTANT * T, water_vapour_pressure(T)
    ln_Z, steam = np.log(P * CO2_G_MOL / (co2.density * RT)), boiling / P
    ln_phi_steam = np.log(water.fugacity / boiling) - WATER_G_MOL / water.density * (P - boiling) / RT
    # Towards the boiling line the gas becomes steam, and y must reach 1. The virial mixing rule gives the weight.
    wet = steam * (2 - steam)
    ln_ideal_y = np.log(water.fugacity / P) + ln_Z - wet * (ln_phi_steam + steam * ln_Z)
    rough_y = diamond_akinfiev.water_in_gas(T, P)
    henry = diamond_akinfiev.State(T, water, rough_y, co2.fugacity * (1 - rough_y))
    dense = {"z": np.expm1(ln_Z), "m": np.log(co2.fugacity / P) + ln_Z}
    return State(henry, co2.density / _CO2_CRITICAL_G_CM3, dense, ln_ideal_y, 1 - wet * steam)


def term_names(values: Iterable[str], family: str) -> list[str]:
    return [name for name in values if name.startswith(f"{family}_")]


def powers(name: str) -> tuple[int, str]:
    """Of the term k_ij or mu_ij: the power i of u, and j."""
    indices = name.partition("_")[2]
    return int(indices[0]), indices[1:]


def _terms(T: Array, variable: Array, names: list[str], **others: Array) -> Array:
    u = _MIDDLE_K / T - 1
    return np.array([u**i * (others[j] if j in others else variable ** int(j)) for i, j in map(powers, names)]).T


def x_terms(state: State, values: Values) -> tuple[Array, Array]:
    """ln x_basic, and a column for each k_ij."""
    basic = diamond_akinfiev.basic_solubility(state.henry, values)
    return np.log(basic), _terms(state.henry.T, basic, term_names(values, "k"))


def y_terms(state: State, values: Values) -> Array:
    """A column for each mu_ij."""
    terms = _terms(state.henry.T, state.reduced_density, term_names(values, "mu"), **state.dense)
    return state.dilution[:, None] * terms


def henry_terms(T: Array, values: Values) -> Array:
    """The columns of `x_terms` at infinite dilution."""
    return _terms(T, np.zeros_like(T), term_names(values, "k"))


def henry_constant(T: Array, P: Array, values: Values) -> Array:
    correction = henry_terms(T, values) @ [values[name] for name in term_names(values, "k")]
    return diamond_akinfiev.henry_constant(T, P, values) * np.exp(correction)


def equilibrium(state: State, values: Values) -> Equilibrium:
    k, mu = ([values[name] for name in term_names(values, family)] for family in ("k", "mu"))
    ln_basic, terms = x_terms(state, values)
    x = np.exp(ln_basic - terms @ k)
    return Equilibrium(x, (1 - x) * np.exp(state.ln_ideal_y - y_terms(state, values) @ mu))
