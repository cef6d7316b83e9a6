"""Units as people print them, and their conversion to K, MPa and mole fraction."""

import re
import unicodedata

import numpy as np

from workbench.physics import fluids
from workbench.physics.constants import (
    ATMOSPHERE_MPA,
    CO2_G_MOL,
    WATER_G_MOL,
    WATER_MOL_KG,
    ZERO_CELSIUS_K,
    Array,
)
from workbench.physics.saturation import saturated_water_density, water_vapour_pressure

# unit: (kelvin per degree, kelvin at its zero)
TEMPERATURE = {"K": (1.0, 0.0), "C": (1.0, ZERO_CELSIUS_K), "F": (5 / 9, ZERO_CELSIUS_K - 32 * 5 / 9)}
PRESSURE_MPA = {
    "Pa": 1e-6,
    "hPa": 1e-4,
    "kPa": 1e-3,
    "MPa": 1.0,
    "GPa": 1e3,
    "mbar": 1e-4,
    "bar": 0.1,
    "kbar": 100.0,
    "atm": ATMOSPHERE_MPA,
    "psi": 0.006894757293168,
    "mmHg": ATMOSPHERE_MPA / 760,
    "kgf/cm2": 0.0980665,
}

# Spellings are compared after `squeeze`.
_TEMPERATURE_SPELLINGS = {
    "K": r"(°|deg)?k|kelvins?",
    "C": r"(°|o|deg(rees?)?)?(c|celsius)|centigrade",
    "F": r"(°|o|deg(rees?)?)?(f|fahrenheit)",
}
_PRESSURE_SYNONYMS = {"torr": "mmhg", "kg/cm2": "kgf/cm2", "kgfcm-2": "kgf/cm2", "bars": "bar", "atms": "atm"}
_WATER, _SOLUTION, _GAS = "(h2o|water|w|solvent)?", "(solution|soln|sol)", "(cm3|ml|cc)(stp|ntp)"
_COMPOSITION_SPELLINGS = {
    # spelling: (basis, factor to that basis)
    r"mole?fract?(ion)?|mol/mol|molmol-1|-|1": ("mole fraction", 1.0),
    r"mole?(%|percent|pct)|%mole?": ("mole fraction", 1e-2),
    r"(mole?)?(‰|permill?e?)|mmol/mol": ("mole fraction", 1e-3),
    r"ppm(v|mole?)|mole?ppm|μmol/mol|umol/mol": ("mole fraction", 1e-6),
    rf"molal(ity)?|mol(co2)?(/?kg{_WATER}|kg{_WATER}-1{_WATER})": ("mol/kg water", 1.0),
    rf"mmol(co2)?(/?kg{_WATER}|kg-1)": ("mol/kg water", 1e-3),
    rf"mol(co2)?/?kg{_SOLUTION}": ("mol/kg solution", 1.0),
    r"(mass|weight|wt)fract?(ion)?": ("mass fraction", 1.0),
    rf"(mass|weight|wt|w)(%|percent|pct)|%(mass|wt|w/w)|g(co2)?/100g{_SOLUTION}": ("mass fraction", 1e-2),
    rf"g(co2)?/kg{_SOLUTION}": ("mass fraction", 1e-3),
    r"ppm(w|mass|wt)": ("mass fraction", 1e-6),
    rf"g(co2)?/100g{_WATER}": ("g/g water", 1e-2),
    rf"g(co2)?/kg{_WATER}": ("g/g water", 1e-3),
    rf"{_GAS}(co2)?/g{_WATER}|(cm3|ml|cc)/g{_WATER}(stp|ntp)": ("cm3(STP)/g water", 1.0),
    rf"{_GAS}(co2)?/kg{_WATER}": ("cm3(STP)/g water", 1e-3),
    rf"{_GAS}(co2)?/(cm3|ml|cc){_WATER}": ("cm3(STP)/cm3 water", 1.0),
    r"bunsen(coeff?(icient)?)?": ("Bunsen coefficient", 1.0),
    r"ostwald(coeff?(icient)?)?": ("Ostwald coefficient", 1.0),
}
BASES_OF_Y = ("mole fraction", "mass fraction")


def normalise(text: str) -> str:
    """Lower case, with subscripts, superscripts and look-alike signs made plain."""
    text = re.sub("(?<=10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"^{power[0]} ", text).replace("º", "°").replace("˚", "°")
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    return re.sub("[\u200b-\u200d\u2060\ufeff]", "", text).lower().strip()


def squeeze(text: str) -> str:
    """A unit without the spaces, brackets and dots that vary between writers."""
    text = re.sub(r"\bper (?!mil|cent)", "/", normalise(text).replace("_", " "))
    return re.sub(r"[\s()\[\]{}.·⋅*^,]|\bof\b", "", text)


def temperature_unit(text: str) -> str | None:
    return next((unit for unit, form in _TEMPERATURE_SPELLINGS.items() if re.fullmatch(form, squeeze(text))), None)


def pressure_unit(text: str) -> tuple[str, bool] | None:
    """The unit, and whether it is a gauge reading (barg, psig)."""
    known = {unit.lower(): unit for unit in PRESSURE_MPA}
    name = squeeze(text)
    for suffix in ("", "a", "abs", "absolute", "g", "gauge"):
        stem = name.removesuffix(suffix)
        if unit := known.get(_PRESSURE_SYNONYMS.get(stem, stem)):
            return unit, suffix.startswith("g")
    return None


def composition_unit(text: str) -> tuple[str, float] | None:
    """The basis and the factor that brings a printed number to it."""
    name = squeeze(text)
    return next((unit for form, unit in _COMPOSITION_SPELLINGS.items() if re.fullmatch(form, name)), None)


def henry_unit(text: str) -> tuple[str, float] | None:
    """As `composition_unit`, for a Henry constant in any of its three usual definitions."""
    name = squeeze(text)
    forms = {
        r"(.+?)(kg/mol|kgmol-1|/mol/kg|/molal)": ("Henry constant", WATER_MOL_KG, 1),
        r"mol/kg/?(.+)|molkg-1(.+)-1": ("inverse Henry constant", 1 / WATER_MOL_KG, -1),
        r"(.+?)(/molefraction)?": ("Henry constant", 1.0, 1),
    }
    for form, (basis, factor, power) in forms.items():
        match = re.fullmatch(form, name)
        if match and (unit := pressure_unit(match[1] or match[2])):
            return basis, factor * PRESSURE_MPA[unit[0]] ** power
    return None


def kelvin(value: Array, unit: str) -> Array:
    size, zero = TEMPERATURE[unit]
    return np.round(value * size + zero, 10)


def total_pressure(value_MPa: Array, kind: str, T: Array) -> Array:
    """A partial pressure of CO2 gains water's vapour pressure, as in Diamond & Akinfiev, section 3."""
    if kind == "partial":
        return value_MPa + water_vapour_pressure(T)
    return np.round(value_MPa + (ATMOSPHERE_MPA if kind == "gauge" else 0), 12)


def mole_fraction(value: Array, basis: str, T: Array, P: Array, stp_cm3_mol: float, of_water: bool = False) -> Array:
    """The mole fraction of CO2 in water (or of water in CO2) from a value on `basis`, at total pressure P."""
    if basis == "mole fraction":
        return value
    if basis == "mass fraction":
        solute, solvent = (WATER_G_MOL, CO2_G_MOL) if of_water else (CO2_G_MOL, WATER_G_MOL)
        return value / solute / (value / solute + (1 - value) / solvent)
    partial = P - water_vapour_pressure(T)
    if basis.endswith("Henry constant"):
        # f = k_H x with the Lewis-Randall rule, k_H being the value at the row's own pressure.
        fugacity = fluids.co2(T, P).fugacity * partial / P
        return fugacity * value if basis.startswith("inverse") else fugacity / value
    moles = _moles_per_gram_of_water(value, basis, T, partial, stp_cm3_mol)
    return moles / (moles + 1 / WATER_G_MOL)


def _moles_per_gram_of_water(value: Array, basis: str, T: Array, partial: Array, stp_cm3_mol: float) -> Array:
    match basis:
        case "mol/kg water":
            return value / 1000
        case "mol/kg solution":
            return value / (1000 - value * CO2_G_MOL)
        case "g/g water":
            return value / CO2_G_MOL
        case "cm3(STP)/g water":
            return value / stp_cm3_mol
        case "cm3(STP)/cm3 water":
            return value / stp_cm3_mol / saturated_water_density(T)
        case "Bunsen coefficient":
            return value * partial / ATMOSPHERE_MPA / stp_cm3_mol / saturated_water_density(T)
        case _:  # Ostwald: volumes of real gas, at the row's T and partial pressure, per volume of water
            return value * fluids.co2(T, partial).density / CO2_G_MOL / saturated_water_density(T)
