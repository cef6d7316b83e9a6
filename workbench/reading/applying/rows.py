"""The rows of one table, with the numbers and the facts that a layout finds in them."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.physics.constants import Array
from workbench.reading import layout, numbers
from workbench.reading.account import Refusal
from workbench.reading.layout import Entry, facts_in
from workbench.reading.units import Unit

_LOGARITHMS = {"ln": 1.0, "log10": math.log(10)}


class Stated(NamedTuple):
    """The facts that one place in the file, such as a heading or a cell, states of a row."""

    origin: str  # where the file says so
    facts: Entry
    column: int = 0


@dataclass(eq=False)
class Field:
    """The cells of a column that have one meaning, or the numbers that facts state for one role and unit."""

    entry: Entry
    name: str  # as --column knows a column
    column: int  # 0 for what is stated
    cells: dict[int, str]  # by row
    table: Entry  # which says how numbers are written

    @property
    def role(self) -> str:
        return str(self.entry["role"])

    @property
    def label(self) -> str:
        return f"'{self.name}'" if self.column else self.name

    @property
    def unit(self) -> Unit:
        unit = layout.unit_of(self.role, self.entry.get("unit"), self.label)
        return unit if self.exponent else unit.times(self.entry.get("factor", 1))

    @property
    def exponent(self) -> float:
        """For a column of logarithms, what turns its numbers into natural ones; otherwise 0."""
        return float(_LOGARITHMS.get(self.entry.get("logarithm", ""), 0) * self.entry.get("factor", 1))

    def error(self, row: int, problem: str, remedy: str = "") -> Refusal:
        """Makes a refusal that names the row, the column and the cell, and goes on with `problem`."""
        cell = self.cells[row][:60]
        shown = "the cell" if cell == numbers.UNSAVED else f"'{cell}'"
        return Refusal(f"row {row}, {'column ' * bool(self.column)}{self.label}: {shown} {problem}", remedy)

    def number(self, row: int) -> numbers.Number:
        """Reads the number in a cell, without the column's factor. A % sign counts only among plain fractions."""
        cell, thousands = self.cells[row], self.table.get("thousands")
        if thousands:
            cell = re.sub(rf"(?<=\d)(?<!\b0){re.escape(thousands)}(?=\d{{3}}(?!\d))", "", cell)
            if thousands in ",." and thousands in cell:
                raise self.error(row, f"has a '{thousands}' that parts no thousands, which the layout says it does")
        is_percent = cell.endswith("%") and "±" not in cell
        try:
            number = numbers.parse(cell[:-1] if is_percent else cell, self.table.get("decimal", "."))
            unit = self.entry.get("unit", "fraction" if self.role in layout.LEAST_CO2 else "%")
            if is_percent and "fraction" in unit and "factor" not in self.entry:
                return number._replace(value=number.value / 100, last_digit=number.last_digit / 100)
            if is_percent and not re.search(r"%|fraction|\?", unit):
                raise ValueError(f"is a percentage, and the column is in {unit}")
        except ValueError as problem:
            raise self.error(row, str(problem)) from None
        if self.exponent:
            value = math.exp(min(number.value * self.exponent, 99))
            slope = abs(value * self.exponent)
            return numbers.Number(value, slope * number.last_digit, slope * number.uncertainty, number.mark)
        return number

    def numbers(self, rows: list[int]) -> Array:
        """Reads its numbers in those rows, with NaN where it has none."""
        by_cell: dict[str, float] = {}
        for row in rows:
            if (cell := self.cells.get(row, "")) not in by_cell:
                by_cell[cell] = np.nan if numbers.is_missing(cell) else self.number(row).value
        return np.array([by_cell[self.cells.get(row, "")] for row in rows])


@dataclass
class Rows:
    numbers: list[int]  # as an editor or a spreadsheet shows them
    fields: list[Field]
    sources: list[dict[int, Stated]]  # for each place that states facts, what it says of each row

    def find(self, *roles: str) -> list[Field]:
        """Gives the fields that have any of these roles."""
        return [field for field in self.fields if field.role in roles]

    def stated_of(self, row: int) -> list[Stated]:
        """Gives what each place in the file states of one row."""
        return [source[row] for source in self.sources if row in source]

    def with_facts(self, source: dict[int, Stated]) -> "Rows":
        """Adds what one more place says. The temperatures, pressures and values in it become fields."""
        fields: dict[tuple[str, str], Field] = {}
        for row, stated in source.items():
            for role in stated.facts.keys() & {"T", *layout.PRESSURES, *layout.VALUES}:
                fact = stated.facts[role]
                number, unit = ("1", fact) if fact == "?" else fact.split(" ", 1)
                if (role, unit) not in fields:
                    fields[role, unit] = Field({"role": role, "unit": unit}, f"the stated {role}", 0, {}, {})
                fields[role, unit].cells[row] = number
        return replace(self, fields=[*self.fields, *fields.values()], sources=[*self.sources, source])

    def by_conditions(self) -> list["Rows"]:
        """Splits the rows by what the columns of values say of their own, such as the temperature of an isotherm."""
        groups: dict[str, list[Field]] = defaultdict(list)
        for field in self.find(*layout.VALUES):
            groups[repr(facts_in(field.entry))].append(field)
        shared, parts = [field for field in self.fields if field.role not in layout.VALUES], []
        for fields in groups.values():
            rows = [row for row in self.numbers if any(row in field.cells for field in fields)]
            part, stated = (
                Rows(rows, [*shared, *fields], self.sources),
                Stated(fields[0].label, facts_in(fields[0].entry)),
            )
            parts.append(part.with_facts(dict.fromkeys(rows, stated)) if stated.facts else part)
        return parts or [self]

    def with_marks(self, marks: Entry) -> "Rows":
        """Adds what the footnotes say, in the rows where a number carries their mark."""
        rows, columns = self, {field.column for field in self.find(*layout.VALUES)}
        fields = [field for field in self.fields if field.role not in layout.TEXTS]
        fields = [field for field in fields if field.role != "uncertainty" or field.entry.get("of") in columns]
        for mark, facts in marks.items():
            marked = (row for field in fields for row, cell in field.cells.items() if numbers.mark_of(cell) == mark)
            rows = rows.with_facts(dict.fromkeys(marked, Stated(f"footnote {mark}", facts)))
        return rows
