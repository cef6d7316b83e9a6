"""Numbers as they stand in table cells."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from workbench.reading.spelling import normalise, plain

DITTO = "〃"  # the same as above; also what a merged cell of a workbook holds below its first row
UNSAVED = "#UNSAVED!"  # a workbook's formula that has no saved value

_PLAIN = re.compile(r"-?\d{1,15}(?:\.\d{1,30})?", re.ASCII)
_MISSING = re.compile(r"|〃|[-—.…?*]+|n\.?/?[ad]\.?|nan|null|none|#n/a|not (measured|determined)")
_DIGITS = r"[-+]?(?:\d{1,3}(?:[ ',.’]\d{3})+|\d+)?(?:[.,]\d*)?(?<=[\d.,])"
_NUMBER = re.compile(
    rf"'?(?P<digits>{_DIGITS})(?: ?(?:[ed]|[x×*·] ?10\^?)(?P<power>[-+]?\d{{1,3}}))?"
    rf"(?: ?(?:±|\+/?-) ?(?P<error>{_DIGITS}(?:e[-+]?\d{{1,3}})?) ?(?P<percent>%)?|\((?P<last>\d{{1,2}})\))?"
    r"(?P<mark> ?[*†‡]+| ?[\[(][a-z][\])]|[a-d])?"
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: one, or a thousand


class Number(NamedTuple):
    value: float
    last_digit: float  # the place value of the last digit printed
    uncertainty: float = math.nan  # from "1.23 ± 0.04" or "1.23(4)"
    mark: str = ""  # a footnote sign


def is_missing(cell: str) -> bool:
    """Says whether a cell is empty, or holds a sign for no value such as a dash, n.d. or NaN."""
    return bool(_MISSING.fullmatch(normalise(cell)))


def _match(cell: str) -> re.Match[str] | None:
    # A superscript digit after a number is a footnote or an exponent, never one more digit.
    if len(cell) > 80 or cell[:1].isalpha() or re.search(r"\d[⁰¹²³⁴-⁹]", re.sub("[x×*·] ?10", "", cell)):
        return None
    match = _NUMBER.fullmatch(re.sub(r"(\(\d{1,2}\))( ?(?:e|[x×*·] ?10\^?)[-+]?\d+)$", r"\2\1", normalise(cell)))
    return match if match and re.search(r"\d", match["digits"]) else None


def is_number(cell: str) -> bool:
    """Says whether a cell looks like a number, with or without an uncertainty or a footnote mark."""
    return bool(_PLAIN.fullmatch(cell) or _match(cell))


def is_ditto(cell: str) -> bool:
    """Says whether a cell holds one of the signs for "the same as above"."""
    return cell.lower() in (DITTO, '"', "''", "”", "″", "„", "»", "do.", "ditto")


def _decimal_mark(digits: str) -> str:
    marks = re.findall("[.,]", digits)
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""


def mark_of(cell: str) -> str:
    """Gives the footnote mark that a number carries, such as * or a; or an empty string."""
    sign = None if cell[-1:] in "0123456789" else re.search(r"[\d)] ?[(\[]?([*†‡]+|[a-d])[)\]]?$", plain(cell))
    return sign[1] if sign else ""


def has_decimal_commas(cells: Iterable[str]) -> bool:
    """Says whether the cells show the comma to be their only decimal mark."""
    # The size of a number tells nothing, so one of each shape will do.
    shapes = {re.sub("[2-9]", "1", cell) for cell in set(cells)}
    digits = (match["digits"] for match in map(_match, shapes) if match)
    return {_decimal_mark(text) for text in digits if not _EITHER.fullmatch(text)} - {""} == {","}


def _plain(digits: str) -> str:
    mark = _decimal_mark(digits)
    whole, fraction = digits.rsplit(mark, 1) if mark else (digits, "")
    if re.match(r"[-+]?0\d*[.,]", whole):
        raise ValueError("is not a number")
    return re.sub("[ ',.’]", "", whole) + "." + fraction


def parse(cell: str, decimal: str) -> Number:
    """Reads the number in a cell, or raises ValueError with the rest of a sentence that starts with the cell."""
    if _PLAIN.fullmatch(cell) and decimal == ".":
        return Number(float(cell), float(f"1e-{len(cell.partition('.')[2])}"))
    if cell == UNSAVED:
        raise ValueError(
            "is a formula with no saved value. Recalculate the workbook in a spreadsheet program, and save it"
        )
    match = _match(cell)
    if match is None:
        has_unit = re.fullmatch(r"[-+]?[\d.,]+ ?[^\d\s.,]\D*", cell)
        remedy = (
            "Units belong in the header, or under a layout's [table.cells]"
            if has_unit
            else "Correct it, or leave the cell empty"
        )
        raise ValueError(f"is not a number. {remedy}")
    digits = match["digits"]
    if _EITHER.fullmatch(digits) and decimal not in digits:
        mark = _decimal_mark(digits)
        raise ValueError(
            f'could hold a decimal mark or a thousands separator. A layout says which, with decimal = "{mark}" or '
            f'thousands = "{mark}"'
        )
    text, power = _plain(digits), int(match["power"] or 0)
    value, last_digit = float(f"{text}e{power}"), float(f"1e{power - len(text.partition('.')[2])}")
    if not math.isfinite(value):
        raise ValueError("is too large")
    uncertainty = math.nan
    if match["error"]:
        uncertainty = float(match["error"].replace(",", ".")) * (abs(value) / 100 if match["percent"] else 1)
    elif match["last"]:
        uncertainty = int(match["last"]) * last_digit
    return Number(value, last_digit, uncertainty, (match["mark"] or "").strip())


def size(cell: str) -> float:
    """Gives the number in a cell, guessing its decimal mark from the cell alone; or NaN."""
    try:
        return parse(cell.removesuffix("%"), "," if "," in cell and "." not in cell else ".").value
    except ValueError:
        return math.nan
