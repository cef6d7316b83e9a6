"""Units as people print them. One table serves reading and writing; `conversions` does the arithmetic."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from workbench.physics.constants import (
    ATMOSPHERE_MPA,
    BARREL_CM3,
    FOOT3_CM3,
    GAS_CONSTANT,
    POUND_G,
    SIXTY_F_K,
    WATER_G_MOL,
    WATER_MOL_KG,
    ZERO_CELSIUS_K,
    Array,
)
from workbench.reading.spelling import plain, squeeze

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
    "K": r"(°|deg(rees?)?)?(k|kelvins?)",
    "C": r"(°|o|deg(rees?)?)?(c|celsius|centigrade)",
    "F": r"(°|o|deg(rees?)?)?(f|fahrenheit)",
}
_PRESSURE_SYNONYMS = {
    **dict.fromkeys(("kg/cm2", "kgfcm-2", "kgcm-2", "kp/cm2"), "kgf/cm2"),
    **dict.fromkeys(("atms", "atmosphere", "atmospheres"), "atm"),
    **dict.fromkeys(("lb/in2", "lbf/in2"), "psi"),
    "torr": "mmhg",
    "bars": "bar",
    "mn/m2": "mpa",
    "kn/m2": "kpa",
}


class Unit(NamedTuple):
    name: str  # as we write it
    basis: str  # a key of the conversions
    factor: float  # from the printed number to the basis
    spellings: str = ""

    def times(self, scale: float) -> "Unit":
        """Gives the unit that is `scale` times as large, under a name such as "mol % x 0.1"."""
        return self if scale == 1 else self._replace(name=f"{self.name} x {scale:g}", factor=self.factor * scale)

    @property
    def is_coefficient(self) -> bool:
        """Whether it gives the solubility per unit of pressure, and so needs no pressure of its own."""
        return self.basis.endswith("coefficient") or "Henry" in self.basis

    @property
    def suits_water(self) -> bool:
        """Whether water in CO2 can be given in it."""
        return self.basis in ("mole fraction", "mass fraction", "wet gas")


def _per(amount: str, of: str, what: str) -> str:
    """Gives a pattern for the spellings of an amount per something: mol/kg H2O, mol kg-1, mol CO2 (kg water)-1."""
    return rf"{amount}(co2)?(/?{of}{what}|{of}{what}-1|{of}-1{what})"


def _of_wet_gas(grams: float, cm3: float, T: float) -> float:
    """The mole fraction of that much water in that much ideal gas at 1 atm."""
    return grams / WATER_G_MOL * GAS_CONSTANT * T / (ATMOSPHERE_MPA * cm3)


_WATER, _G, _KG, _LITRE = "(h2o|water|w|solvent)?", "(g|grams?)", "(kg|1000g)", "(l|dm3|lit(re|er))"
_CM3, _GAS = "(cm3|ml|cc)", "((cm3|ml|cc)(co2)?(at)?(stp|ntp)|n(cm3|ml)|scc)"
_MOLES = {"kmol": 1e3, "mol": 1.0, "mmol": 1e-3, "umol": 1e-6, "μmol": 1e-6}
_GRAMS = {"kg": 1e3, "g": 1.0, "mg": 1e-3}
_KILOGRAMS = {"kg": 1.0, "1000g": 1.0, "100g": 0.1, "g": 1e-3}
_LITRES = {"m3": 1e3, "l": 1.0, "dm3": 1.0, "100ml": 0.1, "100cm3": 0.1, "100cc": 0.1, "ml": 1e-3, "cm3": 1e-3}
_RATIO = re.compile(
    rf"(?P<amount>{'|'.join(_MOLES | _GRAMS)})(?:co2)?/?(?P<per>{'|'.join(_KILOGRAMS | _LITRES)})(?:-1)?"
    r"(?:(?P<water>h2o|water|w|solvent)|(?P<solution>solution|soln|sol|sln|s|brine|sw))?(?:-1)?"
)

# An amount per mass or volume needs no spellings here, because `_ratio` reads all of them.
COMPOSITION = (
    Unit("mole fraction", "mole fraction", 1.0, r"mol(e|ar)?fra(ct?(ion)?)?|mol/mol|molmol-1"),
    Unit("mol %", "mole fraction", 1e-2, r"mole?-?(%|percent|pct)|%mole?"),
    Unit("mmol/mol", "mole fraction", 1e-3, r"(mole?)?(‰|permill?e?)|mmol/mol|mmolmol-1"),
    Unit("ppmv", "mole fraction", 1e-6, r"ppm(v|mole?)|mole?ppm|[μu]mol/mol|[μu]molmol-1"),
    Unit("salt-free mole fraction", "salt-free mole fraction", 1.0),
    Unit("mole fraction counting ions", "mole fraction counting ions", 1.0),
    Unit("mole fraction counting salt", "mole fraction counting salt", 1.0),
    Unit("mol/mol water", "mol/kg water", 1000 / WATER_G_MOL, r"mol(co2)?/mol(h2o|water)|mol(e|ar)ratio"),
    Unit("mol/kg water", "mol/kg water", 1.0, r"molal(ity)?"),
    Unit("mmol/kg water", "mol/kg water", 1e-3),
    Unit("umol/kg water", "mol/kg water", 1e-6),
    Unit("mol/kg solution", "mol/kg solution", 1.0),
    Unit("mmol/kg solution", "mol/kg solution", 1e-3),
    Unit("mol/kg CO2-free brine", "mol/kg CO2-free brine", 1.0),
    Unit("mass fraction", "mass fraction", 1.0, r"(mass|weight|wt)fract?(ion)?"),
    Unit(
        "mass %", "mass fraction", 1e-2, r"(mass|weight|wt|w|w/w)-?(%|percent|pct)|(%|percent)(by)?(mass|weight|wt|w/w)"
    ),
    Unit("g/kg solution", "mass fraction", 1e-3),
    Unit("ppmw", "mass fraction", 1e-6, r"ppm(by)?(w|mass|wt|weight)|(mass|wt)ppm"),
    Unit("g/g water", "g/g water", 1.0, "massratio"),
    Unit("g/100 g water", "g/g water", 1e-2, _per("lbs?", "100lbs?", _WATER)),
    Unit("g/kg water", "g/g water", 1e-3),
    Unit("mg/kg water", "g/g water", 1e-6),
    Unit("mol/L", "mol/L", 1.0, r"molar(ity)?"),
    Unit("mmol/L", "mol/L", 1e-3),
    Unit("umol/L", "mol/L", 1e-6),
    Unit("g/L", "g/L", 1.0),
    Unit("g/100 mL", "g/L", 10.0, r"%w/v|w/v%"),
    Unit("mg/L", "g/L", 1e-3),
    Unit("cm3(STP)/g water", "cm3(STP)/g water", 1.0, rf"{_per(_GAS, _G, _WATER)}|{_CM3}/g{_WATER}(at)?(stp|ntp)"),
    Unit("cm3(STP)/kg water", "cm3(STP)/g water", 1e-3, _per(_GAS, _KG, _WATER)),
    Unit("cm3(STP)/cm3 water", "cm3(STP)/cm3 water", 1.0, _per(_GAS, _CM3, _WATER)),
    Unit("cm3(STP)/L water", "cm3(STP)/cm3 water", 1e-3, _per(_GAS, _LITRE, _WATER)),
    Unit("scf/STB", "cm3(STP)/cm3 at 60 F", FOOT3_CM3 / BARREL_CM3 * ZERO_CELSIUS_K / SIXTY_F_K, "scf/(stb|bbl)"),
    Unit("Bunsen coefficient", "Bunsen coefficient", 1.0, r"bunsen(absorption)?(coeff?(icient)?)?"),
    Unit("Ostwald coefficient", "Ostwald coefficient", 1.0, r"ostwald(coeff?(icient)?)?"),
    Unit("lb/MMscf", "wet gas", _of_wet_gas(POUND_G, 1e6 * FOOT3_CM3, SIXTY_F_K), r"lb[ms]?(h2o|water)?/?mmscf"),
    Unit("mg/Sm3", "wet gas", _of_wet_gas(1e-3, 1e6, ZERO_CELSIUS_K + 15)),
    Unit("mg/Nm3", "wet gas", _of_wet_gas(1e-3, 1e6, ZERO_CELSIUS_K)),
    Unit("g/Nm3", "wet gas", _of_wet_gas(1, 1e6, ZERO_CELSIUS_K)),
)
BY_NAME = {unit.name: unit for unit in COMPOSITION}
_BY_CASE = {"M": "mol/L", "mM": "mmol/L", "μM": "umol/L", "uM": "umol/L", "m": "mol/kg water"}
# These do not say whether they count moles or mass, so they serve only after a name that does.
FRACTIONS = {
    **dict.fromkeys(("", "-", "1", "fraction", "dimensionless"), 1.0),
    **dict.fromkeys(("%", "percent", "pct"), 1e-2),
    **dict.fromkeys(("‰", "permil"), 1e-3),
    "ppm": 1e-6,
}


def temperature_unit(text: str) -> str | None:
    """Gives K, C or F for any spelling of those units, and None for other text."""
    name = squeeze(text)
    return next((unit for unit, form in _TEMPERATURE_SPELLINGS.items() if re.fullmatch(form, name)), None)


def pressure_unit(text: str) -> tuple[str, bool] | None:
    """Gives the unit's key in PRESSURE_MPA, and whether it is a gauge reading (barg, psig); or None."""
    by_lower_case = {unit.lower(): unit for unit in PRESSURE_MPA}
    name = squeeze(text)
    for suffix in ("", "a", "abs", "absolute", "g", "gauge", "gage"):
        stem = name.removesuffix(suffix)
        if unit := by_lower_case.get(_PRESSURE_SYNONYMS.get(stem, stem)):
            return unit, suffix.startswith("g")
    return None


@lru_cache(maxsize=4096)
def composition_unit(text: str) -> Unit | None:
    """Finds the unit of composition that the text spells, or None. M is molar and m is molal."""
    if name := _BY_CASE.get(plain(text).strip("()[] ")):
        return BY_NAME[name]
    short = squeeze(text)
    named = (unit for unit in COMPOSITION if short == squeeze(unit.name) or re.fullmatch(unit.spellings, short))
    return next(named, None) or _ratio(short) if short else None


def _ratio(short: str) -> Unit | None:
    """Reads moles or grams per mass or volume, with any prefix. By default a mass is of water, a volume of solution."""
    for long, brief in ((r"moles?", "mol"), (r"grams?", "g"), (r"lit(re|er)", "l"), (r"m-3", "m3")):
        short = re.sub(long, brief, short)
    match = _RATIO.fullmatch(short)
    if match is None:
        return None
    amount, per, size = match["amount"], match["per"], (_MOLES | _GRAMS)[match["amount"]]
    if per in _LITRES:
        basis, factor = f"{'mol' if amount in _MOLES else 'g'}/L{' water' * bool(match['water'])}", size / _LITRES[per]
    elif amount in _MOLES:
        basis, factor = f"mol/kg {'solution' if match['solution'] else 'water'}", size / _KILOGRAMS[per]
    else:
        basis, factor = "mass fraction" if match["solution"] else "g/g water", size / _KILOGRAMS[per] / 1000
    if (basis == "g/L" and factor > 100) or (basis == "g/g water" and factor == 1 and not match["water"]):
        return None  # g/cm3 is a density, and g/g leaves its basis open
    same = (unit for unit in COMPOSITION if basis in (unit.basis, f"{unit.basis} water"))
    listed = next((unit for unit in same if math.isclose(unit.factor, factor)), None)
    if listed and listed.basis == basis:
        return listed
    whole = " water" if basis.endswith("water") else " solution" * bool(match["solution"])
    return Unit(f"{listed.name if listed else f'{amount}/{per}'}{whole}", basis, factor)


def henry_unit(text: str) -> Unit | None:
    """Reads the unit of a Henry constant: a pressure, alone or over a concentration, or the inverse of either."""
    name = squeeze(re.sub(r"\b(m?)M\b", r"\1mol/L", plain(text)))
    milli, name = (1e-3, name[1:]) if name.startswith("mmol") else (1.0, name)
    kg, litre, m3 = "kg(?:h2o|water|w)?", "(?:l|dm3)", "m3"
    forms = (
        # The pressure unit is the pattern's one group that matches.
        (r"(.+?)(?:/molefraction)?", "Henry constant", 1.0),
        (rf"(.+?)(?:{kg}/mol|{kg}mol-1|/mol/{kg}|/molal)|{kg}(.+?)(?:/mol|mol-1)", "Henry constant", WATER_MOL_KG),
        (rf"mol/{kg}/?(.+)|molkg-1(.+)-1|mol/(.+?)/?{kg}", "inverse Henry constant", 1 / WATER_MOL_KG),
        (r"1/(.+)|(.+)-1", "inverse Henry constant", 1.0),
        (rf"(.+?)(?:{litre}/?mol(?:-1)?|/mol/l)|{litre}(.+?)/?mol(?:-1)?", "Henry constant by volume", 1.0),
        (rf"(.+?){m3}/?mol(?:-1)?|{m3}(.+?)/?mol(?:-1)?", "Henry constant by volume", 1e3),
        (rf"(.+?){m3}/?kmol(?:-1)?", "Henry constant by volume", 1.0),
        (rf"mol/{litre}/?(.+?)(?:-1)?|mol(?:l-1|dm-3)(.+)-1|mol/(.+?)/?{litre}", "inverse Henry by volume", 1.0),
        (rf"mol/{m3}/?(.+)|molm-3(.+)-1|mol/(.+?)/?{m3}", "inverse Henry by volume", 1e-3),
    )
    for form, basis, factor in forms:
        match = re.fullmatch(form, name)
        if match and (pressure := pressure_unit(next(filter(None, match.groups())))):
            power = -1 if basis.startswith("inverse") else 1
            return Unit(
                re.sub(r"^[(\[](.*)[)\]]$", r"\1", plain(text)),
                basis,
                milli * factor * PRESSURE_MPA[pressure[0]] ** power,
            )
    return None


# In the order of how much converting they need.
SALT_BASES = ("mol/kg water", "g/g water", "mass fraction", "mol/kg solution", "mole fraction", "mol/L", "g/L")
# An analysis of water gives ppm and mg/kg of the solution. Practical salinity is within 0.5 % of g/kg of seawater.
_OF_SALT = {"ppm": "ppmw", "mg/kg": "ppmw", "psu": "g/kg solution", "pss": "g/kg solution"}


def salt_unit(text: str) -> Unit | None:
    """Finds the unit of an amount of salt. Gives None for %, g/kg and the like, which may be of water or solution."""
    if scaled := re.fullmatch(r"(.+) x (0\.0*1|1e-\d+)", text):  # as `Unit.times` names it
        unit = salt_unit(scaled[1])
        return unit and unit.times(float(scaled[2]))
    short = squeeze(text)
    if short in _OF_SALT:
        return BY_NAME[_OF_SALT[short]]
    unit = composition_unit(text)
    if unit is None or unit.basis not in SALT_BASES:
        return None
    return None if unit.basis == "g/g water" and not re.search("h2o|w|solvent", short) else unit


def is_share(text: str) -> bool:
    """Says whether the text could be the unit of a composition, even one that we cannot convert."""
    short = squeeze(text)
    loose = re.fullmatch(rf"pp[tb]|m?eq/\w+|vol%|%vol|%?v/v|g/g|kg/kg|{_CM3}/{_CM3}", short)
    return bool(composition_unit(text) or short in _OF_SALT or loose or FRACTIONS.get(short, 1) != 1)


@lru_cache(maxsize=4096)
def is_unit(text: str) -> bool:
    """Says whether the text is a unit of temperature, pressure, composition or a Henry constant, or is blank."""
    unit = temperature_unit(text) or pressure_unit(multiple(text)[1]) or henry_unit(text)
    return bool(unit or is_share(text) or squeeze(text) in FRACTIONS)


def multiple(text: str) -> tuple[float, str]:
    """Splits a leading power of ten from a unit: "10^5 Pa" gives 100000 and Pa."""
    power = re.match(r"[(\[]?[x×]? ?10\^(\d)", text)
    return (10.0 ** int(power[1]), text[power.end() :]) if power else (1.0, text)


def kelvin(value: Array, unit: str) -> Array:
    """Converts from K, C or F to kelvin, rounded to 10 decimals."""
    size, zero = TEMPERATURE[unit]
    return np.round(value * size + zero, 10)
