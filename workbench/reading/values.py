"""The measured values in a table's columns, as mole fractions."""

from collections import defaultdict

import numpy as np
import pandas as pd

from workbench.messages import InputError, some
from workbench.physics.constants import Array
from workbench.reading import numbers, units
from workbench.reading.headers import QUANTITIES, Column
from workbench.reading.layout import Layout, naming
from workbench.reading.states import with_total_pressure


def read_values(
    layout: Layout, index: int, states: pd.DataFrame, stp_cm3_mol: float, notes: list[str]
) -> list[pd.DataFrame]:
    """One table for each meaning that the column has, indexed like `states`."""
    meanings = _long_form(layout) if layout.columns[index].role == "value" else layout.per_row(index)
    groups: dict[Column, list[int]] = defaultdict(list)
    blank, zero = [], []
    for place in states.index:
        row = layout.rows[place]
        if numbers.is_missing(row.cells[index]):
            blank.append(row.number)
        elif layout.number(row, index).value == 0:
            zero.append(row.number)
        else:
            groups[meanings[place]].append(place)
    for rows, what in ((blank, "no value"), (zero, "zero, which is not a solubility,")):
        if rows:
            notes.append(f"'{layout.names[index]}' has {what} in rows {some(rows)}")
    return [
        _convert(layout, index, column, states.loc[places], stp_cm3_mol, notes) for column, places in groups.items()
    ]


def _long_form(layout: Layout) -> list[Column]:
    if not layout.find("quantity"):
        raise InputError(
            f"{layout.source}: the 'value' column needs a 'quantity' column, or a name: --column 'value=x_CO2'"
        )
    index = layout.find("quantity")[0]
    known = {quantity.lower(): Column(quantity, "mole fraction") for quantity in QUANTITIES}
    for row in layout.rows:
        if row.cells[index].lower() not in known:
            raise layout.error(row, index, "is neither x_CO2 nor y_H2O")
    return [known[row.cells[index].lower()] for row in layout.rows]


def _convert(
    layout: Layout, index: int, column: Column, table: pd.DataFrame, stp_cm3_mol: float, notes: list[str]
) -> pd.DataFrame:
    table = with_total_pressure(table.assign(T_K=column.T_K) if column.T_K else table, layout, notes)
    T, P = table["T_K"].to_numpy(), table["P_MPa"].to_numpy()
    read = [layout.number(layout.rows[place], index) for place in table.index]
    printed, last_digit, inline = np.array([number[:3] for number in read]).T

    def fraction(value: Array) -> Array:
        value = value * column.factor
        with np.errstate(all="ignore"):
            value = 1 - value if column.kind == "complement" else value
            return units.mole_fraction(value, str(column.unit), T, P, stp_cm3_mol, column.role == "y_H2O")

    value = fraction(printed)
    # More CO2 than water is no aqueous phase; and a bare "y" may be either component unless it is the minor one.
    highest = 0.5 if column.role == "x_CO2" or column.kind == "bare" else 1.0
    for place in np.flatnonzero(~((value > 0) & (value <= highest) & (printed > 0)))[:1]:
        raise layout.error(
            layout.rows[table.index[place]],
            index,
            f"gives {column.role} = {value[place]:.4g} when read as {column.describe()}, which is impossible. "
            f"Check the row, or state the unit and component with {naming(layout.names[index], column.role)}",
        )
    slope = np.abs(fraction(printed * (1 - 1e-6)) - value) / (1e-6 * printed)
    slope = np.array([float(f"{one:.6g}") for one in slope])  # so that a plain factor comes out exact
    rounding = slope * _resolution(printed, last_digit) / 2
    for other in layout.find("rounding"):  # our own long table, whose values have more digits than were printed
        stated = _optional(layout, other, table.index)
        rounding = np.where(np.isnan(stated), rounding, stated)
    marks = [f"marked {number.mark}" if number.mark else "" for number in read]
    return table.assign(
        quantity=column.role,
        value=value,
        uncertainty=slope * _uncertainty(layout, index, column, table.index, printed, inline),
        rounding=rounding,
        note=["; ".join(filter(None, pair)) for pair in zip(table["note"], marks, strict=True)],
        column=index,
    )


def _resolution(printed: Array, last_digit: Array) -> Array:
    """The last digit that was meant. Saving drops trailing zeros, so 0.02 among four-place numbers is 0.0200."""
    magnitude = 10 ** np.floor(np.log10(printed))
    by_places, by_figures = np.median(last_digit), magnitude * np.median(last_digit / magnitude)
    return np.asarray(np.minimum(last_digit, np.maximum(by_places, by_figures)))


def _optional(layout: Layout, index: int, places: pd.Index) -> Array:
    rows = [layout.rows[place] for place in places]
    given = np.array(
        [np.nan if numbers.is_missing(row.cells[index]) else layout.number(row, index).value for row in rows]
    )
    for place in np.flatnonzero(given < 0)[:1]:
        raise layout.error(rows[place], index, "cannot be negative")
    return given


def _uncertainty(layout: Layout, index: int, column: Column, places: pd.Index, printed: Array, inline: Array) -> Array:
    """In the unit that the value is printed in."""
    for other in layout.find("uncertainty"):
        stated = layout.columns[other]
        if index != layout.owner(other):
            continue
        is_percent = stated.unit == "% of either" and "%" in layout.meanings[index]
        if is_percent or (stated.kind != "relative" and not stated.shares_basis(column)):
            name = layout.names[other]
            raise InputError(
                f"{layout.source}, column '{name}': its unit is unclear beside '{layout.names[index]}'. Use "
                f"--column '{name}=u' for the value's own unit, or --column '{name}=relative u [%]'"
            )
        absolute = stated.factor / column.factor if stated.kind == "scaled" else 1.0
        scale = printed * stated.factor if stated.kind == "relative" else absolute
        return np.asarray(_optional(layout, other, places) * scale)
    return inline
