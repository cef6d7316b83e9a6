"""The temperature, pressure and phases of each row of a table."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from workbench.messages import InputError, some
from workbench.physics import phases as boundaries
from workbench.physics.constants import ATMOSPHERE_MPA, Array
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.reading import conversions, units
from workbench.reading.account import Account, option
from workbench.reading.drafting import choosing, row_phases
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.language.columns import QUANTITIES, Column
from workbench.reading.spelling import normalise

# Enough for a printed rounding, and for 273 in place of 273.15.
_SAME_K, _SAME_FRACTION = 0.2, 0.01
_KINDS = {"partial": r"partial pressures?", "gauge": r"gauge pressures?|(?:are|is|as|\() ?gauge\b"}


def read(table: Table, ions: Ions, account: Account) -> pd.DataFrame:
    """row, T_K, P_MPa (total), co2_phase, and the solid if one takes the place of a fluid."""
    T = _temperatures(table, account)
    _refuse(table, (T < 150) | (T > 1500), "the temperature is outside 150 to 1500 K. Check its unit")
    P = _pressures(table, T, ions, account)
    _refuse(table, (P < 0) | (P > 5000), "the pressure is outside 0 to 5000 MPa. Check its unit")
    reported, solid = (np.array(column, dtype=object) for column in zip(*row_phases.read(table, account), strict=True))

    # Far from the three-phase curve, "liquid" can only be speaking of the water.
    ratio = P / boundaries.liquid_liquid_vapour_pressure(T)
    impossible = ((reported == "liquid") & ~(ratio > 0.9)) | ((reported == "gas") & (ratio > 1.1))
    account.enlist("CO2 cannot be in the stated phase in rows {}: phase not used", np.array(table.rows)[impossible])
    reported[impossible] = ""
    return pd.DataFrame({"row": table.rows, "T_K": T, "P_MPa": P, "co2_phase": reported.tolist(), "solid": solid})


def _refuse(table: Table, bad: np.ndarray, problem: str) -> None:
    for place in np.flatnonzero(bad)[:1]:
        raise InputError(f"{table.source}, row {table.rows[place]}: {problem}")


def _missing(table: Table, role: str, place: int = 0) -> InputError:
    word, example = choosing.WORDS[role], "T=... K" if role == "T" else "P=... MPa"
    unused = [field.name for field in table.find("unknown") if not np.isnan(field.sizes()).all()]
    among = f" among {some(map(repr, unused))}" if unused else ""
    stating = (line for line in reversed(table.lines) if line.kind == "heading" and line.number < table.rows[place])
    for line in (line for line in stating if any(one.role == role for one in line.said.conditions)):
        return InputError(
            f"{table.source}: no {word} column, and no single {word} stated above row {table.rows[place]}. Restate "
            f"that heading with {option('--column', f'row {line.number}', example.replace('=', ' '))}"
        )
    return InputError(
        f"{table.source}: no {word} column, and no single {word} stated above row {table.rows[place]}. Give one for "
        f"the whole table with --given '{example}'{' (P_CO2 for a partial pressure)' * (role == 'P')}, or name a "
        f"column{among} with {choosing.naming('NAME', role)}"
    )


def _printed(table: Table, field: Field) -> tuple[Array, list[Column]]:
    values, meanings = table.numbers(field), field.meanings()
    for place in np.flatnonzero(np.isnan(values))[:1]:
        if field.place < 0:
            raise _missing(table, field.role, place)
        raise table.error(place, field, "gives no value. Fill it in, or remove the row")
    for place in (place for place, meaning in enumerate(meanings) if meaning.unit is None):
        raise table.error(
            place, field, f"has no known unit of {choosing.WORDS[field.role]} ('{meanings[place].written_unit}')"
        )
    return values, meanings


def _agreed(table: Table, found: dict[Field, Array], margin: Array | float, account: Account) -> Array:
    """The first column's values, provided that every other column gives the same."""
    (kept, values), *others = found.items()
    for other, again in others:
        if not np.all(np.abs(again - values) <= margin):
            raise choosing.rivals(table, [kept, other], kept.role, ", and do not agree")
        account.note(f"'{other.name}' agrees with '{kept.name}', which is the one used")
    return values


def _temperatures(table: Table, account: Account) -> Array:
    found = {}
    for field in choosing.candidates(table, "T", account):
        values, meanings = _printed(table, field)
        names = np.array([meaning.unit.basis for meaning in meanings if meaning.unit])
        for name in {*names}:
            values[names == name] = units.kelvin(values[names == name], name)
        found[field] = values
    if not found:
        raise _missing(table, "T")
    next(iter(found)).describe(account)
    return _agreed(table, found, _SAME_K, account)


def _pressures(table: Table, T: Array, ions: Ions, account: Account) -> Array:
    meanings = [meaning for field in table.find("value", *QUANTITIES) for meaning in {*field.meanings()}]
    are_coefficients = bool(meanings) and all(one.unit.is_coefficient for one in meanings if one.unit)
    fields = choosing.candidates(table, "P", account)
    if are_coefficients and all(_only_defines_a_coefficient(field) for field in fields):
        account.note("no pressure column, so the coefficients are taken to hold at a partial pressure of 1 atm")
        return conversions.total_pressure(np.full(T.shape, ATMOSPHERE_MPA), "partial", T, ions)
    if not fields:
        raise _missing(table, "P")
    _kind_from_lines(table, fields[0], account)
    fields[0].describe(account)
    found = {field: _total(table, field, T, ions, account) for field in fields}
    P = _agreed(table, found, _SAME_FRACTION * found[fields[0]], account)
    for field in table.find("P"):
        if field not in fields and field.meaning.kind == "partial" and field.meaning.unit:
            steam = water_vapour_pressure(T)
            is_diluted = (field.sizes() * field.meaning.unit.factor < 0.9 * (P - 2 * steam)) & (T < 423)
            problem = f"'{field.name}' is well below '{fields[0].name}', so another gas is there"
            if P.max() < 2 * ATMOSPHERE_MPA:
                remedy = option("--column", fields[0].name, "ignore")
                problem += f". Near 1 atm that hardly matters, and {remedy} reads the rows at CO2's own pressure"
            _refuse(table, is_diluted, problem)
    return P


def _only_defines_a_coefficient(field: Field) -> bool:
    """The "at 1 atm" in the title of a table of Bunsen coefficients; or a vapour pressure of water beside them."""
    if field.place >= 0 or field.is_given:
        return bool(re.search("(?i)sat|vap", field.header))
    factors = [meaning.unit.factor if meaning.unit else np.nan for meaning in field.meanings()]
    return not (np.abs(field.sizes() * factors / ATMOSPHERE_MPA - 1) > 0.02).any()


def _kind_from_lines(table: Table, field: Field, account: Account) -> None:
    """A title or a footnote may say that a plain P is a partial or a gauge pressure."""
    is_plain = field.meaning.kind == "total" and not re.search(r"(?i)tot|abs|(?:psi|bar)a", field.header)
    if not is_plain or field.is_given or len(table.find("P", "pressure_kind")) > 1:
        return
    for line in table.lines:
        text = normalise(line.text)
        for kind in (kind for kind, pattern in _KINDS.items() if re.search(pattern, text)):
            defines = re.search(rf"(?:\bp|pressures?) ?(?:[,=:(]|is|are|denotes)(?: \w+){{0,3}} ?{kind}", text)
            heads_columns = field.place < 0 and not field.per_row  # "at various partial pressures", above "50 kPa"
            if (defines or heads_columns) and not re.search("total|absolute|not ", text):
                field.per_row = [replace(meaning, kind=kind) for meaning in field.meanings()]
                field.meaning = replace(field.meaning, kind=kind)
                account.note(f"row {line.number} says that the pressures are {kind}")
            elif field.place >= 0 and not re.search("total|absolute", text):
                account.warn(
                    f"row {line.number} speaks of {kind} pressure, and '{field.name}' is taken as total. "
                    f"If it is not, use {choosing.naming(field.name, 'P', kind)}"
                )


def _total(table: Table, field: Field, T: Array, ions: Ions, account: Account) -> Array:
    values, meanings = _printed(table, field)
    P = values * [meaning.unit.factor for meaning in meanings if meaning.unit]
    kinds = [meaning.kind for meaning in meanings]
    for beside in table.find("pressure_kind"):
        kinds = [normalise(cell) or kind for cell, kind in zip(beside.cells, kinds, strict=True)]
        for place in (n for n, kind in enumerate(kinds) if kind not in ("total", "partial", "gauge", "unknown")):
            raise table.error(place, beside, "is not total, partial, gauge or unknown")
        if "unknown" in kinds:
            account.note("pressures of unknown kind are taken as total")
    for kind in {*kinds}:
        rows = np.array(kinds) == kind
        P[rows] = conversions.total_pressure(P[rows], kind, T[rows], ions.take(rows))
    return P
