"""Crovetto (1991)."""

import numpy as np

from workbench import prediction
from workbench.fitting.recipes.crovetto import TWO_SOURCES
from workbench.models import crovetto as model
from workbench.physics import fluids
from workbench.physics.constants import ATMOSPHERE_MPA, BAR_PER_MPA, CO2_G_MOL, PERCENT, STANDARD_T_K, Array
from workbench.verification.checking import own_refit

_MODEL = "crovetto"
_NOT_IN_FIGURE_1 = ("bohr1891", "cramer1982")


def _values(name: str) -> dict[str, float]:
    return prediction.load_parameters(_MODEL, name).values


def ln_constant(at: Array, parameters: str) -> Array:
    values = _values(parameters)
    if "A0" in values:
        return model.ln_constant_in_temperature(at, values)
    return model.ln_constant(model.on_saturation_curve(at), values)


def constant(at: Array, source: str = "published") -> Array:
    values = own_refit(_MODEL).values if source == "refit" else _values("p3")
    return np.exp(model.ln_constant_in_temperature(at, values))


def _two_sources() -> tuple[dict[str, float], float]:
    recipe = own_refit(_MODEL).recipe
    weights = recipe.observations.table["study"].isin(TWO_SOURCES).to_numpy(dtype=float)
    values = recipe.solve(weights, recipe.start).values
    return values, recipe.statistics(values, weights)["sigma_percent"]


def two_sources(at: Array) -> Array:
    return model.ln_constant_in_temperature(at, _two_sources()[0])


def two_sources_sigma(at: Array) -> float:
    return _two_sources()[1]


def wilhelm(at: Array) -> Array:
    return np.log(BAR_PER_MPA * prediction.henry_correlation("wilhelm1977")(at))


def steam_error(at: Array) -> Array:
    state = model.on_saturation_curve(at)
    reference = state.saturated.fugacity / state.boiling
    return PERCENT * (1 - np.exp(model.in_steam(state, _values("kd")).water) / reference)


def critical_term(at: Array) -> float:
    return model.COEXISTENCE_AMPLITUDE * model.CRITICAL_MOL_L * _values("kd")["B"]


def normal_volume(at: Array) -> Array:
    return CO2_G_MOL / fluids.co2(np.array([STANDARD_T_K]), np.array([ATMOSPHERE_MPA])).density / 1000


def group_a(at: Array, count: str) -> float:
    rules = [rule for rule in own_refit(_MODEL).request.selection.evaluation.rule if rule.reason.startswith("Group A")]
    if count == "sources":
        return len([rule for rule in rules if rule.study not in _NOT_IN_FIGURE_1])
    return sum(rule.paper_points or 0 for rule in rules)


def refitted(at: Array, form: str, name: str) -> float:
    fit = own_refit(_MODEL, form)
    return (fit.values | fit.statistics())[name]
