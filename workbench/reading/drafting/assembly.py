"""Runs the steps that draft a grid's tables, and assembles their entries into a layout."""

import re
from collections import defaultdict
from typing import Literal, NamedTuple, TypeAlias

from workbench.physics.ions import COLUMNS as ION_COLUMNS
from workbench.quantities import READABLE
from workbench.reading import layout, numbers
from workbench.reading.account import Account, Refusal
from workbench.reading.drafting import (
    choosing,
    completing,
    named_in_lines,
    roles,
    row_phases,
    stated,
    structure,
    systems,
    uncertainties,
)
from workbench.reading.drafting.tables import Field, Name, Table
from workbench.reading.formats.cells import Grid, text_of
from workbench.reading.hints import Hints
from workbench.reading.layout import Entry, Question
from workbench.reading.spelling import normalise

# A stored study has no user at hand to answer a question, so only what is certain leaves a row of it out.
# A bundled one is known to be of CO2 and water alone, with the ions that its columns give.
Purpose: TypeAlias = Literal["new", "stored", "bundled", "states"]
_CHANGING = r"(?i)\d[-/.]\d+[-/.]\d|\d:\d\d|^(?:mean|average|total|sum|median|min|max)\b"  # dates, times and totals


class Job(NamedTuple):
    name: str  # of the file
    hints: Hints
    with_brines: bool
    purpose: Purpose


def draft(grid: Grid, job: Job, account: Account) -> list[Entry]:
    """Guesses the layout of each table in a grid. What it cannot tell is entered as a question."""
    renames = {normalise(name): meaning for name, meaning in job.hints.columns.items()}
    try:
        tables = structure.tables(grid, renames)
    except Refusal as refusal:  # a draft to start from is still of use
        return [{"rows": "1-", "questions": [Question(str(refusal))], "columns": {"1": {"role": "?"}}}]
    for table in (table for table in tables if table.rows):
        roles.number_components(table)
        stated.name_series(table, job.hints, account)
        completing.fill_down(table, account)
        completing.add_variants(table)
        roles.reconsider(table)
        if (chosen := completing.chosen_rows(table, job.hints)).rows:
            stated.add_given(chosen, job.hints)
            _enter(chosen, grid, job, renames, account)
    return [_assembled(table) for table in tables]


def _enter(table: Table, grid: Grid, job: Job, renames: dict[str, str], account: Account) -> None:
    for field in table.find("study", "note", "rounding"):
        field.entry["role"] = field.role
        field.listed |= {cell: {"value": text} for cell, text in field.renamed.items()}
    if (
        not any(field.role in ("T", "P", "series", "value", *READABLE) for field in table.fields)
        and not job.hints.given
    ):
        problem = "no header names a temperature or pressure column"
        remedy = "Add a line such as 'T/K,P/MPa,x_CO2' above the numbers, or use --column 'column 1=T/K' and so on"
        for field in (field for field in table.fields if any(map(numbers.is_number, field.cells))):
            field.entry["role"] = Question(problem, remedy)
    if (
        job.purpose != "states"
        and not stated.add_values(table, renames)
        and not table.find("series", "value", *READABLE)
    ):
        choosing.ask_for(table, "x_CO2")
    stated.add_states(table, account)
    for role in READABLE:
        choosing.choose(table, role, account)
    for field in table.find("value")[:1]:
        choosing.describe(field, account)
    row_phases.draft(table, account)
    if job.purpose == "bundled":
        for field in (field for field in table.fields if field.name in ION_COLUMNS):
            field.entry |= {"role": "amount", "solute": field.name[2:], "unit": "mol/kg water"}
        has_salts = False
    else:
        names = [Name("the file's name", job.name, "file"), Name("the sheet's name", grid.sheet, "table")]
        names += [Name("a line of another sheet", line, "workbook") for line in grid.other_sheets]
        is_named = job.purpose == "new" and job.name and not table.is_our_own
        has_salts = systems.draft(table, names if is_named else [], job.with_brines, job.purpose != "stored", account)
    if job.purpose == "states":
        for field in table.find("value", *READABLE):  # only their conditions count
            field.entry |= {"role": "x_CO2" if field.meaning.conditions or field.meaning.medium else "ignore"}
            field.listed.clear()
            field.entry.pop("by", None)
        return
    uncertainties.draft(table, account)
    if job.purpose == "new":
        choosing.check_against_lines(table)
        choosing.ask_about_replicates(table, account)
        choosing.ask_about_the_rest(table, account)
        named_in_lines.ask_about_headings(table, account)
    if has_salts and job.with_brines:
        choosing.ask_about_counting_salt(table, account)


def _assembled(table: Table) -> Entry:
    fields = [field for field in table.fields if field.place >= 0 and (field.entry.get("header") or any(field.cells))]
    cells = {str(field.place + 1): listed for field in fields if (listed := _cells(field))}
    columns = {str(field.place + 1): field.entry for field in fields}
    parts = {"cells": cells, "lines": _lines(table)}
    return table.entry | {"columns": columns} | {key: part for key, part in parts.items() if part}


def _cells(field: Field) -> dict[str, Entry]:
    """If any text of a column means something, all are listed, so that a new one is noticed."""
    if field.entry["role"] in ("ignore", "?") and not field.listed:
        for key in field.entry.keys() - {"header", "role", "unit", "factor", "fill_down", "only"}:
            del field.entry[key]
    if field.variants or (not field.listed and field.role != "system"):
        return field.listed
    if field.entry["role"] == "ignore":
        field.entry["role"] = "label"
    texts = field.texts if field.entry["role"] in layout.TEXTS else {}
    return {cell: field.listed.get(cell, {}) for cell in texts | field.listed if cell and cell != numbers.UNSAVED}


def _lines(table: Table) -> dict[str, Entry]:
    """Lists what each row of text means. A stated number becomes a placeholder, to serve for other numbers too."""
    meanings: dict[str, dict[int, Entry]] = defaultdict(dict)
    for row in sorted(table.text_rows):
        text, facts = text_of(row.cells), dict(table.facts.get(row.number, {}))
        if not facts and re.search(_CHANGING, text):
            text = re.sub(r"(?<![A-Za-z\d])\d+", "{n}", text)
        text = _with_placeholders(text, facts, table.entry.get("decimal", "."))
        meanings[text][row.number] = facts
    lines, written = {}, {row.number: text_of(row.cells) for row in table.text_rows}
    for text, by_row in meanings.items():
        first, *others = by_row.values()
        is_one = all(layout.facts_in(facts) == layout.facts_in(first) for facts in others)
        if is_one and not re.fullmatch(r"\W*(?:(?:\d|\{\w+\})\W*)+", text):
            lines[text] = first
        else:  # one text with several meanings, or one that a row of numbers could have too
            lines |= {f"row {row}: {written[row]}": table.facts.get(row, {}) for row in by_row}
    return lines


def _with_placeholders(text: str, facts: Entry, decimal: str) -> str:
    """Puts a name in braces, in the text and in `facts`, for each number that a fact takes from one place in it."""
    if "solutes" in facts:
        facts["solutes"] = dict(facts["solutes"])
    stated = [(facts, role) for role in layout.NUMERIC_FACTS if role in facts]
    for entry, name in (*stated, *((facts["solutes"], salt) for salt in facts.get("solutes", {}))):
        number, unit = layout.number_and_unit(entry[name])
        written = re.finditer(rf"(?<![\w.,^-])-?\d+(?:[.{decimal}]\d+)?(?![\d]|[.,]\d)", text)
        places = [match for match in written if float(match[0].replace(",", ".")) == number]
        # An amount of zero has lost the unit that it was written in.
        if len(places) == 1 and (number or name == "T") and name.isidentifier():
            text, entry[name] = f"{text[: places[0].start()]}{{{name}}}{text[places[0].end() :]}", f"{{{name}}} {unit}"
    return text
