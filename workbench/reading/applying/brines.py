"""From the amounts of salts, in whatever unit, to the molalities of their ions."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.messages import some
from workbench.physics import brine
from workbench.physics.constants import STANDARD_T_K, WATER_MOL_KG, Array
from workbench.physics.electrolyte import water_activity
from workbench.physics.ions import NO_IONS, Ions, fold
from workbench.physics.saturation import saturated_water_density
from workbench.reading.account import Refusal
from workbench.reading.conversions import Liquid
from workbench.reading.units import SALT_BASES, Unit

_MOST_SALT_KG = 2.0  # per kg of water: more than dissolves of any common salt
_SET_ASIDE = "Set one aside with --column 'NAME=ignore'"


class Salt(NamedTuple):
    name: str  # a key of `brine.SALTS`
    amount: float
    unit: Unit
    origin: str


class Brine(NamedTuple):
    ions: dict[str, float]  # mol/kg water
    salts: float  # mol of formula units; NaN for an analysis by ions that leaves them open


def mix(salts: list[Salt]) -> Brine:
    """Gives the brine of those salts. One that is given twice is taken by the basis that needs least converting."""
    for salt in (salt for salt in salts if salt.amount < 0 or (salt.name == "seawater" and "mol" in salt.unit.basis)):
        raise Refusal(f"the amount of {salt.name} {'is negative' if salt.amount < 0 else 'must be a mass of salt'}")
    ranked = sorted(salts, key=lambda salt: SALT_BASES.index(salt.unit.basis))
    firsts = {salt.name: salt for salt in reversed(ranked)}
    chosen, by_ions = list(firsts.values()), [name in brine.CHARGES for name in firsts]
    if any(by_ions) and not all(by_ions):
        origins = some(dict.fromkeys(salt.origin for salt in chosen))
        raise Refusal(f"{origins} give both salts and single ions, which may count one thing twice", _SET_ASIDE)
    molalities = _molalities(chosen)
    ions = _ions(chosen, molalities)
    if ions and len({brine.CHARGES[ion] > 0 for ion in ions}) == 1:
        raise Refusal(f"only {' and '.join(ions)} is given, and a brine needs ions of both signs. Add the others")
    for salt in (salt for salt in ranked if salt not in chosen):
        if not np.allclose(_molalities(list((firsts | {salt.name: salt}).values())), molalities, rtol=0.05):
            origins = f"{firsts[salt.name].origin} and {salt.origin}"
            raise Refusal(f"{origins} give different amounts of {salt.name}", _SET_ASIDE)
    if not any(by_ions) and "seawater" not in firsts:
        return Brine(ions, float(molalities.sum()))
    return Brine(ions, float(Ions(**ions).formula_units()) if set(ions) <= set(Ions._fields) else math.nan)


def _ions(salts: list[Salt], molalities: Array) -> dict[str, float]:
    ions: dict[str, float] = defaultdict(float)
    for salt, molality in zip(salts, molalities, strict=True):
        for ion, count in brine.SALTS[salt.name].items():
            ions[ion] += count * float(molality)
    return dict(ions)


def _molalities(salts: list[Salt]) -> Array:
    """Amounts per kg or litre of solution depend on all the salts together, so they are found by iteration."""
    moles, bases = np.array([salt.amount * salt.unit.factor for salt in salts]), [salt.unit.basis for salt in salts]
    if all(basis == "mol/kg water" for basis in bases):
        return moles
    grams = (
        brine.SEAWATER_G_PER_KG_WATER if salt.name == "seawater" else brine.molar_mass(salt.name) for salt in salts
    )
    kg_mol = np.fromiter(grams, float) / 1000
    moles /= np.where([basis.startswith("mol") for basis in bases], 1, kg_mol)
    per_litre, per_mole, per_water = (
        np.array([basis.endswith(end) for basis in bases]) for end in ("/L", "mole fraction", "water")
    )
    moles[np.array(bases) == "g/L"] /= 1000
    moles[per_mole] *= WATER_MOL_KG / max(1 - moles[per_mole].sum(), 1e-9)  # of salt / (salts + water)
    per_water |= per_mole
    density = water = float(saturated_water_density(np.array(STANDARD_T_K)))
    for _ in range(100):
        per_kg = np.where(per_water, 0, moles / np.where(per_litre, density, 1))
        solution = (1 + kg_mol @ (moles * per_water)) / max(1 - kg_mol @ per_kg, 1e-9)
        molalities, before = moles * per_water + per_kg * solution, density
        if solution > 1 + _MOST_SALT_KG:
            raise Refusal(f"going by {salts[0].origin}, there is more salt than water can hold. Check its unit")
        if per_litre.any():
            density = water * brine.relative_density(_ions(salts, molalities), STANDARD_T_K)
        if math.isnan(density):
            raise Refusal("we know no density for this brine. Give its salts by mass or in mol/kg")
        if abs(density - before) < 1e-9:
            break
    return np.asarray(molalities)


def major(brines: list[Brine]) -> Ions:
    """Gives the molalities of the six ions that the models know, with any others counted as like ones."""
    return fold(columns(brines).fillna(0.0)).ions if any(mixture.ions for mixture in brines) else NO_IONS


def liquid(brines: list[Brine], T: Array, with_density: bool) -> Liquid:
    """Gives what the conversions of CO2's units need to know of each brine."""
    if not any(mixture.ions for mixture in brines):
        return Liquid()
    sums = {
        id(mixture): (1 + brine.dissolved_mass(mixture.ions), sum(mixture.ions.values()), mixture.salts)
        for mixture in brines
    }
    mass, ions, salts = np.array([sums[id(mixture)] for mixture in brines]).T
    densities = (brine.relative_density(mixture.ions, t) for mixture, t in zip(brines, T, strict=True))
    return Liquid(
        mass, ions, salts, np.array(list(densities)) if with_density else 1.0, water_activity(T, major(brines))
    )


def columns(brines: list[Brine]) -> pd.DataFrame:
    """Gives the ions of each brine in mol/kg water, as the m_<ion> columns of the long table."""
    return pd.DataFrame([mixture.ions for mixture in brines], index=range(len(brines)), dtype=float).add_prefix("m_")
