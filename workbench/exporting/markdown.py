"""Plain text and tables as Markdown."""

import re
from collections.abc import Iterable, Sequence

from workbench.messages import printable

# An underscore inside a word, as in x_CO2, starts nothing.
_SPECIAL = re.compile(r"[\\`*\[\]<>|$~^@]|(?<![^\W_])_|_(?![^\W_])|&(?=\S)|:(?=//)")


def escape(text: str) -> str:
    """Keeps a line of text from being read as markup."""
    return _SPECIAL.sub(r"\\\g<0>", printable(" ".join(text.split())))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]], is_numeric: Iterable[bool]) -> str:
    """Writes a table of plain text, with its columns of numbers aligned right."""
    rule = ["--:" if numeric else "---" for numeric in is_numeric]
    lines = [list(map(escape, headings)), rule, *(list(map(escape, row)) for row in rows)]
    return "\n".join("| " + " | ".join(line) + " |" for line in lines)
