"""The temperature, pressure and CO2 phase of each row of a table."""

import re

import numpy as np
import pandas as pd

from workbench.messages import InputError, some
from workbench.physics import phases
from workbench.physics.constants import ATMOSPHERE_MPA, Array
from workbench.reading import exclusions, numbers, units
from workbench.reading.headers import QUANTITIES
from workbench.reading.layout import Layout, naming

_GAS = {"g", "v", "gas", "vap", "vapor", "vapour", "vle"}
_LIQUID = {"liquid", "liq", "lc", "lco2", "l2", "lle"}
_NEUTRAL = {"sc", "supercritical", "fluid", "f", "scco2"}
_NOT_CO2 = {
    "h",
    "hydrate",
    "cla",
    "clathrate",
    "none",
    "only",
    "l",
    "lw",
    "laq",
    "l1",
    "aq",
    "aqueous",
    "water",
    "i",
}


def read_states(layout: Layout, notes: list[str]) -> pd.DataFrame:
    """T_K (NaN where the columns are isotherms), P as printed in MPa with its kind, and co2_phase."""
    printed, kinds = _pressures(layout, notes)
    return pd.DataFrame(
        {
            "row": [row.number for row in layout.rows],
            "T_K": _temperatures(layout, notes),
            "printed_MPa": printed,
            "kind": kinds,
            "co2_phase": _phases(layout),
        }
    )


def _pressures(layout: Layout, notes: list[str]) -> tuple[Array, list[str]]:
    if not layout.find("P"):
        bases = [layout.columns[index].unit or "" for index in layout.find("value", *QUANTITIES)]
        if not bases or not all(basis.endswith(("coefficient", "constant")) for basis in bases):
            raise InputError(f"{layout.source}: no pressure column. Add one, or name it with {naming('NAME', 'P')}")
        notes.append("no pressure column, so the coefficients are taken to hold at a partial pressure of 1 atm")
        return np.full(len(layout.rows), ATMOSPHERE_MPA), ["partial"] * len(layout.rows)
    (index,) = layout.find("P")
    columns = layout.per_row(index)
    factors = [units.PRESSURE_MPA.get(column.unit or "", np.nan) * column.factor for column in columns]
    kinds = [column.kind for column in columns]
    for beside in layout.find("pressure_kind"):
        kinds = [units.normalise(row.cells[beside]) or kind for row, kind in zip(layout.rows, kinds, strict=True)]
        for row, kind in zip(layout.rows, kinds, strict=True):
            if kind not in ("total", "partial", "gauge", "unknown"):
                raise layout.error(row, beside, "is not total, partial, gauge or unknown")
        if "unknown" in kinds:
            notes.append("pressures of unknown kind are taken as total")
    return _carried_down(layout, index, notes) * factors, kinds


def with_total_pressure(table: pd.DataFrame, layout: Layout, notes: list[str]) -> pd.DataFrame:
    T, P = table["T_K"].to_numpy(), table["printed_MPa"].to_numpy(copy=True)
    _refuse(layout, table, (T < 150) | (T > 1500), "the temperature is outside 150 to 1500 K. Check its unit")
    for kind, rows in table.groupby("kind").indices.items():
        P[rows] = units.total_pressure(P[rows], kind, T[rows])
    _refuse(layout, table, (P < 0) | (P > 5000), "the pressure is outside 0 to 5000 MPa. Check its unit")

    # Far from the three-phase curve, "liquid" can only be speaking of the water.
    reported = table["co2_phase"].to_numpy(copy=True)
    ratio = P / phases.liquid_liquid_vapour_pressure(T)
    impossible = ((reported == "liquid") & ~(ratio > 0.9)) | ((reported == "gas") & (ratio > 1.1))
    if impossible.any():
        notes.append(f"CO2 cannot be in the stated phase in rows {some(table['row'][impossible])}: phase not used")
        reported[impossible] = ""
    return table.assign(P_MPa=P, co2_phase=reported)


def _refuse(layout: Layout, table: pd.DataFrame, bad: np.ndarray, problem: str) -> None:
    if bad.any():
        raise InputError(f"{layout.source}, row {table['row'][bad].iloc[0]}: {problem}")


def _temperatures(layout: Layout, notes: list[str]) -> Array:
    if not layout.find("T"):
        if any(column.T_K for column in layout.columns):
            return np.full(len(layout.rows), np.nan)
        for place in np.flatnonzero(np.isnan(layout.section_T))[:1]:
            raise InputError(
                f"{layout.source}: no temperature column, and no single temperature stated above row "
                f"{layout.rows[place].number}. Add a line 'T = ... K', or name a column with {naming('NAME', 'T')}"
            )
        notes.append(f"temperatures from the lines above the rows: {some(dict.fromkeys(layout.section_T))} K")
        return np.array(layout.section_T, dtype=float)
    (index,) = layout.find("T")
    printed, unit = (
        _carried_down(layout, index, notes),
        np.array([c.unit or "" for c in layout.per_row(index)]),
    )
    for name in set(unit):
        printed[unit == name] = units.kelvin(printed[unit == name], name) if name else np.nan
    return printed


def _carried_down(layout: Layout, index: int, notes: list[str]) -> Array:
    """A column's numbers. Where it is printed once per block, and so is mostly blank, a blank repeats the last."""
    cells = [row.cells[index] for row in layout.rows]
    in_blocks = bool(cells[0]) and 2 * cells.count("") >= len(cells) and layout.unit_column(index) is None
    values: list[float] = []
    for row, cell in zip(layout.rows, cells, strict=True):
        if in_blocks and not cell:
            values.append(values[-1])
        elif numbers.is_missing(cell):
            raise layout.error(row, index, "gives no value. Fill it in, or remove the row")
        else:
            values.append(layout.number(row, index).value)
    if in_blocks:
        notes.append(f"blank cells of '{layout.names[index]}' repeat the value above")
    return np.array(values)


def _phases(layout: Layout) -> list[str]:
    """gas, liquid, none (hydrate and water alone), or nothing."""
    found = [""] * len(layout.rows)
    for place in exclusions.hydrates(layout):
        found[place] = "none"
    for index in layout.find("phase"):
        for place, row in enumerate(layout.rows):
            cell = units.normalise(row.cells[index]).replace("_", "")
            words = set(re.findall(r"[a-z0-9]+", cell)) - {"co2"}
            if words & {"h", "hydrate", "cla", "clathrate", "none"} and not words & (_GAS | _LIQUID - {"liquid"}):
                found[place] = "none"
            elif numbers.is_missing(cell):
                continue
            elif words - _GAS - _LIQUID - _NEUTRAL - _NOT_CO2:
                remedy = f"Write gas, liquid or H-Lw, or use --column '{layout.names[index]}=ignore'"
                raise layout.error(row, index, f"is not a known phase. {remedy}")
            elif bool(words & _GAS) != bool(words & _LIQUID or words == {"l"}):
                found[place] = "gas" if words & _GAS else "liquid"
    return found
