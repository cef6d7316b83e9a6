"""Compositions in any unit that the reader knows, under headers that it reads."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from workbench.messages import InputError, log
from workbench.physics import brine
from workbench.physics.constants import Array
from workbench.physics.electrolyte import water_activity
from workbench.physics.ions import Ions
from workbench.reading import conversions, units
from workbench.reading.conversions import Liquid
from workbench.reading.units import Unit

_OF_WATER = ("wet gas",)
_PREFIXES = {"x_co2": "x_CO2", "x": "x_CO2", "co2": "x_CO2", "y_h2o": "y_H2O", "y": "y_H2O", "h2o": "y_H2O"}


def columns(table: pd.DataFrame, ions: Ions, spellings: Iterable[str]) -> dict[str, Array]:
    """Gives a column for each unit in `spellings`, by its header, from a table of T_K, P_MPa, x_CO2 and y_H2O.

    A unit is of x_CO2 unless it suits only water, or is given as y:UNIT.
    """
    T, P, by_header = table["T_K"].to_numpy(), table["P_MPa"].to_numpy(), {}
    for spelling in spellings:
        quantity, unit = _parse(str(spelling))
        fraction = table[quantity].to_numpy()
        rows, values = np.flatnonzero(np.isfinite(fraction)), np.full(T.size, np.nan)
        liquid = _liquid(T[rows], ions.take(rows), conversions.needs_density(unit))
        with np.errstate(all="ignore"):
            state = conversions.Conditions(T[rows], P[rows], liquid)
            values[rows] = conversions.from_mole_fraction(fraction[rows], unit, state, quantity == "y_H2O")
        if lost := int(np.isnan(values[rows]).sum()):
            log.warning(
                "%s takes a density or a count of salts that we lack at %d points, so they are empty", unit.name, lost
            )
        if np.any(ions.total) and unit.basis.endswith(("/L water", "cm3 water")):
            log.warning("in a brine, %s is per volume of the brine before CO2 dissolves in it", unit.name)
        by_header[_header(quantity, unit)] = values
    return by_header


def _parse(spelling: str) -> tuple[str, Unit]:
    prefix, colon, after_colon = spelling.partition(":")
    quantity = _PREFIXES.get(prefix.strip().lower()) if colon else None
    text = after_colon if quantity else spelling
    unit = units.composition_unit(text) or units.henry_unit(text)
    if unit is None and text.strip().lower() == "ppm":
        raise InputError("ppm of moles or of mass? Write ppmv or ppmw")
    if unit is None:
        raise InputError(f"unknown unit '{text}'. Known: {', '.join(units.BY_NAME)}, or that of a Henry constant")
    quantity = quantity or ("y_H2O" if unit.basis in _OF_WATER else "x_CO2")
    if (quantity == "y_H2O" and not unit.suits_water) or (quantity == "x_CO2" and unit.basis in _OF_WATER):
        raise InputError(f"{unit.name} is no unit of {quantity}")
    return quantity, unit


def _header(quantity: str, unit: Unit) -> str:
    if "Henry" in unit.basis:
        return f"Henry constant [{unit.name}]"
    return f"{'H2O content' if quantity == 'y_H2O' else 'CO2 solubility'} [{unit.name}]"


def _liquid(T: Array, ions: Ions, with_density: bool) -> Liquid:
    if not np.any(ions.total):
        return Liquid()
    density: Array | float = 1.0
    if with_density:
        states, places = np.unique(np.column_stack(np.broadcast_arrays(T, *ions)), axis=0, return_inverse=True)
        present = [{ion: m for ion, m in zip(Ions._fields, state[1:], strict=True) if m} for state in states]
        density = np.array(list(map(brine.relative_density, present, states[:, 0])))[places.ravel()]
    return Liquid(ions.brine_mass, ions.total, ions.formula_units(), density, water_activity(T, ions))
