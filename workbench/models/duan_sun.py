"""Duan & Sun (2003), from 273 to 533 K, up to 2000 bar and 4.3 mol/kg of salt.

Its y is the vapour pressure of pure water over P, with or without salt, and so no estimate of the water content.
"""

from typing import NamedTuple

import numpy as np

from workbench.models import salting
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics.constants import BAR_PER_MPA, WATER_MOL_KG, Array
from workbench.physics.ions import Ions
from workbench.physics.state import State

SALT_TERMS = (*salting.names(6, 4), "sulfate")
OPTIONAL = SALT_TERMS  # a set for pure water has none


class Prepared(NamedTuple):
    T: Array
    P_bar: Array
    salt: salting.Terms
    in_pure_water: salting.SaltFreePart[tuple[Array, Array]]


def prepare(state: State) -> Prepared:
    """Computes what no parameter affects: the pressure in bar, and the salt terms."""
    T, P, ions = state.T, state.P, state.ions
    P_bar = P * BAR_PER_MPA
    return Prepared(T, P_bar, salt_terms(T, P_bar, ions), salting.SaltFreePart(SALT_TERMS))


def salt_terms(T: Array, P_bar: Array, ions: Ions) -> salting.Terms:
    """Gives the terms of ln G, where G is the molality of CO2 in pure water over that in the brine."""
    over_T, over_gap = P_bar / T, P_bar / (630 - T)
    pair = (1.0, T, 1 / T, over_T, over_gap, T * np.log(P_bar))
    return salting.terms(ions, pair, (1.0, T, over_T, over_gap)) | {"sulfate": ions.SO4}


def _ln_phi(prepared: Prepared, values: Values) -> Array:
    """Gives ln of the fugacity coefficient of pure CO2, on the root of lowest fugacity."""
    Tr, Pr = prepared.T / values["Tc"], prepared.P_bar / values["Pc"]
    a = [np.nan, *(values[f"a{n}"] for n in range(1, 16))]
    B, C, D, E = (a[n] + a[n + 1] / Tr**2 + a[n + 2] / Tr**3 for n in (1, 4, 7, 10))
    F = a[13] / Tr**3

    def compressibility(density: Array) -> Array:  # density is 1/Vr
        square = density * density
        bump = F * (a[14] + a[15] * square) * np.exp(-a[15] * square)
        return np.asarray(1 + density * B + square * (C + bump + square * (D + density * E)))

    # Newton's method from the ideal gas and from far above any liquid, in steps too short to jump a root.
    density = np.array([np.minimum(Pr / Tr, 1.0), np.full_like(Tr, 14.0)])
    for _ in range(100):
        pressure = density * compressibility(density)
        nudged = density * (1 + 1e-7)
        slope = (nudged * compressibility(nudged) - pressure) / (nudged - density)
        step = np.clip((Pr / Tr - pressure) / np.maximum(slope, 1e-3), -density / 2, 1)
        density += step
        converged = np.abs(step) < 1e-11 * density
        if converged.all():
            break
    Z, square = Pr / (Tr * density), density * density
    series = density * B + square * (C / 2 + square * (D / 4 + density * E / 5))
    bump = F / (2 * a[15]) * (a[14] + 1 - (a[14] + 1 + a[15] * square) * np.exp(-a[15] * square))
    return np.asarray(np.fmin(*np.where(converged, Z - 1 - np.log(Z) + series + bump, np.nan)))


def _potential(T: Array, P: Array, values: Values) -> Array:
    """Gives the standard chemical potential mu/RT of dissolved CO2, with P in bar."""
    gap = 630 - T
    terms = (np.ones_like(T), T, 1 / T, T**2, 1 / gap, P, P * np.log(T), P / T, P / gap, (P / gap) ** 2)
    return np.asarray(sum(values[f"c{n}"] * term for n, term in enumerate(terms, 1)))


def henry_constant(T: Array, P: Array, values: Values) -> Array:
    """Gives k_H in MPa, from the standard chemical potential of dissolved CO2."""
    return WATER_MOL_KG * np.exp(_potential(T, P * BAR_PER_MPA, values)) / BAR_PER_MPA


def _in_pure_water(prepared: Prepared, values: Values) -> tuple[Array, Array]:
    """The molality of CO2, and water's vapour pressure in bar."""
    T, P = prepared.T, prepared.P_bar
    s = T / values["water_Tc"] - 1
    series = values["w1"] * (-s) ** 1.9 + sum(values[f"w{n + 1}"] * s**n for n in range(1, 5))
    water = values["water_Pc"] * (s + 1) * (1 + series)
    molality = (P - water) * np.exp(_ln_phi(prepared, values) - _potential(T, P, values))
    return np.where(molality > 0, molality, np.nan), water


def equilibrium(prepared: Prepared, values: Values) -> Equilibrium:
    """Gives the salt-free x, from the molality in pure water over G, and y as water's vapour pressure over P."""
    pure, water = prepared.in_pure_water.get(values, lambda: _in_pure_water(prepared, values))
    molality = pure / salting.factor(prepared.salt, values)
    return Equilibrium(molality / (molality + WATER_MOL_KG), water / prepared.P_bar)
