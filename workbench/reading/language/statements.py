"""What a piece of free text says of the rows: a title, a heading, a footnote, a note, or the file's name."""

import re
from functools import lru_cache
from typing import NamedTuple

from workbench.quantities import READABLE
from workbench.reading import units
from workbench.reading.language import headers, phrases, substances, unknown_substances, words
from workbench.reading.language.phrases import Condition, Part
from workbench.reading.language.substances import CO2, WATER, Mention

_LONGEST = 2000
# How a substance served the experiment without being in the sample: "purged with N2", "an oil bath".
_SERVED_BEFORE = re.compile(
    r"(?:\b(?:purg|flush|degas|sparg|strip|calibrat|rins|clean|wash|leak|titrat|dri|dry|analy[sz]|cool|froz)\w*"
    r"(?: (?!and|then)[^\s,;]+){0,4}? (?:with|by|using|against|under)|"
    r"\b(?:trap|titrat|precipitat|captur)\w* (?:in|with|as|by)|"
    r"\b(?:carrier|purge|calibration|bath|thermostat|pressure|pressuri[sz]ing|confining|hydraulic|cooling|"
    r"heating|cleaning) (?:gas|fluid|medium|liquid|agent)|\b(?:bath|coolant|titrant|desiccant) ?[:=])"
    r"\W*(?:(?!then|fill)[^\s,;]+ ){0,3}$",
    re.IGNORECASE,
)
_SERVED_AFTER = re.compile(
    r"[- ](?:purg|flush|carrier|bath|trap|titra|precip|leak|thermostat|manometer|pump|bubble|"
    r"lab\b|institute|lake|temp)",
    re.I,
)
_POINTS_ELSEWHERE = re.compile(r"\b(?:see|cf|compare[ds]?|elsewhere|unlike)\b", re.IGNORECASE)
_BOUND_BEFORE = re.compile(
    r"(?:[-+/:%=]|\b(?:of|in|with|contain\w*|under|over|for|and|or|n|balance|rest))\W*$", re.IGNORECASE
)
_BOUND_AFTER = re.compile(r"\W*(?:[-+/]|in\b|solub|mix|and\b|water|data\b|rich\b|system|present|added)", re.IGNORECASE)
_PURE_WATER = re.compile(
    r"\b(?:(?:ultra-?)?pure|(?:double-?|bi-?)?distilled|deioni[sz]ed|demineralized|di|milli-?q|fresh) ?(?:water|h2o)|"
    r"\bin (?:water|h2o)\b",
    re.IGNORECASE,
)
_PURE_CO2 = re.compile(r"\b(?:pure|of) (?:co2|carbon dioxide)|(?:co2|carbon dioxide) ?(?:solub|in\b|[-+/])", re.I)
_EQUATION = re.compile(rf"([^=;:]{{1,60}}?) ?[=:] ?({phrases.NUMBER})(?![\w.])")


class Statement(NamedTuple):
    conditions: tuple[Condition, ...] = ()
    parts: tuple[Part, ...] = ()  # what it says is there, or with an amount of 0 is not
    passing: tuple[Part, ...] = ()  # what it only mentions
    pure: frozenset[str] = frozenset()  # "gas" if it names CO2 as the gas, "liquid" if water as the liquid
    unknown_parts: tuple[Part, ...] = ()  # what it says is there, under a name that we do not know
    is_label: bool = False  # every word of it is understood

    @property
    def names_something(self) -> bool:
        return bool(
            self.parts
            or self.passing
            or self.unknown_parts
            or self.pure
            or any(condition.role == "composition" for condition in self.conditions)
        )

    def holds(self, side: str) -> list[Part]:
        """Gives the substances that the text puts on one side, "gas" or "liquid", known to us or not."""
        return [part for part in (*self.parts, *self.unknown_parts) if side_of(part) == side]

    def speaks_of(self, side: str) -> bool:
        """Says whether the text tells what the "gas" or the "liquid" is, pure or not."""
        return side in self.pure or bool(self.holds(side))


def side_of(part: Part) -> str:
    """Gives the side of the system that a substance belongs to: "gas" for a gas, and otherwise "liquid"."""
    return "gas" if part.substance.kind == "gas" else "liquid"


@lru_cache(maxsize=4096)
def read(text: str) -> Statement:
    """Finds the conditions and substances that a text states, and whether it calls the CO2 or the water pure."""
    text = phrases.spaced(text[:_LONGEST]).lstrip("# ")
    conditions, rest = phrases.conditions(text)
    compositions, parts, rest = _compositions(rest)
    mentions = substances.find(rest)
    foreign = [mention for mention in mentions if mention.substance.is_foreign]
    other_words = words.read(re.sub(rf"{words.OF_WATER}|[\d.,]*\d ?\S*", " ", substances.without(rest, mentions)))
    is_label = not [word for word in other_words.unknown if len(word) > 2]

    passing = []
    for mention, part in zip(foreign, phrases.parts(rest, foreign), strict=True):
        if _SERVED_BEFORE.search(rest[: mention.start]) or _SERVED_AFTER.match(rest, mention.end):
            continue
        if part.amount >= 0 or (not _may_be_apparatus(rest, mention) and (is_label or _is_bound(rest, mention))):
            parts.append(part)
        else:
            passing.append(part)

    # Whatever was cut out above as a condition, no substance may go with it.
    seen = {mention.substance for mention in foreign}
    parts += [Part(mention.substance) for mention in phrases.foreign_mentions(text) if mention.substance not in seen]

    ours = {mention.substance for mention in substances.find(re.sub(r"(?i)\w+[- ]rich", "", rest))} if mentions else ()
    is_water = bool(re.search(words.OF_WATER, rest)) or WATER in ours
    pure = {
        "gas": _PURE_CO2.search(rest) or (is_label and CO2 in ours),
        "liquid": _PURE_WATER.search(rest) or (is_label and is_water),
    }
    sides = frozenset(side for side, is_pure in pure.items() if is_pure)
    return Statement(
        (*conditions, *compositions),
        tuple(parts),
        tuple(passing),
        sides,
        tuple(unknown_substances.find(rest)),
        is_label,
    )


def _may_be_apparatus(text: str, mention: Mention) -> bool:
    is_placed = re.search(r"(?i)(?:\+|\b(?:in|of|aqueous|with))\W*$", text[: mention.start])
    return mention.substance.kind != "salt" and not is_placed and bool(re.search("(?i)bath|thermostat|titrat", text))


def _is_bound(text: str, mention: Mention) -> bool:
    """Whether a sentence puts the substance into the system, and does not just name it."""
    if _POINTS_ELSEWHERE.search(text):
        return False
    is_bound = _BOUND_BEFORE.search(text[: mention.start]) or _BOUND_AFTER.match(text, mention.end)
    return mention.substance.kind != "gas" or bool(is_bound) or text.startswith(mention.substance.name + ",")


def _compositions(text: str) -> tuple[list[Condition], list[Part], str]:
    """Cuts out the amounts that name no foreign substance: "x = 0.006", "I = 1 mol/kg", "90 % CO2".

    Gives those that are conditions, those that are parts (such as I), and the rest of the text.
    """
    compositions, parts = [], []
    alone = re.fullmatch(rf"({phrases.NUMBER}) ?(.+)", text)
    if alone and alone[2] == phrases.leading_unit(alone[2]):
        return [Condition("composition", f"amount [{alone[2]}]", alone[1].replace(",", "."))], [], ""
    foreign = phrases.foreign_mentions(text)
    for match in reversed(list(_EQUATION.finditer(text))):
        # The name is the longest run of words before the sign that we know, and that is clear of any substance.
        clear = max((mention.end for mention in foreign if mention.end <= match.end(1)), default=0)
        unit, names = (
            phrases.leading_unit(text[match.end() :].lstrip()),
            text[max(clear, match.start()) : match.end(1)].split(),
        )
        if clear > match.start() and (text[clear] not in " ,;" or units.is_share(" ".join(names))):
            continue  # the amount of that substance
        for name in (" ".join(names[start:]).lstrip("(,") for start in range(max(len(names) - 6, 0), len(names))):
            column = headers.parse(header := f"{name} [{unit}]" if unit else name)
            if column.role == "unknown":
                continue
            number, end = match[2].replace(",", ".").rstrip("."), text.find(unit, match.end()) + len(unit)
            if column.role in (*READABLE, "amount", "feed"):
                compositions.append(Condition("composition", header, number))
            elif column.substance:
                parts.append(Part(column.substance, float(number), column.written_unit))
            else:
                break
            text = f"{text[: match.end(1) - len(name)]} {text[end:]}"
            break
    is_anothers = any(part.amount >= 0 for part in phrases.parts(text, phrases.foreign_mentions(text)))
    for mention in reversed([mention for mention in substances.find(text) if mention.substance == CO2]):
        (part,) = phrases.parts(text, [mention])
        if part.amount >= 0 and "%" in part.unit and not is_anothers:
            compositions.append(Condition("composition", f"CO2 [{part.unit}]", f"{part.amount:g}"))
            text = substances.without(text, [mention])
    return compositions, parts, text
