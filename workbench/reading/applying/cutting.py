"""Cuts a layout's tables out of a grid, and says where a file does not match its layout."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from workbench.messages import some
from workbench.reading import layout, numbers
from workbench.reading.account import Account, Refusal
from workbench.reading.applying.rows import Field, Rows, Stated
from workbench.reading.formats.cells import Grid, Row, filled_down, header_of, looks_like_data, text_of
from workbench.reading.layout import Entry, facts_in

_PLACEHOLDER = re.compile(r"\{\w*\}")
# A heading that states one of a family takes the place of all that the last one said of it.
_FAMILIES = (
    (set(layout.PRESSURES), set(layout.PRESSURES)),
    ({"solute", "solutes"}, {"solute", "solutes", *layout.AMOUNTS}),
    ({"x_CO2", "x_H2O"}, {"x_CO2", "x_H2O"}),
)


class _Texts:
    """The lines or cells that a layout lists. In a key, {} stands for any text, and {name} for a number to be used."""

    def __init__(self, entries: Mapping[str, Entry], table: Entry) -> None:
        number = layout.NUMBER.replace(r"\.", "[.,]" if table.get("decimal") == "," else r"\.")
        self.entries, self.met = {" ".join(text.split()): entry for text, entry in entries.items()}, set[str]()
        self.patterns = {}
        for text in filter(_PLACEHOLDER.search, self.entries):
            fixed = map(re.escape, _PLACEHOLDER.split(text))
            free = ["(.*)" if name == "{}" else f"({number})" for name in _PLACEHOLDER.findall(text)]
            self.patterns[text] = re.compile("".join(map(str.__add__, fixed, [*free, ""])))

    def get(self, text: str) -> Entry | None:
        if text in self.entries:
            self.met.add(text)
            return self.entries[text]
        for key, pattern in self.patterns.items():
            if match := pattern.fullmatch(text) or pattern.fullmatch(f"{text} "):  # a last {} may be empty
                self.met.add(key)
                values = dict(zip(_PLACEHOLDER.findall(key), match.groups(), strict=True))
                return _filled(self.entries[key], values)
        return None


def _filled(entry: Entry, values: dict[str, str]) -> Entry:
    def fill(key: str, value: object) -> object:
        if isinstance(value, str) and "{" in value:
            text = _PLACEHOLDER.sub(lambda name: values.get(name[0], name[0]), value)
            return text if key in ("value", "study", "leave_out") else text.replace(",", ".")
        return _filled(value, values) if isinstance(value, dict) else value

    return {key: fill(key, value) for key, value in entry.items()}


def cut(grid: Grid, tables: list[Entry], account: Account) -> list[Rows]:
    """Gives the rows of each table. Every row and column of the grid must have a place in one of them."""
    filled = [row for row in grid.rows if any(row.cells)]
    spans = [layout.span(table["rows"]) for table in tables]
    explained: set[int] = set()
    listed: dict[int, set[int]] = {}  # by row of data, the columns that some table has
    cut_tables = []
    for table, span in zip(tables, spans, strict=True):
        explained |= _check_header(filled, table)
        candidates = [row for row in filled if span(row.number) or not any(other(row.number) for other in spans)]
        data, headings, lines = _data_and_lines(candidates, table, span)
        explained |= lines
        account.enlist("rows of text or totals: {}", sorted(lines))
        columns = set(map(int, table["columns"]))
        listed |= {row.number: listed[row.number] | columns if row.number in listed else columns for row in data}
        # Of two tables side by side, one may end before the other.
        with_cells = [row for row in data if any(cell for number, cell in enumerate(row.cells, 1) if number in columns)]
        cut_tables.append(_rows(with_cells, table, headings, account))
    remaining = [row for row in filled if row.number not in explained]
    for row in (row for row in remaining if row.number in listed):
        _check_columns(row, listed[row.number])
    if texts := [row for row in remaining if row.number not in listed and not looks_like_data(row.cells)]:
        shown = (f"row {row.number} ('{text_of(row.cells)[:60]}')" for row in texts)
        account.warn(f"this text is not under [table.lines], and is skipped: {some(shown, 3)}")
    if outside := [row.number for row in remaining if row.number not in listed and looks_like_data(row.cells)]:
        account.left_out[f"rows {some(outside)} hold numbers, and lie outside the layout's rows"] = ""
    return cut_tables


def _check_header(rows: list[Row], table: Entry) -> set[int]:
    is_header = layout.span(table.get("header_rows", ""))
    header = [row for row in rows if is_header(row.number)]
    wanted = {int(number): column["header"] for number, column in table["columns"].items() if "header" in column}
    for number, text in wanted.items():
        if (written := header_of(header, number)).casefold() != " ".join(text.split()).casefold():
            moved = [row.number for row in rows if text and header_of([row], number) == text]
            is_unsplit = len(wanted) > 1 and all(len(row.cells) == 1 for row in header)
            raise Refusal(
                f"row {table.get('header_rows')}, column {number} says '{written}', where the layout expects '{text}'"
                + (f". That now stands in row {moved[0]}: correct header_rows and rows" if moved else "")
                + ". The header has only one column, so check `separator`" * is_unsplit
            )
    return {row.number for row in header}


def _check_columns(row: Row, columns: set[int]) -> None:
    for number in (number for number, cell in enumerate(row.cells, 1) if cell and number not in columns):
        raise Refusal(
            f"row {row.number}: {len(row.cells)} cells under {len(columns)} headers, and column {number} "
            f"('{row.cells[number - 1][:40]}') has no role. Look for a new column, a decimal comma, a stray separator "
            "or an empty cell (write - for that)"
        )


def _data_and_lines(
    rows: list[Row], table: Entry, span: Callable[[int], bool]
) -> tuple[list[Row], dict[int, Stated], set[int]]:
    """The rows of data, what the lines above each of them say, and the numbers of those lines."""
    texts, data, lines = _Texts(table.get("lines", {}), table), [], set()
    headings: dict[int, Stated] = {}
    stated = Stated("a line", {})
    for row in rows:
        text = text_of(row.cells)
        numbered = f"row {row.number}: {text}"
        if (line := texts.get(numbered if numbered in texts.entries else text)) is not None:
            lines.add(row.number)
            ended = {key for stating, family in _FAMILIES if stating & line.keys() for key in family}
            facts = {key: fact for key, fact in stated.facts.items() if key not in ended} | facts_in(line)
            # Of all that lines say, only a change of the system is ever traced to its line.
            is_traced = any(
                line.get(key) not in (None, "", "CO2", {}) for key in ("gas", "solute", "solutes", *layout.AMOUNTS)
            )
            stated = Stated(f"row {row.number} ('{text[:80]}')" if is_traced else stated.origin, facts)
        elif span(row.number):
            data.append(row)
            headings |= {row.number: stated} if stated.facts else {}
    for text in (text for text, line in texts.entries.items() if line.get("required") and text not in texts.met):
        raise Refusal(f"the layout relies on the line '{text}', which is not in the file")
    return data, headings, lines


def _cells(data: list[Row], table: Entry) -> dict[int, list[str]]:
    """The cells of each column, filled down."""
    columns = {int(number): column for number, column in table["columns"].items()}
    cells = {number: ["".join(row.cells[number - 1 : number]) for row in data] for number in columns}
    together = [cells[number] for number, column in columns.items() if column.get("fill_down") == "together"]
    gaps = [not any(row) for row in zip(*together, strict=True)]
    for number, column in columns.items():
        how = column.get("fill_down", False)
        if how or column["role"] not in (*layout.VALUES, "uncertainty"):
            repeats = gaps if how == "together" else [how and not cell for cell in cells[number]]
            cells[number] = filled_down(cells[number], repeats)
    return cells


def _rows(data: list[Row], table: Entry, headings: dict[int, Stated], account: Account) -> Rows:
    cells, places = _cells(data, table), range(len(data))
    columns = {int(number): column for number, column in table["columns"].items()}
    headers = [column.get("header") for column in columns.values()]
    names = {
        number: header if (header := column.get("header")) and headers.count(header) == 1 else f"column {number}"
        for number, column in columns.items()
    }
    kept = list(places)
    for number, wanted in ((number, column["only"]) for number, column in columns.items() if "only" in column):
        choice, before = f"{' or '.join(wanted)} under '{names[number]}'", kept
        kept = [place for place in before if cells[number][place] in wanted]
        account.note(f"{len(kept)} of {len(before)} rows have {choice}")
        if not kept:
            account.left_out[f"no row has {choice}. It holds {some(map(repr, dict.fromkeys(cells[number])))}"] = ""
    by_row = {number: {data[place].number: column[place] for place in kept} for number, column in cells.items()}
    rows = Rows([data[place].number for place in kept], [], [])
    for number, column in columns.items():
        whole = Field(column, names[number], number, by_row[number], table)
        fields, source = _by_meaning(whole, table.get("cells", {}).get(str(number)), by_row)
        rows.fields += fields
        rows = rows.with_facts(source) if source else rows
    _check_are_data([data[place] for place in kept], rows)
    for number in (number for number, column in columns.items() if column.get("joins")):
        _join(rows, by_row[number])
    for block in (table, *table.get("block", ())):
        stated = Stated(block.get("source") or f"the layout's rows {block['rows']}", facts_in(block))
        rows = (
            rows.with_facts(dict.fromkeys(filter(layout.span(block["rows"]), rows.numbers), stated))
            if stated.facts
            else rows
        )
    return rows.with_facts(headings)


def _by_meaning(
    whole: Field, listed: Mapping[str, Entry] | None, columns: dict[int, dict[int, str]]
) -> tuple[list[Field], dict[int, Stated]]:
    """A field for each meaning that a column's cells have, and what they say of their rows."""
    if listed is None and whole.role != "label":
        return [whole], {}
    texts, by = _Texts(listed or {}, whole.table), whole.entry.get("by")
    fields: dict[str, Field] = {}
    by_key: dict[str, tuple[Field | None, str | None, Stated]] = {}
    source = {}
    for row, cell in whole.cells.items():
        key = " ".join((" | ".join(columns[number][row] for number in by) if by else cell).split())
        if key not in by_key:
            meaning = texts.get(key) if key or by else None
            if meaning is None and cell and (by or whole.role in layout.TEXTS):
                raise Refusal(
                    f"row {row}, column {whole.label}: '{key[:60]}' is not under [table.cells.{whole.column}]"
                )
            entry = whole.entry | (meaning or {})
            value = entry.pop("value", None if meaning is None or by or entry["role"] in layout.TEXTS else "")
            is_of_row = not by and entry["role"] not in layout.VALUES
            stated = Stated(whole.label, facts_in(meaning or {}) if is_of_row else {}, whole.column)
            entry = {name: item for name, item in entry.items() if name not in stated.facts} | facts_in(whole.entry)
            field = fields.setdefault(repr(entry), replace(whole, entry=entry, cells={}))
            by_key[key] = None if value == "" and is_of_row else field, value, stated
        place, value, stated = by_key[key]
        if place:
            place.cells[row] = cell if value is None else value
        if stated.facts:
            source[row] = stated
    return [field for field in fields.values() if field.cells], source


def _join(rows: Rows, keys: dict[int, str]) -> None:
    """Lets the rows with one key share their temperature, pressure and amounts."""
    for field in (field for field in rows.fields if field.role not in (*layout.VALUES, *layout.TEXTS)):
        shared: dict[str, str] = {}
        for row, cell in field.cells.items():
            if cell and keys[row] and shared.setdefault(keys[row], cell) != cell:
                raise field.error(row, f"differs from the '{shared[keys[row]]}' that '{keys[row]}' has already")
        field.cells |= {row: shared[key] for row, key in keys.items() if key in shared}


def _check_are_data(data: list[Row], rows: Rows) -> None:
    """A heading that the layout does not know would otherwise leave the rows below it to the heading before."""
    fields = [field for field in rows.fields if field.role not in layout.TEXTS or "by" in field.entry]
    for row in data:
        cells = (field.cells.get(row.number, "") for field in fields if any(row.cells[field.column - 1 : field.column]))
        if not any(numbers.is_number(cell) or cell == numbers.UNSAVED for cell in cells) and not looks_like_data(
            row.cells
        ):
            raise Refusal(
                f"row {row.number}, '{text_of(row.cells)[:80]}', is neither a row of numbers nor under [table.lines]"
            )
