"""Thermodynamic properties of the saturated solution, from Diamond & Akinfiev's model and its derivatives."""

import numpy as np

from workbench.models import diamond_akinfiev as model
from workbench.models.equilibrium import Values
from workbench.physics import fluids
from workbench.physics.constants import CO2_G_MOL, GAS_CONSTANT, WATER_G_MOL, WATER_MOL_KG, Array

_STANDARD_MPA = 0.1
_STEP_K, _STEP_MPA = 0.05, 0.01
_J_PER_KJ = 1000.0


def _gibbs_energy(T: Array, P: Array, values: Values) -> Array:
    """J/mol, from the ideal gas at 0.1 MPa to the ideal 1 molal solution at P (Eq. A.2)."""
    ln_k = model.ln_henry(T, fluids.liquid_water(T, P), values)
    return np.asarray(GAS_CONSTANT * T * (ln_k - np.log(WATER_MOL_KG * _STANDARD_MPA)))


def partial_molar_volume(T: Array, P: Array, values: Values) -> Array:
    """cm3/mol, of CO2 at infinite dilution."""
    step = np.minimum(_STEP_MPA, P / 2)
    return np.asarray((_gibbs_energy(T, P + step, values) - _gibbs_energy(T, P - step, values)) / (2 * step))


def properties(T: Array, P: Array, values: Values) -> dict[str, Array]:
    state = model.prepare(T, P)
    x = model.equilibrium(state, values).x_CO2
    gamma = model.basic_solubility(state, values) / x  # Eq. 12
    volume = partial_molar_volume(T, P, values)
    below, gibbs, above = (_gibbs_energy(T + side * _STEP_K, P, values) for side in (-1, 0, 1))
    entropy = (below - above) / (2 * _STEP_K)
    water_mass = (1 - x) * WATER_G_MOL
    return {
        "molality_mol_kg": WATER_MOL_KG * x / (1 - x),  # Eq. A.4
        "gamma_mole_fraction": gamma,
        "gamma_molal": gamma * (1 - x),  # Eq. A.5
        "henry_MPa": np.exp(model.ln_henry(T, state.water, values)),
        "volume_CO2_cm3_mol": volume,
        # Volumes add, CO2 keeping the one that it has at infinite dilution.
        "density_g_cm3": (water_mass + x * CO2_G_MOL) / (water_mass / state.water.density + x * volume),
        "chemical_potential_kJ_mol": GAS_CONSTANT * T * np.log(state.co2_fugacity / _STANDARD_MPA) / _J_PER_KJ,
        "gibbs_solution_kJ_mol": gibbs / _J_PER_KJ,
        "enthalpy_solution_kJ_mol": (gibbs + T * entropy) / _J_PER_KJ,
        "entropy_solution_J_mol_K": entropy,
        "heat_capacity_solution_J_mol_K": -T * (above - 2 * gibbs + below) / _STEP_K**2,
    }
