"""Spycher, Pruess & Ennis-King (2002)."""

import numpy as np

from workbench import prediction
from workbench.fitting.recipes.spycher_pruess import reference_co2
from workbench.models import crovetto
from workbench.models import spycher_pruess as model
from workbench.physics.constants import BAR_PER_MPA, CO2_G_MOL, PERCENT, WATER_MOL_KG, ZERO_CELSIUS_K, Array
from workbench.physics.saturation import co2_vapour_pressure
from workbench.physics.state import State
from workbench.prediction.sets import BoundSet
from workbench.verification.checking import usual_refit

_MODEL = "spycher-pruess"


def _preprint() -> BoundSet:
    return prediction.load_parameters(_MODEL, "preprint")


def attraction(at: Array) -> Array:
    """Gives the Redlich-Kwong a of CO2, divided by 1e7, at temperatures in C (Table 1)."""
    return model.co2_attraction(at + ZERO_CELSIUS_K, _preprint().values) / 1e7


def lg_constant(at: Array, species: str) -> Array:
    """Gives lg K0 of water, or of gaseous or liquid CO2, at temperatures in C (Table 2)."""
    return model.lg_constant(species, at + ZERO_CELSIUS_K, _preprint().values)


def crovetto_constant(at: Array) -> Array:
    """Gives Crovetto's polynomial P3 as lg K0, in bar kg/mol, at temperatures in C (Table 2)."""
    return np.log10(BAR_PER_MPA * prediction.henry_correlation("crovetto1991")(at + ZERO_CELSIUS_K) / WATER_MOL_KG)


def crovetto_hot_constant(at: Array) -> Array:
    """Gives Crovetto's form T*(1/3) as lg K0, in bar kg/mol, at temperatures in C (Table 2)."""
    ln_k = crovetto.ln_constant_in_temperature(
        at + ZERO_CELSIUS_K, prediction.load_parameters("crovetto", "t13").values
    )
    return np.log10(np.exp(ln_k) / WATER_MOL_KG)


def statistic(at: Array, name: str) -> float:
    """Gives a statistic of the published parameters, on the points that our refit uses."""
    return usual_refit(_MODEL).statistics(_preprint().values)[name]


def refitted(at: Array, name: str) -> float:
    """Gives a parameter of our refit under the paper's weights."""
    return usual_refit(_MODEL).values[name]


def compressibility_error(at: Array) -> float:
    """Gives the mean absolute error in the compressibility factor of CO2 above 280 K, in percent."""
    state, reference = reference_co2()
    ratio = model.co2_phase(state, _preprint().values).volume * reference.density / CO2_G_MOL
    return float(PERCENT * np.abs(ratio - 1)[state.T > 280].mean())


def saturation_error(at: Array) -> list[float]:
    """Gives the vapour pressure of CO2 less that of the Redlich-Kwong equation, in bar, at temperatures in C."""
    P, errors = np.linspace(3, 8, 5001), []
    for T in at + ZERO_CELSIUS_K:
        liquid = model.co2_phase(model.prepare(State(np.full(P.size, T), P)), _preprint().values).is_liquid
        errors.append(float(BAR_PER_MPA * (co2_vapour_pressure(T) - P[liquid.argmax()])))
    return errors


def solubility(at: Array, quantity: str, bar: float) -> Array:
    """Gives x or y in mol % by the published parameters, at temperatures in C."""
    table = prediction.solve(_preprint(), State(*prediction.as_states(at + ZERO_CELSIUS_K, bar / BAR_PER_MPA)))
    return np.asarray(PERCENT * table[quantity])


def gillespie_error(at: Array) -> Array:
    """Gives the absolute error in percent on Gillespie & Wilson's y at 93.3 C, at pressures in bar."""
    recipe = usual_refit(_MODEL).recipe
    points = recipe.observations.table.assign(error=PERCENT * np.abs(recipe.deviations(_preprint().values)))
    isotherm = points.query("study == 'gillespie1982' and quantity == 'y_H2O' and T_K > 366")
    return np.asarray(np.interp(at, BAR_PER_MPA * isotherm["P_MPa"], isotherm["error"]))
