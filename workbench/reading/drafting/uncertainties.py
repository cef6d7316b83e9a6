"""Which value a stated uncertainty belongs to, and how large it is in that value's unit."""

import numpy as np
import pandas as pd

from workbench.messages import InputError
from workbench.physics.constants import Array, Mask
from workbench.reading.account import Account, option
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.language.columns import QUANTITIES, Column

_VALUES = ("value", *QUANTITIES)


def _shares_basis(stated: Column, value: Column) -> bool:
    """Whether an uncertainty could be in the unit of that value, give or take a factor."""
    own = stated.unit.basis if stated.unit else ""
    return own in (value.unit.basis if value.unit else "")


def _owner(table: Table, field: Field) -> Field | None:
    """A column of the kind that the header names, the nearest on its left."""
    stated = field.meaning
    if stated.target in ("T", "P"):
        return None
    if not stated.target:
        before = [one for one in table.fields if 0 <= one.place < field.place and one.role != "unit"]
        nearest = next((one for one in reversed(before) if one.role != "uncertainty"), None)
        # In "x, T, P, u" the one uncertainty at the end is the value's; in "T, sd, P, sd, x" neither is.
        is_alone = len(table.find("uncertainty")) == 1 and all(one.place < field.place for one in table.find(*_VALUES))
        if nearest and nearest.role in ("T", "P", "addition") and not is_alone:
            return None
        is_a_property = nearest and nearest.role in ("harmless", "unknown") and not nearest.meaning.kind
        if nearest and is_a_property and (nearest.sizes() % 1 > 0).any():  # such as a density
            return None
    fitting = table.find(*((stated.target, "value") if stated.target else _VALUES))
    fitting = [one for one in fitting if _shares_basis(stated, one.meaning)] or fitting
    return max(
        (one for one in fitting if one.place < field.place),
        key=lambda one: one.place,
        default=next(iter(fitting), None),
    )


def columns_of(table: Table, value: Field) -> list[Field]:
    return [field for field in table.find("uncertainty") if _owner(table, field) is value]


def positive(table: Table, field: Field, places: list[int]) -> Array:
    given = table.numbers(field)[places]
    for n in np.flatnonzero(given < 0)[:1]:
        raise table.error(places[n], field, "cannot be negative")
    return given


def read(
    table: Table, value: Field, meaning: Column, places: list[int], printed: Array, inline: Array, account: Account
) -> Array:
    """From a column, from the cell, or from the header; in the unit that the value is printed in."""
    for field in columns_of(table, value)[:1]:
        stated = field.meaning
        assert stated.unit and meaning.unit
        is_unclear = stated.unit.basis == "either" and "%" in value.header
        if is_unclear or (stated.kind != "relative" and not _shares_basis(stated, meaning)):
            raise InputError(
                f"{table.source}, column '{field.name}': its unit is unclear beside '{value.name}'. Use "
                f"{option('--column', field.name, 'u')} for the value's own unit, or "
                f"{option('--column', field.name, 'relative u [%]')}"
            )
        kind = f", kept as stated ({stated.coverage})" if stated.coverage else ""
        account.note(f"'{field.name}' is the {stated.describe()} of '{value.name}'{kind}")
        absolute = stated.unit.factor / meaning.unit.factor if stated.kind == "scaled" else 1.0
        scale = printed * stated.unit.factor if stated.kind == "relative" else absolute
        return np.asarray(positive(table, field, places) * scale)
    if not (bar := meaning.error_bar):
        return inline
    if bar.endswith("%") and "%" in value.header.replace(bar, ""):
        account.warn(f"the ± {bar} in '{value.name}' may be relative or in the value's own unit, and is not used")
        return inline
    size = float(bar.rstrip("% ").replace(",", "."))
    account.note(f"the uncertainty of '{value.name}' is the one in its header")
    return np.where(np.isnan(inline), printed * size / 100 if bar.endswith("%") else size, inline)


def account_for_the_rest(table: Table, account: Account) -> None:
    used = [field for value in table.find(*_VALUES) for field in columns_of(table, value)[:1]]
    rest = (f"'{field.name}' (column {field.place + 1})" for field in table.find("uncertainty") if field not in used)
    account.enlist("uncertainties of something else, or second ones, are not used: {}", rest)


def is_too_small(points: pd.DataFrame) -> Mask:
    """Far below the value's last digit, or a part in 100,000: the trace of a spreadsheet's arithmetic."""
    floor = np.maximum(points["rounding"] / 50, 1e-5 * points["value"])
    return np.asarray((points["uncertainty"] > 0) & (points["uncertainty"] < floor))
