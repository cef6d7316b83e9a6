"""Plain text as LaTeX that prints it, and can do nothing else."""

import unicodedata

from workbench.messages import printable

_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0307\u0308\u030a\u030c\u0327", "`'^~.\"rvc", strict=True))
_GREEK = {letter: unicodedata.name(letter).split()[-1].lower() for letter in "αβγδεζηθικμνξπρστυφχψω"}
_GREEK |= {letter: unicodedata.name(letter).split()[-1].title() for letter in "ΓΔΘΞΠΣΦΨΩ"} | {"λ": "lambda"}
_SPELT = {
    **{sign: "\\" + sign for sign in "&%$#_"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # a row that began with [ or * would be an argument of the \\ before it
    **{letter: f"$\\{name}$" for letter, name in _GREEK.items()},
    **{digit: f"$_{value}$" for value, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"$^{value}$" for value, digit in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "{": r"\textbraceleft{}",
    "}": r"\textbraceright{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "−": "$-$",
    "⁻": "$^-$",
    "⁺": "$^+$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "±": r"$\pm$",
    "×": r"$\times$",
    "°": r"\textdegree{}",
    "–": "--",
    "—": "---",
    "ø": r"{\o}",
    "ß": r"{\ss}",
}


def _spelt(character: str) -> str:
    letter, accent = (parts := unicodedata.normalize("NFD", character))[0], parts[1:]
    if letter.isascii() and accent in _ACCENTS:
        return f"{{\\{_ACCENTS[accent]}{{{letter}}}}}"  # the outer braces make it one letter to BibTeX
    return _SPELT.get(character, character)


def escape(text: str) -> str:
    """Gives LaTeX that prints the text on one line. Other scripts than Latin are left for XeLaTeX or LuaLaTeX."""
    line = unicodedata.normalize("NFC", printable(" ".join(text.split())))
    return "".join(
        "-{}" if piece == "-" and line.startswith("--", place) else _spelt(piece) for place, piece in enumerate(line)
    )
