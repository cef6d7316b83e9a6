"""Text made comparable: one form for each of the ways in which a sign can be typed."""

import re
import unicodedata

_LOOK_ALIKES = str.maketrans({"º": "°", "˚": "°", "−": "-", "–": "-", "‐": "-", "∙": "·", "•": "·"})
_CYRILLIC_CELSIUS = "°\N{CYRILLIC CAPITAL LETTER ES}"
_UNSEEN = re.compile("[\u200b-\u200d\u2060\ufeff]")


def plain(text: str) -> str:
    """Makes subscripts, superscripts and look-alike signs plain. Case is kept: M is molar and m is molal."""
    if text.isascii():
        return text.strip()
    text = re.sub("(?<=10)[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"^{power[0]} ", text).translate(_LOOK_ALIKES)
    text = text.replace(_CYRILLIC_CELSIUS, "°C")
    return _UNSEEN.sub("", unicodedata.normalize("NFKC", text).translate(_LOOK_ALIKES)).strip()


def normalise(text: str) -> str:
    """Gives the `plain` text in lower case."""
    return plain(text).lower()


def squeeze(text: str) -> str:
    """Gives the text in lower case, without the spaces, brackets and dots that vary between writers."""
    text = re.sub(r"\bper (?!mil|cent)", "/", normalise(text).replace("_", " "))
    return re.sub(r"[\s()\[\]{}.·⋅*^,]|\bof\b", "", text)
