"""The earlier form of `consensus`, for pure water to 100 C. Sets without salt terms are of this form.

It has the same sums. It takes the water in the gas from Diamond & Akinfiev, and mixes the virial terms less exactly.
"""

import numpy as np

from workbench.models import diamond_akinfiev
from workbench.models.consensus import CO2_CRITICAL_G_CM3, CURVES, Prepared, equilibrium, henry_constant
from workbench.physics import fluids
from workbench.physics.constants import CO2_G_MOL, GAS_CONSTANT, WATER_G_MOL
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.physics.wet_co2 import wet_co2

__all__ = ["CURVES", "equilibrium", "henry_constant", "prepare"]


def prepare(state: State) -> Prepared:
    """Computes what no parameter affects, for the equations of `consensus`. It ignores any salt."""
    T, P = state.T, state.P
    water, co2 = fluids.liquid_water(T, P), wet_co2(state)
    RT, boiling = GAS_CONSTANT * T, water_vapour_pressure(T)
    ln_Z, steam = np.log(P * CO2_G_MOL / (co2.density * RT)), boiling / P
    ln_phi_steam = np.log(water.fugacity / boiling) - WATER_G_MOL / water.density * (P - boiling) / RT
    # Towards the boiling line the gas becomes steam, and y must reach 1. The virial mixing rule gives the weight.
    wet = steam * (2 - steam)
    ln_ideal_y = np.log(water.fugacity / P) + ln_Z - wet * (ln_phi_steam + steam * ln_Z)
    rough_y = diamond_akinfiev.water_in_gas(T, P)
    henry = diamond_akinfiev.Prepared(T, water, rough_y, co2.fugacity * (1 - rough_y))
    dense = {"z": np.expm1(ln_Z), "m": np.log(co2.fugacity / P) + ln_Z}
    return Prepared(henry, co2.density / CO2_CRITICAL_G_CM3, dense, ln_ideal_y, 1 - wet * steam, P)
