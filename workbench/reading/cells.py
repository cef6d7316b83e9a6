"""From a saved file to rows of text cells. Nothing here knows what the cells mean."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from workbench.messages import InputError, log, unknown
from workbench.reading import files, numbers

_SAMPLE_LINES = 300
_MAX_CELLS = 20_000_000


class Row(NamedTuple):
    number: int  # as an editor or a spreadsheet shows it
    cells: list[str]


class Grid(NamedTuple):
    source: str
    rows: list[Row]
    aligned: bool = True  # False where only spaces part the cells, so that an empty cell leaves no trace


def looks_like_data(cells: list[str]) -> bool:
    return sum(map(numbers.is_number, cells)) >= 2


def from_frame(frame: pd.DataFrame, source: str) -> Grid:
    named_index = any(name is not None for name in frame.index.names)
    frame = frame.reset_index(drop=not named_index)
    body = frame.astype(object).where(frame.notna(), "").itertuples(index=False)
    rows = [Row(number, [str(cell).strip() for cell in row]) for number, row in enumerate([frame.columns, *body])]
    return Grid(source, rows)


def from_text(text: str, source: str) -> Grid:
    sample = text.split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]
    scores = {
        delimiter: sum(looks_like_data(line.replace('"', "").split(delimiter)) for line in sample)
        for delimiter in ("\t", ";", ",", "|", None)
    }
    delimiter = max(scores, key=scores.__getitem__) if any(scores.values()) else ","
    if delimiter is None:
        return Grid(source, _split_on_spaces(text), aligned=False)
    return Grid(source, list(_split_on(delimiter, text, source)))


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


def _split_on_spaces(text: str) -> list[Row]:
    lines = [re.sub(r" ?(±|\+/-) ?(?=\d)", "±", line.strip()) for line in text.split("\n")]
    width = next((len(line.split()) for line in lines if all(map(numbers.is_number, line.split() or ["-"]))), 0)
    rows = []
    for number, line in enumerate(lines, 1):
        cells = re.split(r"\s{2,}|\t", line)
        if len(cells) < max(width, 2) or any(looks_like_data(cell.split()) for cell in cells):
            # A unit in brackets or after a slash stays with its name.
            cells = re.findall(r"[\[(][^\])]*[\])]|(?:[^\s\[(/]|\s?/\s?|\s?[\[(][^\])]*[\])])+", line)
        rows.append(Row(number, cells))
    return rows


def from_workbook(content: bytes, path: Path, sheet: str | None) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > files.MAX_BYTES:
                raise InputError(f"{path}: unpacks to more than the limit of {files.MAX_BYTES // 10**6} MB")
        sheets = _sheets(content, path)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error}). Save it as xlsx or CSV") from error
    if sheet is None:
        tables = [name for name, rows in sheets.items() if any(looks_like_data(row.cells) for row in rows)]
        if len(tables) > 1:
            raise InputError(f"{path}: sheets {', '.join(tables)} all hold numbers. Choose one with --sheet")
        sheet = (tables or list(sheets))[0]
    if sheet not in sheets:
        raise unknown("sheet", sheet, sheets)
    log.info("%s: sheet '%s'", path.name, sheet)
    return Grid(path.name, sheets[sheet])


def _sheets(content: bytes, path: Path) -> dict[str, list[Row]]:
    import openpyxl

    sheets: dict[str, list[Row]] = {}
    count = 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that we do not read
        for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            sheet.reset_dimensions()
            sheets[sheet.title] = []
            for number, row in enumerate(sheet.iter_rows(), 1):
                count += len(row) + 1
                if count > _MAX_CELLS:
                    raise InputError(f"{path}: spans more than the limit of {_MAX_CELLS:,} cells")
                sheets[sheet.title].append(Row(number, [_shown(cell.value, cell.number_format) for cell in row]))
    return sheets


def _shown(value: object, number_format: str | None) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell shown as 2 % holds 0.02; under a header in % that would be wrong a hundredfold.
        return f"{100 * value:.14g}%" if "%" in (number_format or "") else f"{value:.14g}"
    return "" if value is None else str(value).strip()
