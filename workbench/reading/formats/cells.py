"""From a saved file to rows of text cells. Nothing here knows what the cells mean."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise, zip_longest
from typing import NamedTuple

import pandas as pd

from workbench.reading import numbers
from workbench.reading.account import Refusal
from workbench.reading.formats import spaced_text

_SAMPLE_LINES = 300


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]


class Grid(NamedTuple):
    source: str
    rows: list[Row]
    sheet: str = ""
    other_sheets: tuple[str, ...] = ()  # the lines of those that hold only text
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    brine: str = ""  # the system of a ThermoML block that has salts


def looks_like_data(cells: list[str]) -> bool:
    """Says whether a row has at least two numbers."""
    return sum(map(numbers.is_number, cells)) >= 2


def text_of(cells: Iterable[str]) -> str:
    """Joins cells into the text by which a layout knows them."""
    return " ".join(" ".join(cell for cell in cells if cell != numbers.DITTO).split())


def header_of(rows: list[Row], column: int) -> str:
    """Gives the text of one column, counted from 1, in the rows of a header."""
    return text_of(cell for row in rows for cell in row.cells[column - 1 : column])


def filled_down(cells: list[str], repeats: list[bool]) -> list[str]:
    """Repeats the cell above where `repeats` says so, and at a ditto mark."""
    cells, dittos = list(cells), set(filter(numbers.is_ditto, {*cells}))
    for place in range(1, len(cells)):
        if (repeats[place] or cells[place] in dittos) and cells[place - 1]:
            cells[place] = cells[place - 1]
    return cells


def transposed(grid: Grid, is_turned: Callable[[int], bool]) -> Grid:
    """Turns some rows into columns. The new rows are numbered on from the first of them, and so is the rest."""
    block = [row for row in grid.rows if is_turned(row.number) and any(row.cells)]
    if not block:
        return grid
    first, turned = block[0].number, list(zip_longest(*(row.cells for row in block), fillvalue=""))
    below = (row.cells for row in grid.rows if row.number > first and not is_turned(row.number) and any(row.cells))
    rows = [Row(number, list(cells)) for number, cells in enumerate([*turned, *below], first)]
    note = f"the table runs across the page, so its columns are counted as rows {first} to {first + len(turned) - 1}"
    return grid._replace(rows=[*(row for row in grid.rows if row.number < first), *rows], notes=(*grid.notes, note))


def from_frame(frame: pd.DataFrame, source: str) -> Grid:
    """Turns a DataFrame into a grid whose row 0 is the header. An index is kept only if it is named."""
    named_index = any(name is not None for name in frame.index.names)
    frame = frame.reset_index(drop=not named_index)
    body = frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    rows = [Row(number, [str(cell).strip() for cell in row]) for number, row in enumerate([frame.columns, *body])]
    return Grid(source, rows)


def from_text(text: str, source: str, separator: str | list[int], has_quotes: bool = True) -> Grid:
    """Splits text at a character, at "spaces" that line up, at any "whitespace", or at the places where cells start."""
    lines = text.split("\n")
    if isinstance(separator, list):
        cuts = list(pairwise([*(start - 1 for start in separator), None]))
        split = [[line.expandtabs()[start:end].strip() for start, end in cuts] for line in lines]
    elif separator in ("spaces", "whitespace"):
        split = spaced_text.split(text) if separator == "spaces" else [line.split() for line in lines]
    elif not has_quotes:
        split = [[cell.strip() for cell in line.split(separator)] for line in lines]
    else:
        return _from_csv(text, source, separator)
    return Grid(source, [Row(*numbered) for numbered in enumerate(split, 1)])


def _from_csv(text: str, source: str, separator: str) -> Grid:
    rows = list(_split_on(separator, text))
    widths = Counter(len(row.cells) for row in rows[:_SAMPLE_LINES] if looks_like_data(row.cells))
    width = widths.most_common(1)[0][0] if widths else 0
    has_header = any(
        len(row.cells) > 1 and row.cells[1] and not looks_like_data(row.cells) for row in rows[:_SAMPLE_LINES]
    )
    return Grid(source, [_split_again(row, width, has_header) if len(row.cells) == 1 < width else row for row in rows])


def separator_of(text: str) -> str:
    """Guesses the separator. Spaces also part the words of titles, and so count for less."""
    lines = [line.replace('"', "") for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    if any(re.fullmatch(r"\|?( *:?-+:? *\|){2,}( *:?-+:?)? *", line) for line in lines):  # under a Markdown header
        return "|"
    scores = {
        separator: sum(looks_like_data(line.split(separator)) for line in lines) for separator in ("\t", ";", ",", "|")
    }
    best, by_spaces = max(scores, key=scores.__getitem__), [line.split() for line in lines]
    by_spaces = [cells for cells in by_spaces if looks_like_data(cells)]
    if (
        best == ","
        and 2 * sum(all(numbers.is_number(cell) and cell[-1] != "," for cell in cells) for cells in by_spaces)
        > scores[best]
    ):
        return "spaces"  # the commas are decimal marks
    if best == "\t" and _is_padded(lines):
        return "spaces"
    if not scores[best]:
        return (
            "spaces"
            if by_spaces
            else max(";\t,", key=lambda separator: "".join(lines).count(separator) + (separator == ",") / 2)
        )
    return best if 2 * scores[best] >= len(by_spaces) else "spaces"


def _is_padded(lines: list[str]) -> bool:
    """Whether runs of tabs only line the columns up: without them, the header and every row have as many cells."""
    split = [(re.split(r"\s{2,}|\t", line.strip()), line.rstrip().count("\t")) for line in lines]
    widths = {len(cells) for cells, _ in split if looks_like_data(cells)}
    tabs = {count for cells, count in split if looks_like_data(cells)}
    headers = [count for cells, count in split if {len(cells)} == widths and not looks_like_data(cells)]
    return bool(headers) and tabs != {headers[-1]} and max(tabs) >= max(widths)


def _split_again(row: Row, width: int, has_header: bool) -> Row:
    """Splits a header or a row of numbers that has another separator than the rest of its table."""
    line = row.cells[0]
    for cells in (*(re.split(gap, line) for gap in (r"\s{2,}|\t", " *; *", " *, *")), spaced_text.words(line)):
        count = sum(map(numbers.is_number, cells))
        if count == len(cells) > 1 or (len(cells) == width and count == 0 and not has_header):
            return Row(row.number, cells)
    return row


def _split_on(delimiter: str, text: str) -> Iterator[Row]:
    # A comment keeps its line but not its quotation marks, which need not be balanced.
    text = re.sub(r"(?m)^#.*", lambda comment: comment[0].replace('"', ""), text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            swallowed = (line for cell in cells for line in cell.split("\n")[1:])
            if any(looks_like_data(line.split(delimiter)) for line in swallowed):
                raise csv.Error("a quotation mark opens here and takes in the rows below. Close or remove it")
            yield Row(number, [cell.strip() for cell in cells])
            number = reader.line_num + 1
    except csv.Error as error:
        raise Refusal(f"row {number}: {error}") from error
