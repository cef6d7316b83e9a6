"""Finds the substances that a text names: by formula, by name, or by a word such as "brine"."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias

from workbench.physics import brine

Kind: TypeAlias = Literal["co2", "water", "salt", "solute", "gas", "unknown"]


class Substance(NamedTuple):
    name: str
    kind: Kind
    ions: tuple[tuple[str, float], ...] = ()  # per formula; none where the text does not say which salt

    @property
    def is_foreign(self) -> bool:
        return self.kind not in ("co2", "water")


class Mention(NamedTuple):
    substance: Substance
    start: int
    end: int


_Reader: TypeAlias = Callable[[re.Match[str]], Substance | None]

CO2, WATER = Substance("CO2", "co2"), Substance("water", "water")
SEAWATER = Substance("seawater", "salt", tuple(brine.SEAWATER.items()))
SOME_SALT = Substance("salt", "salt")
UNNAMED = Substance("something unnamed", "unknown")
MIXTURE = Substance("a mixture", "gas")
IONIC_STRENGTH = Substance("ionic strength", "salt")

_ION_NAMES = {
    "Na": "sodium",
    "K": "potassium",
    "Li": "lithium",
    "Rb": "rubidium",
    "Cs": "ca?esium",
    "NH4": "ammonium",
    "Ca": "calcium",
    "Mg": "magnesium",
    "Sr": "strontium",
    "Ba": "barium",
    "Cl": "chloride",
    "Br": "bromide",
    "I": "iodide",
    "F": "fluoride",
    "NO3": "nitrate",
    "HCO3": "(?:bi|hydrogen ?)carbonate",
    "SO4": "sul(?:f|ph)ate",
    "CO3": "carbonate",
}
_CATIONS = [ion for ion, charge in brine.CHARGES.items() if charge > 0]
_ANIONS = [ion for ion, charge in brine.CHARGES.items() if charge < 0]
_IONS_BY_CASE = {ion.lower(): ion for ion in brine.CHARGES}

# A symbol may stand close before a formula, as in mNaCl or xCH4, and a whole word before a capital: MolalityLiCl.
_START = r"(?:(?<![A-Za-z])|(?<=(?<![A-Za-z])[mbcwxyzpMBWXYZP])|(?<=[a-z])(?=[A-Z]))"


def _words(pattern: str) -> str:
    """Makes a pattern match a word, or either end of one such as SaltContent, but not the middle of GasBrineBench."""
    return rf"(?:(?<![A-Za-z])(?i:{pattern})(?![a-z])|{_START}(?i:{pattern})(?![A-Za-z]))"


def _names(ions: list[str]) -> str:
    return "|".join(_ION_NAMES[ion] for ion in ions if ion in _ION_NAMES)


# A kind stands for the substance as written.
_PATTERNS: tuple[tuple[str, Substance | Kind], ...] = (
    (_words(r"heavy water|d2o|h2o2|tap water"), "solute"),
    (_words(r"sea[- ]?(?:water|salts?)|ocean water|practical salinity"), SEAWATER),
    (rf"{_START}ASW(?![A-Za-z])", SEAWATER),
    (_words(r"ionic[- ]?str\w*"), IONIC_STRENGTH),
    (_words(r"alkalinity|chlorinity"), "salt"),
    (r"(?i:co2[- ]rich (?:gas )?(?:mixture|stream)s?|impure (?:co2|carbon dioxide))", "gas"),
    (
        _words(
            r"(?:formation|produced|connate|brackish|mineral|pore|ground|salt|saline|reservoir)[- ]?water|brines?|"
            r"salin\w*|sal|salts?|salty|salted|electrolytes?|tds|(?:total )?dissolved solids|"
            r"(?:an|cat)?ions?|buffer\w*"
        ),
        SOME_SALT,
    ),
    (r"(?i:c[o0]2|\bco 2(?![\d.])|carbon[- ]?dioxide|carbonic acid|\br-?744\b)", CO2),
    (rf"(?i:h ?2 ?o)|{_words('water')}", WATER),
    (
        _words(
            r"(?:natural|flue|sour|acid|mixed|bio|syn|inert)[- ]?gas(?:es)?|gas mix\w*|air(?! liquide| products)|"
            r"hydrocarbons?|alkanes?|(?:crude )?oil|impurit(?:y|ies)|argon|neon|xenon|krypton|radon|helium|nitrogen|"
            r"oxygen|hydrogen(?! ?carbonate)(?: sul(?:f|ph)ide)?|carbon monoxide|(?:meth|eth|prop|but)ane|"
            r"ch4|c\d+h\d+(?![\dons])|h2s|so2|n2o|no2|sf6|[nho]2(?!\d|o|s)"
        ),
        "gas",
    ),
    (rf"{_START}(?:Ar|Kr|Xe|COS|(?:He|Ne|CO)(?! ?(?:et |and |&|,? ?\(?\d{{4}}|\.)))(?![A-Za-z\d])", "gas"),
    (
        _words(
            r"(?:\w+ylene )?\w*(?:amine|anol|glycol|olium)s?(?<!examine)(?<!examines)|"
            r"alcohol|\w+ic acid|ionic liquid|sugar"
        ),
        "solute",
    ),
    (_words(r"ammonia|urea|surfactant|hydroxide|meoh|etoh|naoh|hcl|h2so4|nh3|nano(?:fluid|particle)s?"), "solute"),
    (rf"{_START}(?:M?[DM]EA|[MDT]EG|AMP|PZ|THF|DMSO|TBAB|SDS|KOH|HBr)(?![A-Za-z])", "solute"),
)
_SALT_FORMULA = (
    rf"(?:{_START}(?i:\(?({'|'.join(_CATIONS)})\)?[23]?\(?(cl|br|no3|hco3|so4|co3)\)?[23]?)"
    rf"|{_START}(Na|K|Li|Cs)(I|(?<!K)F)(?![A-Z]))(?![a-z])|(?i:(na|k|li|ca|mg)(cl)2?)(?=conc|mol|wt)"
)
_SALT_NAME = _words(rf"({_names(_CATIONS)})[- ]?({_names(_ANIONS)})")
_ION = (
    rf"{_START}(?:(?P<charged>{'|'.join(brine.CHARGES)}|(?i:na|cl))\^?"
    rf"(?: ?\(?[23][-+]|[-+][23](?![\d.])|\++|-+)(?![\w(])"
    rf"|(?i:(?P<named>{_names(_CATIONS + _ANIONS)})s?|(?P<group>so4|hco3|no3|nh4))(?![a-z]))"
)
_SYMBOL = rf"{_START}(Na|(?<!\d )K|Li|Ca|Mg|Sr|Ba|Cl|Br)(?![A-Za-z\d.])"
_SYMBOL_IN_LABEL = rf"{_START}((?i:na|li|ca|mg|sr|ba|cl|br|k)|Fe|Mn)(?![A-Za-z\d])"
_ALKANE_IN_LABEL = r"(?<![A-Za-z])(?:[xyzXYZ]?[ni]?C|(?<=[xyz] )c)\d{1,2}\+?(?![\w.])"
_FORMULA = r"(?<![A-Z])(?:\(?[A-Z][a-z]?\d{0,2}(?:\)\d)?){2,}(?![a-z])"
CAS_NUMBER = r"(?<![\w-])\d{2,7}-\d\d-\d(?![\w-])"
_CHEMICAL_WORD = r"[a-z]{2,}(?:ane|ene|yne|ol|ine|ide|ate|ite|one|ose)(?![a-z])"
# Everyday words with a chemical ending, and what apparatus is made of.
_NOT_CHEMICAL = re.compile(
    r"(?i)(?:\w+ )?(?:date|state|\w*rate(?<!nitrate)|\w+[lr]icate|none|done|\w*line|control|[mk]?mol|inside|outside|"
    r"agate|carol|neoprene|poly\w+|silicone|germane)"
)


def _ion(text: str) -> str:
    by_name = (ion for ion, name in _ION_NAMES.items() if re.fullmatch(name, text, re.IGNORECASE))
    return _IONS_BY_CASE.get(text.lower()) or next(by_name)


def _salt(match: re.Match[str]) -> Substance:
    ions = [_ion(group) for group in match.groups() if group]
    if len(ions) == 1:
        return Substance(ions[0], "salt", ((ions[0], 1),))
    formula, counts = brine.salt_of(*ions)
    # FeCl3 is not the FeCl2 that our charges would make of it.
    is_other = ions[0] == "Fe" and match[0].lower() != formula.lower()
    return Substance(match[0], "solute") if is_other else Substance(formula, "salt", tuple(counts.items()))


@cache
def _database() -> Any:
    """Some 5,000 common chemicals. Loading takes half a second, so only a word that looks chemical leads here."""
    from chemicals.identifiers import ChemicalMetadataDB

    return ChemicalMetadataDB()  # type: ignore[no-untyped-call]


def _classified(text: str, chemical: Any) -> Substance | None:
    if not chemical:
        return None
    # Hydrocarbons and small molecules take the place of CO2; anything else is taken to be in the water.
    volatile = re.fullmatch(r"(?:(?:C|H|F|Cl|S)\d*)+|(?:[CHNOS]\d?){1,2}", chemical.formula)
    return Substance(text, "gas" if volatile else "solute")


@lru_cache(maxsize=4096)
def _by_formula(text: str) -> Substance | None:
    # Without a digit or a small letter, capitals are an abbreviation; and P2, T1 or SN4021 are labels.
    if not re.search(r"[A-Z][a-z]?[2-9]|[A-Z][a-z][A-Z]|[A-Z][A-Z][a-z]", text) or text.endswith(("Pa", "Hg")):
        return None
    from chemicals.elements import atoms_to_Hill, nested_formula_parser

    try:
        formula = atoms_to_Hill(nested_formula_parser(text))
    except (ValueError, IndexError, KeyError):
        return None
    return _classified(text, _database().search_formula(formula, autoload=False))


@lru_cache(maxsize=4096)
def _by_name(text: str) -> Substance | None:
    if _NOT_CHEMICAL.fullmatch(text):
        return None
    return _classified(text, _database().search_name(text.lower(), autoload=False))


def _by_cas_number(text: str) -> Substance | None:
    chemical = _database().search_CAS(text, autoload=False)
    if not chemical:
        return None
    named = find(chemical.common_name)
    return named[0].substance if len(named) == 1 else _classified(chemical.common_name, chemical)


def _as_written(meaning: Substance | Kind) -> _Reader:
    return lambda match: meaning if isinstance(meaning, Substance) else Substance(match[0], meaning)


def _searches(text: str, is_label: bool) -> Iterator[tuple[str, _Reader]]:
    """Yields each pattern with what reads its matches. What an earlier one has taken, a later one does not see."""
    # By mass, a salt's water of crystallisation changes both the salt and the water.
    yield rf"(?:{_SALT_FORMULA}|{_SALT_NAME})(?: ?[·.*x] ?\d* ?H2O| \w+hydrate)", _as_written("salt")
    yield _SALT_FORMULA, _salt
    yield _SALT_NAME, _salt
    for pattern, meaning in _PATTERNS:
        yield pattern, _as_written(meaning)
    for pattern in (rf"(?i)(?<![a-z])[a-z]+ {_CHEMICAL_WORD}", rf"(?i)(?<![a-z]){_CHEMICAL_WORD}"):
        yield pattern, lambda match: _by_name(match[0])
    yield _ION, _salt
    yield CAS_NUMBER, lambda match: _by_cas_number(match[0])
    yield _FORMULA, lambda match: _by_formula(match[0])
    if is_label:
        yield _SYMBOL_IN_LABEL, _salt
        yield _ALKANE_IN_LABEL, _as_written("gas")
    elif len({*re.findall(_SYMBOL, text)}) > 1 or text in ("Na", "Cl", "Ca", "Mg"):
        yield _SYMBOL, _salt  # in a sentence, one symbol alone may be a kelvin or a surname


@lru_cache(maxsize=4096)
def find(text: str, is_label: bool = False) -> tuple[Mention, ...]:
    """Finds the substances that a `plain` text names, in its order. In a label, Na is sodium and C1 is methane."""
    mentions, taken = [], set[int]()
    for pattern, reader in _searches(text, is_label):
        for match in re.finditer(pattern, text):
            if taken.isdisjoint(range(*match.span())) and (substance := reader(match)):
                taken.update(range(*match.span()))
                mentions.append(Mention(substance, *match.span()))
    return tuple(sorted(mentions, key=lambda mention: mention.start))


def without(text: str, mentions: Iterable[Mention]) -> str:
    """Blanks those mentions, and leaves every other character in its place."""
    for mention in mentions:
        text = text[: mention.start] + " " * (mention.end - mention.start) + text[mention.end :]
    return text
