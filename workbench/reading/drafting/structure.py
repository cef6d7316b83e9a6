"""Finds the tables in a grid of cells: one under another, or side by side; and which of their rows are data."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from workbench.messages import InputError, unknown
from workbench.quantities import READABLE
from workbench.reading import layout, numbers, units
from workbench.reading.account import Refusal, option
from workbench.reading.drafting import header_rows
from workbench.reading.drafting.header_rows import Header
from workbench.reading.drafting.tables import Field, Line, Table
from workbench.reading.formats.cells import Grid, Row, header_of, looks_like_data, transposed
from workbench.reading.language import headers, statements
from workbench.reading.layout import Question
from workbench.reading.spelling import normalise, squeeze

_MEASURED = ("T", "P", "value", "series", *READABLE)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|min|max)[:.]?", re.IGNORECASE)
_FARTHEST_HEADER = 20  # rows above the first row of numbers


@dataclass
class _Section:
    """One header, with what stands above and below it."""

    header: Header
    titles: list[list[Row]]  # the file's, and its own
    body: list[Row] = field(default_factory=list)
    repeats: list[Row] = field(default_factory=list)  # of the header


def tables(grid: Grid, renames: Mapping[str, str]) -> list[Table]:
    """Finds the tables of a grid. `renames` says what a header, a cell or a line should have said."""
    grid = grid._replace(rows=[row for row in grid.rows if any(row.cells)])
    across = header_rows.rows_across(grid)
    grid = transposed(grid, layout.span(across))
    sections, all_tables = _sections(grid, renames) or [_bare_section(grid)], []
    for section in sections:
        header = grid.rows[section.header.start : section.header.end]
        last = "" if section is sections[-1] else section.body[-1].number
        place = {
            "transpose": across,
            "header_rows": "-".join(dict.fromkeys(str(row.number) for row in header[:1] + header[-1:])),
        }
        place["rows"] = f"{header[-1].number + 1 if header else section.body[0].number}-{last}"
        for table in _side_by_side(section, _fields(section.header, header, renames), renames):
            table.entry = {key: text for key, text in place.items() if text} | table.entry
            all_tables.append(table)
    if not any(table.rows for table in all_tables):
        raise Refusal("holds no rows of numbers under its header")
    _rename_cells(all_tables, sections, renames)
    return all_tables


def _is_comment(cell: str) -> bool:
    # A spreadsheet's #DIV/0! or #N/A stands where a number should, and must not hide its row.
    return cell.startswith("#") and not re.fullmatch(r"##+|#[A-Z/0]+[!?]|#N/?[AV]|#\d+", cell)


def _sections(grid: Grid, renames: Mapping[str, str]) -> list[_Section]:
    sections: list[_Section] = []
    start, best, place = 0, (0, 0), 0  # the first row that no section has yet; the likeliest header since
    while place < len(grid.rows):
        cells = grid.rows[place].cells
        if strength := header_rows.strength(cells, renames):
            best = max(best, (strength, place)) if strength > bool(sections) else best
        elif looks_like_data(cells) and not _is_comment(cells[0]):
            if best[0] and place - best[1] <= _FARTHEST_HEADER:
                header = header_rows.compose(grid, best[1], start, renames)
                _open(sections, header, grid.rows[start : header.start], grid.rows[header.start : header.end])
                start, best = header.end, (0, 0)
                place = max(place, start - 1)
            if sections:
                sections[-1].body += grid.rows[start : place + 1]
                start, best = place + 1, (0, 0)
        place += 1
    for section in sections[-1:]:
        section.body += grid.rows[start:]
    return sections


def _bare_section(grid: Grid) -> _Section:
    """Takes all rows from the first with numbers, under whatever stands above them, if no header is known."""
    counts = [sum(bool(re.match(r"[-+]?\.?\d", cell)) for cell in row.cells) for row in grid.rows]
    if not any(counts):
        raise Refusal("holds no rows of numbers")
    first = next(place for place, count in enumerate(counts) if count >= max(counts) - (max(counts) > 2))
    width = max(len(row.cells) for row in grid.rows[first:])
    wide = [place for place, row in enumerate(grid.rows[:first]) if 2 * sum(map(bool, row.cells)) > width]
    end = wide[-1] + 1 if wide and first - wide[-1] < 4 else first
    start = end - (end - 1 in wide) - ({end - 1, end - 2} <= {*wide})
    names = [header_of(grid.rows[start:end], place + 1) for place in range(width)]
    return _Section(Header(start, end, names, names), [grid.rows[:start]], grid.rows[end:])


def _open(sections: list[_Section], header: Header, above: list[Row], repeated: list[Row]) -> None:
    if not sections:
        sections.append(_Section(header, [above]))
    elif list(map(normalise, header.names)) == list(map(normalise, sections[-1].header.names)):
        sections[-1].body += above  # as after a page break
        sections[-1].repeats += repeated
    else:
        # What stands between two tables is the footnotes of the one, and then the title of the other.
        captions = (n for n, row in enumerate(above) if re.match(r"(?i)\W*tab(le|\.)", "".join(row.cells)))
        cut = next(captions, max(len(above) - 1, 0))
        sections[-1].body += above[:cut]
        sections.append(_Section(header, [sections[0].titles[0], above[cut:]]))


def _fields(header: Header, rows: list[Row], renames: Mapping[str, str]) -> list[Field]:
    fields = []
    for place, (name, written) in enumerate(zip(header.names, header.written, strict=True)):
        whole = header_of(rows, place + 1)
        keys = [key for key in map(normalise, (f"column {place + 1}", name, whole, written)) if key in renames]
        text = renames[keys[0]] if keys else name
        if keys and headers.parse(text).role in ("unknown", "harmless"):
            raise InputError(f"{option('--column', keys[0], text)}: '{text}' is not a header that the workbench knows")
        fields.append(Field(name or f"column {place + 1}", text, headers.parse(text), place))
        fields[-1].entry = {"header": whole, "role": "ignore"} if rows else {"role": "ignore"}
    return fields


def _identity(column: Field) -> object:
    """Gives what stays the same when a column's header comes again in a table beside it."""
    if column.role in _MEASURED:
        return replace(
            column.meaning, written_unit="", conditions=(), number=column.meaning.number * (column.role in READABLE)
        )
    return column.role if column.role == "addition" else squeeze(re.sub(r"\.\d+$", "", column.header))


def _spans(fields: list[Field]) -> list[range]:
    """The columns of each table that stands beside another, which shows by a T or P that comes again."""
    kinds = list(map(_identity, fields))
    repeated = (
        [n for n, kind in enumerate(kinds) if kind == kinds[column.place]]
        for column in fields
        if column.role in ("T", "P")
    )
    starts = max(repeated, key=len, default=[])
    if len(starts) < 2:
        return []
    first_anchor = starts[0]
    while starts[0] and starts[1] - 1 > first_anchor and len({kinds[start - 1] for start in starts}) == 1:
        starts = [start - 1 for start in starts]
    spans = [range(start, end) for start, end in pairwise([*starts, len(fields)])]
    # A second pressure alone is no second table, unless its header says how it differs.
    says = [(column.role in (*_MEASURED, "addition")) + bool(column.meaning.conditions) for column in fields]
    return spans if all(sum(says[span.start : span.stop]) > 1 for span in spans) else []


def _side_by_side(section: _Section, fields: list[Field], renames: Mapping[str, str]) -> Iterator[Table]:
    spans = _spans(fields)
    if not spans:
        yield _table(section, fields, [], renames)
        return
    # A column before the first table speaks for all of them; so does any that is no result, and that not all have.
    in_all = set.intersection(*({_identity(fields[place]) for place in span} for span in spans))
    of_others = [span for span in spans if not any(fields[place].role in READABLE for place in span)]
    results = {place for span in of_others for place in span if fields[place].role == "addition"}  # such as x of N2O
    results |= {
        column.place for column in fields if column.role in ("T", "P", "uncertainty") or column.meaning.says_whose
    }
    shared = [
        column
        for column in fields
        if column.place < spans[0].start
        or not (_identity(column) in in_all or column.place in results)
        or (not column.header and column.place >= spans[-1].start + len(spans[0]))
    ]
    for span in spans:
        chosen = [
            replace(column, cells=[], renamed={}, variants={}, entry=dict(column.entry), listed={})
            for column in fields
            if column in shared or column.place in span
        ]
        yield _table(section, chosen, [span, *(other for other in spans if other != span)], renames)


def _table(section: _Section, fields: list[Field], spans: list[range], renames: Mapping[str, str]) -> Table:
    """Sorts a section's rows into data and lines. `spans` are the columns of this table and of any beside it."""
    table, width = Table([], fields, [], list(section.repeats), {}), len(section.header.names)
    measured = [
        column.place for column in fields if column.role in _MEASURED and (not spans or column.place in spans[0])
    ]
    has_kinds = any(column.place == 0 for column in table.find("pressure_kind"))
    is_apart = False  # whether the tables have had lines of their own

    def add_line(row: Row, kind: str, group: int) -> None:
        nonlocal is_apart
        filled = [span for span in spans if any(row.cells[span.start : span.stop])]
        is_apart |= len(filled) > 1 and (
            kind != "title" or all(_states_a_fact(row.cells[s.start : s.stop]) for s in filled)
        )
        cells = row.cells[spans[0].start : spans[0].stop] if is_apart and filled else row.cells
        table.text_rows.append(row)
        if (text := renames.get(f"row {row.number}", _text(cells))).lower() not in ("", "ignore"):
            table.lines.append(Line(row.number, text, kind, group))

    for group, rows in enumerate(section.titles, -len(section.titles)):
        for row in rows:
            add_line(row, "title", group)
    for row in section.body:
        cells = row.cells + [""] * (width - len(row.cells))
        if f"row {row.number}" in renames:
            add_line(row, "heading", len(table.rows))
        elif (not has_kinds and _SUMMARY.fullmatch(cells[0])) or (_is_comment(cells[0]) and looks_like_data(cells)):
            table.text_rows.append(row)
        elif not _is_comment(cells[0]) and _is_data(cells, measured or list(range(width))):
            table.rows.append(row.number)
            for column in fields:
                column.cells.append(cells[column.place])
        elif not spans or not looks_like_data(cells) or any(cells[place] for place in measured):
            _check_units(table, row)
            is_apart |= bool(spans) and looks_like_data(cells)
            add_line(row, "heading", len(table.rows))
    table.lines = [part for line in table.lines for part in _with_footnotes(table, line)]
    used = table.find(*_MEASURED, "uncertainty", "rounding", "addition") if measured else fields
    if numbers.has_decimal_commas(cell for column in used for cell in column.cells):
        table.entry["decimal"] = ","
    return table


def _with_footnotes(table: Table, line: Line) -> list[Line]:
    """A line below the last row is a footnote, and so is one that explains a mark. Each mark has a line of its own."""
    if line.kind == "title" or (table.rows and line.number < table.rows[-1] and not table.mark_of(line)):
        return [line]
    marks = r"(?<=[.;,]) +(?=[(\[^]?(?:[a-d][)\]]? |[*†‡ᵃᵇᶜᵈ]))"
    texts = re.split(marks, line.text) if table.mark_of(line) else [line.text]
    return [replace(line, kind="footnote", text=text) for text in texts]


def _text(cells: list[str]) -> str:
    """A line as it reads, with "Temperature (C), 25" as an equation."""
    filled = [cell for cell in cells if cell and cell != numbers.DITTO] or [""]
    if len(filled) > 2 and units.is_unit(filled[1]) and numbers.is_number(filled[2]):
        filled[:2] = [f"{filled[0]} [{filled[1]}]"]
    pieces = (
        f"= {cell}"
        if numbers.is_number(cell) and not re.search(r"(?:[=:]|(?<![a-zA-Z])\d+|\b(?:at|to|of))$", before)
        else cell
        for before, cell in pairwise(filled)
    )
    return " ".join([filled[0], *pieces])


def _states_a_fact(cells: list[str]) -> bool:
    statement = statements.read(_text(cells))
    return statement.is_label and bool(statement.conditions or statement.parts or statement.pure)


def _is_data(cells: list[str], measured: list[int]) -> bool:
    filled = [cells[place] for place in measured if cells[place]]
    count = sum(numbers.is_number(cell) or cell == numbers.UNSAVED for cell in filled)
    if count == 0:
        # A row of damaged numbers must reach the parser and fail there, not pass as a footnote.
        return sum(bool(re.match(r"[-+<>~]?\d", cell)) for cell in filled) >= 2 and not _states_a_fact(filled)
    if numbers.is_number(filled[0]) or count > 2:
        return True
    is_named = filled[0].endswith((":", "=")) or headers.parse(filled[0]).role in ("T", "P", "addition", *READABLE)
    return not (is_named and _states_a_fact(cells[measured[0] : measured[-1] + 2]))  # "Temperature:, 25, C"


def _check_units(table: Table, row: Row) -> None:
    filled = list(filter(None, row.cells))
    has_state = any(units.temperature_unit(cell) or units.pressure_unit(cell) for cell in filled)
    if has_state and sum(map(units.is_unit, filled)) >= 2 and not any(map(numbers.is_number, filled)):
        problem = f"row {row.number}: the units change here. Repeat the header above them, or start another table there"
        table.entry.setdefault("questions", []).append(Question(problem))


def _rename_cells(all_tables: list[Table], sections: list[_Section], renames: Mapping[str, str]) -> None:
    """Applies what --column says of cells of text, and refuses a name that is nowhere."""
    written = {normalise(name) for section in sections for name in (*section.header.names, *section.header.written)}
    written |= {normalise(column.entry.get("header", "")) for table in all_tables for column in table.fields}
    not_headers = {name: text for name, text in renames.items() if name not in written}
    used = {f"column {column.place + 1}" for table in all_tables for column in table.fields}
    for table in all_tables if not_headers else ():
        used |= {f"row {row.number}" for row in table.text_rows}
        used |= {normalise(condition.header) for line in table.lines for condition in line.statement.conditions}
        for column in (column for column in table.fields if column.role not in _MEASURED):
            cells = (cell for cell in {*column.cells} if column.role == "system" or not numbers.is_number(cell))
            column.renamed = {cell: not_headers[normalise(cell)] for cell in cells if normalise(cell) in not_headers}
            used |= set(map(normalise, column.renamed))
    for name in not_headers.keys() - used:
        if re.fullmatch(r"row \d+", name):
            raise InputError(f"{name} is no title or heading. To leave another row out, use a layout (--draft)")
        raise unknown("column", name, sorted(filter(None, written)))
