"""Crovetto (1991)."""

import numpy as np

from workbench import prediction
from workbench.fitting.recipes.crovetto import TWO_SOURCES
from workbench.models import crovetto as model
from workbench.physics import fluids
from workbench.physics.constants import ATMOSPHERE_MPA, BAR_PER_MPA, CO2_G_MOL, PERCENT, STANDARD_T_K, Array
from workbench.verification.checking import usual_refit

_MODEL = "crovetto"
_NOT_IN_FIGURE_1 = ("bohr1891", "cramer1982")


def _values(name: str) -> dict[str, float]:
    return prediction.load_parameters(_MODEL, name).values


def ln_constant(at: Array, parameters: str) -> Array:
    """Gives ln(k0/bar) by the named parameter set, at temperatures in K (Tables 3 and 5)."""
    values = _values(parameters)
    if "A0" in values:
        return model.ln_constant_in_temperature(at, values)
    return model.ln_constant(model.on_saturation_curve(at), values)


def constant(at: Array, source: str = "published") -> Array:
    """Gives k0 in bar by her polynomial P3, as published or refitted, at temperatures in K (Table 4)."""
    values = usual_refit(_MODEL).values if source == "refit" else _values("p3")
    return np.exp(model.ln_constant_in_temperature(at, values))


def _two_sources() -> tuple[dict[str, float], float]:
    recipe = usual_refit(_MODEL).recipe
    weights = recipe.observations.table["study"].isin(TWO_SOURCES).to_numpy(dtype=float)
    values = recipe.solve(weights, recipe.start).values
    return values, recipe.statistics(values, weights)["sigma_percent"]


def two_sources(at: Array) -> Array:
    """Gives ln(k0/bar) by P3 refitted to Morrison & Billett and Murray & Riley, at temperatures in K (Table 3)."""
    return model.ln_constant_in_temperature(at, _two_sources()[0])


def two_sources_sigma(at: Array) -> float:
    """Gives the standard deviation of the fit to those two sources, in percent."""
    return _two_sources()[1]


def wilhelm(at: Array) -> Array:
    """Gives ln(k0/bar) by Wilhelm et al. (1977), at temperatures in K (Table 3)."""
    return np.log(BAR_PER_MPA * prediction.henry_correlation("wilhelm1977")(at))


def steam_error(at: Array) -> Array:
    """Gives how far Peng-Robinson's fugacity coefficient of saturated steam is too low, in percent (Appendix I)."""
    state = model.on_saturation_curve(at)
    reference = state.saturated.fugacity / state.boiling
    return PERCENT * (1 - np.exp(model.in_steam(state, _values("kd")).water) / reference)


def critical_term(at: Array) -> float:
    """Gives B_T = 2.105 rho_c B in K, from the published B of the form KD."""
    return model.COEXISTENCE_AMPLITUDE * model.CRITICAL_MOL_L * _values("kd")["B"]


def normal_volume(at: Array) -> Array:
    """Gives the molar volume of CO2 at 25 C and 1 atm, in L/mol."""
    return CO2_G_MOL / fluids.co2(np.array([STANDARD_T_K]), np.array([ATMOSPHERE_MPA])).density / 1000


def group_a(at: Array, count: str) -> float:
    """Counts the low-pressure data (her group A): the sources that Fig. 1 names, or the points in Table 1."""
    rules = [
        rule for rule in usual_refit(_MODEL).request.selection.evaluation.rule if rule.reason.startswith("Group A")
    ]
    if count == "sources":
        return len([rule for rule in rules if rule.study not in _NOT_IN_FIGURE_1])
    return sum(rule.paper_points or 0 for rule in rules)


def refitted(at: Array, form: str, name: str) -> float:
    """Gives a parameter or a statistic of our refit of one form."""
    fit = usual_refit(_MODEL, form)
    return (fit.values | fit.statistics())[name]
