"""Reads a table of measurements, as people save them, into the long table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import pandas as pd

from workbench.messages import InputError, log, some
from workbench.physics.constants import CO2_STP_CM3_MOL
from workbench.physics.ions import COLUMNS as ION_COLUMNS
from workbench.reading import files
from workbench.reading.account import Account
from workbench.reading.drafting import (
    brines,
    choosing,
    completing,
    named_in_lines,
    roles,
    stated,
    states,
    structure,
    systems,
    uncertainties,
    values,
)
from workbench.reading.drafting.tables import Name, Table
from workbench.reading.formats import cells
from workbench.reading.formats.cells import Grid
from workbench.reading.hints import NO_HINTS, Hints
from workbench.reading.language.phrases import System

Source: TypeAlias = files.PathLike | pd.DataFrame
# A stored study has no user at hand to answer a question, so only what is certain leaves a row of it out.
# A bundled one is known to be of CO2 and water alone, with the ions that its columns give.
Standing: TypeAlias = Literal["new", "stored", "bundled"]

# `rounding` is half the last printed digit and `uncertainty` is as stated, both as mole fractions.
COLUMNS = ["study", "quantity", "T_K", "P_MPa", "value", "uncertainty", "co2_phase", "note", "rounding"]
_IF_MISREAD = (
    "If a header, a cell or a 'row N' means something else, say what with --column 'NAME=TEXT', or NAME=ignore"
)


@dataclass(frozen=True)
class Described:
    """A file together with its hints, to be read when the evaluation's conventions are known."""

    source: Source
    hints: Hints


class _Job(NamedTuple):
    name: str  # of the study, unless a column gives one
    hints: Hints
    stp_cm3_mol: float
    quiet: bool
    with_brines: bool
    standing: Standing


class _File(NamedTuple):
    grids: list[Grid]
    other_blocks: list[str] | None = None  # what else a ThermoML file holds


def _open(source: Source, hints: Hints, with_brines: bool) -> _File:
    if isinstance(source, pd.DataFrame):
        return _File([cells.from_frame(source, "DataFrame")])
    path = files.as_path(source)
    content = files.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        from workbench.reading.formats import workbooks

        return _File([workbooks.read(content, path, hints.sheet)])
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as xlsx or CSV")
    text = files.decode(content, path)
    if re.match(r'\s*(?:<[?!\w]|\{\s*")', text):
        from workbench.reading.formats import thermoml

        return _File(*thermoml.read(text, path, with_brines))
    return _File([cells.from_text(text, path.name)])


def read_measurements(
    source: Source,
    hints: Hints = NO_HINTS,
    stp_cm3_mol: float = CO2_STP_CM3_MOL,
    quiet: bool = False,
    with_brines: bool = False,
    standing: Standing = "new",
) -> pd.DataFrame:
    """A row per value, in K, MPa (total) and mole fraction. Says how it read the table unless `quiet`."""
    name = "added" if isinstance(source, pd.DataFrame) else Path(source).stem
    job, file = _Job(name, hints, stp_cm3_mol, quiet, with_brines, standing), _open(source, hints, with_brines)
    if file.other_blocks is None:
        table = _read_grid(file.grids[0], job, _names(file.grids[0], job))
    else:
        table = _read_blocks(str(source), file.grids, file.other_blocks, job)
    ions = list(dict.fromkeys([*ION_COLUMNS, *sorted(table.filter(regex="^m_"))])) if with_brines else []
    return table.reindex(columns=[*COLUMNS, *ions]).fillna(dict.fromkeys(ions, 0.0)).reset_index(drop=True)


def holds_brines_alone(source: Source, hints: Hints = NO_HINTS) -> bool:
    try:
        read_measurements(source, hints, quiet=True)
    except InputError as error:
        return "--brines" in str(error)  # the reader names that option wherever it has left a brine out
    return False


def _names(grid: Grid, job: _Job) -> list[Name]:
    if job.standing != "new":
        return []
    names = [Name("the file's name", job.name, reach="file"), Name("the sheet's name", grid.sheet, reach="table")]
    return names + [Name("a line of another sheet", line, reach="workbook") for line in grid.other_sheets]


def _read_blocks(source: str, grids: list[Grid], others: list[str], job: _Job) -> pd.DataFrame:
    """In ThermoML, one unusable block does not spoil the rest."""
    parts, failures = [], []
    for grid in grids:
        try:
            parts.append(_read_grid(grid, job, []))
        except InputError as error:
            failures.append(str(error))
    held = "; ".join(list(dict.fromkeys(others))[:30])
    if failures and not parts:
        raise InputError(". ".join(failures[:3]) + (f". The file also holds: {held}" if held else ""))
    if not parts:
        raise InputError(f"{source}: no solubilities of CO2 + water alone. It holds: {held or 'no data'}")
    for failure in failures if not job.quiet else ():
        log.warning("a block is left out. %s", failure)
    if held and not job.quiet:
        log.info("%s: left out %s", Path(source).name, held)
    return pd.concat(parts)


def _tables(grid: Grid, hints: Hints, account: Account) -> Iterator[Table]:
    """The grid's tables, each with a cell in every row for all that is said of that row."""
    for warning in grid.warnings:
        account.warn(warning)
    for table in structure.tables(grid, hints.columns, account):
        roles.number_components(table)
        stated.name_series(table, hints, account)
        completing.fill_down(table, account)
        completing.add_units(table, account)
        roles.reconsider(table)
        for part in stated.by_conditions(table):
            stated.add_given(part, hints)
            stated.add_stated(part, account)
            yield part


def _read_grid(grid: Grid, job: _Job, names: list[Name]) -> pd.DataFrame:
    account, parts = Account(grid.source), []
    for table in _tables(grid, job.hints, account):
        chosen = completing.chosen_rows(table, job.hints, account)
        ours, held = _our_rows(chosen, job, [] if table.is_our_own else names, account)
        parts += _read_rows(ours, held, job, account) if ours.rows else []
    if not parts:
        reasons = [*list(account.left_out)[:8], _IF_MISREAD] if account.left_out else ["holds no measured values"]
        raise InputError(f"{grid.source}: {'. '.join(reasons)}")
    found = pd.concat(parts).sort_values(["row", "column"])
    for solid, rows in found[found["co2_phase"] == "none"].groupby("solid")["row"]:
        account.enlist(f"rows {{}} have {solid or 'hydrate or ice'} in place of a fluid: kept, but never fitted", rows)
    if (minute := uncertainties.is_too_small(found)).any():
        account.warn(
            f"the uncertainty in rows {some(found['row'][minute])} is far below the value's last digit, and too small "
            "to be meant. A refit takes it as not stated"
        )
    if not job.quiet:
        counts = " and ".join(f"{n} {quantity}" for quantity, n in found["quantity"].value_counts().items())
        account.tell(f"{counts} values of {some(found['study'].unique())}")
    elif job.standing == "stored":
        account.tell_what_is_left_out()
    return found


def _our_rows(table: Table, job: _Job, names: list[Name], account: Account) -> tuple[Table, dict[int, System]]:
    """Those of CO2 and pure water, or of a brine if that is asked for; and by row number, the salts in each."""
    if not table.rows or (job.standing == "bundled" and not job.with_brines):
        return table, dict.fromkeys(table.rows, ())
    if job.standing == "bundled":
        ions = replace(table, fields=[field for field in table.fields if field.name in ION_COLUMNS])
        return table, dict(zip(table.rows, systems.identify(ions, [], account), strict=True))
    found = systems.identify(table, names, account)
    if job.standing == "stored":
        found = [tuple(part for part in system if not part.doubt) for system in found]
    unwanted = found
    if job.with_brines:
        unwanted = [tuple(part for part in system if part.substance.kind != "salt") for system in found]
    account.leave_out(systems.reasons(table, unwanted))
    kept = [place for place, system in enumerate(unwanted) if not system]
    return table.take(kept) if len(kept) < len(found) else table, dict(zip(table.rows, found, strict=True))


def _read_rows(table: Table, system_of: dict[int, System], job: _Job, account: Account) -> list[pd.DataFrame]:
    if job.standing == "new":
        choosing.check_phase_of_solubility(table)
        choosing.check_bases(table)
    table = values.rows_with_values(table, account)
    if not table.rows:
        return []
    liquids = brines.read(table.source, table.rows, [system_of[row] for row in table.rows], account)
    known = states.read(table, brines.major(liquids), account).assign(
        study=_study_names(table, job.name), note=_texts(table, "note")
    )
    if job.with_brines:
        known = known.join(brines.columns(liquids))
    parts = values.read(values.Rows(table, known, liquids, job.stp_cm3_mol), account)
    for field in table.find("study", "note", "system", "addition", "feed"):
        field.describe(account)
    if "," in table.marks:
        account.note("commas in numbers are decimal marks")
    uncertainties.account_for_the_rest(table, account)
    choosing.account_for_the_rest(table, account)
    named_in_lines.ask_about_headings(table, account)
    return parts


def _texts(table: Table, role: str) -> list[str]:
    # A leading apostrophe is how we, like spreadsheets, keep "=..." from being a formula.
    for field in table.find(role):
        return [cell[1:] if re.match(r"'[-+=@]", cell) else cell for cell in field.cells]
    return [""] * len(table.rows)


def _study_names(table: Table, default: str) -> list[str]:
    return [" ".join(name.split()) or default for name in _texts(table, "study")]


def read_conditions(source: Source, hints: Hints = NO_HINTS) -> pd.DataFrame:
    """T_K, P_MPa and co2_phase of every row, for a prediction; and if the table gives salts, their ions as m_<ion>."""
    parts = []
    for grid in _open(source, hints, with_brines=False).grids:
        account = Account(grid.source)
        chosen = (completing.chosen_rows(table, hints, account) for table in _tables(grid, hints, account))
        found = [_conditions(table, account) for table in chosen if table.rows]
        if not found:
            raise InputError(f"{grid.source}: {'. '.join(account.left_out)}")
        parts.append(pd.concat(found).sort_values("row", kind="stable").drop(columns=["row", "solid"]))
        account.tell(f"{len(parts[-1])} states")
    if not parts:
        raise InputError(f"{source}: holds no block of CO2 + water")
    table = pd.concat(parts, ignore_index=True)
    return table.fillna(dict.fromkeys(table.filter(regex="^m_"), 0.0))


def _conditions(table: Table, account: Account) -> pd.DataFrame:
    held = systems.identify(table, [], account)
    salts = [tuple(part for part in system if part.substance.kind == "salt" and not part.doubt) for system in held]
    others = [tuple(part for part in system if part not in own) for system, own in zip(held, salts, strict=True)]
    for reason in systems.reasons(table, others):
        account.warn(f"the predictions are for CO2 and water alone, but {reason}")
    liquids = brines.read(table.source, table.rows, salts, account)
    found = states.read(table, brines.major(liquids), account).join(brines.columns(liquids))
    # Ion columns of zeros still ask for the columns of a brine.
    has_ions = any(field.name in ION_COLUMNS for field in table.fields)
    return found.assign(m_Na=0.0) if has_ions and "m_Na" not in found else found
