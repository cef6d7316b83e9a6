"""From a grid and its layout to the long table, or to the states alone."""

import re
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from workbench.messages import some
from workbench.physics.brine import CHARGES
from workbench.reading import layout, numbers
from workbench.reading.account import Account, Refusal
from workbench.reading.applying import brines, cutting, states, systems, values
from workbench.reading.applying.rows import Rows
from workbench.reading.formats import cells
from workbench.reading.formats.cells import Grid
from workbench.reading.layout import Entry

_IF_MISREAD = (
    "If a header, a cell, or a title or heading ('row N') means something else, "
    "say what with --column 'NAME=TEXT', or NAME=ignore"
)


def _parts(grid: Grid, tables: list[Entry], account: Account) -> Iterator[Rows]:
    """The rows of each table, once for each set of conditions that its columns state."""
    for question in (question for table in tables for question in table.get("questions", ())):
        if isinstance(question, layout.Question):
            raise Refusal(question.problem, question.remedy)
        raise Refusal(f"the layout still asks: {question}. Settle that, and delete it from `questions`")
    for rows in {table["transpose"] for table in tables if "transpose" in table}:
        grid = cells.transposed(grid, layout.span(rows))
    account.notes |= dict.fromkeys(grid.notes)
    account.warnings |= dict.fromkeys(grid.warnings, "")
    for table, rows in zip(tables, cutting.cut(grid, tables, account), strict=True):
        unused = (field.label for field in rows.find("ignore") if any(field.cells.values()))
        account.enlist("not used: {}", unused)
        account.notes |= {f"{field.label} is {field.role}": None for field in rows.find("study", "note", "label")}
        if table.get("decimal") == ",":
            account.note("commas in numbers are decimal marks")
        yield from (part.with_marks(table.get("marks", {})) for part in rows.by_conditions())


def _check_roles(rows: Rows) -> None:
    for field in rows.fields:
        layout.settled(field.entry["role"], f"the role of {field.label}")


def measurements(
    grid: Grid, tables: list[Entry], stp_cm3_mol: float, with_brines: bool, account: Account
) -> pd.DataFrame:
    """Gives the long table, with the row and column of each value. Its study is empty where the file names none."""
    frames, empty = [], set()
    unwanted: dict[int, tuple[systems.Part, ...]] = {}
    for rows in _parts(grid, tables, account):
        held = systems.parts_by_row(rows)
        others = {
            row: tuple(part for part in parts if part.kind != "salt" or not with_brines) for row, parts in held.items()
        }
        fields = rows.find(*layout.VALUES)
        blank = {cell for field in fields for cell in {"", *field.cells.values()} if numbers.is_missing(cell)}
        has_value = {row: not blank.issuperset(field.cells.get(row, "") for field in fields) for row in rows.numbers}
        unwanted |= {row: parts for row, parts in others.items() if parts and (has_value[row] or not fields)}
        if all(others.values()):
            continue
        _check_roles(rows)
        if not fields:
            raise Refusal(f"no solubility column: none has one of the roles {', '.join(layout.VALUES)}")
        for field in (field for field in fields if "check" not in field.entry):
            layout.unit_of(field.role, field.entry.get("unit"), field.label)
        for field in rows.find("T", *layout.PRESSURES):  # text in their place may be a heading
            field.numbers([row for row in rows.numbers if not has_value[row]])
        empty |= {row for row in rows.numbers if not others[row]}
        rows = replace(rows, numbers=[row for row in rows.numbers if has_value[row] and not others[row]])
        if rows.numbers:
            liquids = systems.brines_of({row: held[row] for row in rows.numbers}, account)
            row_states = states.read(rows, brines.major(liquids), account).join(brines.columns(liquids))
            row_states = row_states.assign(
                study=[" ".join(name.split()) for name in _texts(rows, "study")], note=_texts(rows, "note")
            )
            frames += values.read(values.Context(rows, row_states, liquids, stp_cm3_mol), account)
    account.left_out |= systems.reasons(unwanted, account)
    if not frames:
        reasons = [account.sentence(*reason) for reason in account.left_out.items()][:8]
        problems = ". ".join(reasons) or "holds no measured values"
        raise Refusal(problems, _IF_MISREAD * bool(reasons), account.has_brines)
    table = pd.concat(frames).sort_values(["row", "column"])
    if dropped := sorted(empty - {*table["row"], *unwanted}):
        account.left_out[f"rows {some(dropped)} have no value, or zero"] = ""
    for solid, numbered in table[table["co2_phase"] == "none"].groupby("solid")["row"]:
        account.enlist(
            f"rows {{}} have {solid or 'hydrate or ice'} in place of a fluid: kept, but never fitted", numbered
        )
    if (minute := values.is_too_small(table)).any():
        account.warn(
            f"the uncertainty in rows {some(table['row'][minute])} is far below the value's last digit, and too small "
            "to be meant. A refit takes it as not stated"
        )
    return table


def _texts(rows: Rows, role: str) -> list[str]:
    texts = {
        row: stated.facts[role] for source in rows.sources for row, stated in source.items() if role in stated.facts
    }
    for field in reversed(rows.find(role)):
        # A leading apostrophe is how we, like spreadsheets, keep "=..." from being a formula.
        texts |= {row: cell[1:] if re.match(r"'[-+=@]", cell) else cell for row, cell in field.cells.items() if cell}
    return [texts.get(row, "") for row in rows.numbers]


def conditions(grid: Grid, tables: list[Entry], account: Account) -> pd.DataFrame:
    """Gives the state of every row, for a prediction; and if the table gives salts, their ions."""
    frames = []
    for rows in (rows for rows in _parts(grid, tables, account) if rows.numbers):
        held = systems.parts_by_row(rows)
        others = {row: tuple(part for part in parts if part.kind != "salt") for row, parts in held.items()}
        for reason, remedy in systems.reasons({row: parts for row, parts in others.items() if parts}, account).items():
            account.warn(f"the predictions are for CO2 and water alone, but {reason}", remedy)
        _check_roles(rows)
        salts = {row: tuple(part for part in parts if part.kind == "salt") for row, parts in held.items()}
        liquids = systems.brines_of(salts, account)
        row_states = states.read(rows, brines.major(liquids), account).join(brines.columns(liquids))
        # Ion columns of zeros still ask for the columns of a brine.
        has_ions = any(field.name.startswith("m_") and field.entry.get("solute") in CHARGES for field in rows.fields)
        frames.append(row_states.assign(m_Na=0.0) if has_ions and "m_Na" not in row_states else row_states)
    if not frames:
        raise Refusal(". ".join(account.left_out) or "holds no states")
    return pd.concat(frames).sort_values("row", kind="stable").drop(columns=["row", "solid"])
