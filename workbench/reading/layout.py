"""A layout: plain data that says where everything in a file is, and the closed lists of roles and units that it uses.

It is held as the dictionaries of its TOML file. `data/layouts.py` lists their keys, and docs/layouts.md explains them.
"""

import math
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, Self, TypeAlias

from workbench.quantities import QUANTITIES, READABLE
from workbench.reading import units
from workbench.reading.account import Refusal
from workbench.reading.units import Unit

Entry: TypeAlias = dict[str, Any]  # a layout or any part of one: a table, a column, or what a cell or a line means

PRESSURES = {"P": "total", "P_CO2": "partial", "P_gauge": "gauge"}
# The quantity that each role of a column of values gives.
VALUES = {"x_CO2": "x_CO2", "x_H2O": "x_CO2", "henry": "x_CO2", "y_H2O": "y_H2O", "y_CO2": "y_H2O"}
VALUES |= {name: name for name in READABLE}
COMPLEMENTS = ("x_H2O", "y_CO2")
AMOUNTS = ("amount", "salinity", "ionic_strength")
LEAST_CO2 = {"CO2_share": 0.995, "CO2_purity": 0.98}  # in a dry gas that counts as CO2
TEXTS = ("label", "study", "note", "ignore")
ROLES = ("T", *PRESSURES, *VALUES, "uncertainty", "rounding", *AMOUNTS, "other_gas", *LEAST_CO2, *TEXTS)
NUMERIC_FACTS = ("T", *PRESSURES, *VALUES, *AMOUNTS)
FACTS = (*NUMERIC_FACTS, "solute", "solutes", "gas", "phase", "study", "leave_out")
PHASES = ("", "gas", "liquid", "none", "solid", "ice", "hydrate")  # of CO2; or from "none" on, what replaced a fluid
WORDS = {name: QUANTITIES[name].noun for name in READABLE}
WORDS |= {"T": "temperature", "P": "pressure", "x_CO2": "solubility", "y_H2O": "water content"}
NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_HENRY = ("{}", "{} kg/mol", "{} L/mol", "{} m3/mol", "1/{}", "mol/(kg {})", "mol/(L {})", "mol/(m3 {})")


class Question(str):
    """The "?" that a draft holds where the reader cannot tell, with what it asks and the option that would answer."""

    problem: str
    remedy: str

    def __new__(cls, problem: str, remedy: str = "") -> Self:
        question = super().__new__(cls, "?")
        question.problem, question.remedy = problem, remedy
        return question


def question_of(value: str, what: str) -> Question:
    """Gives the question behind a "?". One read from a layout file can only say that it stands for `what`."""
    return value if isinstance(value, Question) else Question(f'the layout has "?" for {what}')


def settled(value: str, what: str) -> str:
    """Gives the value back, or refuses if it is still a "?"."""
    if value == "?":
        question = question_of(value, what)
        raise Refusal(question.problem, question.remedy)
    return value


@cache
def units_of(role: str) -> Mapping[str, Unit]:
    """Gives the units that a role may have, by their exact names."""
    if role == "T":
        return {name: Unit(name, name, 1.0) for name in units.TEMPERATURE}
    if role in PRESSURES:
        return {name: Unit(name, "MPa", factor) for name, factor in units.PRESSURE_MPA.items()}
    if role in QUANTITIES and QUANTITIES[role].units:
        return {name: Unit(name, role, factor) for name, factor in QUANTITIES[role].units.items()}
    if role == "henry":
        names = (form.format(pressure) for pressure in units.PRESSURE_MPA for form in _HENRY)
        return {name: unit for name in names if (unit := units.henry_unit(name))}
    suits: Callable[[Unit], bool] = {
        "x_CO2": lambda unit: unit.basis != "wet gas",
        "y_H2O": lambda unit: unit.suits_water,
        **dict.fromkeys(COMPLEMENTS, lambda unit: unit.basis.endswith("fraction")),
        **dict.fromkeys(AMOUNTS, lambda unit: unit.basis in units.SALT_BASES),
    }.get(role, lambda unit: False)
    per_water = (Unit(name, name, 1.0) for name in ("mol/L water", "g/L water"))
    return {unit.name: unit for unit in (*units.COMPOSITION, *per_water) if suits(unit)}


def unit_of(role: str, name: str | None, what: str) -> Unit:
    """Gives the role's unit of that exact name, or refuses. `what` names the column or fact in the refusal."""
    if name is None or settled(name, f"the unit of {what}") not in units_of(role):
        problem = f"{what} has no unit" if name is None else f"'{name}' is no unit for {what}"
        raise Refusal(f"in the layout, {problem}. For {role} it is one of: {unit_names(role)}")
    return units_of(role)[name]


def unit_names(role: str) -> str:
    """Lists the units of a role, for a message."""
    if role == "henry":
        return ", ".join(form.format("atm") for form in _HENRY) + ", each with any unit of pressure"
    return ", ".join(units_of(role))


def facts_in(entry: Entry) -> Entry:
    """Picks those keys of an entry that say something of the measurements."""
    return {key: entry[key] for key in FACTS if key in entry}


def span(text: str | int) -> Callable[[int], bool]:
    """Makes a test of whether a row is among "3", "5-9, 12" or "5-", which runs to the end."""
    ranges = re.findall(r"(\d+) *(-?) *(\d*)", str(text))
    ends = [(int(first), float(last or "inf") if dash else int(first)) for first, dash, last in ranges]
    return lambda row: any(first <= row <= last for first, last in ends)


def number_and_unit(fact: str) -> tuple[float, str]:
    """Splits "25 C". A "?" has no number, and stands for the unit."""
    number, _, unit = fact.partition(" ")
    return (math.nan, fact) if fact == "?" else (float(number), unit)
