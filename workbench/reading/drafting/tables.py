"""A table while its layout is drafted: columns with a meaning each, the lines around them, and their entries."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from workbench.physics.constants import Array
from workbench.quantities import READABLE
from workbench.reading import layout, numbers
from workbench.reading.formats.cells import Row
from workbench.reading.language import statements
from workbench.reading.language.columns import Column
from workbench.reading.layout import Entry
from workbench.reading.spelling import plain
from workbench.reading.units import Unit


@dataclass(frozen=True, order=True)
class Line:
    number: int
    text: str
    kind: str  # title, heading or footnote
    group: int  # lines with no row or header between them speak together

    @cached_property
    def statement(self) -> statements.Statement:
        return statements.read(self.text)

    def __str__(self) -> str:
        return f"row {self.number} ('{self.text[:80]}')"


class Name(NamedTuple):
    """A text about the whole file."""

    origin: str
    text: str
    scope: str  # table, file or workbook: the wider, the likelier it is about something else


@dataclass(eq=False)
class Field:
    name: str  # as written
    header: str  # after the user's renaming
    meaning: Column
    place: int = -1  # among the file's columns; -1 for what a header or an option states of all its rows
    cells: list[str] = field(default_factory=list)
    renamed: dict[str, str] = field(default_factory=dict)  # what the user says that cells mean
    variants: dict[str, Column] = field(default_factory=dict)  # where other cells of the row decide its meaning
    entry: Entry = field(default_factory=lambda: {"role": "ignore"})
    listed: dict[str, Entry] = field(default_factory=dict)  # its [table.cells]

    @property
    def role(self) -> str:
        return self.meaning.role

    @property
    def texts(self) -> dict[str, str]:
        """Its different cells, each with the text that it stands for."""
        return {cell: self.renamed.get(cell, cell) for cell in dict.fromkeys(self.cells)}

    def entry_of(self, cell: str) -> Entry:
        """Gives the part of the layout that says what a cell means, and adds it if it is new."""
        return self.entry if self.place < 0 else self.listed.setdefault(cell, {})

    def sizes(self) -> Array:
        """Gives its numbers, for judging what kind of column it is: NaN for any other cell, and never an error."""
        by_cell = {cell: numbers.size(text) for cell, text in self.texts.items()}
        return np.array([by_cell[cell] for cell in self.cells])


@dataclass
class Table:
    rows: list[int]  # as an editor or a spreadsheet numbers them
    fields: list[Field]
    lines: list[Line]
    text_rows: list[Row]  # every row of its own that holds no data
    entry: Entry
    facts: dict[int, Entry] = field(default_factory=dict)  # by row, what its line means

    @property
    def is_our_own(self) -> bool:
        """Whether it is a long table that we wrote, whose notes and name have been looked at before."""
        return bool(self.find("rounding"))

    def find(self, *roles: str) -> list[Field]:
        """Gives the fields that have any of these roles."""
        return [field for field in self.fields if field.role in roles]

    def take(self, places: Sequence[int]) -> "Table":
        """Gives a table of the rows at those places, which shares its entries with this one."""
        fields = [replace(field, cells=[field.cells[place] for place in places]) for field in self.fields]
        return replace(self, rows=[self.rows[place] for place in places], fields=fields)

    def entry_of(self, line: Line) -> Entry:
        """Gives the part of the layout that says what a line means, and marks a title or footnote as required."""
        if line.kind == "remark":
            return self.entry
        return self.facts.setdefault(line.number, {} if line.kind == "heading" else {"required": True})

    def groups(self, speaks: Callable[[Line], object]) -> list[tuple[Line, ...]]:
        """Gives the titles and headings for which `speaks` is true, grouped where they stand together."""
        lines = (line for line in self.lines if line.kind != "footnote" and speaks(line))
        return [tuple(group) for _, group in groupby(lines, key=lambda line: line.group)]

    def mark_of(self, line: Line) -> str:
        """Gives the footnote mark with which a line starts, if a number in the table carries it."""
        sign = re.match(r"[(\[^]?([*†‡]+|[a-d](?![a-z']))", plain(line.text))
        fields = self.find("T", "P", "series", "value", "uncertainty", "addition", *READABLE)
        is_used = sign and any(numbers.mark_of(cell) == sign[1] for field in fields for cell in field.cells)
        return sign[1] if sign and is_used else ""

    def entry_of_mark(self, line: Line) -> Entry:
        """Gives the part of the layout that says what the mark of a footnote means."""
        self.entry_of(line)
        marks: dict[str, Entry] = self.entry.setdefault("marks", {})
        return marks.setdefault(self.mark_of(line), {})


def exact(unit: Unit, role: str) -> Entry:
    """Writes a unit as a layout has it: the nearest name on the role's list, and any factor that is left."""

    def distance(listed: Unit) -> tuple[bool, float, float]:
        power = math.log10(unit.factor / listed.factor)
        return not unit.name.startswith(listed.name), round(abs(power - round(power)), 9), abs(power)

    best = min((listed for listed in layout.units_of(role).values() if listed.basis == unit.basis), key=distance)
    factor = float(f"{unit.factor / best.factor:.12g}")
    return {"unit": best.name} | ({} if factor == 1 else {"factor": factor})


def as_fact(number: str, entry: Entry) -> str:
    """Writes a number with its exact unit, as in "25 C"; or gives the question about that unit."""
    unit: str = entry.get("unit", "?")
    size = Decimal(number) * Decimal(str(entry["factor"])) if "factor" in entry else number
    return unit if unit == "?" else f"{size} {unit}"
