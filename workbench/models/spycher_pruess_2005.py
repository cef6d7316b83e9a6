"""Spycher & Pruess (2005): the 2003 model over chloride brines, from 12 to 100 C and up to 600 bar.

The salt lowers water's mole fraction, and salts CO2 out by the activity coefficient of Duan & Sun or of Rumpf et al.
The names in a parameter set tell which.
"""

from typing import NamedTuple

import numpy as np

from workbench.models import duan_sun, salting, spycher_pruess
from workbench.models.equilibrium import Equilibrium, Values, solve_binary
from workbench.physics.constants import WATER_MOL_KG, Array, Mask
from workbench.physics.state import State

_RUMPF_TERMS = salting.names(4, 1, "rumpf_")
SALT_TERMS = (*duan_sun.SALT_TERMS, *_RUMPF_TERMS)  # a set has those of one activity model

henry_constant = spycher_pruess.henry_constant


class Prepared(NamedTuple):
    pure: spycher_pruess.Prepared
    ions_per_water: Array | float  # mol/mol
    duan_sun: salting.Terms
    rumpf: salting.Terms
    ratios: salting.SaltFreePart[tuple[Array, Array, Mask]]


def prepare(state: State) -> Prepared:
    """Computes what no parameter affects, with the salt terms of both activity models."""
    T, ions = state.T, state.ions
    pure, inverse = spycher_pruess.prepare(state), 1 / T
    rumpf = salting.terms(ions, (1.0, inverse, inverse**2, inverse**2 * inverse), (1.0,), "rumpf_")
    by_duan_sun = duan_sun.salt_terms(T, pure.P_bar, ions)
    return Prepared(pure, ions.total / WATER_MOL_KG, by_duan_sun, rumpf, salting.SaltFreePart(SALT_TERMS))


def _ratios(prepared: spycher_pruess.Prepared, values: Values) -> tuple[Array, Array, Mask]:
    gas = spycher_pruess.co2_phase(prepared, values)
    return *spycher_pruess.ratios(prepared, gas, values), gas.is_liquid


def _with_duan_sun(A: Array, B: Array, G: Array) -> Array:
    """Gives x in the brine. Duan & Sun's G is a ratio of molalities, so it divides that in pure water, and not B."""
    pure = solve_binary(A, B)[0]
    return pure / (G + pure * (1 - G))


def _with_rumpf(A: Array, B: Array, G: Array, ions_per_water: Array | float) -> Array:
    """Solves x = (B/G)(1 - y), with y as in `equilibrium`. That is a quadratic in 1 - x, so nothing is iterated."""
    salted = B / G
    linear = 1 - ions_per_water * (1 - salted) - A * salted
    water = 2 * (1 - salted) / (linear + np.sqrt(linear**2 + 4 * ions_per_water * (1 - salted)))
    return np.asarray(salted * (1 - A * water / (1 + ions_per_water * water)))


def equilibrium(prepared: Prepared, values: Values) -> Equilibrium:
    """Gives the salt-free x, and y, by whichever activity model the set has. Both are NaN unless 0 < x < 1."""
    A, B, is_liquid = prepared.ratios.get(values, lambda: _ratios(prepared.pure, values))
    if _RUMPF_TERMS[0] in values:
        x = _with_rumpf(A, B, salting.factor(prepared.rumpf, values), prepared.ions_per_water)
    else:
        x = _with_duan_sun(A, B, salting.factor(prepared.duan_sun, values))
    x = np.where((x > 0) & (x < 1), x, np.nan)
    return Equilibrium(x, A * (1 - x) / (1 + prepared.ions_per_water * (1 - x)), is_liquid)
