"""Tables whose cells are parted by spaces alone. Where their columns line up, a cell's position tells its column."""

import re
from itertools import groupby, pairwise
from typing import NamedTuple

from workbench.reading import numbers
from workbench.reading.account import Refusal

# A unit in brackets or after a slash stays with its name, and an error bar with its number.
_WORD = re.compile(r"[\[(][^\])]*[\])]|(?: ?(?:±|\+/-) ?(?=\d)|[^\s\[(/]|\s?/\s?|\s?[\[(][^\])]*[\])])+")
_WIDE = re.compile(r"\S+(?: \S+)*")


class _Cell(NamedTuple):
    text: str
    start: int
    end: int


def words(line: str) -> list[str]:
    """Splits a line at spaces, but keeps a unit with its name and an error bar with its number."""
    return [cell.text for cell in _cells(_WORD, line)]


def _cells(pattern: re.Pattern[str], line: str) -> list[_Cell]:
    return [_Cell(match[0].strip(), *match.span()) for match in pattern.finditer(line)]


def _count(cells: list[_Cell]) -> int:
    return sum(numbers.is_number(cell.text) for cell in cells)


def _as_data(line: str) -> list[_Cell]:
    """The cells of a row of numbers; none for a line of text, even one with numbers in it."""
    wide = _cells(_WIDE, line)
    if _count(wide) >= 2 and all(_count(_cells(_WORD, cell.text)) < 2 for cell in wide if " " in cell.text):
        return wide
    if len(wide) > 1 and all(_count(_cells(_WORD, cell.text)) < 2 for cell in wide) and not _count(wide):
        return []  # "P/MPa   313.15 K   323.15 K"
    narrow = _cells(_WORD, line)
    prose = sum(cell.text.isalpha() or cell.text == "=" for cell in narrow)
    return narrow if _count(narrow) >= max(2, prose) and "=" not in line and not re.match(r"\s*#\D", line) else []


def split(text: str) -> list[list[str]]:
    """Splits each line of a text into cells. A line of prose is one cell."""
    lines = [line.expandtabs().rstrip() for line in text.split("\n")]
    data = [_as_data(line) for line in lines]
    rows: list[list[str]] = []
    columns: list[_Cell] = []
    # Each run of numbers, with the text above it, is split by that run's columns.
    for is_data, group in groupby(range(len(lines)), key=lambda place: bool(data[place])):
        run = list(group)
        if is_data:
            run_columns = _columns([data[place] for place in run])
            above = (_text(line, run_columns) for line in lines[len(rows) : run[0]])
            has_header = any(len(row) == len(run_columns) and all(row) for row in above)
            # After a blank line or a heading, rows with empty cells still belong to the columns above.
            columns = columns if len(run_columns) < len(columns) and not has_header else run_columns
            rows += [_text(line, columns) for line in lines[len(rows) : run[0]]]
            rows += [_numbers(data[place], columns, f"row {place + 1}") for place in run]
    return rows + [_text(line, columns) if columns else [line.strip()] for line in lines[len(rows) :]]


def _columns(rows: list[list[_Cell]]) -> list[_Cell]:
    """Where each column starts and ends, over the rows that have every cell."""
    width = max(map(len, rows))
    full = zip(*(row for row in rows if len(row) == width), strict=True)
    return [_Cell("", min(cell.start for cell in cells), max(cell.end for cell in cells)) for cells in full]


def _are_lined_up(columns: list[_Cell]) -> bool:
    gaps = [right.start - left.end for left, right in pairwise(columns)]
    return min(gaps) >= 1 and max(gaps) >= 2


def _placed(cells: list[_Cell], columns: list[_Cell], is_strict: bool) -> list[str]:
    """Puts each cell in its column, if they line up. In doubt it takes the nearest, or gives nothing if `is_strict`."""
    if not _are_lined_up(columns):
        return []
    row = [""] * len(columns)
    for cell in cells:
        overlaps = [min(cell.end, column.end) - max(cell.start, column.start) for column in columns]
        under = [place for place, overlap in enumerate(overlaps) if overlap > 0]
        place = under[0] if under else overlaps.index(max(overlaps))
        if is_strict and (len(under) != 1 or row[place]):
            return []
        row[place] = f"{row[place]} {cell.text}".strip()
    return row


def _numbers(cells: list[_Cell], columns: list[_Cell], where: str) -> list[str]:
    if len(cells) == len(columns):
        return [cell.text for cell in cells]
    if row := _placed(cells, columns, is_strict=True):
        return row
    if re.match(r"(?i)#|mean|average|total|sum|max|min|median", cells[0].text):
        return [cell.text for cell in cells]
    raise Refusal(
        f"{where}: {len(cells)} cells, where other rows have {len(columns)}, and the columns do not line up. "
        "Look for a stray space or an empty cell (write - for that)"
    )


def _text(line: str, columns: list[_Cell]) -> list[str]:
    line = re.sub(r"^(\s*)#(?=\s)", r"\1 ", line) if len(words(line.lstrip(" #"))) == len(columns) else line
    wide, narrow = _cells(_WIDE, line), _cells(_WORD, line)
    if len(wide) == len(columns):
        return [cell.text for cell in wide]
    if len(narrow) == len(columns) and not _count(narrow):
        return [cell.text for cell in narrow]
    if _count(narrow) and (narrow[0].text[0].isdigit() or len(narrow) == 1) and len(narrow) == len(wide):
        return [cell.text for cell in narrow]  # a damaged row of numbers, for the parser to refuse
    if len(narrow) == len(columns) and all(re.match(r"[-<>~.]?\d", cell.text) for cell in narrow[:2]):
        return [cell.text for cell in narrow]
    if len(wide) > 1 and not line.startswith("#"):
        return _placed(wide, columns, is_strict=False) or [cell.text for cell in wide]
    # Indented by more than a column, it may stand over some of the columns only.
    is_indented = wide and wide[0].start > columns[0].end
    return (_placed(wide, columns, is_strict=False) if is_indented else []) or [line.strip()]
