"""Reads a table of measurements into the long table: by the user's layout, or else by one that is drafted first."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from workbench.messages import InputError, log, some, unknown
from workbench.physics.constants import CO2_STP_CM3_MOL
from workbench.physics.ions import COLUMNS as ION_COLUMNS
from workbench.reading import files
from workbench.reading.account import Account, Refusal
from workbench.reading.applying import tables
from workbench.reading.drafting import assembly
from workbench.reading.drafting.assembly import Job
from workbench.reading.drafting.assembly import Purpose as Purpose
from workbench.reading.formats import cells
from workbench.reading.formats.cells import Grid
from workbench.reading.hints import NO_HINTS, Hints
from workbench.reading.layout import Entry, Question

Source: TypeAlias = files.PathLike | pd.DataFrame
# `rounding` is half the last printed digit and `uncertainty` is as stated, both as mole fractions.
COLUMNS = ["study", "quantity", "T_K", "P_MPa", "value", "uncertainty", "co2_phase", "note", "rounding"]
_DRAFT = "To say exactly where everything is, correct the layout that `data read FILE --draft LAYOUT.toml` writes"


@dataclass
class Reading:
    """What came of reading one file, before any of it is told."""

    name: str
    layout: Entry
    grids: list[Grid] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)  # about the whole file
    others: list[str] | None = None  # what else a ThermoML file holds
    parts: list[tuple[Account, pd.DataFrame | Refusal]] = field(default_factory=list)  # by sheet or block

    @property
    def doubts(self) -> list[str]:
        """Every refusal and warning, without the options that would answer them."""
        refusals = [str(part) for _, part in self.parts if isinstance(part, Refusal)]
        return [*refusals, *(doubt for account, _ in self.parts for doubt in (*account.left_out, *account.warnings))]


def _open(source: Source, layout: Entry | None) -> Reading:
    if isinstance(source, pd.DataFrame):
        return Reading("DataFrame", {}, [cells.from_frame(source, "DataFrame")])
    path = files.as_path(source)
    content = files.read_bytes(path)
    if content.startswith(b"PK\x03\x04"):
        from workbench.reading.formats import workbooks

        return Reading(path.name, {}, workbooks.read(content, path))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: an old or encrypted Excel file. Save it as xlsx or CSV")
    text = files.decode(content, path)
    if re.match(r'\s*(?:<[?!\w]|\{\s*")', text) and "separator" not in (layout or {}):
        from workbench.reading.formats import thermoml

        grids, others = thermoml.read(text, path)
        return Reading(path.name, {}, grids, others=others)
    reading = Reading(path.name, layout or {"separator": cells.separator_of(text)})
    if not layout and reading.layout["separator"] == "|":
        reading.layout["quotes"] = False  # a quotation mark there is a ditto mark
    try:
        reading.grids = [
            cells.from_text(text, path.name, reading.layout.get("separator", ","), reading.layout.get("quotes", True))
        ]
    except Refusal as refusal:
        if layout:
            raise InputError(f"{path.name}: {refusal}") from None
        reading.layout |= {"separator": "whitespace"} if reading.layout["separator"] == "spaces" else {"quotes": False}
        reading.grids = [cells.from_text(text, path.name, reading.layout["separator"], has_quotes=False)]
        reading.questions.append(Question(str(refusal)))
    return reading


def _sheets(reading: Reading, job: Job) -> list[tuple[Grid, list[Entry]]]:
    """Gives the grids to read, each with the tables that the user's layout has for it."""
    by_name, given = {grid.sheet: grid for grid in reading.grids}, (job.hints.layout or {}).get("table", [])
    usual = [name for name, grid in by_name.items() if any(cells.looks_like_data(row.cells) for row in grid.rows)]
    usual = usual or list(by_name)[:1]
    if job.hints.sheet and "" not in by_name and reading.others is None:
        if len(described := dict.fromkeys(table.get("sheet") for table in given)) > 1:
            if job.hints.sheet not in described:
                raise InputError(f"the layout is of the sheets {some(described)}, and not of '{job.hints.sheet}'")
            given = [table for table in given if table.get("sheet") == job.hints.sheet]
        usual, given = [job.hints.sheet], [table | {"sheet": job.hints.sheet} for table in given]
    if len(usual) > 1 and reading.others is None and not all("sheet" in table for table in given or [{}]):
        reading.questions.append(Question(f"sheets {', '.join(usual)} all hold numbers. Choose one with --sheet"))
    names = dict.fromkeys(table.get("sheet", usual[0]) for table in given if usual) or usual
    for name in (name for name in names if name not in by_name):
        raise InputError(f"{reading.name}: {unknown('sheet', name, by_name)}")
    if given and (unread := [name for name in usual if name not in names]):
        log.warning("%s: the layout does not read %s, which hold numbers too", reading.name, some(unread))
    return [(by_name[name], [table for table in given if table.get("sheet", usual[0]) == name]) for name in names]


def _read(opened: Reading, job: Job, apply: Callable[[Grid, list[Entry], Account], pd.DataFrame]) -> Reading:
    others, is_drafted = None if opened.others is None else list(opened.others), job.hints.layout is None
    reading = Reading(opened.name, dict(opened.layout), opened.grids, list(opened.questions), others)
    job = job if reading.others is None else job._replace(name="")
    for grid, described in _sheets(reading, job):
        account = Account(grid.source, takes_options=is_drafted)
        try:
            if is_drafted:
                sheet = {"sheet": grid.sheet} if len(reading.grids) > 1 or reading.others is not None else {}
                described = [sheet | table for table in assembly.draft(grid, job, account)]
                reading.layout.setdefault("table", []).extend(described)
            if reading.questions:
                described[0] = described[0] if is_drafted else dict(described[0])
                described[0]["questions"] = [*reading.questions, *described[0].get("questions", ())]
            if grid.brine and not job.with_brines and reading.others is not None:
                reading.others.append(f"{grid.brine} (a brine: see `--brines`)")
            else:
                reading.parts.append((account, apply(grid, described, account)))
        except Refusal as refusal:
            reading.parts.append((account, refusal))
        except InputError as error:  # about an option
            raise InputError(f"{grid.source}: {error}") from None
    return reading


@dataclass(eq=False)
class Input:
    """A file or DataFrame, with what the user said of it. It is parsed once, however often it is asked for."""

    source: Source
    hints: Hints = NO_HINTS
    purpose: Purpose = "new"
    _readings: dict[tuple[float, bool], Reading] = field(default_factory=dict, init=False)

    @cached_property
    def _opened(self) -> Reading:
        return _open(self.source, self.hints.layout)

    def reading(self, stp_cm3_mol: float = CO2_STP_CM3_MOL, with_brines: bool = False) -> Reading:
        """Reads the measurements, and keeps any refusal of a table for `long_table` to raise."""
        name = "added" if isinstance(self.source, pd.DataFrame) else Path(self.source).stem

        def apply(grid: Grid, described: list[Entry], account: Account) -> pd.DataFrame:
            table = tables.measurements(grid, described, stp_cm3_mol, with_brines, account)
            return table.assign(study=table["study"].replace("", name))

        if (stp_cm3_mol, with_brines) not in self._readings:
            job = Job(name, self.hints, with_brines, self.purpose)
            self._readings[stp_cm3_mol, with_brines] = _read(self._opened, job, apply)
        return self._readings[stp_cm3_mol, with_brines]

    def long_table(
        self, stp_cm3_mol: float = CO2_STP_CM3_MOL, with_brines: bool = False, quiet: bool = False
    ) -> pd.DataFrame:
        """Gives a row per value, in K, MPa (total) and the quantity's unit.

        Unless `quiet`, it says how the file was read. Rows that a stored study loses are always named.
        """
        reading = self.reading(stp_cm3_mol, with_brines)
        for account, _ in reading.parts if self.purpose == "stored" else ():
            account.tell_what_is_left_out()
        parts = _accepted(reading, quiet)
        for account, part in () if quiet else parts:
            counts = " and ".join(f"{n} {quantity}" for quantity, n in part["quantity"].value_counts().items())
            account.tell(f"{counts} values of {some(part['study'].unique())}")
        table = pd.concat([part for _, part in parts])
        ions = list(dict.fromkeys([*ION_COLUMNS, *sorted(table.filter(regex="^m_"))])) if with_brines else []
        return table.reindex(columns=[*COLUMNS, *ions]).fillna(dict.fromkeys(ions, 0.0)).reset_index(drop=True)

    @property
    def is_of_brines_alone(self) -> bool:
        """Whether it gives no rows unless brines are asked for."""
        try:
            _accepted(self.reading(), quiet=True)
        except InputError as error:
            return isinstance(error, Refusal) and error.has_brines
        return False


def _accepted(reading: Reading, quiet: bool) -> list[tuple[Account, pd.DataFrame]]:
    """Picks the sheets or blocks that gave rows. In ThermoML, one unusable block does not spoil the rest."""
    accepted = [(account, part) for account, part in reading.parts if not isinstance(part, Refusal)]
    refused = {
        f"{account.source}: {account.sentence(str(part), part.remedy)}": part
        for account, part in reading.parts
        if isinstance(part, Refusal)
    }
    held = "; ".join(list(dict.fromkeys(reading.others or ()))[:30])
    if not reading.parts:
        problem = f"{reading.name}: no solubilities of CO2 + water alone. It holds: {held or 'no data'}"
        raise Refusal(problem, has_brines=any(grid.brine for grid in reading.grids))
    if not accepted or (reading.others is None and not all(refusal.has_brines for refusal in refused.values())):
        sentences = [*list(refused)[: 1 if reading.questions else 3], *[f"The file also holds: {held}"] * bool(held)]
        has_draft = "table" in reading.layout and reading.parts[0][0].takes_options
        raise Refusal(
            ".\n".join([*sentences, *[_DRAFT] * has_draft]),
            has_brines=any(refusal.has_brines for refusal in refused.values()),
        )
    for problem in () if quiet else refused:
        log.warning("a %s is left out. %s", "sheet" if reading.others is None else "block", problem)
    if held and not quiet:
        log.info("%s: left out %s", reading.name, held)
    return accepted


def read_conditions(source: Source, hints: Hints = NO_HINTS) -> pd.DataFrame:
    """Reads T_K, P_MPa and co2_phase of every row, for a prediction; and the ions of any salts, as m_<ion>."""
    parts = _accepted(
        _read(_open(source, hints.layout), Job("", hints, False, "states"), tables.conditions), quiet=False
    )
    for account, part in parts:
        account.tell(f"{len(part)} states")
    table = pd.concat([part for _, part in parts], ignore_index=True)
    return table.fillna(dict.fromkeys(table.filter(regex="^m_"), 0.0))
