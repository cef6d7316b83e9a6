"""De Visscher & Conejo (2013)."""

import numpy as np

from workbench import prediction
from workbench.data import published
from workbench.models import carbonate, henry
from workbench.physics.constants import BAR_PER_MPA, PERCENT, STANDARD_T_K, ZERO_CELSIUS_K, Array
from workbench.physics.saturation import water_vapour_pressure
from workbench.prediction import limestone

_FINAL_BAR = 100.0


def _eight_correlations() -> list[str]:
    return [name for name in published.load().henry if name != "weiss1974"]


def enthalpy(at: Array) -> float:
    """Gives the enthalpy of solution at 25 C by Eq. 5, in kJ/mol."""
    return henry.enthalpy_of_solution(prediction.henry_correlation("devisscher2012"))


def consistent(at: Array) -> float:
    """Counts the paper's correlations whose enthalpy of solution lies within CODATA's uncertainty."""
    enthalpies = (henry.enthalpy_of_solution(prediction.henry_correlation(name)) for name in _eight_correlations())
    return sum(map(published.load().codata.admits, enthalpies))


def spread(at: Array) -> Array:
    """Gives the largest departure of a correlation from the mean, in percent, among those valid at each t in C."""
    T = at + ZERO_CELSIUS_K
    correlations = published.load().henry
    constants = [
        np.where(correlations[name].holds_at(T), prediction.henry_correlation(name)(T), np.nan)
        for name in _eight_correlations()
    ]
    return np.asarray(PERCENT * np.nanmax(np.abs(constants / np.nanmean(constants, axis=0) - 1), axis=0))


def limestone_factor(at: Array) -> Array:
    """Gives how many times more CO2 water takes up over limestone, at 25 C and partial pressures in bar."""
    return np.asarray(limestone.solubility(np.full(at.size, STANDARD_T_K), at / BAR_PER_MPA)["factor"])


def limestone_factor_in_pure_co2(at: Array) -> Array:
    """Gives the limestone factor at total pressures in bar, of CO2 and water vapour alone."""
    return limestone_factor(at - BAR_PER_MPA * water_vapour_pressure(np.array(STANDARD_T_K)))


def work(at: Array) -> list[float]:
    """Gives the least work in kJ/mol to compress CO2 at 25 C from each partial pressure in bar to 100 bar."""
    return [carbonate.minimum_work_kJ_mol(STANDARD_T_K, start, _FINAL_BAR) for start in at]
