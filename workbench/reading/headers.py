"""What a column header says: which quantity, in which unit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from workbench.reading import units

QUANTITIES = ("x_CO2", "y_H2O")


@dataclass(frozen=True)
class Column:
    role: str  # T, P, x_CO2, y_H2O, uncertainty, unit, salt, isotherm, ignore, or a key of _LABELS
    unit: str | None = None  # None where the header gives none that we know
    factor: float = 1.0
    kind: str = ""  # total, partial or gauge; complement for 1 - x; bare where the header names no component
    target: str = ""  # the role that an uncertainty or unit column belongs to
    T_K: float | None = None  # of a column that is one isotherm

    def shares_basis(self, value: "Column") -> bool:
        """Whether this uncertainty could be in the unit of that value, give or take a factor."""
        return (value.unit or "").startswith(self.unit or "")

    def describe(self) -> str:
        if self.role == "uncertainty":
            return "relative uncertainty" if self.kind == "relative" else "uncertainty"
        name = {"T": "temperature", "P": f"{self.kind} pressure"}.get(self.role, self.role)
        if self.kind == "complement":
            name = f"1 - {name}"
        scale = f" x {self.factor:g}" if self.factor != 1 else ""
        unit = f", {self.unit}{scale}" if self.unit else ""
        return name + unit + (f", at {self.T_K:g} K" if self.T_K else "")


# All patterns are matched against squeezed text.
_LABELS = {
    "study": r"study|studyid|ref(erence)?s?|source|authors?|paper(title)?|citation|dataset",
    "phase": r"(co2)?phases?|equilibrium",
    "note": r"notes?|comments?|remarks?",
    "quantity": r"quantity",
    "value": r"value",
    "rounding": r"rounding",
    "pressure_kind": r"p(ressure)?kind",
    "salt": r"solvent|medium",
    "ignore": r"ignore|",
}
SALT_FORMULA = r"(?:li|na|k|cs|nh4|mg|ca|sr|ba)2?(?:cl|br|no3|so4|hco3|co3|oh)[23]?"
_SALT = r"nacl|kcl|cacl|mgcl|licl|so4|nahco3|salin|ionicstr|brine|salt|tds|seawater|electrolyte|chlori"
_AMOUNT = r"(/?(m|m?mol.*|m?g/.*|ppm))"
# An ion, the ionic strength, or m_s for the molality of salt.
_IONS = rf"[mbc]?(na|k|ca|mg|cl|br)2?[-+]{_AMOUNT}?|[mbc]?(na|ca|mg|cl|br|i){_AMOUNT}|[mb]s{_AMOUNT}?"
_PRESSURE = r"(p|press?|pressure)"
_PRESSURES = {
    "total": rf"(total|abs|absolute)?{_PRESSURE}(t|tot|total|abs|absolute|exp)?",
    "partial": rf"{_PRESSURE}co2|co2(partial)?{_PRESSURE}|partial{_PRESSURE}(co2)?|{_PRESSURE}partial",
    "gauge": rf"gauge{_PRESSURE}|{_PRESSURE}gauge",
}
_FRACTION = "(mole?fraction)"
_AQUEOUS = "((in(the)?)?(aq|aqueous|liq|liquid|l)(phase)?|in(pure)?(water|h2o)|(in(the)?)?(water|h2o)-?richphase|exp)?"
_GASEOUS = "((in(the)?)?(gas|vapou?r|co2-?rich)(phase)?|in(the)?co2(phase)?)"
_WATER = "(h2o|water|w)"
_COMPOSITIONS = {
    # name: (quantity, kind, the basis that the name itself implies)
    rf"xco2{_AQUEOUS}|(co2{_FRACTION}|{_FRACTION}co2){_AQUEOUS}": ("x_CO2", "", "mole fraction"),
    rf"x[12]?{_AQUEOUS}|{_FRACTION}": ("x_CO2", "bare", "mole fraction"),
    rf"x{_WATER}": ("x_CO2", "complement", "mole fraction"),
    rf"y{_WATER}(exp)?|([xy]{_WATER}|{_FRACTION}{_WATER}|{_WATER}{_FRACTION}){_GASEOUS}": (
        "y_H2O",
        "",
        "mole fraction",
    ),
    r"y[12]?(exp)?": ("y_H2O", "bare", "mole fraction"),
    rf"yco2(exp|{_GASEOUS})?": ("y_H2O", "complement", "mole fraction"),
    r"(co2)?molality(co2)?": ("x_CO2", "", "mol/kg water"),
    r"w(co2)?|massfraction(co2)?": ("x_CO2", "", "mass fraction"),
    rf"(co2)?(solubility|concentration)(co2)?{_AQUEOUS}|[mbsc](co2)?|(dissolved)?co2{_AQUEOUS}": (
        "x_CO2",
        "",
        None,
    ),
    rf"(water|h2o)((content|solubility){_GASEOUS}?|inco2)|solubility(water|h2o){_GASEOUS}": ("y_H2O", "", None),
}
# These name no basis, so they serve only after a name that does.
_FRACTIONS = {"": 1.0, "-": 1.0, "1": 1.0, "%": 1e-2, "percent": 1e-2, "‰": 1e-3, "permil": 1e-3, "ppm": 1e-6}
_HENRY = r"k?h(co2)?|henry('?s)?(law)?(constant|coefficient)?"
_ERROR = r"(u|unc|uncertainty|sd|std|stdev|stddev|standarddeviation|standarduncertainty|sigma|σ|±|\+/-|err|error|δ)"
_OWNERS = {"x_CO2": r"(x|m|b|w|molality|solubility)(co2|[12])?", "y_H2O": r"y(h2o|co2|w|[12])?"}
_BASIS_OF_SYMBOL = {"x": "mole fraction", "y": "mole fraction", "m": "mol/kg", "b": "mol/kg", "w": "mass fraction"}
_POWER = r"(?:10\^ ?(-?\d)|1e([-+]?\d)|1(0{2,6}))"
_TEMPERATURE = r"(?:\bat |@ ?|\bt ?= ?)?(?<![\w.,^])(-?\d+(?:[.,]\d+)?) ?((?:°|deg ?)?[ckf])(?![a-z0-9])"


def _kelvin(match: re.Match[str]) -> float:
    return float(units.kelvin(np.array(float(match[1].replace(",", "."))), match[2][-1].upper()))


def stated_temperature(text: str) -> tuple[float, str] | None:
    """The one temperature in a text such as "x at 25 °C", in kelvin, and the rest of the text."""
    text = units.normalise(text).replace("_", " ")
    found = list(re.finditer(_TEMPERATURE, text))
    if len(found) != 1:
        return None
    return _kelvin(found[0]), text[: found[0].start()] + text[found[0].end() :]


def temperatures_in(sentence: str) -> set[float]:
    """Every temperature that a title or heading names, in kelvin. A list or range is NaN, and an error bar nothing."""
    asides = r"\b(table|fig\w*\.?) ?\w+|(±|\+/-) ?[\d.,]+\)?|u\(t\) ?= ?[\d.,]+"
    text = re.sub(r"\s+", " ", re.sub(asides, "", units.normalise(sentence)))
    return {
        np.nan if re.search(r"\b\d+ ?(-|to|and|or|,| ) ?$", text[: match.start(1)]) else _kelvin(match)
        for match in re.finditer(_TEMPERATURE, text)
    }


@lru_cache(maxsize=4096)
def parse(header: str) -> Column:
    if len(header) > 200:
        return Column("ignore")
    text = units.normalise(header).lstrip("# ")
    name = units.squeeze(text)
    for role, pattern in _LABELS.items():
        if re.fullmatch(pattern, name):
            return Column(role)
    if match := re.fullmatch(r"(.*?)units?", name):
        return Column("unit", target=parse(match[1]).role if match[1] else "")
    is_formula = re.search(rf"(?<![a-z])[mbcwx]?{SALT_FORMULA}(?![a-z])", text)
    if is_formula or re.search(_SALT, name) or re.fullmatch(_IONS, name):
        return Column("salt")
    if isotherm := stated_temperature(header):
        T, rest = isotherm
        column = parse(rest) if units.squeeze(rest) else Column("isotherm")
        return replace(column, T_K=T) if column.role in (*QUANTITIES, "isotherm") else Column("ignore")
    return _uncertainty(text) or _measured(text)


def _splits(text: str) -> list[tuple[str, str]]:
    """Every way to read a header as a name and then a unit, the longest name first."""
    cuts = [match.start() for match in re.finditer(r"[\s\[(/,_%‰°]", text)]
    return [(units.squeeze(text[:cut]), re.sub(r"^[\s/,_]*(in )?", "", text[cut:])) for cut in (len(text), *cuts[::-1])]


def _power_of_ten(text: str) -> tuple[float, str]:
    """The factor in "100 x" or "x·10^3". Printed compositions are scaled up, whichever sign the power has."""
    match = re.match(rf"{_POWER} ?[*·⋅×]? ?", text) or re.search(
        rf" ?(?:[*·⋅×/]|(?<=[ (\[])x(?= ?1)|(?<=[(\[])) ?{_POWER}(?! ?g)", text
    )
    if match is None:
        return 1.0, text
    power = len(match[3]) if match[3] else abs(int(match[1] or match[2]))
    return 10.0**-power, text[: match.start()] + text[match.end() :]


def _composition(name: str, unit: str, scale: float) -> Column | None:
    if re.fullmatch(_HENRY, name):
        found = units.henry_unit(unit) if scale == 1 else None
        return Column("x_CO2", *found) if found else Column("x_CO2")
    for pattern, (quantity, kind, implied) in _COMPOSITIONS.items():
        if re.fullmatch(pattern, name):
            short = units.squeeze(unit)
            found = units.composition_unit(unit)
            if short in _FRACTIONS:
                found = (implied, _FRACTIONS[short]) if implied and (short or name not in ("w", "wco2")) else None
            if found is None or (quantity == "y_H2O" and found[0] not in units.BASES_OF_Y):
                return Column(quantity, kind=kind)
            return Column(quantity, found[0], found[1] * scale, kind)
    return None


def _pressure(name: str, unit: str) -> Column | None:
    kind = next((kind for kind, pattern in _PRESSURES.items() if re.fullmatch(pattern, name)), None)
    if kind is None:
        return None
    power = re.match(r"[(\[]?10\^(\d)", unit)
    found = units.pressure_unit(unit[power.end() :] if power else unit)
    if found is None:
        return Column("P", kind=kind)
    return Column("P", found[0], 10.0 ** int(power[1]) if power else 1.0, "gauge" if found[1] else kind)


def _measured(text: str) -> Column:
    candidates: list[Column | None] = []
    for name, unit in _splits(text):
        if re.fullmatch("t|temp|temperature|θ|theta", name):
            candidates.append(Column("T", units.temperature_unit(unit)))
        candidates.append(_pressure(name, unit))
    scale, rest = _power_of_ten(text)
    candidates += [_composition(name, unit, scale) for name, unit in _splits(rest)]
    whole = units.composition_unit(re.sub("[αl]$|alpha$", "", units.squeeze(rest)))
    if whole and whole[0] not in units.BASES_OF_Y:  # a unit that only the solubility of CO2 is given in
        candidates.append(Column("x_CO2", whole[0], whole[1] * scale))
    found = [column for column in candidates if column]
    return next((column for column in found if column.unit), found[0] if found else Column("ignore"))


def _uncertainty(text: str) -> Column | None:
    scale, rest = _power_of_ten(text)
    for name, unit in _splits(rest):
        for target, owner in (*_OWNERS.items(), ("", "")):
            match = re.fullmatch(rf"(rel|relative)?({_ERROR}(?P<r>r)?(?P<a>{owner})|(?P<b>{owner}){_ERROR})", name)
            if match is None:
                continue
            short, relative = units.squeeze(unit), bool(match[1] or match["r"])
            if short in ("%", "percent"):
                return Column("uncertainty", "%" if relative else "% of either", 0.01, "relative", target)
            if not short:
                kind = "relative" if relative else "scaled" if scale != 1 else ""
                symbol = (match["a"] or match["b"] or "-")[0]
                return Column("uncertainty", _BASIS_OF_SYMBOL.get(symbol), scale, kind, target)
            if found := units.composition_unit(unit):
                return Column("uncertainty", found[0], found[1] * scale, "scaled", target)
    return None
