"""De Visscher & Conejo (2013)."""

import numpy as np

from workbench import prediction
from workbench.data import published
from workbench.models import carbonate, henry
from workbench.physics.constants import BAR_PER_MPA, PERCENT, STANDARD_T_K, ZERO_CELSIUS_K, Array
from workbench.physics.saturation import water_vapour_pressure
from workbench.prediction import limestone

_FINAL_BAR = 100.0


def _eight() -> list[str]:
    return [name for name in published.load().henry if name != "weiss1974"]


def enthalpy(at: Array) -> float:
    return henry.enthalpy_of_solution(prediction.henry_correlation("devisscher2012"))


def consistent(at: Array) -> float:
    enthalpies = (henry.enthalpy_of_solution(prediction.henry_correlation(name)) for name in _eight())
    return sum(map(published.load().codata.admits, enthalpies))


def spread(at: Array) -> Array:
    T = at + ZERO_CELSIUS_K
    known = published.load().henry
    constants = [np.where(known[name].holds_at(T), prediction.henry_correlation(name)(T), np.nan) for name in _eight()]
    return np.asarray(PERCENT * np.nanmax(np.abs(constants / np.nanmean(constants, axis=0) - 1), axis=0))


def limestone_factor(at: Array) -> Array:
    return np.asarray(limestone.solubility(np.full(at.size, STANDARD_T_K), at / BAR_PER_MPA)["factor"])


def limestone_factor_in_pure_co2(at: Array) -> Array:
    return limestone_factor(at - BAR_PER_MPA * water_vapour_pressure(np.array(STANDARD_T_K)))


def work(at: Array) -> list[float]:
    return [carbonate.minimum_work_kJ_mol(STANDARD_T_K, start, _FINAL_BAR) for start in at]
