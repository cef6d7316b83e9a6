"""The measured values in a table's columns, as mole fractions."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from workbench.messages import InputError, some
from workbench.physics.constants import WATER_MOL_KG, Array, Mask
from workbench.physics.saturation import water_vapour_pressure
from workbench.reading import conversions, numbers
from workbench.reading.account import Account, option
from workbench.reading.drafting import brines, choosing, uncertainties
from workbench.reading.drafting.brines import Brine
from workbench.reading.drafting.tables import Field, Line, Table
from workbench.reading.language.columns import QUANTITIES, Column

_SAME_FRACTION = 0.01  # enough for either molar volume at STP


@dataclass
class Rows:
    """A table, with all that is known of its rows but their values."""

    table: Table
    states: pd.DataFrame
    brines: list[Brine]
    stp_cm3_mol: float


def read(rows: Rows, account: Account) -> list[pd.DataFrame]:
    """A part of the long table for each quantity, indexed like the states."""
    found = [_column(rows, field, account) for field in rows.table.find("value")[:1]]
    for role in QUANTITIES:
        fields = choosing.candidates(rows.table, role, account)
        fields.sort(key=lambda field: not uncertainties.columns_of(rows.table, field))
        if fields:
            found.append(_one_of(rows, fields, account))
    return [part for part in found if len(part)]


def _one_of(rows: Rows, fields: list[Field], account: Account) -> pd.DataFrame:
    """The values of the first column, provided that every other column gives the same."""
    kept, *others = fields
    values = _column(rows, kept, account)
    for other in others:
        try:
            again = _column(rows, other, Account(""))
        except InputError:
            again = pd.DataFrame()
        if values.index.equals(again.index):
            margin = _SAME_FRACTION * values["value"] + values["rounding"] + again["rounding"] if len(values) else 0
            if not len(values) or (abs(values["value"] - again["value"]) <= margin).all():
                account.note(f"'{other.name}' agrees with '{kept.name}', which is the one used")
                continue
        # A paper often derives Henry constants from its solubilities, by conventions of its own.
        direct = [field for field in fields if field.meaning.kind != "henry"]
        if not 0 < len(direct) < len(fields):
            raise choosing.rivals(rows.table, [kept, other], kept.role, ", and do not agree")
        account.notes.pop(f"'{kept.name}' is {kept.meaning.describe()}", None)
        account.note("the Henry constants are taken to be derived from the solubilities, and are not used")
        return _one_of(rows, direct, account)
    return values


def _column(rows: Rows, field: Field, account: Account) -> pd.DataFrame:
    table, groups = rows.table, defaultdict(list)
    sizes = table.numbers(field)
    for place, meaning in enumerate(field.meanings()):
        if sizes[place] != 0 and not np.isnan(sizes[place]):
            groups[id(meaning)].append(place)
    for found, what in ((np.isnan(sizes), "no value"), (sizes == 0, "zero, which is not a solubility,")):
        account.enlist(f"rows {{}} have {what} under '{field.name}'", np.array(table.rows)[found])
    if field.role == "value":
        account.note(f"'{field.name}' is the quantity that '{table.find('quantity')[0].name}' names")
    else:
        field.describe(account)
    meanings = field.meanings()
    parts = [_converted(rows, field, meanings[places[0]], places, account) for places in groups.values()]
    return pd.concat(parts).sort_index() if parts else pd.DataFrame()


def _converted(rows: Rows, field: Field, meaning: Column, places: list[int], account: Account) -> pd.DataFrame:
    table, unit, found = rows.table, meaning.unit, rows.states.iloc[places]
    if unit is None:
        problem = f"has no known unit of {choosing.WORDS[meaning.role]} ('{meaning.written_unit}')"
        raise table.error(
            places[0],
            field,
            f"{problem}. Say what that stands for with "
            f"{option('--column', meaning.written_unit.strip('[]') or 'CELL', 'UNIT')}",
        )
    T, P = found["T_K"].to_numpy(), found["P_MPa"].to_numpy()
    liquid = brines.liquid([rows.brines[place] for place in places], T, conversions.needs_density(unit))
    state = conversions.State(T, P, liquid, rows.stp_cm3_mol)
    read = [table.number(place, field) for place in places]
    printed, last_digit, inline = np.array([number[:3] for number in read]).T

    def fraction(value: Array) -> Array:
        with np.errstate(all="ignore"):
            value = (1 - value * unit.factor) / unit.factor if meaning.kind == "complement" else value
            return conversions.to_mole_fraction(value, unit, state, meaning.role == "y_H2O")

    value = fraction(printed)
    _check(table, field, meaning, places, state, printed, value)
    _note_conventions(table, field, meaning, places[0], state, account)
    slope = np.abs(fraction(printed * (1 - 1e-6)) - value) / (1e-6 * printed)
    slope = np.array([float(f"{one:.6g}") for one in slope])  # so that a plain factor comes out exact
    rounding = slope * _resolution(printed, last_digit) / 2
    for other in table.find("rounding"):  # our own long table, whose values have more digits than were printed
        stated = uncertainties.positive(table, other, places)
        rounding = np.where(np.isnan(stated), rounding, stated)
    remarks = (
        (
            note,
            f"marked {number.mark}" if number.mark else "",
            f"over {solid}" if solid and meaning.role == "y_H2O" else "",
        )
        for note, number, solid in zip(found["note"], read, found["solid"], strict=True)
    )
    return found.assign(
        quantity=meaning.role,
        value=value,
        uncertainty=slope * uncertainties.read(table, field, meaning, places, printed, inline, account),
        rounding=rounding,
        note=["; ".join(filter(None, texts)) for texts in remarks],
        column=field.place,
    )


def _check(
    table: Table,
    field: Field,
    meaning: Column,
    places: list[int],
    state: conversions.State,
    printed: Array,
    value: Array,
) -> None:
    for n in np.flatnonzero(np.isnan(value) & (water_vapour_pressure(state.T) < state.P))[:1]:
        problem = "needs a density, or a count of formula units, that we do not know for this liquid and temperature"
        raise table.error(places[n], field, f"is {meaning.describe()}, which {problem}. Give it in mol/kg water")
    # More CO2 than water is no aqueous phase; and a bare "y" may be either component unless it is the minor one.
    highest = 0.5 if meaning.role == "x_CO2" or meaning.kind == "bare" else 1.0
    for n in np.flatnonzero(~((value > 0) & (value <= highest) & (printed > 0)))[:1]:
        raise table.error(
            places[n],
            field,
            f"gives {meaning.role} = {value[n]:.4g} when read as {meaning.describe()}, which is impossible. A factor "
            "such as 100 or a % may be missing. Check the row, or state the unit and component with "
            f"{option('--column', field.name, 'NAME [UNIT]')}, where NAME "
            "is x_CO2, x_H2O, y_H2O or y_CO2",
        )
    if meaning.role == "y_H2O" and meaning.kind == "complement":
        wettest = np.maximum(3 * water_vapour_pressure(state.T) / state.P, 0.09)
        for n in np.flatnonzero((value > wettest) & (state.T < 400))[:1]:
            raise table.error(
                places[n],
                field,
                f"leaves {value[n]:.0%} of the gas to something else than CO2, far more than water can be. It looks "
                f"like the composition of a gas mixture; if so, say it with {option('--column', field.name, 'z_CO2')}",
            )


def _note_conventions(
    table: Table, field: Field, meaning: Column, place: int, state: conversions.State, account: Account
) -> None:
    basis = meaning.unit.basis if meaning.unit else ""
    if "STP" in basis or "Bunsen" in basis:
        account.note(f"a mole of CO2 is taken as {state.stp_cm3_mol:g} cm3 at STP")
    if basis.endswith(("/L", "volume")):
        account.note("a litre is taken as one of the saturated solution, at the row's temperature and pressure")
    ions = float(np.max(state.liquid.ions))
    if ions and meaning.role == "x_CO2" and basis == "mole fraction" and not table.is_our_own:
        name = table.find("quantity")[0].cells[place] if field.role == "value" else field.name
        account.warn(
            f"does '{name}' count the salt? It is taken as CO2 / (CO2 + water), as most papers have it. If not, "
            f"the values are up to {ions / WATER_MOL_KG:.1%} too low: use "
            f"{option('--column', name, 'x_CO2 [UNIT]')}, where UNIT is 'mole fraction counting ions' or "
            "'mole fraction counting salt' ('salt-free mole fraction' confirms it)"
        )


def _resolution(printed: Array, last_digit: Array) -> Array:
    """The last digit that was meant. Saving drops trailing zeros, so 0.02 among four-place numbers is 0.0200."""
    magnitude = 10 ** np.floor(np.log10(printed))
    by_places, by_figures = np.median(last_digit), magnitude * np.median(last_digit / magnitude)
    return np.asarray(np.minimum(last_digit, np.maximum(by_places, by_figures)))


def rows_with_values(table: Table, account: Account) -> Table:
    """Without the rows of a long table that hold some other property, and those of a wide one that hold nothing."""
    fields = table.find(*QUANTITIES) or table.find("value")[:1]
    if not fields:
        names = some(repr(field.name) for field in table.fields)
        raise InputError(
            f"{table.source}: no solubility column among {names}. If one holds the measured solubility of CO2, name it "
            f"with {choosing.naming('NAME', 'x_CO2')} (or y_H2O, for water in CO2)"
        )
    blank = {cell for field in fields for cell in {*field.cells} if numbers.is_missing(cell)}
    keep = np.array([not blank.issuperset(cells) for cells in zip(*(field.cells for field in fields), strict=True)])
    for field in fields:
        account.enlist(f"rows {{}} have no value under '{field.name}'", np.array(table.rows)[~keep])
    keep &= ~_calculated(table, account)
    if fields[0].role == "value":
        keep &= ~_other_properties(table, fields[0], account)
    return table if keep.all() else table.take(np.flatnonzero(keep).tolist())


def _calculated(table: Table, account: Account) -> Mask:
    """The rows under a heading such as "Calculated", until one such as "Measured"."""
    computed, measured = (
        r"(?i)\b(?:calc(?:ulated)?|predicted|model(?:l?ed)?)\b",
        r"(?i)\b(?:exp\w*|measured|observed)\b",
    )

    def speaks(line: Line) -> bool:
        is_short = line.kind == "heading" and len(line.text.split()) <= 4
        return is_short and bool(re.search(computed, line.text)) != bool(re.search(measured, line.text))

    found = np.array([bool(group and re.search(computed, group[-1].text)) for group in table.governing(speaks)])
    if found.any():
        account.leave_out([f"rows {some(np.array(table.rows)[found])} are calculated, going by their heading"])
    return found


def _other_properties(table: Table, field: Field, account: Account) -> Mask:
    meanings, rows, names = field.meanings(), np.array(table.rows), np.array(table.find("quantity")[0].cells)
    is_other = np.array([one.role not in QUANTITIES or bool(one.medium or one.conditions) for one in meanings])
    is_harmless = np.array([one.role == "harmless" for one in meanings])
    account.enlist("rows {} hold some other property, and are left out", rows[is_harmless])
    if (unclear := is_other & ~is_harmless).any():
        held = some(map(repr, dict.fromkeys(names[unclear].tolist())))
        remedy = "If one is the solubility of CO2 or its water content, say so with --column 'CELL=NAME [UNIT]'"
        account.leave_out([f"rows {some(rows[unclear])} hold {held}. {remedy}"])
    return is_other
