"""Tells a header from other rows, and makes one name per column of a header that takes several rows."""

import re
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

from workbench.quantities import READABLE
from workbench.reading import numbers, units
from workbench.reading.formats.cells import Grid, looks_like_data
from workbench.reading.language import headers, phrases, statements, words
from workbench.reading.language.columns import Column
from workbench.reading.spelling import normalise

_STARTS_A_STATE = re.compile(r"(?i)(?:total )?(?:[tpθ]|temp\w*|press\w*)(?![a-z\d])")
_VALUES = ("series", "value", *READABLE)


class Header(NamedTuple):
    start: int  # places among the grid's rows
    end: int
    names: list[str]
    written: list[str]  # the cells of its main row


def _is_number(cell: str) -> bool:
    """In a header 25C is a temperature, and not a number with the mark of footnote c."""
    return numbers.is_number(cell) and not cell.endswith(("C", "c"))


def _meaning(cell: str, renames: Mapping[str, str]) -> Column:
    return headers.parse(renames.get(normalise(cell), cell))


def _is_state_unit(cell: str) -> bool:
    return bool(units.temperature_unit(cell) or units.pressure_unit(cell))


def strength(cells: list[str], renames: Mapping[str, str]) -> int:
    """Rates a row as a header: 2 if it names T or P, 1 if it names only what was measured, and otherwise 0."""
    filled = [cell for cell in cells if cell]
    counts = sum(map(_is_number, filled))
    if len(filled) < 2 or counts == len(filled):
        return 0
    if counts > 1:  # "t/°C, 25, 50, 75"
        return 2 * (counts == len(filled) - 1 and bool(_STARTS_A_STATE.match(filled[0])) and _is_state(filled[0]))
    roles = [_meaning(cell, renames).role for cell in filled]
    if counts and any(role in ("T", "P") and _is_number(after) for role, after in zip(roles, filled[1:])):  # noqa: B905
        return 0  # "Temperature, 25, C"
    if {"T", "P"} & {*roles} or _corner(filled[0]):
        return 2
    return int(not counts and not {*roles}.isdisjoint(("value", *READABLE)) and not any(map(_is_state_unit, filled)))


def _is_state(cell: str) -> bool:
    return headers.parse(cell).role in ("T", "P") or bool(_corner(cell))


def _corner(cell: str) -> tuple[str, str] | None:
    r"""What the rows and the columns of a matrix are, from "P/bar \ t/°C"."""
    sides = re.split(r"\s*\\\s*", cell)
    return (sides[0], sides[1]) if len(sides) == 2 and headers.parse(sides[0]).role in ("T", "P") else None


def rows_across(grid: Grid) -> str:
    """Gives the span of rows, as "3-5", of a table that has a row for each quantity; nothing for any other grid."""
    places = [place for place, row in enumerate(grid.rows) if looks_like_data(row.cells)]
    if not 2 <= len(places) <= 20 or places[-1] - places[0] >= len(places):
        return ""
    block = [grid.rows[place] for place in places]
    roles = {headers.parse(row.cells[0]).role for row in block}
    are_numbers = all(_is_number(cell) or numbers.is_missing(cell) for row in block for cell in row.cells[1:])
    return f"{block[0].number}-{block[-1].number}" if are_numbers and {"T", "P"} & roles and {*_VALUES} & roles else ""


def compose(grid: Grid, place: int, earliest: int, renames: Mapping[str, str]) -> Header:
    """Builds the header whose main row is at `place`. The rows before `earliest` belong to something else."""
    main = grid.rows[place].cells
    stack, start, end = [main], place, place + 1
    if place > earliest and _is_upper(grid.rows[place - 1].cells, main):
        start -= 1
        stack.insert(0, grid.rows[start].cells)
    if end < len(grid.rows) and _is_lower(grid.rows[end].cells, main):
        stack.append(grid.rows[end].cells)
        end += 1
    below = grid.rows[end].cells if end < len(grid.rows) else []
    if _is_units(below):
        stack.append([f"[{cell}]" if cell.strip("-–—〃") else "" for cell in below])
        end += 1
    width = max(map(len, stack[: 2 + place - start]))
    stack = [[cell.replace(numbers.DITTO, "") for cell in (row + [""] * width)[:width]] for row in stack]
    for upper, lower in pairwise(stack):
        _move_to_first_of_series(upper, lower)
    if corner := _corner(next(filter(None, main))):
        stack[place - start] = [corner[0] if _corner(cell) else cell for cell in stack[place - start]]
        stack.insert(place - start, [corner[1] if _is_number(cell) else "" for cell in stack[place - start]])
    return Header(start, end, _joined(stack, place - start, renames), (main + [""] * width)[:width])


def _move_to_first_of_series(upper: list[str], lower: list[str]) -> None:
    """One name centred over a row of temperatures or pressures spans them all."""
    series = [n for n, cell in enumerate(lower) if _is_number(cell) or headers.parse(cell).role == "series"]
    named = [n for n in series if upper[n]]
    if len(named) == 1:
        upper[named[0]], upper[series[0]] = "", upper[named[0]]


def _is_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and cell != numbers.DITTO]
    if looks_like_data(filled) or any(statements.read(cell).conditions for cell in filled if "=" in cell):
        return False
    is_all_units = all(map(units.is_unit, filled)) and any(map(units.is_share, filled))
    return is_all_units or any(map(_is_state_unit, filled))


def _is_qualifier(cell: str) -> bool:
    """Whether it can stand over or under a column's name: a condition, a system, a phase, "calculated"."""
    statement, role = statements.read(cell), headers.parse(cell).role
    says = statement.conditions or statement.parts or statement.pure or role in ("uncertainty", "addition", *_VALUES)
    return bool(says and statement.is_label) or not words.read(cell).unknown


def _is_upper(cells: list[str], main: list[str]) -> bool:
    pairs = [(above, name) for above, name in zip(cells, main + [""] * len(cells)) if above]  # noqa: B905
    if any(_is_number(above) or above.endswith((":", "=")) or above.startswith("#") for above, _ in pairs):
        return False
    roles = [(headers.parse(above).role, headers.parse(name).role) for above, name in pairs]
    if len(pairs) > 1 and any(upper in ("T", "P") and lower in (upper, "unknown") for upper, lower in roles):
        return all(len(above) < 60 for above, _ in pairs)  # the same header in other words, or its first half
    if len(pairs) == 1:  # a title, unless it spans columns that do not say what they hold
        is_spanning = not cells[0] and (_is_number(pairs[0][1]) or roles[0][1] in ("series", "addition"))
        return (is_spanning and roles[0][0] in ("T", "P", "addition", *READABLE)) or (
            is_spanning and bool(phrases.conditions(f"{phrases.spaced(pairs[0][0])} = 1")[0])
        )
    is_over_values = all(lower not in ("T", "P") for _, lower in roles) and not cells[0]
    return is_over_values and all(name and _is_qualifier(above) for above, name in pairs)


def _is_lower(cells: list[str], main: list[str]) -> bool:
    first = next(place for place, name in enumerate(main) if name)
    under_first = "".join(cells[first : first + 1]).replace(numbers.DITTO, "")
    filled = [cell for cell in cells[first + 1 :] if cell and cell != numbers.DITTO]
    if len(filled) < 2 or (under_first and not _is_state_unit(under_first)) or all(map(units.is_unit, filled)):
        return False
    if any(map(_is_number, filled)):  # which must then stand under one name for them all
        start = next(place for place, cell in enumerate(cells) if _is_number(cell))
        named = [name for name in main[start:] if name]
        return all(map(_is_number, filled)) and len(named) == 1
    return not any(map(_is_state_unit, filled)) and all(map(_is_qualifier, filled))


def _is_a_liquid(above: str, role: str) -> bool:
    """ "1 m NaCl" over a solubility is what it was measured in; a bare "NaCl" over an m is what that counts."""
    statement = statements.read(above)
    return role in READABLE and (
        any(part.amount >= 0 for part in statement.parts) or words.read(above).has("water side")
    )


def _joined(stack: list[list[str]], main: int, renames: Mapping[str, str]) -> list[str]:
    names, spanning = [], [""] * len(stack)
    for column in zip(*stack, strict=True):
        # A cell spans the empty ones on its right, as long as something stands under them.
        for level, cell in enumerate(column):
            is_covered = any(column[level + 1 :]) and not any(column[:level])
            spanning[level] = cell or (spanning[level] if is_covered else "")
        pieces = list(filter(None, spanning))
        name = " ".join(f"= {piece}" if n and _is_number(piece) else piece for n, piece in enumerate(pieces))
        # Words above a header that we understand may be dropped, unless they change what it means.
        lower_name = " ".join(filter(None, spanning[main:]))
        if main and lower_name and spanning[0] and statements.read(spanning[0]).speaks_of("liquid"):
            role = _meaning(lower_name, renames).role
            name = (
                lower_name
                if role == "uncertainty"
                else f"{lower_name} in {spanning[0]}"
                if _is_a_liquid(spanning[0], role)
                else name
            )
        if main and lower_name and _meaning(name, renames).unit is None and _meaning(lower_name, renames).unit:
            above = statements.read(spanning[0])
            if not (above.parts or above.passing or above.conditions or words.read(spanning[0]).has("derived")):
                name = lower_name
        names.append(name)
    return names
