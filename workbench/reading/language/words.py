"""The words of which headers and headings are made, each under a tag that says what it means."""

import re
from functools import lru_cache
from typing import NamedTuple

from workbench.reading.language import substances

VOCABULARY = {
    "T": "t temp temperature θ theta",
    "P": "p pt pres press pressure pp",
    "total": "total tot abs absolute",
    "partial": "partial",
    "gauge": "gauge gage",
    "x": "x χ",
    "y": "y",
    "molal": "m b",
    "w": "w",
    "symbol": "s c",
    "molality": "molality molal",
    "molarity": "molarity",
    "mole": "mole mol molar",
    "mass": "mass weight wt",
    "fraction": "fraction frac fractions fract",
    "solubility": "solubility solubilities sol solub dissolved absorbed rs",
    "amount": "concentration conc amount level composition content loading",
    "moisture": "moisture",
    "henry": "h kh henry henrys hcp k0",
    "bunsen": "bunsen",
    "ostwald": "ostwald",
    "aqueous": "aq aqueous liq liquid l",
    "gaseous": "gas gaseous vap vapor vapour v g",
    "water side": "waterside",
    "co2 side": "co2side",
    "feed": "z feed dry overall",
    "purity": "purity",
    "error": "u unc uncert uncertainty sd std stdev stddev sigma σ ± err error δ se sem ci precision accuracy",
    "relative": "rel relative r",
    "spread": "standard expanded combined",
    "derived": "calc calcd calculated cal model modeled modelled pred predicted prediction lit literature fit fitted "
    "eos dev deviation diff difference aad aard ard rd ad residual bias correlation smoothed simulated theory "
    "duan sun spycher pruess pc saft cpa srk pitzer phreeqc nrtl theoretical low high lower upper min max",
    "phase": "phase phases equilibrium equilibria",
    "system": "solute solvent medium system mixture mix fluid solution component species compound substance additive "
    "formula cas stream absorbent inhibitor cosolvent matrix",
    "filler": "of in the at a an for and exp pure law constant coefficient coeff coef α alpha",
    "wordy": "condensed measured meas expt exptl experimental observed obs cell bath bubble dew point sat satd "
    "saturation "
    "saturated reservoir test average avg mean final this work study eq equil value values corrected absorption "
    "reading actual vessel reactor autoclave type name state present set",
    "sample": "sample",
    "index": "no nr num number id code",
    "activity": "activity",
    "unclear": "ph conductivity ec",
    # What says nothing of the system that was measured.
    "harmless": "date time timestamp day hour hours minutes duration elapsed year run runs n "
    "index idx row entry experiment trial replicate rep repeat series batch operator analyst initials user lab "
    "laboratory method technique apparatus instrument calibration doi url page table figure fig file via status flag "
    "quality qc ok density rho ρ volume vol viscosity fugacity f phi φ gamma γ enthalpy compressibility "
    "tension stirring stirrer speed rpm flow rate depth count points room ambient barometric atmospheric critical "
    "rh humidity ift thermometer material checked initial inlet outlet supply cylinder confining injection record "
    "serial key dt dp static rig equilibration added injected "
    "loaded found as read unnamed i continued cont first second third part block isotherm isobar data results",
}
_TAGS = {word: tag for tag, listed in VOCABULARY.items() for word in listed.split()}
SYMBOLS = ("x", "y", "molal", "w", "symbol")
NOUNS = ("molality", "molarity", "fraction", "solubility", "amount", "moisture")
COEFFICIENTS = ("henry", "bunsen", "ostwald")
_PLACES = ("aqueous", "gaseous", "water side", "co2 side", "phase")
COMPOSITION = (*SYMBOLS, *NOUNS, *COEFFICIENTS, *_PLACES, "mole", "mass", "co2", "water", "total")
_LONG = "|".join(sorted((word for word in _TAGS if len(word) > 1), key=len, reverse=True))
# Words run together, as in xexp, totalpressure or uy: single letters only at the ends.
_JOINED = re.compile(rf"(ur|[uδσ])?([xypmwt]?)((?:{_LONG})*)([wlxy]?)")
OF_WATER = (
    r"(?i)\b(?:ultra-?pure|distilled|deioni[sz]ed|demineralized|degassed|"
    r"diw?|milli-?q|mq|fresh|none|blank|hplc|grade)\b"
)
_THE = r"(?:the |pure |distilled |deioni[sz]ed |liquid |gaseous |supercritical |compressed |dense )*"
_SIDES = (
    (
        rf"(?:co2|carbon dioxide|gas)[- ]?rich(?: liquid| gas| vapou?r)?|"
        rf"\bin {_THE}(?:co2|carbon dioxide)(?![- ]?rich)",
        "co2side",
    ),
    (
        rf"(?:water|h2o)[- ]?rich(?: liquid)?|\bin {_THE}(?:water|h2o)(?![- ]?rich)|"
        rf"\b(?:pure|distilled|di) (?:water|h2o)",
        "waterside",
    ),
)


class Words(NamedTuple):
    tags: frozenset[str]  # with co2 and water, where it names them
    unknown: tuple[str, ...]
    number: str  # of the component, as in x1 or amount3

    def has(self, *tags: str) -> bool:
        """Says whether any word has one of these tags."""
        return not self.tags.isdisjoint(tags)

    def only(self, *tags: str) -> bool:
        """Says whether every word has one of these tags, or adds nothing."""
        return not self.unknown and self.tags <= {*tags, "filler", "wordy"}


def with_sides(text: str) -> str:
    """Replaces "in water", "CO2-rich" and the like by one word each: they name a phase, not what is counted."""
    for pattern, word in _SIDES:
        text = re.sub(pattern, f" {word} ", text, flags=re.IGNORECASE)
    return text


def _pieces(word: str) -> list[str]:
    match = None if word in _TAGS or word == "mmol" or len(word) > 40 else _JOINED.fullmatch(word)
    if match is None:
        return [word]
    pieces = [*(match[1] or ""), match[2], *re.findall(_LONG, match[3]), match[4]]
    # Letters alone are symbols only after u, x or y: "ml" is a unit, and no molality in the liquid.
    is_joined = "".join(pieces) == word and (match[3] or match[1] or match[2] in "xyp")
    return list(filter(None, pieces)) if is_joined else [word]


@lru_cache(maxsize=8192)
def read(text: str) -> Words:
    """Tags the words of a text that names no substance but CO2 and water, and lists those that have no tag."""
    text = re.sub(r"(?i)(?:standard|std\.?) ?dev\w*", "sd", with_sides(text))
    text = re.sub(r"(?i)\b(?:rsd|cv)\b", "relative sd", re.sub(r"['’]s\b", "", text))
    sides = {_TAGS[word] for _, word in _SIDES if word in text}
    text = re.sub("co2side|waterside", " ", text)
    mentions = [mention for mention in substances.find(text) if not mention.substance.is_foreign]
    tags, unknown, number = sides | {mention.substance.kind for mention in mentions}, [], ""
    for word in re.findall(r"[^\W\d_]+0?|\d+|[±%‰]", substances.without(text, mentions)):
        if word.isdigit() and len(word) == 1 and not number:
            number = word
            continue
        parts = [word] if word.lower() in _TAGS else re.sub(r"(?<=[a-z])(?=[A-Z])", " ", word).split()
        pieces = [piece for part in parts for piece in _pieces(part.lower())]
        tags |= {_TAGS[piece] for piece in pieces if piece in _TAGS}
        unknown += [piece for piece in pieces if piece not in _TAGS]
    # After x or y, w is water; alone it is a mass fraction.
    if "w" in tags and tags & {"x", "y", "P"}:
        tags = tags - {"w"} | {"water"}
    return Words(frozenset(tags), tuple(unknown), number)
