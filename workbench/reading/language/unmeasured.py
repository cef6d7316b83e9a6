"""The headers of everything else: what names the system, what cannot matter, and what we cannot tell."""

import re
from dataclasses import replace

from workbench.reading import units
from workbench.reading.language import measured, phrases, substances, words
from workbench.reading.language.columns import Column
from workbench.reading.language.substances import Mention, Substance
from workbench.reading.language.words import COEFFICIENTS, COMPOSITION, NOUNS, SYMBOLS, Words
from workbench.reading.spelling import squeeze

_PORTION = r"[mk]?g|[mμu]?l|cm3|cc|m?mol"
_NO_COMPOSITION = r"s|min|h|hr|d|rpm|m?pas|cp|kj/mol|cm3/mol|g/(cm3|ml)|mn/m|ml/min|mv|hz"
_BY_SYMBOL = {
    r"I|IS": substances.IONIC_STRENGTH,
    r"(?i)[mbcw] ?\(?s\)?": substances.SOME_SALT,
}


def _by_symbol(name: str) -> Substance | None:
    return next(
        (substance for symbol, substance in _BY_SYMBOL.items() if re.fullmatch(symbol, name.strip(" /,"))), None
    )


def names_an_addition(name: str) -> bool:
    """Says whether a column's name is of something beside CO2 and water, by a substance or a symbol such as I."""
    return bool(_by_symbol(name) or phrases.foreign_mentions(name, is_label=True))


def read(splits: list[tuple[str, str]], scale: float) -> Column:
    """Gives the column for a header of nothing measured. `splits` are the ways to part it into name and unit."""
    name, unit = next(split for split in splits if not split[1] or _is_name_and_unit(*split))
    if not unit and (match := re.fullmatch(r"(.+?) ?(?:\[(.+)\]|\((.+)\)|/(.+))", name)):
        inside = match[2] or match[3] or match[4]
        is_word = phrases.foreign_mentions(inside, is_label=True) or not words.read(inside).unknown
        if not is_word or "/" in inside or re.fullmatch(f"{_PORTION}|{_NO_COMPOSITION}", inside.lower()):
            name, unit = match[1], inside
    mentions = phrases.foreign_mentions(name, is_label=True)
    name_words = words.read(substances.without(name, mentions))
    mentioned = [mention.substance for mention in mentions if _counts(mention, name, unit, name_words)]
    if squeeze(unit) in ("psu", "pss") or squeeze(name) == "psu":
        return Column("addition", written_unit="psu", substance=substances.SEAWATER)
    if name.strip() == "Z" or (mentioned and mentioned[0].kind == "gas" and squeeze(unit) == "ppb"):
        return Column("harmless")  # the compressibility factor; a trace
    if substance := _by_symbol(name):
        return Column("addition", written_unit=unit or ("m" if name[0] in "mb" else ""), substance=substance)
    if mentioned:
        column = _addition(mentioned, name_words, unit)
        return column if scale == 1 else replace(column, written_unit=f"{column.written_unit} x {scale:g}")
    column = _without_substance(words.read(name), unit)
    return replace(column, written_unit=unit, number=name_words.number)


def _is_name_and_unit(name: str, unit: str) -> bool:
    if not re.search(r"[^\W\d]", name) or squeeze(unit) == "1":
        return False
    # The K of m_K is potassium.
    return not (units.temperature_unit(unit) and words.read(name).has("molal", "symbol", "molality", "amount"))


def _counts(mention: Mention, name: str, unit: str, name_words: Words) -> bool:
    """K, Li and C1 are substances only as a composition, or (but for K) alone."""
    text = name[mention.start : mention.end]
    if not re.fullmatch(r"(?i)k|c\d+|ba|li", text):
        return True
    is_alone = not unit and not name_words.tags and text.lower() != "k"
    # A symbol comes before its substance: m_K is potassium, and K_S is not.
    is_share = (
        units.is_share(unit) or name_words.has(*NOUNS, "feed") or (name_words.has(*SYMBOLS) and mention.start > 0)
    )
    return name_words.only(*COMPOSITION, "feed") and (is_share or is_alone)


def _addition(mentioned: list[Substance], name_words: Words, unit: str) -> Column:
    named = (
        list(dict.fromkeys(substance for substance in mentioned if substance != substances.SOME_SALT)) or mentioned[:1]
    )
    is_gas = named[0].kind == "gas"
    if (
        name_words.has("error", "purity")
        or (is_gas and name_words.has(*COEFFICIENTS))
        or (named[0].name.lower() == "air" and name_words.has("T"))
    ):
        return Column("harmless", kind="of another substance")
    # "NaCl + KCl", or the density of a brine, is no amount of one substance.
    if len(named) > 1 or not name_words.only(*COMPOSITION, "system", "feed") or (name_words.has("co2") and not is_gas):
        if named[0].kind == "salt" and len(named) == 1 and name_words.has("harmless", "T") and not units.is_share(unit):
            return Column("allusion", substance=named[0])
        named = [Substance(" + ".join(substance.name for substance in named), named[-1].kind)]
    implied = measured.implied_unit(name_words)
    if name_words.has("molal", "molality") and not unit:
        unit = "m"
    elif implied and squeeze(unit) in ("", "-", "%"):
        unit = implied.name.replace("fraction", "%") if "%" in unit else implied.name
    return Column("addition", written_unit=unit, substance=named[0], number=name_words.number)


def _without_substance(name_words: Words, unit: str) -> Column:
    short = squeeze(unit)
    is_share = units.is_share(unit) and short not in ("%", "percent", "m")
    if name_words.has("derived"):
        return Column("harmless", kind="calculated")
    is_of_gas = name_words.has("purity") or (
        name_words.has("co2") and name_words.has("feed", "gaseous") and not name_words.has("y", "solubility")
    )
    if is_of_gas and name_words.only(*COMPOSITION, "feed", "purity", "system"):
        return Column("harmless" if name_words.has("water") else "feed")
    naming = ("system", "gaseous", "aqueous")
    if not unit and name_words.has(*naming) and name_words.only(*naming, "feed", "amount", "phase", "index"):
        return Column("system")
    if not unit and name_words.has("phase") and name_words.only("phase", "co2", "co2 side"):
        return Column("phase")
    if name_words.has("unclear") or (name_words.has("water") and name_words.has("activity")):
        return Column("unknown")
    if name_words.has("error") or re.fullmatch(_NO_COMPOSITION, short):
        return Column("harmless")
    if re.fullmatch(_PORTION, short):
        return Column("unknown" if name_words.unknown or name_words.has("system") else "harmless")
    if name_words.has("T", "P"):
        column = measured.temperature(name_words, "") or measured.pressure(name_words, "")
        understood = name_words._replace(unknown=())
        likely = measured.temperature(understood, unit) or measured.pressure(understood, unit)
        if column is None and likely and likely.unit:  # "Saturator temperature (K)": used only for want of another
            return replace(likely, is_wordy=True, unknown=name_words.unknown)
        return column or Column("unknown" if name_words.unknown else "harmless")
    if (
        name_words.has("harmless", "sample", "index", "activity")
        and not name_words.unknown
        and not (is_share and name_words.has(*NOUNS, "co2"))
    ):
        return Column("harmless")
    column = measured.composition(name_words._replace(unknown=(), tags=name_words.tags & {*COMPOSITION}), "")
    if (
        column
        and name_words.number < "3"
        and (column.says_whose == 2 or (column.says_whose and not name_words.unknown))
    ):
        return replace(column, unit=None, unknown=name_words.unknown)
    if is_share or name_words.has(*NOUNS, "feed") or (name_words.has(*SYMBOLS, "water") and not name_words.unknown):
        return Column("amount", substance=substances.WATER if name_words.has("water") else None)
    return Column(
        "unknown"
        if name_words.unknown or not name_words.only("phase")
        else "harmless"
        if name_words.tags
        else "unknown"
    )
