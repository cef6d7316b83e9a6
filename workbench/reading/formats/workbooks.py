"""From an xlsx workbook to rows of text cells, as a spreadsheet would show them."""

import io
import re
import warnings
import zipfile
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

import openpyxl
from defusedxml import ElementTree
from openpyxl.utils.cell import coordinate_to_tuple, get_column_letter, range_boundaries

from workbench.messages import InputError, some
from workbench.reading import files, numbers
from workbench.reading.formats.cells import Grid, Row, looks_like_data, text_of

_MAX_CELLS = 20_000_000
# In a number format: quoted text, an escaped sign, padding, filling, and a colour or condition.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


@dataclass
class _Sheet:
    rows: list[Row] = field(default_factory=list)
    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    struck_rows: list[int] = field(default_factory=list)

    def put(self, row: int, column: int, text: str) -> None:
        if row <= len(self.rows):
            cells = self.rows[row - 1].cells
            cells += [""] * (column - len(cells))
            cells[column - 1] = text


def read(content: bytes, path: Path) -> list[Grid]:
    """Gives a grid for each sheet."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > files.MAX_BYTES:
                raise InputError(f"{path}: unpacks to more than the limit of {files.MAX_BYTES // 10**6} MB")
            sheets = _values(content, path)
            _add_what_values_omit(archive, sheets)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise InputError(f"{path}: not a readable xlsx workbook ({error}). Save it as xlsx or CSV") from error
    prose = [sheet for sheet in sheets.values() if not any(looks_like_data(row.cells) for row in sheet.rows)]
    lines = tuple(text_of(row.cells) for sheet in prose for row in sheet.rows[:200] if any(row.cells))
    for sheet in sheets.values():
        width = max((len(row.cells) for row in sheet.rows), default=0)
        for row in sheet.rows if width * len(sheet.rows) <= _MAX_CELLS / len(sheets) else ():
            row.cells.extend([""] * (width - len(row.cells)))  # so that a remark beside the table is a column
    return [
        Grid(path.name, sheet.rows, name, lines, (f"sheet '{name}'",), _warnings(sheet))
        for name, sheet in sheets.items()
    ]


def _warnings(sheet: _Sheet) -> tuple[str, ...]:
    filled = {row.number for row in sheet.rows if any(row.cells)}
    columns = {n for row in sheet.rows for n, cell in enumerate(row.cells, 1) if cell} if sheet.hidden_columns else ()
    unseen = {
        "rows {} are hidden": [number for number in sheet.hidden_rows if number in filled],
        "rows {} are struck through": sheet.struck_rows,
        "columns {} are hidden": [
            get_column_letter(n) for n in sorted(columns) if any(n in span for span in sheet.hidden_columns)
        ],
    }
    return tuple(
        f"{what.format(some(places))}, and were read like the others. If they should not count, delete them"
        for what, places in unseen.items()
        if places
    )


def _values(content: bytes, path: Path) -> dict[str, _Sheet]:
    sheets, count = {}, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions that we do not read
        for source in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
            source.reset_dimensions()
            sheet = sheets[source.title] = _Sheet()
            for number, row in enumerate(source.iter_rows(), 1):
                count += len(row) + 1
                if count > _MAX_CELLS:
                    raise InputError(f"{path}: spans more than the limit of {_MAX_CELLS:,} cells")
                sheet.rows.append(Row(number, [_shown(cell.value, cell.number_format) for cell in row]))
                if any(cell.value is not None and cell.font.strike for cell in row):
                    sheet.struck_rows.append(number)
    return sheets


def _shown(value: object, number_format: str | None) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A cell shown as 2 % holds 0.02, unless the sign is only text in its format.
        is_percent = "%" in _LITERAL.sub("", number_format or "").partition(";")[0]
        return f"{100 * value:.14g}%" if is_percent else f"{value:.14g}"
    return "" if value is None else str(value).strip()


def _add_what_values_omit(archive: zipfile.ZipFile, sheets: dict[str, _Sheet]) -> None:
    """openpyxl's quick reader does not tell of hidden rows, merged cells or formulas, so we look at the XML."""
    book_path = next(path for kind, path in _links(archive, PurePosixPath()).values() if kind == "officeDocument")
    book, links = ElementTree.fromstring(archive.read(str(book_path))), _links(archive, book_path)
    # Programs that write formulas without computing them save a 0, and ask for a recalculation.
    is_stale = any(_is_set(element, "fullCalcOnLoad") for element in book.findall("{*}calcPr"))
    for element in book.findall(".//{*}sheet"):
        if element.get("name") in sheets:
            link = next(value for key, value in element.attrib.items() if key.endswith("}id"))
            with archive.open(str(links[link][1])) as file:
                _scan(file, sheets[element.get("name")], is_stale)


def _links(archive: zipfile.ZipFile, part: PurePosixPath) -> dict[str, tuple[str, PurePosixPath]]:
    """By id, the kind and the path of what a part of the package refers to."""
    root = ElementTree.fromstring(archive.read(str(part.parent / "_rels" / f"{part.name}.rels")))
    return {
        link.get("Id"): (
            link.get("Type").rpartition("/")[2],
            ("/" / part.parent / link.get("Target")).relative_to("/"),
        )
        for link in root
    }


def _is_set(element: Any, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _scan(file: Any, sheet: _Sheet, is_stale: bool) -> None:
    number = 0
    for _, element in ElementTree.iterparse(file):
        match element.tag.rpartition("}")[2]:
            case "row":
                number = int(element.get("r", number + 1))
                if _is_set(element, "hidden") or float(element.get("ht", 1)) == 0:
                    sheet.hidden_rows.append(number)
                for place, cell in enumerate(element, 1):
                    if _is_unsaved(cell, is_stale):
                        column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else place
                        sheet.put(number, column, numbers.UNSAVED)
                element.clear()
            case "col" if _is_set(element, "hidden"):
                sheet.hidden_columns.append(range(int(element.get("min")), int(element.get("max")) + 1))
            case "mergeCell":
                column, top, _, bottom = range_boundaries(element.get("ref"))
                if top and column and top <= len(sheet.rows) and any(sheet.rows[top - 1].cells[column - 1 : column]):
                    for row in range(top + 1, min(bottom, len(sheet.rows)) + 1):
                        sheet.put(row, column, numbers.DITTO)


def _is_unsaved(cell: Any, is_stale: bool) -> bool:
    if not len(cell) or not cell[0].tag.endswith("}f"):
        return False
    saved = cell.findtext("{*}v")
    return cell.get("t") != "str" and (not saved or (is_stale and saved == "0"))
