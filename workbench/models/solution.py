"""Thermodynamic properties of the saturated solution, from a Henry constant and its derivatives.

The equations, and the fugacity of CO2 in the wet gas, are Diamond & Akinfiev's.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from workbench.models import diamond_akinfiev as model
from workbench.models.equilibrium import Values
from workbench.physics.brine import co2_molality
from workbench.physics.constants import CO2_G_MOL, GAS_CONSTANT, WATER_G_MOL, WATER_MOL_KG, Array
from workbench.physics.state import State

_STANDARD_MPA = 0.1
_STEP_K, _STEP_MPA = 0.05, 0.01
_WIDE_STEP_K = 0.5  # for a second difference, which would otherwise magnify the last digits of water's properties
_J_PER_KJ = 1000.0


HenryConstant: TypeAlias = Callable[[Array, Array, Values], Array]  # MPa, of T and P


def _gibbs_energy(T: Array, P: Array, values: Values, constant: HenryConstant) -> Array:
    """Gives the change in J/mol from the ideal gas at 0.1 MPa to the ideal 1 molal solution at P (Eq. A.2)."""
    return np.asarray(GAS_CONSTANT * T * np.log(constant(T, P, values) / (WATER_MOL_KG * _STANDARD_MPA)))


def partial_molar_volume(T: Array, P: Array, values: Values, constant: HenryConstant = model.henry_constant) -> Array:
    """Gives the volume of CO2 at infinite dilution in cm3/mol, as RT d(ln k_H)/dP."""
    step = np.minimum(_STEP_MPA, P / 2)
    below, above = (_gibbs_energy(T, P + side * step, values, constant) for side in (-1, 1))
    return np.asarray((above - below) / (2 * step))


def properties(T: Array, P: Array, x: Array, values: Values, constant: HenryConstant) -> dict[str, Array]:
    """Gives the activity coefficients, density and thermodynamic functions of the solution, by column name.

    `x` must be the solubility by the model whose Henry constant is `constant`.
    """
    prepared, henry = model.prepare(State(T, P)), constant(T, P, values)
    gamma = prepared.co2_fugacity / (henry * x)  # Eq. 12
    volume = partial_molar_volume(T, P, values, constant)
    below, gibbs, above = (_gibbs_energy(T + side * _STEP_K, P, values, constant) for side in (-1, 0, 1))
    cooler, warmer = (_gibbs_energy(T + side * _WIDE_STEP_K, P, values, constant) for side in (-1, 1))
    entropy = (below - above) / (2 * _STEP_K)
    water_mass = (1 - x) * WATER_G_MOL
    return {
        "molality_mol_kg": co2_molality(x),  # Eq. A.4
        "gamma_mole_fraction": gamma,
        "gamma_molal": gamma * (1 - x),  # Eq. A.5
        "henry_MPa": henry,
        "volume_CO2_cm3_mol": volume,
        # Volumes add, CO2 keeping the one that it has at infinite dilution.
        "density_g_cm3": (water_mass + x * CO2_G_MOL) / (water_mass / prepared.water.density + x * volume),
        "chemical_potential_kJ_mol": GAS_CONSTANT * T * np.log(prepared.co2_fugacity / _STANDARD_MPA) / _J_PER_KJ,
        "gibbs_solution_kJ_mol": gibbs / _J_PER_KJ,
        "enthalpy_solution_kJ_mol": (gibbs + T * entropy) / _J_PER_KJ,
        "entropy_solution_J_mol_K": entropy,
        "heat_capacity_solution_J_mol_K": -T * (warmer - 2 * gibbs + cooler) / _WIDE_STEP_K**2,
    }
