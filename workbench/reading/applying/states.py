"""The temperature, pressure and phases of each row."""

import numpy as np
import pandas as pd

from workbench.messages import some
from workbench.physics import phases
from workbench.physics.constants import ATMOSPHERE_MPA, Array, Mask
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.reading import conversions, layout, units
from workbench.reading.account import Account, Refusal, option
from workbench.reading.applying.rows import Field, Rows

# Enough for a printed rounding, for 273 in place of 273.15, and for either molar volume at STP.
SAME_K, SAME_FRACTION = 0.2, 0.01


def read(rows: Rows, ions: Ions, account: Account) -> pd.DataFrame:
    """Gives a table of row, T_K, P_MPa (total), co2_phase, and the solid if one takes the place of a fluid."""
    printed = {field: field.unit.factor * field.numbers(rows.numbers) for field in rows.find("T", *layout.PRESSURES)}
    T = _agreed(rows, {field: units.kelvin(printed[field], field.unit.basis) for field in rows.find("T")}, "T", account)
    _refuse(rows, (T < 150) | (T > 1500), "the temperature is outside 150 to 1500 K. Check its unit")
    pressures = {
        field: conversions.total_pressure(printed[field], layout.PRESSURES[field.role], T, ions)
        for field in rows.find(*layout.PRESSURES)
    }
    partial = [field for field in pressures if field.role == "P_CO2" and field.entry.get("check") == "warn"]
    P = _agreed(rows, {field: pressures[field] for field in pressures if field not in partial}, "P", account)
    _refuse(rows, (P < 0) | (P > 5000), "the pressure is outside 0 to 5000 MPa. Check its unit")
    for field in partial:
        total = next(iter(other for other in pressures if other not in partial))
        remedy = f"Near 1 atm that hardly matters, and {option('--column', total.name, 'ignore')} reads the rows"
        is_diluted = (printed[field] < 0.9 * (P - 2 * water_vapour_pressure(T))) & (T < 423)
        problem = f"{field.label} is well below {total.label}, so another gas is there"
        _refuse(rows, is_diluted, problem, remedy if P.max() < 2 * ATMOSPHERE_MPA and total.column else "")

    stated = np.array([_phase(rows, row) for row in rows.numbers], dtype=object)
    # Far from the three-phase curve, "liquid" can only be speaking of the water.
    ratio = P / phases.liquid_liquid_vapour_pressure(T)
    impossible = ((stated == "liquid") & ~(ratio > 0.9)) | ((stated == "gas") & (ratio > 1.1))
    account.enlist("CO2 cannot be in the stated phase in rows {}: phase not used", np.array(rows.numbers)[impossible])
    stated[impossible] = ""
    is_solid = np.isin(stated, layout.PHASES[3:])
    solid = [{"solid": "a solid", "none": ""}.get(phase, phase) for phase in np.where(is_solid, stated, "")]
    reported = np.where(is_solid, "none", stated).tolist()
    return pd.DataFrame({"row": rows.numbers, "T_K": T, "P_MPa": P, "co2_phase": reported, "solid": solid})


def _phase(rows: Rows, row: int) -> str:
    """Gives the phase that is stated of a row. A solid counts before the phase of CO2."""
    named = (layout.settled(stated.facts.get("phase", ""), f"the phase in row {row}") for stated in rows.stated_of(row))
    return max(named, key=layout.PHASES.index, default="")


def _refuse(rows: Rows, is_bad: Mask, problem: str, remedy: str = "") -> None:
    for place in np.flatnonzero(is_bad)[:1]:
        raise Refusal(f"row {rows.numbers[place]}: {problem}", remedy)


def _agreed(rows: Rows, by_field: dict[Field, Array], role: str, account: Account) -> Array:
    """Each row's value by the first column or fact that gives one. All others must give the same."""
    values, word = np.full(len(rows.numbers), np.nan), layout.WORDS[role]
    fields = sorted(by_field, key=lambda field: "check" in field.entry)
    for field in fields:
        differs = np.abs(by_field[field] - values) > (SAME_K if role == "T" else SAME_FRACTION * values)
        if "check" in field.entry or differs.any():
            compare(fields[0], field, np.array(rows.numbers)[differs].tolist(), word, account)
        else:
            values = np.where(np.isnan(values), by_field[field], values)
            describe(field, f"{layout.PRESSURES.get(field.role, '')} {word}".strip(), account)
    for row in np.array(rows.numbers)[np.isnan(values)][:1]:
        for field in (field for field in fields if row in field.cells):
            raise field.error(row, "gives no value. Fill it in, or list the row under a layout's [table.lines]")
        raise Refusal(f"row {row} has no {word}: no column, line or fact gives one")
    return values


def describe(field: Field, meaning: str, account: Account) -> None:
    """Notes how a column or a fact was taken."""
    unit = f"{field.entry['logarithm']} of {field.unit.name}" if "logarithm" in field.entry else field.unit.name
    if field.column:
        facts = (
            pair
            for key, fact in layout.facts_in(field.entry).items()
            for pair in (fact.items() if key == "solutes" else [(key, fact)])
        )
        account.note(f"{field.label} is {meaning}, {unit}" + "".join(f"; {key} = {fact}" for key, fact in facts))
    else:
        account.enlist(f"the {meaning} is stated: {{}}", (f"{cell} {unit}" for cell in field.cells.values()))


def compare(kept: Field, other: Field, differing: list[int], word: str, account: Account) -> None:
    """Says whether a second column for one quantity agrees with the first, and refuses if it must and does not."""
    problem = f"{kept.label} and {other.label} all give the {word}, and do not agree in rows {some(differing)}"
    wrong = kept if other.entry.get("check") == "warn" or not other.column else other
    remedy = f"If {wrong.label} is not the measurement, use {option('--column', wrong.name, 'ignore')}"
    if not differing:
        account.note(f"{other.label} agrees with {kept.label}, which is the one used")
    elif other.entry.get("check") == "warn":
        account.warn(f"{problem}. The first is used", remedy if wrong.column else "")
    elif (kept.role in layout.COMPLEMENTS) != (other.role in layout.COMPLEMENTS):
        raise Refusal(f"{kept.label} and {other.label} do not add up to 1, so a third component is there")
    else:
        raise Refusal(problem, remedy if wrong.column else "")
