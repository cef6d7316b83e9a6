"""What a column's header says. Every word of it must be understood for the column to be used."""

import re
from dataclasses import replace
from functools import lru_cache

from workbench.quantities import QUANTITIES, READABLE
from workbench.reading import layout, units
from workbench.reading.language import measured, phrases, unmeasured, words
from workbench.reading.language.columns import Column
from workbench.reading.spelling import squeeze

# Matched against the whole squeezed header.
_LABELS = {
    "study": r"study|studyid|ref(erence)?s?|source|authors?|paper(title)?|citation|dataset|lit(erature)?",
    "note": r"notes?|comments?|remarks?",
    "quantity": r"(quantity|property|variable|measurand|parameter)(name)?|measured(quantity|property)",
    "value": r"value|(measured|property)value",
    "solid": r"(hydrates?|ice)(present|formed)?\??",
    "rounding": r"rounding",
    "pressure_kind": r"p(ressure)?kind",
    "ignore": r"ignore",
}
_POWER = r"(?:10\^ ?\(?(-?\d)\)?|1[eE]([-+]?\d)|1(0{2,6}))"
_ERROR_BAR = re.compile(rf"(?<=\S) ?± ?(?:(?P<size>{phrases.NUMBER} ?%?)|(?i:u|sd|σ|s\.d\.)(?![a-z]))")
_COVERAGE = re.compile(r"\bk ?= ?\d(?:\.\d+)?|\b(?:68|9[059]) ?%(?: (?:level of )?confidence(?: interval| level)?)?")
_STP = re.compile(r"\((?:at )?(?:0 ?°?C|273(?:\.15)? ?K)(?:,| and) (?:1 ?atm|760 ?mm ?Hg|101\.3\d* ?kPa)\)")
# The .1 that pandas gives a repeated header, and the marks of footnotes.
_TAIL = re.compile(r"(?<=[)\]A-Za-z])\.\d+$|(?<=CO2)\.\d+$| ?[*†‡]+$|(?<=[)\]]) ?[a-d]$| ?\^[a-d]$")
_UNKNOWN_UNIT = re.compile(r"[^\W\d]\d? ?/ ?\(?[^\W\d]|[^\W\d]-[13]\b")
_MEDIUM_START = re.compile(rf"(?:\b(?:in|over|with|for)\b|[(,]|(?<![\w^.-])(?={phrases.NUMBER}))[^()]*?$")


@lru_cache(maxsize=4096)
def parse(header: str) -> Column:
    """Reads a header into a Column: its role, its unit, and any conditions or error bar that it states."""
    if column := _of_plain_quantity(header):
        return column
    text = _TAIL.sub("", _STP.sub("(STP)", phrases.spaced(header[:300]).lstrip("# ")))
    text = re.sub(r"^(.+?) ?[(\[]?±[)\]]?$", r"± \1", re.sub(r"\+ ?/? ?-", "±", text))
    text = re.sub(r"\b([kK]) ([hH0])\b", r"\1\2", text)  # k_H and K_0 hold no potassium
    text = re.sub(r"(?<=.)\b(?:[uU]|sd|σ) ?= ?([\d.]+(?: ?%)?)(?: ?[A-Za-z°]+(?=\)))?", r"± \1", text)
    text = re.sub(r"^[uU] ?(9[059])\b ?%?", r"u \1 % ", text).strip()
    for role, pattern in _LABELS.items():
        if re.fullmatch(pattern, squeeze(text)):
            return Column(role)
    if match := re.fullmatch(r"(.*?) ?units?|units? (?:of )?(.*)", text, re.IGNORECASE):
        stem = match[1] or match[2] or ""
        return Column("unit", target=parse(stem).role if stem else "", written_unit=stem)
    if (bar := _ERROR_BAR.search(text)) and not words.read(text[: bar.start()]).has("error"):
        return replace(parse(_tidy(_ERROR_BAR.sub(" ", text))), error_bar=(bar["size"] or "").strip())
    if coverage := _COVERAGE.search(text):
        spread = parse(_tidy(_COVERAGE.sub("", text)) or "u")
        if spread.role == "uncertainty":
            return replace(spread, coverage=coverage[0])
    conditions, rest = phrases.conditions(text)
    if (
        (alone := re.fullmatch(rf"{phrases.NUMBER} ?(\D.*)", text))
        and units.salt_unit(alone[1])
        and not re.search("(?i)molality|fraction", text)
    ):
        return Column("series", medium=text)  # "1 m", of the salt that the title names
    if not conditions or not all(condition.cell for condition in conditions):
        return _with_medium(text)
    column = Column("series") if phrases.is_blank(rest) else _with_medium(rest)
    if column.role in ("T", "P", "uncertainty", "series", *READABLE):
        return replace(column, conditions=tuple(conditions))
    return column


def _of_plain_quantity(header: str) -> Column | None:
    """A quantity whose units differ only by a factor is known by its name, or by its noun with a unit."""
    for quantity in (quantity for quantity in QUANTITIES.values() if quantity.units):
        for name in (quantity.name, quantity.noun):
            if match := re.fullmatch(
                rf"{re.escape(name)} ?(?:[(\[](.*)[)\]]|[/,](.*))?", header.strip(), re.IGNORECASE
            ):
                written = (match[1] or match[2] or quantity.unit * (name == quantity.name)).strip()
                unit = layout.units_of(quantity.name).get(written)
                return Column(quantity.name, unit, written_unit=written, says_whose=2)
    return None


def _tidy(text: str) -> str:
    return re.sub(r"[(\[][\s,]*[)\]]", "", text).strip(" ,")


def _with_medium(text: str) -> Column:
    """Tells "x in 1 m NaCl", which is a solubility, from "x of NaCl"."""
    if column := _measured(text):
        return column
    mentions = phrases.foreign_mentions(text)
    amounts = [part.amount for part in phrases.parts(text, mentions)]
    if mentions and not any(amounts) and (column := _measured(re.sub(r"(?i)\b\w+[- ]free\b(?: basis)?", " ", text))):
        if column.role == "x_CO2" and column.unit and column.unit.basis == "mole fraction":
            return replace(column, unit=column.unit._replace(basis="salt-free mole fraction"))
        return column
    if mentions and re.search(rf"= ?{phrases.NUMBER}[^=]*$", text) and mentions[0].start <= 2:
        return Column("series", medium=text)
    if len(mentions) == 1 and not mentions[0].start and mentions[0].substance.kind == "salt":
        column = _measured(text[mentions[0].end :].strip(" :,-"))  # "NaCl x_CO2"
        if column and column.role == "x_CO2" and "CO2" in text and column.kind != "complement":
            return replace(column, medium=text[: mentions[0].end])
    start = _MEDIUM_START.search(text[: mentions[0].start]) if mentions else None
    tail = re.match(r"[^()\[\]/]*?(?:\)|(?=[(\[/])|$)", text[mentions[-1].end :]) if mentions else None
    if start and tail and not words.read(tail[0]).has("x", "y", "co2", "error", "solubility"):
        end = mentions[-1].end + tail.end()
        rest, has_amount = f"{text[: start.start()]} {text[end:]}".strip(), any(amount >= 0 for amount in amounts)
        column = Column("series") if phrases.is_blank(rest) and has_amount else _measured(rest) or _other(rest)
        is_placed = has_amount or start[0].startswith(("in", "over"))
        is_value = column.role in READABLE and column.kind != "complement" and column.says_whose + is_placed >= 2
        if is_value or column.role == "series":
            return replace(column, medium=text[start.start() : end].strip(" (),"))
    return _other(text)


def _power_of_ten(text: str) -> tuple[float, str]:
    """The factor in "100 x" or "x·10^3". Printed compositions are scaled up, whichever sign the power has."""
    match = re.match(rf"{_POWER} ?[*·⋅×]? ?", text) or re.search(
        rf" ?(?:[*·⋅×/]|(?<=[ (\[])[xX](?= ?1)|(?<=[(\[])|(?<= )(?=10\^)) ?{_POWER}(?!\d| ?(?i:g|ml|cm|cc|lb))", text
    )
    if match is None:
        return 1.0, text
    power = len(match[3]) if match[3] else abs(int(match[1] or match[2]))
    return 10.0**-power, _tidy(f"{text[: match.start()]} {text[match.end() :]}")


def _splits(text: str) -> list[tuple[str, str]]:
    """Every way to read a header as a name and a known unit, the longest unit first; and last, as a name alone."""
    cuts = [match.start() for match in re.finditer(r"[\s\[(/,%‰°]|(?<=^[TP])[A-Za-z]+$", text)]
    pairs = [(text[:cut], re.sub(r"^[\s/,]*(?:in )?", "", text[cut:])) for cut in cuts]
    # The unit may also come first, or stand in brackets in the middle: "wt% NaCl", "T (K) measured".
    pairs += [(text[cut:], text[:cut]) for cut in (len(text), *reversed(cuts)) if cut > 1]
    pairs += [(text.replace(match[0], " "), match[1]) for match in re.finditer(r"[(\[](.+?)[)\]](?=.)", text)]
    # A symbol is no prefix: "m (mol/kg)" is not mmol/kg, nor "H (Pa)" hPa.
    pairs = [(name, unit) for name, unit in pairs if not re.match(r"(?i)\(?[mhknuw]\)?[\s(\[,%]", unit)]
    # Nor is the end of a unit that we do not know a unit: mmol/L/MPa is no pressure.
    pairs = [(name, unit) for name, unit in pairs if "/" not in name.strip(" /")]
    return [*((name, unit) for name, unit in pairs if squeeze(unit) and units.is_unit(unit)), (text, "")]


def _measured(text: str) -> Column | None:
    """The first reading in which the name and the unit fit each other."""
    for scale, unscaled in dict.fromkeys([(1.0, text), _power_of_ten(text)]):
        for name, unit in _splits(unscaled):
            # What looks like a unit that we do not know is never read as words.
            is_name = not (unmeasured.names_an_addition(name) or _UNKNOWN_UNIT.search(name))
            if is_name and (column := measured.read(words.read(name), unit, scale)):
                return column
    return None


def _other(text: str) -> Column:
    scale, unscaled = _power_of_ten(text)
    return unmeasured.read(_splits(unscaled), scale)
