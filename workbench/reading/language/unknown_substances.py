"""What a sentence puts into the system under a name that we do not know: "solubility of CO2 in [bmim][BF4]"."""

import re
from collections.abc import Iterator

from workbench.reading import units
from workbench.reading.language import phases, phrases, substances, words
from workbench.reading.language.phrases import Part
from workbench.reading.language.substances import Kind, Substance

_CO2 = r"(?:co2|carbon dioxide)(?: ?\(\d\))?"
_NAME = r"(?P<name>(?:(?! (?:at|from|for|under|by|as|over|between|up|and|with|using|versus|vs|measured|in)\b)[^,;:])+)"
# Where a sentence has a place for the liquid or for the gas.
_PLACES: tuple[tuple[str, Kind], ...] = (
    (rf"(?:solubilit\w+ (?:\S+ )?of {_CO2}|{_CO2} solubilit\w+) in {_NAME}", "unknown"),
    (r"^(?:solvent|medium|liquid|solution|additive|salt|electrolyte) ?[:=] ?(?P<name>[^,;]+)", "unknown"),
    (r"solubilit\w+ (?:\S+ )?of (?P<name>[^,;:]+?) in (?:\w+ )?(?:water|h2o)", "gas"),
    (rf"(?:water content|water solubility|solubility of water) (?:of|in) {_NAME}", "gas"),
)
_GENERAL = r"(?i)\b(?:gases|some|several|various|common|selected|range|study|work|units?|per|\d{4})\b"


def find(text: str) -> Iterator[Part]:
    """Yields the unknown substances in a `spaced` text from which the temperatures and pressures have been cut."""
    for pattern, kind in _PLACES:
        for match in re.finditer(pattern, text, re.IGNORECASE):
            name = match["name"].strip(" .")
            if _is_strange(name) and not phrases.leading_unit(name.lstrip("(")):
                yield Part(Substance(name[:40], kind))
    # "CO2 + H2O + PEG": beside a substance, whatever a plus joins to it is one too.
    mentions = [mention for mention in substances.find(text) if "+" in text[mention.start : mention.end]]
    terms = re.split(
        r"(?<![\deE])\+(?![-/])|(?<=\d)\+(?= ?[A-Za-z\[])|(?<=[a-z]e) ?\+", substances.without(text, mentions)
    )
    for place, term in enumerate(terms if len(terms) > 1 and substances.find(text) else ()):
        phrases_of_term = re.split(r" (?:in|of|for|at|from) ", term)
        near = " ".join(phrases_of_term[-1].split()[-3:] if place == 0 else phrases_of_term[0].split()[:4]).strip(
            " ()[]{}."
        )
        if re.search(r"[^\W\d]", near) and not substances.find(near) and phases.read(near) is None:
            yield Part(Substance(near[:40], "unknown"))


def _is_strange(name: str) -> bool:
    if substances.find(name) or re.search(_GENERAL, name) or units.is_unit(name):
        return False
    return bool(words.read(re.sub(words.OF_WATER, "", name)).unknown)
