"""A table as the reader works on it: columns of cells with a meaning each, and the lines of text around them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from workbench.messages import InputError
from workbench.physics.constants import Array
from workbench.reading import numbers
from workbench.reading.account import Account
from workbench.reading.language import statements
from workbench.reading.language.columns import QUANTITIES, Column
from workbench.reading.spelling import plain


@dataclass(frozen=True, order=True)
class Line:
    number: int
    text: str
    kind: Literal["title", "heading", "footnote"]
    group: int  # lines with no row or header between them speak together

    @cached_property
    def said(self) -> statements.Statement:
        return statements.read(self.text)


class Name(NamedTuple):
    """A text about the whole file."""

    origin: str
    text: str
    reach: Literal["table", "file", "workbook"]  # the wider, the likelier it is about something else


@dataclass(eq=False)
class Field:
    name: str  # as written
    header: str  # after the user's renaming
    meaning: Column
    cells: list[str]
    place: int = -1  # among the file's columns; -1 for what a line, a header or an option states
    is_given: bool = False  # by an option
    per_row: list[Column] | None = None  # where the unit or the quantity changes from row to row

    @property
    def role(self) -> str:
        return self.meaning.role

    @property
    def label(self) -> str:
        return self.name if self.is_given else f"'{self.name}'"

    def meanings(self) -> list[Column]:
        return self.per_row or [self.meaning] * len(self.cells)

    def describe(self, account: Account) -> None:
        if self.place >= 0 or self.is_given:
            account.note(f"{self.label} is {self.meaning.describe()}")

    def sizes(self) -> Array:
        """Its numbers, for judging what kind of column it is: NaN for any other cell, and never an error."""
        known = {cell: numbers.size(cell) for cell in set(self.cells)}
        return np.array([known[cell] for cell in self.cells])


@dataclass
class Table:
    source: str
    rows: list[int]  # as an editor or a spreadsheet numbers them
    fields: list[Field]
    lines: list[Line]
    marks: frozenset[str] = frozenset()  # the decimal marks in use

    @property
    def is_our_own(self) -> bool:
        """A long table that we wrote. Its notes and its name have been looked at before."""
        return bool(self.find("rounding"))

    def find(self, *roles: str) -> list[Field]:
        return [field for field in self.fields if field.role in roles]

    def take(self, places: Sequence[int]) -> "Table":
        fields = [
            replace(
                field,
                cells=[field.cells[place] for place in places],
                per_row=field.per_row and [field.per_row[place] for place in places],
            )
            for field in self.fields
        ]
        return replace(self, rows=[self.rows[place] for place in places], fields=fields)

    def constant(self, name: str, meaning: Column, cell: str) -> Field:
        return Field(name, name, meaning, [cell] * len(self.rows))

    def error(self, place: int, field: Field, problem: str) -> InputError:
        cell = field.cells[place][:60]
        shown = "the cell" if cell == numbers.UNSAVED else f"'{cell}'"
        return InputError(f"{self.source}, row {self.rows[place]}, column '{field.name}': {shown} {problem}")

    def marks_of(self, field: Field) -> frozenset[str]:
        """What a line or an option states has been rewritten with a decimal point."""
        return self.marks if field.place >= 0 else frozenset(".")

    def number(self, place: int, field: Field) -> numbers.Number:
        cell = field.cells[place]
        if "%" in field.header and "±" not in cell:
            cell = cell.removesuffix("%")
        unit = field.meaning.unit
        is_percent = (
            cell.endswith("%") and "±" not in cell and unit and unit.basis.endswith("fraction") and unit.factor == 1
        )
        try:
            found = numbers.parse(cell[:-1] if is_percent else cell, self.marks_of(field))
        except ValueError as problem:
            raise self.error(place, field, str(problem)) from None
        return found._replace(value=found.value / 100, last_digit=found.last_digit / 100) if is_percent else found

    def numbers(self, field: Field) -> Array:
        """NaN for an empty cell."""
        known: dict[str, float] = {}
        for place, cell in enumerate(field.cells):
            if cell not in known:
                known[cell] = np.nan if numbers.is_missing(cell) else self.number(place, field).value
        return np.array([known[cell] for cell in field.cells])

    def governing(self, speaks: Callable[[Line], object]) -> Iterator[tuple[Line, ...]]:
        """For each row, the nearest group of lines above it that speaks of some matter."""
        waiting = [line for line in reversed(self.lines) if line.kind != "footnote" and speaks(line)]
        current: tuple[Line, ...] = ()
        for row in self.rows:
            while waiting and waiting[-1].number < row:
                line = waiting.pop()
                current = (*current, line) if current and current[0].group == line.group else (line,)
            yield current

    def marked_rows(self, footnote: Line) -> list[bool]:
        """For each row, whether a number in it carries the sign with which the line starts. Empty if none does."""
        sign = re.match(r"[(\[^]?([*†‡]+|[a-d](?![a-z']))", plain(footnote.text))
        if sign is None or sign[1] not in self._signs:
            return []
        marked = self._signs[sign[1]]
        return [place in marked for place in range(len(self.rows))]

    @cached_property
    def _signs(self) -> dict[str, set[int]]:
        found = defaultdict(set)
        for field in self.find("T", "P", "series", "value", "uncertainty", "addition", *QUANTITIES):
            for place, cell in enumerate(field.cells):
                if sign := re.search(r"[\d)] ?[(\[]?([*†‡]+|[a-d])[)\]]?$", plain(cell)):
                    found[sign[1]].add(place)
        return found
