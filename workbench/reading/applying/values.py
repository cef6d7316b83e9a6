"""The measured values of each row, in their quantity's unit and with their uncertainties."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.physics.constants import Array, Mask
from workbench.physics.saturation import water_vapour_pressure
from workbench.quantities import QUANTITIES
from workbench.reading import conversions, layout
from workbench.reading.account import Account, Refusal, option
from workbench.reading.applying import brines, states
from workbench.reading.applying.rows import Field, Rows


@dataclass
class Context:
    """All that is known of some rows but their values."""

    rows: Rows
    states: pd.DataFrame
    brines: list[brines.Brine]
    stp_cm3_mol: float


def read(context: Context, account: Account) -> list[pd.DataFrame]:
    """Gives a part of the long table for each column of values, and compares those that are only a check."""
    fields = context.rows.find(*layout.VALUES)
    by_field = {field: _converted(context, field, account) for field in fields if "check" not in field.entry}
    for other in (field for field in fields if "check" in field.entry):
        quantity, must_agree = layout.VALUES[other.role], other.entry["check"] == "refuse"
        for kept in [field for field in by_field if layout.VALUES[field.role] == quantity][:1]:
            try:
                again = _converted(context, other, Account(""))
            except Refusal:
                again = by_field[kept].assign(value=np.inf)
            both = by_field[kept].merge(
                again[["row", "value", "rounding"]], on="row", how="outer" if must_agree else "inner"
            )
            margin = states.SAME_FRACTION * both["value_x"] + both["rounding_x"] + both["rounding_y"]
            differing = both["row"][~((both["value_x"] - both["value_y"]).abs() <= margin)]
            states.compare(kept, other, differing.tolist(), layout.WORDS[quantity], account)
    return [part for part in by_field.values() if len(part)]


def _converted(context: Context, field: Field, account: Account) -> pd.DataFrame:
    unit, quantity, sizes = field.unit, layout.VALUES[field.role], field.numbers(context.rows.numbers)
    is_logarithmic = QUANTITIES[quantity].is_logarithmic  # and so cannot be zero, which then stands for no value
    places = np.flatnonzero(~np.isnan(sizes) & ((sizes != 0) | (not is_logarithmic)))
    points = context.states.iloc[places]
    if points.empty:
        return points.assign(value=np.nan, rounding=np.nan)
    rows, T, P = points["row"].tolist(), points["T_K"].to_numpy(), points["P_MPa"].to_numpy()
    liquid = brines.liquid([context.brines[place] for place in places], T, conversions.needs_density(unit))
    state = conversions.Conditions(T, P, liquid, context.stp_cm3_mol)
    read = [field.number(row) for row in rows]
    printed, last_digit, inline = np.array([number[:3] for number in read]).T

    def fraction(value: Array) -> Array:
        with np.errstate(all="ignore"):
            value = (1 - value * unit.factor) / unit.factor if field.role in layout.COMPLEMENTS else value
            return conversions.to_mole_fraction(value, unit, state, quantity == "y_H2O")

    if QUANTITIES[quantity].units:
        value, slope = printed * unit.factor, np.full(printed.size, abs(unit.factor))
        for place in np.flatnonzero(~QUANTITIES[quantity].is_possible(value))[:1]:
            raise field.error(rows[place], f"is no possible {QUANTITIES[quantity].noun} in {unit.name}")
    else:
        value = fraction(printed)
        _check(field, rows, state, np.where(printed > 0, value, -np.abs(value)))
        slope = np.abs(fraction(printed * (1 - 1e-6)) - value) / (1e-6 * printed)
        slope = np.array([float(f"{size:.6g}") for size in slope])  # so that a plain factor comes out exact
    meaning = {"henry": "a Henry constant", "x_H2O": "1 - x_CO2", "y_CO2": "1 - y_H2O"}.get(field.role, quantity)
    states.describe(field, meaning, account)
    if "STP" in unit.basis or "Bunsen" in unit.basis:
        account.note(f"a mole of CO2 is taken as {state.stp_cm3_mol:g} cm3 at STP")
    if unit.basis.endswith(("/L", "volume")):
        account.note("a litre is taken as one of the saturated solution, at the row's temperature and pressure")
    rounding = slope * _resolution(np.maximum(np.abs(printed), last_digit), last_digit) / 2
    for other in context.rows.find("rounding"):  # our own long table, whose values have more digits than were printed
        rounding = np.where(np.isnan(stated := _positive(other, rows)), rounding, stated)
    remarks = (
        (note, number.mark and f"marked {number.mark}", solid and f"over {solid}" * (quantity == "y_H2O"))
        for note, number, solid in zip(points["note"], read, points["solid"], strict=True)
    )
    return points.assign(
        quantity=quantity,
        value=value,
        uncertainty=slope * _uncertainty(context.rows, field, rows, np.abs(printed), inline, account),
        rounding=rounding,
        note=["; ".join(filter(None, texts)) for texts in remarks],
        column=field.column,
    )


def _check(field: Field, rows: list[int], state: conversions.Conditions, value: Array) -> None:
    quantity, steam = layout.VALUES[field.role], water_vapour_pressure(state.T)

    def refuse(is_bad: Mask, problem: str, header: str = "", where: str = "") -> None:
        remedy = (
            f"Say what it is with {option('--column', field.name, header)}{where}" if header and field.column else ""
        )
        for place in np.flatnonzero(is_bad)[:1]:
            raise field.error(rows[place], problem.replace("{}", f"{value[place]:.4g}"), remedy)

    refuse(
        np.isnan(value) & (steam < state.P),
        f"is in {field.unit.name}, which needs a density, or a count of formula units, that we do not know for this "
        "liquid and temperature. Give it in mol/kg water",
    )
    refuse(
        ~QUANTITIES[quantity].is_possible(value),
        f"gives {quantity} = {{}} when read as {field.role} in {field.unit.name}, which is impossible. Check the row; "
        "a factor such as 100 or a % may be missing",
        *("NAME [UNIT]", ", where NAME is x_CO2, x_H2O, y_H2O or y_CO2"),
    )
    refuse(
        (field.role == "y_CO2") & (value > np.maximum(3 * steam / state.P, 0.09)) & (state.T < 400),
        "leaves {} of the gas to something else than CO2, far more than water can be. It looks like the composition "
        "of a gas mixture",
        "z_CO2",
    )


def _resolution(printed: Array, last_digit: Array) -> Array:
    """The last digit that was meant. Saving drops trailing zeros, so 0.02 among four-place numbers is 0.0200."""
    magnitude = 10 ** np.floor(np.log10(printed))
    by_places, by_figures = np.median(last_digit), magnitude * np.median(last_digit / magnitude)
    return np.asarray(np.minimum(last_digit, np.maximum(by_places, by_figures)))


def _positive(field: Field, rows: list[int]) -> Array:
    given = field.numbers(rows)
    for place in np.flatnonzero(given < 0)[:1]:
        raise field.error(rows[place], "cannot be negative")
    return given


def _uncertainty(table: Rows, value: Field, rows: list[int], printed: Array, inline: Array, account: Account) -> Array:
    """Takes the uncertainty from a column, else the cell, else the layout; in the unit that the value is printed in."""
    for field in (field for field in table.find("uncertainty") if field.entry["of"] == value.column):
        name, given = field.entry.get("unit"), _positive(field, rows) * field.entry.get("factor", 1)
        account.note(f"{field.label} is the {'relative ' * (name in ('%', 'relative'))}uncertainty of {value.label}")
        if name in ("%", "relative"):
            return np.asarray(given * printed * (0.01 if name == "%" else 1))
        if name is None:
            return np.asarray(given * (printed * abs(value.exponent) if value.exponent else 1))
        unit = layout.unit_of(value.role, name, field.label)
        if unit.basis not in value.unit.basis:
            raise Refusal(f"{field.label} is in {name}, which is no multiple of the unit of {value.label}")
        return np.asarray(given * unit.factor / value.unit.factor)
    size = str(value.entry.get("uncertainty", "nan"))
    return np.where(np.isnan(inline), printed * float(size[:-1]) / 100 if size[-1] == "%" else float(size), inline)


def is_too_small(points: pd.DataFrame) -> Mask:
    """Marks the uncertainties below 1/100 of the value's last digit or 1e-5 of the value, as arithmetic leaves them."""
    floor = np.maximum(points["rounding"] / 50, 1e-5 * points["value"].abs())
    return np.asarray((points["uncertainty"] > 0) & (points["uncertainty"] < floor))
