"""From the salts that a table names, in whatever unit, to the molalities of their ions."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.messages import InputError, some
from workbench.physics import brine
from workbench.physics.constants import STANDARD_T_K, Array
from workbench.physics.electrolyte import water_activity
from workbench.physics.ions import NO_IONS, Ions, fold
from workbench.physics.saturation import saturated_water_density
from workbench.reading import units
from workbench.reading.account import Account, option
from workbench.reading.conversions import Liquid
from workbench.reading.language.phrases import Part, System
from workbench.reading.language.substances import IONIC_STRENGTH, SEAWATER, SOME_SALT
from workbench.reading.spelling import squeeze
from workbench.reading.units import Unit

_UNITS = "mol/kg water, mass %, g/kg solution, g/kg water, ppm, g/L or mol/L"
_MOST_IMBALANCE = 0.1
_MOST_SALT_KG = 2.0  # per kg of water: more than dissolves of any common salt


class Brine(NamedTuple):
    ions: dict[str, float]  # mol/kg water
    salts: float  # mol of formula units; NaN for an analysis by ions that leaves them open


class _Unclear(Exception):
    pass


def read(source: str, rows: list[int], systems: list[System], account: Account) -> list[Brine]:
    known: dict[System, Brine] = {}
    for row, system in zip(rows, systems, strict=True):
        if system not in known:
            try:
                known[system] = _brine(system, account)
            except _Unclear as question:
                raise InputError(f"{source}, row {row}: {question}") from None
    uneven = {system for system, found in known.items() if _imbalance(found.ions) > _MOST_IMBALANCE}
    if places := [row for row, system in zip(rows, systems, strict=True) if system in uneven]:
        account.warn(
            f"the ions' charges do not balance within {_MOST_IMBALANCE:.0%} in rows {some(places)}. Is one missing?"
        )
    return [known[system] for system in systems]


def of_parts(system: System) -> Brine:
    """Of salts that the user gave outright."""
    try:
        return _brine(system, Account(""))
    except _Unclear as question:
        raise InputError(str(question)) from None


def _imbalance(ions: dict[str, float]) -> float:
    charges = [molality * brine.CHARGES[ion] for ion, molality in ions.items()]
    return abs(sum(charges)) / sum(map(abs, charges)) if charges else 0.0


def _remedy(part: Part) -> str:
    """The option that rewrites the header, cell or line, or else speaks for the whole table."""
    if part.origin.startswith("--salt"):
        return f"a unit after the number: {_UNITS}"
    if part.name and part.name == part.unit.strip("[]"):
        return f"{option('--column', part.name, 'UNIT')}, where UNIT is {_UNITS}"
    if part.origin == f"'{part.name}'":
        name = part.substance.name if len(part.substance.ions) > 1 else "FORMULA"
        return f"{option('--column', part.name, f'{name} [UNIT]')}, where UNIT is {_UNITS}"
    if part.name and not part.origin.startswith("--"):
        return f"{option('--column', part.name, 'TEXT')}, where TEXT gives every salt as in '1 m NaCl + 5 wt% KCl'"
    return f"--given 'FORMULA=AMOUNT UNIT' for each salt, where UNIT is {_UNITS}"


def _unit(part: Part) -> Unit:
    name, start = part.substance.name, f"going by {part.origin}, this is a brine"
    if part.substance in (SOME_SALT, IONIC_STRENGTH) and not math.isnan(part.amount):
        raise _Unclear(f"{start}, but of which salt? If of one, name it with --given 'salt=FORMULA' (or salt=seawater)")
    if not part.substance.ions:
        which = "of which salts" if part.substance == SOME_SALT else f"we cannot turn '{name}' into ions. What is it of"
        # Renaming a column would take its numbers, which are of something else, for the salt's.
        is_column = part.origin == f"'{part.name}'"
        remedy = f"--column NAME=ignore and {_remedy(part._replace(name=''))}" if is_column else _remedy(part)
        raise _Unclear(f"{start}, but {which}? Give the amounts of the dry salts in its place, with {remedy}")
    if math.isnan(part.amount):
        raise _Unclear(
            f"{start}, but how much {name} does it hold? Give one plain number, or say it with {_remedy(part)}"
        )
    if part.amount < 0:
        raise _Unclear(f"the amount of {name} is negative")
    unit = units.salt_unit(part.unit)
    if part.substance == SEAWATER:  # whose salinity is per kg of seawater, by definition
        is_salinity = squeeze(part.unit) in ("g/kg", "gkg-1", "‰", "permil", "ppt")
        is_salinity = is_salinity or (not part.unit and 10 < part.amount < 45)  # practical salinity has no unit
        unit = units.BY_NAME["g/kg solution"] if is_salinity else unit
        unit = None if unit and unit.basis.startswith("mol") else unit
    if unit is None:
        written = part.unit.strip("()[] ")
        is_open = re.fullmatch(r"%|‰|ppt|g/kg|g/100g|gkg-1", squeeze(written))
        problem = (
            f"'{written}' leaves its basis open"
            if is_open
            else f"we cannot convert '{written}'"
            if written
            else "it has no unit"
        )
        remedy = f"Say it with {_remedy(part)}" if is_open or not written else f"Give it in {_UNITS}"
        raise _Unclear(f"going by {part.origin}, there is {part.amount:g} of {name}, but {problem}. {remedy}")
    return unit


def _molar_mass(part: Part) -> float:
    return brine.SEAWATER_G_PER_KG_WATER if part.substance == SEAWATER else brine.molar_mass(part.substance.name)


def _brine(system: System, account: Account) -> Brine:
    # A salt that is given twice, as in mass % and in mol/kg, is taken by the basis that needs least converting.
    order = ("mol/kg water", "g/g water", "mass fraction", "mol/kg solution", "mol/L", "g/L")
    ranked = sorted(((part, _unit(part)) for part in system), key=lambda pair: order.index(pair[1].basis))
    firsts = {part.substance: (part, unit) for part, unit in reversed(ranked)}
    chosen = list(firsts.values())
    by_ions = [len(part.substance.ions) == 1 for part, _ in chosen]
    if any(by_ions) and not all(by_ions):
        raise _Unclear(
            f"{some(dict.fromkeys(part.origin for part, _ in chosen))} give both salts and single ions, which may "
            "count "
            "one thing twice. Set one kind aside with --column NAME=ignore"
        )
    molalities = _molalities(chosen)
    ions = _ions(chosen, molalities)
    if ions and len({brine.CHARGES[ion] > 0 for ion in ions}) == 1:
        raise _Unclear(f"only {' and '.join(ions)} is given, and a brine needs ions of both signs. Add the others")
    for part, unit in (pair for pair in ranked if pair not in chosen):
        others = [(part, unit) if one.substance == part.substance else (one, its) for one, its in chosen]
        if not np.allclose(_molalities(others), molalities, rtol=0.05):
            raise _Unclear(
                f"{firsts[part.substance][0].origin} and {part.origin} give different amounts of "
                f"{part.substance.name}. Set one aside with --column NAME=ignore"
            )
    for part, unit in chosen:
        by_volume = ", taken at 25 C" if unit.basis.endswith("/L") else ""
        account.enlist(f"in {unit.name}{by_volume}: {{}}", [part.substance.name])
    if not any(by_ions) and SEAWATER not in firsts:
        return Brine(ions, float(molalities.sum()))
    return Brine(ions, float(Ions(**ions).formula_units()) if set(ions) <= set(Ions._fields) else math.nan)


def _ions(chosen: list[tuple[Part, Unit]], molalities: Array) -> dict[str, float]:
    ions: dict[str, float] = defaultdict(float)
    for (part, _), molality in zip(chosen, molalities, strict=True):
        for ion, count in part.substance.ions:
            ions[ion] += count * float(molality)
    return dict(ions)


def _molalities(chosen: list[tuple[Part, Unit]]) -> Array:
    """Amounts per kg or litre of solution depend on all the salts together, so they are found by iteration."""
    if all(unit.basis == "mol/kg water" for _, unit in chosen):
        return np.array([part.amount * unit.factor for part, unit in chosen])
    kg_mol, bases = np.array([_molar_mass(part) / 1000 for part, _ in chosen]), [unit.basis for _, unit in chosen]
    moles = np.array([part.amount * unit.factor for part, unit in chosen])
    moles /= [
        1 if basis.startswith("mol") else kg * (1000 if basis == "g/L" else 1)
        for basis, kg in zip(bases, kg_mol, strict=True)
    ]
    per_litre, per_water = (np.array([basis.endswith(end) for basis in bases]) for end in ("/L", "water"))
    density = water = float(saturated_water_density(np.array(STANDARD_T_K)))
    for _ in range(100):
        per_kg = np.where(per_water, 0, moles / np.where(per_litre, density, 1))
        solution = (1 + kg_mol @ (moles * per_water)) / max(1 - kg_mol @ per_kg, 1e-9)
        molalities = moles * per_water + per_kg * solution
        if solution > 1 + _MOST_SALT_KG:
            raise _Unclear(f"going by {chosen[0][0].origin}, there is more salt than water can hold. Check its unit")
        before, density = (
            density,
            water * brine.relative_density(_ions(chosen, molalities), STANDARD_T_K) if per_litre.any() else density,
        )
        if math.isnan(density):
            raise _Unclear("we know no density for this brine. Give its salts by mass or in mol/kg")
        if abs(density - before) < 1e-9:
            break
    return np.asarray(molalities)


def major(brines: list[Brine]) -> Ions:
    return fold(columns(brines).fillna(0.0)).ions if any(one.ions for one in brines) else NO_IONS


def liquid(brines: list[Brine], T: Array, with_density: bool) -> Liquid:
    if not any(one.ions for one in brines):
        return Liquid()
    sums = {id(one): (1 + brine.dissolved_mass(one.ions), sum(one.ions.values()), one.salts) for one in brines}
    mass, ions, salts = np.array([sums[id(one)] for one in brines]).T
    densities = (brine.relative_density(one.ions, t) for one, t in zip(brines, T, strict=True))
    return Liquid(
        mass, ions, salts, np.array(list(densities)) if with_density else 1.0, water_activity(T, major(brines))
    )


def columns(brines: list[Brine]) -> pd.DataFrame:
    return pd.DataFrame([one.ions for one in brines], index=range(len(brines)), dtype=float).add_prefix("m_")
