"""Layout files: which keys they may have, and how a draft is written for a person to correct."""

import json
import re
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PositiveInt, field_validator, model_validator

from workbench.data import files
from workbench.messages import printable
from workbench.physics.brine import SALTS
from workbench.reading import hints, layout
from workbench.reading.files import as_path
from workbench.reading.layout import Entry, Question

_INTRODUCTION = """\
Layout of {name}: where everything in it is. Rows and columns are counted from 1.
Check each role and unit, replace every "?", and read the file with --layout. docs/layouts.md has all the keys.
Roles: {roles}."""
_SECTIONS = {
    "columns": "",
    "lines": "Rows of text, each with what it says of the rows below it. {T} stands for any number, {} for any text.",
    "marks": "What holds where a number carries a footnote's mark.",
}


def _matching(pattern: str, example: str) -> BeforeValidator:
    def check(text: Any) -> Any:
        if not re.fullmatch(pattern, str(text)):
            raise ValueError(f"'{text}' must be {example}")
        return text

    return BeforeValidator(check)


def _among(*known: str) -> BeforeValidator:
    return _matching("|".join(map(re.escape, (*known, "?"))), f"one of {', '.join(filter(None, known))}")


_Rows = Annotated[str | int, _matching(r" *\d+ *(- *\d*)? *(, *\d+ *(- *\d*)? *)*", 'like "3", "5-9, 12" or "5-"')]
_Fact = Annotated[str, _matching(rf"\?|({layout.NUMBER}|\{{\w+\}}) \S.*", 'a number, a space and a unit, like "25 C"')]
_Number = Annotated[str, _matching(r"[1-9]\d{0,4}", "a column's number, from 1")]


class _Facts(files.Table):
    """What holds for some measurements."""

    T: _Fact | None = None
    P: _Fact | None = None
    P_CO2: _Fact | None = None
    P_gauge: _Fact | None = None
    x_CO2: _Fact | None = None
    x_H2O: _Fact | None = None
    y_H2O: _Fact | None = None
    y_CO2: _Fact | None = None
    henry: _Fact | None = None
    amount: _Fact | None = None
    salinity: _Fact | None = None
    ionic_strength: _Fact | None = None
    solute: str = ""
    solutes: dict[str, _Fact] = {}  # noqa: RUF012 (pydantic copies defaults)
    gas: str = ""
    phase: Annotated[str, _among(*layout.PHASES)] = ""
    study: str = ""
    leave_out: str = ""

    @model_validator(mode="after")
    def _names_are_exact(self) -> Self:
        """Any other name would leave its rows out, as another gas or solute."""
        exact = {name.lower(): name for name in (*SALTS, "CO2") if len(name) > 2} | {"carbon dioxide": "CO2"}
        for name in (self.gas, self.solute, *self.solutes):
            if exact.get(name.lower(), name) != name:
                raise ValueError(f"write {exact[name.lower()]} for '{name}'")
        return self


class _Line(_Facts):
    required: bool = False


class _Block(_Facts):
    source: str = ""
    rows: _Rows


class _Cell(_Facts):
    role: Annotated[str, _among(*layout.ROLES)] = "ignore"
    unit: str = ""
    factor: Annotated[float, _matching(r"(?!-?0(\.0)?$).*", "a number other than 0")] = 1
    logarithm: Literal["ln", "log10"] = "ln"
    uncertainty: Annotated[str | float, _matching(r"\d*\.?\d+(e-?\d+)? ?%?", 'like 0.02 or "2 %"')] = ""
    value: str = ""


class _Column(_Cell):
    role: Annotated[str, _among(*layout.ROLES)]
    header: str = ""
    of: PositiveInt | None = None
    by: list[PositiveInt] = []  # noqa: RUF012
    check: Literal["refuse", "warn"] = "warn"
    fill_down: Literal[True, False, "together"] = False
    joins: bool = False
    only: list[str] = []  # noqa: RUF012

    @model_validator(mode="after")
    def _keys_suit_the_role(self) -> Self:
        allowed = {*layout.FACTS} if self.role in (*layout.VALUES, "?", "ignore") else set()
        allowed |= {"solute"} if self.role in layout.AMOUNTS else set()
        if stray := sorted(self.model_fields_set & {*layout.FACTS, "value"} - allowed):
            raise ValueError(
                f"{stray[0]} cannot be said of a column of {self.role}. Put it in the table, a line or a cell"
            )
        if self.role == "uncertainty" and self.of is None:
            raise ValueError("an uncertainty needs `of`, the number of the column that it belongs to")
        return self


class _Table(_Facts):
    sheet: str = ""
    source: str = ""
    transpose: _Rows = ""
    header_rows: _Rows = ""
    rows: _Rows
    decimal: Literal[".", ","] = "."
    thousands: Literal[",", ".", " ", "'"] = " "
    questions: list[str] = []  # noqa: RUF012
    columns: dict[_Number, _Column]
    cells: dict[_Number, dict[str, _Cell]] = {}  # noqa: RUF012
    lines: dict[str, _Line] = {}  # noqa: RUF012
    marks: dict[str, _Facts] = {}  # noqa: RUF012
    block: list[_Block] = []  # noqa: RUF012

    @field_validator("columns", "lines", "marks", mode="before")
    @classmethod
    def _entries_have_braces(cls, entries: Any) -> Any:
        if not isinstance(entries, dict):
            return entries
        for key, entry in entries.items():
            if not isinstance(entry, dict):
                raise ValueError(f"{key} needs {{ }} here. A key of the whole table goes straight under [[table]]")
        return entries

    @model_validator(mode="after")
    def _refers_to_what_is_there(self) -> Self:
        named = [number for column in self.columns.values() for number in (*column.by, column.of) if number]
        for number in {*map(str, named), *self.cells} - {*self.columns}:
            raise ValueError(f"column {number} is referred to, and is not among the columns")
        for column in (candidate for candidate in self.columns.values() if candidate.role == "uncertainty"):
            if (role := self.columns[str(column.of)].role) not in (*layout.VALUES, "?", "ignore"):
                raise ValueError(
                    f"only a solubility or a water content has an uncertainty, and column {column.of} is {role}"
                )
        if self.thousands == self.decimal:
            raise ValueError("decimal and thousands are the same sign")
        patterns: list[Mapping[str, _Facts]] = [self.lines, *self.cells.values()]
        plain: list[_Facts] = [self, *self.columns.values(), *self.marks.values(), *self.block]
        keyed = [*(pair for entries in patterns for pair in entries.items()), *(("", entry) for entry in plain)]
        for key, entry in keyed:
            facts = (*(getattr(entry, role, "") or "" for role in layout.NUMERIC_FACTS), *entry.solutes.values())
            for name in (fact.split()[0] for fact in facts if fact.startswith("{") and fact.split()[0] not in key):
                raise ValueError(f"{name} is used, and is not in the text that it should come from")
        return self


class _Layout(files.Stored):
    separator: (
        Annotated[str, _matching(r'[^\n\r"]|spaces|whitespace', 'one character, "spaces" or "whitespace"')]
        | list[PositiveInt]
    ) = ","
    quotes: bool = True
    table: Annotated[list[_Table], Field(min_length=1)]

    @field_validator("table", mode="before")
    @classmethod
    def _is_a_list(cls, tables: Any) -> Any:
        if isinstance(tables, dict):
            raise ValueError("each table starts with [[table]], in two pairs of brackets")
        return tables


def load(path: files.PathLike) -> Entry:
    """Reads a layout file, and checks its keys."""
    return files.load_toml(as_path(path), _Layout).model_dump(exclude_unset=True)


def hints_of(layout: files.PathLike | None = None, **options: Any) -> hints.Hints:
    """Gathers what the arguments of `read_table` say about a file."""
    return hints.from_arguments(**options, layout=None if layout is None else load(layout))


def as_text(whole: Entry, name: str = "", doubts: Iterable[str] = ()) -> str:
    """Writes a layout as TOML, with a line for each column. A draft of the file `name` gets comments and its doubts."""
    questions = {question.problem for question in _questions(whole)}
    opening = _INTRODUCTION.format(name=name, roles=", ".join(layout.ROLES)).splitlines() if name else []
    others = [
        f"DOUBT: {doubt}" for doubt in dict.fromkeys(doubts) if not any(problem in doubt for problem in questions)
    ]
    lines = [*_comments(*opening), *[""] * bool(others), *_comments(*others), *[""] * bool(name), "format = 1"]
    lines += _pairs({key: value for key, value in whole.items() if key not in ("format", "table")})
    for table in whole["table"]:
        lines += [
            "",
            "[[table]]",
            *_pairs({key: value for key, value in table.items() if key not in (*_SECTIONS, "cells")}),
        ]
        sections = {key: table[key] for key in _SECTIONS if key in table}
        sections |= {f"cells.{number}": cells for number, cells in table.get("cells", {}).items()}
        for key, entries in sections.items():
            comment = _SECTIONS.get(key, "What each text in that column means.")
            lines += ["", f"[table.{key}]", *_comments(*[comment] * bool(name and comment)), *_pairs(entries)]
    return "\n".join(lines) + "\n"


def _questions(value: object) -> Iterator[Question]:
    if isinstance(value, Question):
        yield value
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _questions(inner)


def _comments(*texts: str) -> list[str]:
    return [f"# {line}" for text in texts for line in textwrap.wrap(printable(text), 118, subsequent_indent="  ")]


def _pairs(entries: Entry) -> Iterator[str]:
    asked = set[str]()
    for key, value in entries.items():
        if key == "questions":
            yield from _comments("DOUBT: settle these, and then delete this key.")
            value = [getattr(question, "problem", question) for question in value]
        problems = [question.problem for question in _questions(value) if question.problem not in asked]
        asked.update(problems)
        yield from _comments(*(f"DOUBT: {problem}" for problem in problems))
        role = value.get("role") if isinstance(value, dict) and isinstance(value.get("unit"), Question) else None
        if role and layout.units_of(role) and role not in asked:
            asked.add(role)
            yield from _comments(f"Units: {layout.unit_names(role)}")
        yield f"{_key(key)} = {_value(value)}"


def _key(key: str) -> str:
    return key if re.fullmatch(r"\w+", key, re.ASCII) else _value(key)


def _value(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_key(key)} = {_value(inner)}' for key, inner in value.items())} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
