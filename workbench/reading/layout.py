"""Finds the table in a grid of cells: its header, its units, and which rows are data."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from workbench.messages import InputError, some, unknown
from workbench.reading import headers, numbers, units
from workbench.reading.cells import Grid, Row, looks_like_data
from workbench.reading.headers import QUANTITIES, Column

_UNITS = {
    "T": "K, C or F",
    "P": "MPa, bar, atm, psi, ...",
    "x_CO2": "mole fraction, mol %, mol/kg, mass %, ...",
    "y_H2O": "mole fraction, mol %, per mil, ppm or mass %",
}
_SYMBOLS = {
    ("P", "partial"): "P_CO2",
    ("P", "gauge"): "gauge pressure",
    ("x_CO2", "complement"): "x_H2O",
    ("y_H2O", "complement"): "y_CO2",
}
_WORDS = {"T": "temperature", "P": "pressure", "x_CO2": "solubility", "y_H2O": "water content"}

_SUMMARY = re.compile(r"(grand )?(totals?|sum|mean|average|median|min|max)[:.]?", re.IGNORECASE)


@dataclass
class Layout:
    source: str
    names: list[str]  # the headers, as written
    meanings: list[str]  # the headers after the user's renaming
    columns: list[Column]
    rows: list[Row]
    section_T: list[float]  # per row, from the lines like "T = 298.15 K" above it; NaN where they name no single one
    skipped: list[Row]  # of text
    marks: frozenset[str]
    # By each column that gives a quantity again in other units: the column that is used, and its own meaning.
    repeats: dict[int, tuple[int, Column]] = field(default_factory=dict)

    def find(self, *roles: str) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role in roles]

    def error(self, row: Row, index: int, problem: str) -> InputError:
        cell = row.cells[index][:60]
        return InputError(f"{self.source}, row {row.number}, column '{self.names[index]}': '{cell}' {problem}")

    def number(self, row: Row, index: int) -> numbers.Number:
        cell = row.cells[index]
        if "%" in self.meanings[index] and "±" not in cell:
            cell = cell.removesuffix("%")
        try:
            return numbers.parse(cell, self.marks)
        except ValueError as problem:
            raise self.error(row, index, str(problem)) from None

    def unit_column(self, index: int) -> int | None:
        role = self.columns[index].role
        owners = ((other, self.columns[other].target) for other in self.find("unit"))
        named = [other for other, target in owners if target == role or (not target and other == index + 1)]
        return min(named, key=lambda other: (other < index, abs(other - index)), default=None)

    def owner(self, index: int) -> int | None:
        """The column that an uncertainty belongs to: one of the kind that it names, the nearest on its left."""
        stated = self.columns[index]
        meanings = dict(enumerate(self.columns)) | {other: meaning for other, (_, meaning) in self.repeats.items()}
        roles = (stated.target,) if stated.target else ("value", *QUANTITIES)
        fitting = [other for other, meaning in meanings.items() if meaning.role in roles]
        fitting = [other for other in fitting if stated.shares_basis(meanings[other])] or fitting
        return max((other for other in fitting if other < index), default=fitting[0] if fitting else None)

    def per_row(self, index: int) -> list[Column]:
        """The column's meaning in each row. It varies where the units have a column of their own."""
        beside = self.unit_column(index)
        if beside is None:
            return [self.columns[index]] * len(self.rows)
        name = re.sub(r"[\[(][^\])]*[\])]$", "", self.meanings[index]) if self.columns[index].unit else None
        found = [headers.parse(f"{name or self.meanings[index]} [{row.cells[beside]}]") for row in self.rows]
        for row, column in zip(self.rows, found, strict=True):
            if column.unit is None and not numbers.is_missing(row.cells[index]):
                raise self.error(row, beside, f"is not a known unit of {_WORDS[self.columns[index].role]}")
        return found


def _is_header(cells: list[str], renames: Mapping[str, str]) -> bool:
    meanings = [headers.parse(renames.get(units.normalise(cell), cell)) for cell in cells if cell]
    return len(meanings) >= 2 and any(column.role in ("T", "P") for column in meanings)


def _is_comment(cell: str) -> bool:
    # A spreadsheet's #DIV/0! or #N/A stands where a number should, and must not hide its row.
    return cell.startswith("#") and not re.fullmatch(r"##+|#[A-Z/0]+[!?]|#N/?[AV]|#\d+", cell)


def _is_unit(cell: str) -> bool:
    return bool(units.temperature_unit(cell) or units.pressure_unit(cell))


def _header(grid: Grid, renames: Mapping[str, str]) -> tuple[int, int, list[str]]:
    """The header's place, the place of the first row after it and its units, and the column names."""
    rows = grid.rows
    first = next(
        (
            place
            for place, row in enumerate(rows)
            if looks_like_data(row.cells) and not _is_comment(row.cells[0]) and _is_header_above(rows, place, renames)
        ),
        None,
    )
    if first is None:
        if not any(looks_like_data(row.cells) for row in rows):
            raise InputError(f"{grid.source}: holds no rows with two or more numbers")
        raise InputError(
            f"{grid.source}: no header names a temperature or pressure column. Add a line such as "
            "'T/K,P/MPa,x_CO2' above the numbers, or rename columns with --column 'NAME=T/K'"
        )
    place = max(place for place in range(first) if _is_header(rows[place].cells, renames))
    names = list(rows[place].cells)
    if not grid.aligned and names[0] == "#":
        names.pop(0)
    below = rows[place + 1].cells
    if place + 1 < first and any(map(_is_unit, below)):
        if not grid.aligned and len(below) > len(names):
            raise InputError(f"{grid.source}, row {rows[place + 1].number}: more units than columns")
        below = below + [""] * len(names)
        return place, place + 2, [f"{a} [{b}]" if b else a for a, b in zip(names, below, strict=False)]
    return place, place + 1, names


def _is_header_above(rows: list[Row], place: int, renames: Mapping[str, str]) -> bool:
    return any(_is_header(row.cells, renames) for row in rows[max(place - 20, 0) : place])


def _section(cells: list[str]) -> float | None:
    stated = headers.stated_temperature(" ".join(cell for cell in cells if cell)[:200])
    return stated[0] if stated and re.fullmatch(r"#?(temperature|t)?[=:]?", units.squeeze(stated[1])) else None


def analyse(grid: Grid, columns: Mapping[str, str] | None, isotherms: str | None) -> Layout:
    grid = grid._replace(rows=[row for row in grid.rows if any(row.cells)])
    renames = {units.normalise(name): meaning for name, meaning in (columns or {}).items()}
    place, start, names = _header(grid, renames)
    written = [units.normalise(name) for name in grid.rows[place].cells if grid.aligned or name != "#"]
    for name in renames.keys() - set(written):
        raise unknown(f"column of {grid.source}", name, filter(None, written))
    meanings = [renames.get(key, name) for key, name in zip(written, names, strict=True)]
    layout = Layout(grid.source, names, meanings, [headers.parse(m) for m in meanings], [], [], [], frozenset())
    for key, meaning in renames.items():
        if headers.parse(meaning).role == "ignore" and meaning.strip().lower() != "ignore":
            raise InputError(f"--column '{key}={meaning}': '{meaning}' is not a header that the workbench knows")
    _name_isotherms(layout, isotherms)
    for role in ("T", "P"):
        settle(layout, role)
    _collect_rows(layout, grid, place, start, renames)
    return layout


def _name_isotherms(layout: Layout, isotherms: str | None) -> None:
    found = layout.find("isotherm")
    meaning = headers.parse(isotherms or "")
    if found and (meaning.role not in QUANTITIES or meaning.unit is None):
        raise InputError(
            f"{layout.source}: columns {some(layout.names[i] for i in found)} are isotherms, but do not say what "
            "they hold. Say it with --isotherms, such as --isotherms 'm [mol/kg]' or --isotherms 'x_CO2 [mol %]'"
        )
    for index in found:
        layout.columns[index] = replace(meaning, T_K=layout.columns[index].T_K)


def naming(name: str, role: str, kind: str = "") -> str:
    """The option that says what a column holds. It shows no one unit, which a reader would copy."""
    return f"--column '{name}={_SYMBOLS.get((role, kind), role)} [UNIT]', where UNIT is {_UNITS[role]}"


def rivals(layout: Layout, found: list[int], role: str, how: str = "") -> InputError:
    names = [layout.names[index] for index in found]
    remedy = (
        "If they are tables side by side, put one under the other"
        if len(set(names)) < len(names)
        else f"Keep one, and set the others aside with --column '{names[-1]}=ignore'"
    )
    return InputError(f"{layout.source}: columns {some(map(repr, names))} all give the {_WORDS[role]}{how}. {remedy}")


def settle(layout: Layout, role: str) -> None:
    """Leaves one column with a known unit in this role (or one per isotherm), or none; or explains why not."""
    found = layout.find(role)
    known = [i for i in found if layout.columns[i].unit or layout.unit_column(i) is not None]
    if found and not known:
        name = layout.names[found[0]]
        raise InputError(
            f"{layout.source}, column '{name}': no known unit of {_WORDS[role]}, and units are never guessed. "
            f"Put it in the header, or give it with {naming(name, role, layout.columns[found[0]].kind)}"
        )
    if role == "P" and len(known) > 1:
        known = [i for i in known if layout.columns[i].kind == "total"] or known
    if len({layout.columns[i].T_K for i in known}) < len(known):
        meanings = {replace(layout.columns[i], kind=layout.columns[i].kind.replace("bare", "")) for i in known}
        # Two columns in one unit may be two measurements, and neither can stand for the other.
        if len(meanings) < len(known) or any(column.T_K or not column.unit for column in meanings):
            raise rivals(layout, known, role)
        known.sort(key=lambda index: index not in map(layout.owner, layout.find("uncertainty")))
        layout.repeats |= {index: (known[0], layout.columns[index]) for index in known[1:]}
        known = known[:1]
    for index in set(found) - set(known):
        layout.columns[index] = Column("ignore")


def _collect_rows(layout: Layout, grid: Grid, place: int, start: int, renames: Mapping[str, str]) -> None:
    width = len(layout.names)
    numeric = layout.find("T", "P", "value", *QUANTITIES)
    repeated = [row.cells for row in grid.rows[place:start]]
    section, named = math.nan, set[float]()
    for position, row in enumerate(grid.rows):
        cells = row.cells + [""] * (width - len(row.cells))
        is_aside = _is_comment(cells[0]) or (_SUMMARY.fullmatch(cells[0]) and 0 not in layout.find("pressure_kind"))
        if position >= start and not is_aside and _is_data(cells, numeric, grid.aligned):
            if any(cells[width:]) or (not grid.aligned and len(row.cells) != width):
                raise InputError(
                    f"{grid.source}, row {row.number}: {len(row.cells)} cells under {width} headers. "
                    "Look for a decimal comma, a stray separator or an empty cell (write - for that)"
                )
            if named:
                section = named.pop() if len(named) == 1 else math.nan
                named.clear()
            layout.rows.append(Row(row.number, cells))
            layout.section_T.append(section)
        elif position >= start and row.cells not in repeated and _starts_a_table(row.cells, renames):
            raise InputError(
                f"{grid.source}, row {row.number}: a second table starts here with other headers or units. "
                "Save each table as a file of its own"
            )
        elif not place <= position < start:
            if stated := _section(row.cells):
                named = {stated}
            else:
                named |= headers.temperatures_in(" ".join(row.cells)[:500])
                layout.skipped.append(row)
    if not layout.rows:
        raise InputError(f"{grid.source}: holds no rows of numbers under its header")
    used = [*numeric, *layout.repeats, *layout.find("uncertainty", "rounding")]
    layout.marks = numbers.decimal_marks(row.cells[index] for row in layout.rows for index in used)


def _is_data(cells: list[str], numeric: list[int], aligned: bool) -> bool:
    if _section(cells) is not None:
        return False
    if not aligned:  # the words of a footnote fall under the headers at random
        return 2 * sum(map(numbers.is_number, cells)) >= len(numeric) and looks_like_data(cells)
    filled = [cells[index] for index in numeric if cells[index]]
    # A row of damaged numbers must reach the parser and fail there, not pass as a footnote.
    return any(map(numbers.is_number, filled)) or sum(bool(re.match(r"[-+<>~]?\d", cell)) for cell in filled) >= 2


def _starts_a_table(cells: list[str], renames: Mapping[str, str]) -> bool:
    with_units = sum(headers.parse(cell).unit is not None or _is_unit(cell) for cell in cells)
    return with_units >= 2 and (_is_header(cells, renames) or any(map(_is_unit, cells)))
