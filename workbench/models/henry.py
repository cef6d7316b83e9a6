"""Published correlations of the Henry constant with temperature, each in its authors' own form."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from workbench.models.equilibrium import Curve
from workbench.physics.constants import (
    ATMOSPHERE_MPA,
    GAS_CONSTANT,
    STANDARD_T_K,
    WATER_CRITICAL_K,
    WATER_MOL_KG,
    Array,
)
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State

_GAS_CONSTANT_CAL = 1.98719
_STEP_K = 0.05
_MOLAL_PER_ATM = WATER_MOL_KG * ATMOSPHERE_MPA  # k_H/MPa = this / (K in mol/(kg atm))


def lg_equilibrium_constant(T: Array, c: Sequence[float]) -> Array:
    """Gives lg K = a + b T + c/T + d lg T + e/T^2 + f T^2, as in PHREEQC. Plummer & Busenberg have no f."""
    return np.asarray(np.asarray(c) @ analytic_terms(T)[: len(c)])


def analytic_terms(T: Array) -> Array:
    """Gives a row for each function of T in PHREEQC's lg K: 1, T, 1/T, lg T, 1/T^2 and T^2."""
    return np.array([np.ones_like(T), T, 1 / T, np.log10(T), 1 / T**2, T**2])


def _carroll(T: Array, c: Sequence[float]) -> Array:
    return np.exp(c[0] + c[1] / T + c[2] / T**2 + c[3] / T**3)


def _plummer(T: Array, c: Sequence[float]) -> Array:
    return _MOLAL_PER_ATM / 10 ** lg_equilibrium_constant(T, c)


def _wilhelm(T: Array, c: Sequence[float]) -> Array:
    ln_x = (c[0] + c[1] / T + c[2] * np.log(T) + c[3] * T) / _GAS_CONSTANT_CAL
    return np.asarray(ATMOSPHERE_MPA / np.exp(ln_x))


def _rumpf(T: Array, c: Sequence[float]) -> Array:
    return np.asarray(WATER_MOL_KG * np.exp(c[0] + c[1] / T + c[2] * T + c[3] * np.log(T)))


def _weiss(T: Array, c: Sequence[float]) -> Array:
    return np.asarray(_MOLAL_PER_ATM / np.exp(c[0] + c[1] * 100 / T + c[2] * np.log(T / 100)))


def _iapws(T: Array, c: Sequence[float]) -> Array:
    """Gives k_H by De Visscher & Conejo's Eq. 5, which is their Eq. 4 when the last coefficient is 0."""
    reduced = T / WATER_CRITICAL_K
    theta = 1 - reduced
    ln_ratio = (c[0] + c[1] * theta**0.355) / reduced + c[2] * reduced**-0.41 * np.exp(theta) + c[3]
    return np.asarray(water_vapour_pressure(T) * np.exp(ln_ratio))


# Each gives k_H in MPa.
FORMS = {
    "carroll": _carroll,
    "plummer": _plummer,
    "wilhelm": _wilhelm,
    "rumpf": _rumpf,
    "weiss": _weiss,
    "iapws": _iapws,
}


def _van_t_hoff(T: Array | float, colder: Array, warmer: Array) -> Array:
    return np.asarray(-GAS_CONSTANT * T**2 * np.log(warmer / colder) / (2 * _STEP_K) / 1000)


def enthalpy_of_solution(henry_constant: Callable[[Array], Array], T: float = STANDARD_T_K) -> float:
    """Gives the enthalpy in kJ/mol by van 't Hoff's equation, -R T^2 d(ln k_H)/dT."""
    return float(_van_t_hoff(T, *henry_constant(np.array([T - _STEP_K, T + _STEP_K]))))


def enthalpy_curve(henry_curve: Callable[[State], Curve], state: State) -> Curve:
    """Gives the enthalpy of solution in kJ/mol, from the slope of a model's k_H(T)."""
    colder, warmer = (henry_curve(replace(state, T=state.T + step)) for step in (-_STEP_K, _STEP_K))
    return lambda values: _van_t_hoff(state.T, colder(values), warmer(values))
