"""Temperatures, pressures and amounts of substances inside running text: "at 25 °C in 1 m NaCl"."""

import math
import re
from typing import NamedTuple, TypeAlias

from workbench.reading import units
from workbench.reading.language import substances
from workbench.reading.language.substances import Mention, Substance
from workbench.reading.spelling import plain, squeeze

NUMBER = r"-?(?:\d+(?:[.,]\d+)?\.?|\.\d+)(?:[eE][-+]?\d+)?"
_T_UNIT = r"(?:(?:\^?° ?|\^?o|deg(?:rees?)?\.? ?)?(?:[ckf]|celsius|kelvin|fahrenheit|centigrade))"
_P_UNIT = r"(?:(?:[hkmg]?pa|[mk]?bars?|atm(?:ospheres?)?|psi|mm ?hg|torr|kgf?/cm2)(?:[ag]| ?\((?:g|a|abs)\)| gauge)?)"
_T_NAME = r"(?:\b(?:t|θ|temp\.?|temperature))"
_CO2 = "(?:co2|carbon dioxide)"
_P_NAME = rf"(?:\b(?:(?:total|absolute|partial|gauge|{_CO2}) )*(?:p|pressure)(?: ?\(?(?:of )?{_CO2}\)?| ?tot(?:al)?)?)"
_LINK = r" ?(?:[=:≈~]|of|was|is)? ?\(?"
_CONDITIONS = {
    role: re.compile(
        rf"(?:\bat (?:an? )?|@ ?)?(?:(?P<name>{name}){_LINK})?(?<![\w.,^])(?P<number>{NUMBER})\)? ?(?P<unit>{unit})"
        rf"(?![a-z0-9]|-1(?!\d))"
        rf"(?P<after> (?:of |partial pressure of )?{_CO2}\b(?! in| sol| ?[-+])| \(?partial\b(?: pressure)?)?",
        re.IGNORECASE,
    )
    for role, name, unit in (("T", _T_NAME, _T_UNIT), ("P", _P_NAME, _P_UNIT))
}
_UNIT_FIRST = re.compile(
    rf"({_T_NAME}|{_P_NAME}) ?(?:[/(\[,]|in) ?({_T_UNIT}|{_P_UNIT})[)\]]? ?[=:] ?({NUMBER})", re.IGNORECASE
)
# Numbers with a unit that are no condition of the rows.
_ASIDES = re.compile(
    rf"\b(?:table|fig\w*\.?) ?[a-z]?\d+[a-z]?|(?:±|\+/-) ?[\d.,]+|\bu ?r? ?\([tp]\) ?= ?[\d.,]+ ?\w*|"
    rf"\b(?:reduced|referred|corrected) to [^a-z]*{_T_UNIT}(?:,? (?:and )?[^a-z]*{_P_UNIT})?|\b(?:stp|ntp) ?\([^)]*\)",
    re.IGNORECASE,
)
_OF_SOMETHING_ELSE = re.compile(
    r"(?i)\b(?:room|ambient|burette|cylinder|bottle|barometric|flash\w*|calibrat\w*|dried|stored|prepared|supply|"
    r"standard conditions|critical|density)\b[^,;.]{0,25}$"
)
_RANGE_BEFORE = re.compile(
    r"(?:\b\d+ ?(?:[-,/ ]|to|and|or)|\b(?:to|below|above|from|between)|[<>≤≥]) ?$", re.IGNORECASE
)
_RANGE_AFTER = re.compile(r" ?(?:[-,/:]|to|and|or)? ?\d")
_ABSENT_BEFORE = re.compile(r"\b(?:no|without|zero|free (?:of|from)|absence of)(?: added| dissolved)? $", re.IGNORECASE)
_ABSENT_AFTER = re.compile(r"[- ]?free\b| ?[=:] ?(?:none|no|nil)\b", re.IGNORECASE)


class Condition(NamedTuple):
    """A temperature, pressure or composition, as the header and the cell that would have held it."""

    role: str
    header: str
    cell: str  # empty for a list or a range


class Part(NamedTuple):
    """Something beside CO2 and water."""

    substance: Substance
    amount: float = math.nan  # NaN if not stated
    unit: str = ""  # as written
    origin: str = ""  # where the file says so
    name: str = ""  # what --column calls that place
    doubt: str = ""  # a `layout.Question`, if we cannot tell that it is there, or what it is
    is_strange: bool = False  # a name that we do not know, such as "Mixture 3"
    is_remark: bool = False  # from a column of free text


System: TypeAlias = tuple[Part, ...]  # empty for CO2 and pure water


def spaced(text: str) -> str:
    """Makes a text `plain`, with single spaces for underscores and blanks, and 35,000 ppm as 35000 ppm."""
    text = " ".join(plain(text).replace("_", " ").split())
    return re.sub(
        r"(?<![\d.,])(\d{1,3})[, ](\d{3})(?= ?(?:ppm|mg))", r"\1\2", text
    )  # where 35,000 can mean one thing only


def _number(text: str) -> str:
    """Writes a number with a point. Gives nothing for 1,013 (one or a thousand) or 05 (a lost decimal mark?)."""
    return "" if re.fullmatch(r"[1-9]\d{0,2},\d{3}|0\d+", text) else text.replace(",", ".").rstrip(".")


def _header(role: str, match: re.Match[str]) -> str:
    if role == "T":
        return f"T [{match['unit']}]"
    # Other words may stand between: "the partial pressure of the gas is 1 atm".
    clause = re.search(
        r"(?i)(?:partial|gauge) pressures?(?:co2|(?!total)[^,;.\d]){0,40}$", match.string[: match.start()]
    )
    words = f"{match['name'] or (clause and clause[0])} {match['after']}".lower()
    name = "P_CO2" if re.search(f"partial|{_CO2}", words) else "gauge pressure" if "gauge" in words else "P"
    return f"{name} [{match['unit']}]"


def conditions(text: str) -> tuple[list[Condition], str]:
    """Gives the temperatures and pressures in a `spaced` text, and the rest of the text."""
    stated: list[Condition] = []
    if not re.search(r"\d", text):
        return stated, text
    text = _UNIT_FIRST.sub(r"\1 = \3 \2", re.sub(r"\s+(?=[ )])", "", _ASIDES.sub("", text)))
    for role, pattern in _CONDITIONS.items():
        for match in pattern.finditer(text):
            if _OF_SOMETHING_ELSE.search(text[: match.start("number")]):
                continue
            is_range = _RANGE_BEFORE.search(text[: match.start("number")])
            stated.append(Condition(role, _header(role, match), "" if is_range else _number(match["number"])))
        text = pattern.sub(r" \g<after> " if role == "T" else " ", text)
    return stated, " ".join(re.sub(r"\(\s*,?\s*\)", " ", text).split())


def leading_unit(text: str) -> str:
    """Gives the longest unit of composition that the text starts with, or an empty string."""
    ends = [match.end() for match in re.finditer(r"[^\s,;)\]]+[)\]]?", text[:40])][:5]
    candidates = (text[:end].rstrip(".") for end in reversed(ends))
    return next((unit for unit in candidates if units.is_share(unit) and not re.search("[,;]| of$", unit)), "")


def _amount_before(text: str) -> tuple[float, str] | None:
    for match in re.finditer(rf"(?<![\w.^/])(?<![a-zA-Z]-)(?=({NUMBER})(.{{0,30}})$)", text):
        unit = re.sub(r"\b(?:of|aqueous|aq\.?)(?= |$)|[=:] *$", "", match[2]).strip(" -(")
        if units.is_share(unit) or not match[2].strip():
            number = _number(match[1].lstrip("-"))
            is_range = _RANGE_BEFORE.search(text[: match.start() + match[1].startswith("-")])
            return math.nan if is_range or not number else float(number), unit
    return None


def _amount_after(before: str, text: str) -> tuple[float, str] | None:
    noun = r"(?i:\b(?:aq|solutions?|brines?|conc\w*\.?|content|salinity|of|at|is|was|with)\b|\bS(?= ?=))"
    match = re.match(rf"((?:[^\d=:]|(?<=[a-zA-Z])-?\d){{0,50}}?)[\s=:≈~(]*(?<![\w-])({NUMBER})(.*)", text)
    if match is None:
        return None
    between, unit = re.sub(noun, "", match[1]).strip(" )]/,(=:"), leading_unit(match[3].lstrip())
    symbol, _, divisor = (word.strip() for word in between.partition("/"))
    if between and not units.is_share(between):
        if symbol not in ("m", "b", "c", "w", "molality") or (divisor and not units.is_share(divisor)):
            return None
        between = divisor or ("m" if symbol in ("b", "molality") else "")
    is_molal = re.search(r"(?:(?<![A-Za-z])[mb]|[Mm]olality(?: of)?) ?\(?$", before)
    if by_mass := re.search(r"(?<![\w.^])(100 ?)?w ?\(?$", before):
        between = between or ("mass %" if by_mass[1] else "" if re.search(r"\d ?w ?\(?$", before) else "mass fraction")
        unit = "mass %" if unit == "%" else unit
    is_range = not unit and (_RANGE_AFTER.match(match[3]) or match[3][:1].isalpha())
    number = _number(match[2])
    return math.nan if is_range or not number else float(number), unit or between or ("m" if is_molal else "")


def parts(text: str, mentions: list[Mention]) -> list[Part]:
    """Pairs each mention with its amount, which stands before it ("1 m NaCl") or after it ("NaCl = 1 m")."""
    paired: list[Part] = []
    leads = None  # whether amounts come before names, as the first one shows
    for place, mention in enumerate(mentions):
        before = text[mentions[place - 1].end if place else 0 : mention.start]
        after = text[mention.end : mentions[place + 1].start if place + 1 < len(mentions) else None]
        first = None if leads is False else _amount_before(before)
        # A bare number before a name may be a table's or a run's: "2 NaCl".
        first = first if first and (first[1] or len(mentions) > 1) else None
        amount = first or (None if leads and not re.match(r"[^\d]*=", after) else _amount_after(before, after))
        if (
            mention.substance == substances.SOME_SALT
            and not first
            and place + 1 < len(mentions)
            and _amount_before(after)
        ):
            amount = None  # "Brine: 1 m NaCl"
        if _ABSENT_BEFORE.search(before) or _ABSENT_AFTER.match(after):
            amount = (0.0, "")
        elif amount and leads is None:
            leads = bool(first)
        paired.append(Part(mention.substance, *(amount or ())))
    # In "NaCl 7.0, CaCl2 0.7 wt%" the last unit serves all.
    shared = next((part.unit for part in reversed(paired) if part.unit), "") if leads is False else ""
    return [part._replace(unit=part.unit or shared) if part.amount > 0 else part for part in paired]


def foreign_mentions(text: str, is_label: bool = False) -> list[Mention]:
    """Finds where a text names substances other than CO2 and water."""
    return [mention for mention in substances.find(text, is_label) if mention.substance.is_foreign]


def is_blank(text: str) -> bool:
    """Says whether nothing but spaces, brackets and punctuation is left of a text."""
    return not squeeze(text).strip("-=:;/#")
