"""Reads a table of measurements, as people save them, into the long table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from workbench.messages import InputError, log, some
from workbench.physics.constants import CO2_STP_CM3_MOL
from workbench.reading import cells, exclusions, files
from workbench.reading.headers import QUANTITIES
from workbench.reading.layout import Layout, analyse, naming, settle
from workbench.reading.repeats import read_checked
from workbench.reading.states import read_states, with_total_pressure
from workbench.reading.values import read_values

Source: TypeAlias = files.PathLike | pd.DataFrame

# `rounding` is half the last printed digit and `uncertainty` is as stated, both as mole fractions.
COLUMNS = ["study", "quantity", "T_K", "P_MPa", "value", "uncertainty", "co2_phase", "note", "rounding"]


@dataclass(frozen=True)
class Hints:
    """What the user tells us about a file that does not say it itself."""

    columns: Mapping[str, str] | None = None
    isotherms: str | None = None
    sheet: str | None = None


NO_HINTS = Hints()


@dataclass(frozen=True)
class Described:
    """A file together with its hints, to be read when the evaluation's conventions are known."""

    source: Source
    hints: Hints


def _grids(source: Source, hints: Hints) -> list[cells.Grid]:
    if isinstance(source, pd.DataFrame):
        return [cells.from_frame(source, "DataFrame")]
    path = Path(source)
    content = files.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        return [cells.from_workbook(content, path, hints.sheet)]
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as xlsx or CSV")
    text = files.decode(content, path)
    if re.match(r"\s*<[?!\w]", text):
        from workbench.reading import thermoml

        return thermoml.read_blocks(content, path)
    return [cells.from_text(text, path.name)]


def read_measurements(
    source: Source, hints: Hints = NO_HINTS, stp_cm3_mol: float = CO2_STP_CM3_MOL, quiet: bool = False
) -> pd.DataFrame:
    """A row per value, in K, MPa (total) and mole fraction. Says how it read the table unless `quiet`."""
    name = "added" if isinstance(source, pd.DataFrame) else Path(source).stem
    tables = []
    for grid in _grids(source, hints):
        layout = analyse(grid, hints.columns, hints.isotherms)
        notes: list[str] = []
        exclusions.check_text_lines(layout, quiet)
        read = partial(_measurements, name=name, places=_without_brines(layout), stp_cm3_mol=stp_cm3_mol)
        for quantity in QUANTITIES:
            settle(layout, quantity)
        table = read_checked(layout, read, notes)[COLUMNS]
        if not quiet:
            counts = " and ".join(f"{n} {quantity}" for quantity, n in table["quantity"].value_counts().items())
            _explain(layout, f"{counts} values of {some(table['study'].unique())}", notes)
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


def read_conditions(source: Source, hints: Hints = NO_HINTS) -> pd.DataFrame:
    """T_K, P_MPa and co2_phase of every row, for a prediction."""
    tables = []
    for grid in _grids(source, hints):
        layout = analyse(grid, hints.columns, hints.isotherms)
        notes: list[str] = []
        if why := exclusions.brines(layout)[1]:
            log.warning("%s, and so are these predictions", why)
        states = read_checked(layout, _states, notes)
        tables.append(states[["T_K", "P_MPa", "co2_phase"]])
        _explain(layout, f"{len(states)} states", notes, ("T", "P", "phase", "unit", "pressure_kind"))
    return pd.concat(tables, ignore_index=True)


def _texts(layout: Layout, role: str) -> list[str]:
    found = layout.find(role)
    # A leading apostrophe is how we, like spreadsheets, keep "=..." from being a formula.
    return [re.sub(r"^'(?=[-+=@])", "", row.cells[found[0]]) if found else "" for row in layout.rows]


def _study_names(layout: Layout, default: str, notes: list[str]) -> list[str]:
    names = pd.Series([" ".join(name.split()) or None for name in _texts(layout, "study")], dtype=object)
    if names.isna().any() and names.notna().any():
        notes.append("blank cells of the study column repeat the name above")
    return (
        [name if isinstance(name, str) else default for name in names.ffill()]
        if names.any()
        else [default] * len(names)
    )


def _states(layout: Layout, notes: list[str]) -> pd.DataFrame:
    states = read_states(layout, notes)
    if states["T_K"].isna().any():
        raise InputError(f"{layout.source}: a prediction needs a temperature column")
    return with_total_pressure(states, layout, notes)


def _without_brines(layout: Layout) -> list[int]:
    """The places of the rows to read."""
    brines, why = exclusions.brines(layout)
    if len(brines) == len(layout.rows):
        raise InputError(f"{why}, so give salt-free rows")
    if brines:
        log.warning("%s, so they are left out", why)
    return sorted(set(range(len(layout.rows))) - set(brines))


def _measurements(layout: Layout, notes: list[str], name: str, places: list[int], stp_cm3_mol: float) -> pd.DataFrame:
    measured = layout.find(*QUANTITIES) or layout.find("value")
    if not measured:
        raise InputError(
            f"{layout.source}: no solubility column among {some(map(repr, layout.names))}. "
            f"Name one with {naming('NAME', 'x_CO2')} (or y_H2O, for water in CO2)"
        )
    states = read_states(layout, notes).assign(study=_study_names(layout, name, notes), note=_texts(layout, "note"))
    for index in measured:
        if states["T_K"].isna().any() and not layout.columns[index].T_K:
            raise InputError(f"{layout.source}, column '{layout.names[index]}': no temperature, unlike its neighbours")
    parts = [part for index in measured for part in read_values(layout, index, states.loc[places], stp_cm3_mol, notes)]
    if not parts:
        raise InputError(f"{layout.source}: holds no measured values")
    table = pd.concat(parts).sort_values(["row", "column"])
    if (hydrate := table.loc[table["co2_phase"] == "none", "row"]).size:
        notes.append(f"rows {some(hydrate)} have hydrate and no CO2-rich phase: kept, but never fitted")
    if any("STP" in (c.unit or "") or "Bunsen" in (c.unit or "") for c in layout.columns):
        notes.append(f"a mole of CO2 is taken as {stp_cm3_mol:g} cm3 at STP")
    return table


def _explain(layout: Layout, summary: str, notes: list[str], roles: tuple[str, ...] | None = None) -> None:
    lines, ignored = [f"{layout.source}: {summary}"], []
    for index, (name, column) in enumerate(zip(layout.names, layout.columns, strict=True)):
        if column.role == "ignore" or (roles and column.role not in roles):
            ignored += [repr(name)] if name and index not in layout.repeats else []
        elif (beside := layout.unit_column(index)) is not None and column.role in ("T", "P", *QUANTITIES):
            lines.append(f"'{name}' is {column.describe()}, in the units of '{layout.names[beside]}'")
        elif column.role != "unit":
            lines.append(f"'{name}' is {column.describe()}")
    if ignored:
        lines.append(f"columns not used: {some(ignored, 20)}")
    if "," in layout.marks:
        lines.append("commas in numbers are decimal marks")
    if layout.skipped:
        lines.append(f"rows {some(row.number for row in layout.skipped)} are text or totals, not data")
    log.info("\n  ".join([*lines, *dict.fromkeys(notes)]))
