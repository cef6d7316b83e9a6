"""Spycher & Pruess (2010): mutual solubilities of CO2 and chloride brines, from 12 to 300 C and up to 600 bar.

Up to 99 C it is the 2003 model with its own salt terms. The rest is in spycher_pruess_hot.py.
"""

from typing import NamedTuple

import numpy as np

from workbench.models import salting, spycher_pruess
from workbench.models import spycher_pruess_hot as hot
from workbench.models.equilibrium import Equilibrium, Values, solve_binary
from workbench.physics.constants import BAR_PER_MPA, WATER_MOL_KG, Array, Mask
from workbench.physics.state import State

SALT_TERMS = (*salting.names(3, 3), "sulfate")


class _OverPureWater(NamedTuple):
    cold_ratios: tuple[Array, Array]
    is_liquid: Mask
    hot_system: hot.System


class Prepared(NamedTuple):
    pure: spycher_pruess.Prepared
    is_hot: Mask
    water_fraction: Array  # of the brine before any CO2 dissolves, with each ion counted
    salt: salting.Terms
    over_pure_water: salting.SaltFreePart[_OverPureWater]


def prepare(state: State) -> Prepared:
    """Computes what no parameter affects, and marks the states above 99 C."""
    T, ions = state.T, state.ions
    powers = (T, 1 / T, 1 / T**2)
    return Prepared(
        spycher_pruess.prepare(state),
        T > hot.BLEND_FROM_K,
        np.broadcast_to(WATER_MOL_KG / (WATER_MOL_KG + ions.total), T.shape),
        salting.terms(ions, powers, powers) | {"sulfate": ions.SO4},
        salting.SaltFreePart(SALT_TERMS),
    )


def henry_constant(T: Array, P: Array, values: Values) -> Array:
    """Gives k_H in MPa, of gaseous CO2 in pure water."""
    return WATER_MOL_KG * hot.constants(T, P * BAR_PER_MPA, values)[1] / BAR_PER_MPA


def _over_pure_water(prepared: Prepared, values: Values) -> _OverPureWater:
    (T, P_bar, liquid), is_cold = prepared.pure, ~prepared.is_hot
    cold = spycher_pruess.Prepared(T[is_cold], P_bar[is_cold], None if liquid is None else liquid[is_cold])
    gas, is_liquid = spycher_pruess.co2_phase(cold, values), np.zeros_like(is_cold)
    is_liquid[is_cold] = gas.is_liquid
    system = hot.system(T[prepared.is_hot], P_bar[prepared.is_hot], values)
    return _OverPureWater(spycher_pruess.ratios(cold, gas, values), is_liquid, system)


def equilibrium(prepared: Prepared, values: Values) -> Equilibrium:
    """Gives the salt-free x, and y: in closed form up to 99 C, and by iteration above. NaN marks no solution."""
    (A, B), is_liquid, system = prepared.over_pure_water.get(values, lambda: _over_pure_water(prepared, values))
    is_hot, is_cold, water = prepared.is_hot, ~prepared.is_hot, prepared.water_fraction
    # G is on the molal scale. The water fraction, 1/(1 + S/W), takes it to that of true mole fractions.
    co2 = water / salting.factor(prepared.salt, values)
    x, y = np.empty_like(co2), np.empty_like(co2)
    x[is_cold], y[is_cold] = solve_binary(A * water[is_cold], B * co2[is_cold])
    x[is_hot], y[is_hot] = hot.solve(system.salted(water[is_hot], co2[is_hot]))
    impossible = ~((x > 0) & (x < 1) & (y > 0) & (y < 1))
    x[impossible] = y[impossible] = np.nan
    return Equilibrium(x / (water + x * (1 - water)), y, is_liquid)
