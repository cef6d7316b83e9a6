"""From a saved file to rows of text cells. Nothing here knows what the cells mean."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from workbench.messages import InputError
from workbench.reading import numbers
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


def looks_like_data(cells: list[str]) -> bool:
    return sum(map(numbers.is_number, cells)) >= 2


def from_frame(frame: pd.DataFrame, source: str) -> Grid:
    named_index = any(name is not None for name in frame.index.names)
    frame = frame.reset_index(drop=not named_index)
    body = frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    rows = [Row(number, [str(cell).strip() for cell in row]) for number, row in enumerate([frame.columns, *body])]
    return Grid(source, rows)


def from_text(text: str, source: str) -> Grid:
    delimiter = _delimiter([line.replace('"', "") for line in text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]])
    if delimiter is None:
        return Grid(source, [Row(*numbered) for numbered in enumerate(spaced_text.split(text, source), 1)])
    rows = list(_split_on(delimiter, text, source))
    widths = Counter(len(row.cells) for row in rows[:_SAMPLE_LINES] if looks_like_data(row.cells))
    width = widths.most_common(1)[0][0] if widths else 0
    has_header = any(
        len(row.cells) > 1 and row.cells[1] and not looks_like_data(row.cells) for row in rows[:_SAMPLE_LINES]
    )
    return Grid(source, [_split_again(row, width, has_header) if len(row.cells) == 1 < width else row for row in rows])


def _delimiter(lines: list[str]) -> str | None:
    """None for spaces, which also part the words of titles, and so count for less."""
    scores = {one: sum(looks_like_data(line.split(one)) for line in lines) for one in ("\t", ";", ",", "|")}
    best, by_spaces = max(scores, key=scores.__getitem__), [line.split() for line in lines]
    by_spaces = [cells for cells in by_spaces if looks_like_data(cells)]
    if (
        best == ","
        and 2 * sum(all(numbers.is_number(cell) and cell[-1] != "," for cell in cells) for cells in by_spaces)
        > scores[best]
    ):
        return None  # the commas are decimal marks
    if best == "\t" and _is_padded(lines):
        return None
    if not scores[best]:
        return None if by_spaces else ","
    return best if 2 * scores[best] >= len(by_spaces) else None


def _is_padded(lines: list[str]) -> bool:
    """Whether runs of tabs only line the columns up: without them, the header and every row have as many cells."""
    split = [(re.split(r"\s{2,}|\t", line.strip()), line.rstrip().count("\t")) for line in lines]
    widths = {len(cells) for cells, _ in split if looks_like_data(cells)}
    tabs = {count for cells, count in split if looks_like_data(cells)}
    headers = [count for cells, count in split if {len(cells)} == widths and not looks_like_data(cells)]
    return bool(headers) and tabs != {headers[-1]} and max(tabs) >= max(widths)


def _split_again(row: Row, width: int, has_header: bool) -> Row:
    """A header or a row of numbers that is parted in another way than the rest of its table."""
    line = row.cells[0]
    for cells in (*(re.split(gap, line) for gap in (r"\s{2,}|\t", " *; *", " *, *")), spaced_text.words(line)):
        count = sum(map(numbers.is_number, cells))
        if count == len(cells) > 1 or (len(cells) == width and count == 0 and not has_header):
            return Row(row.number, cells)
    return row


def _split_on(delimiter: str, text: str, source: str) -> Iterator[Row]:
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
        raise InputError(f"{source}, row {number}: {error}") from error
