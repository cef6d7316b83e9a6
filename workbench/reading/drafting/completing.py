"""What completes the cells of a table: blanks that repeat the cell above, and units that stand in another column."""

import re
from dataclasses import replace
from itertools import pairwise

from workbench.messages import unknown
from workbench.quantities import READABLE
from workbench.reading import numbers
from workbench.reading.account import Account
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.formats.cells import filled_down
from workbench.reading.hints import Hints
from workbench.reading.language import headers, phrases, words
from workbench.reading.language.columns import Column
from workbench.reading.spelling import normalise

_KINDS = ("total", "partial", "gauge")


def fill_down(table: Table, account: Account) -> None:
    """Finds the columns that are printed once per block."""
    values = table.find("series", "value", *READABLE)
    for field in (field for field in table.fields if field not in values and field.role != "uncertainty"):
        field.cells = filled_down(field.cells, [False] * len(field.cells))
    for field in (field for field in table.find("T", "P") if not any(field.cells)):
        field.meaning = Column("harmless")  # headings may say it instead
    blocks = [field for field in table.find("T", "P") if _is_sparse(field) and not _unit_column(table, field)]
    for field in blocks:
        _carry(field)
        account.note(f"blank cells of '{field.name}' repeat the value above")
    # Bubble points: one composition, ahead of the temperatures and pressures that were measured for it.
    if len(values) == 1 and _is_sparse(values[0]) and any(field.place > values[0].place for field in table.find("P")):
        _carry(values[0])
        account.warn(f"blank cells of '{values[0].name}' are taken to repeat the cell above. If not, write - in them")
    for field in (field for field in table.find("study") if "" in field.cells):
        _carry(field)
    _fill_systems(table, bool(blocks), account)


def _is_sparse(field: Field) -> bool:
    return bool(field.cells[0]) and 2 * sum(cell in ("", numbers.DITTO) for cell in field.cells) >= len(field.cells)


def _fill_systems(table: Table, has_blocks: bool, account: Account) -> None:
    """Among salts and gases a blank may repeat the cell above or mean "none", so either reading gets a warning."""
    has_solubility = any(field.meaning.says_whose for field in table.find("x_CO2"))
    naming = table.find("system", "addition", "amount", "feed")
    naming += [field for field in table.find("x_CO2") if has_solubility and not field.meaning.says_whose]
    is_blank = [not any(cells) for cells in zip(*(field.cells for field in naming), strict=True)]
    together = []
    for field in naming:
        is_empty, is_text = [not cell for cell in field.cells], not any(map(numbers.is_number, {*field.cells}))
        is_alone = len(naming) == 1 or (is_text and sum(other.role == field.role for other in naming) == 1)
        gaps = is_empty if is_alone else is_blank
        below = [place for place in range(1, len(gaps)) if gaps[place] and field.cells[place - 1]]
        is_gas = field.role == "system" and words.read(field.header).has("gaseous")
        is_once = all(map(any, pairwise(is_empty if is_text else is_blank))) or all(map(any, pairwise(is_blank)))
        repeats = is_gas or is_once or has_blocks or bool(below and (field.sizes() == 0).any())
        if below:
            reading = "repeat the cell above" if repeats else "mean that there is none"
            reading += ", where all the columns of salts and gases are blank" * (repeats and not is_alone)
            place = f"'{field.name}', as in row {table.rows[below[0]]}"
            account.warn(f"blank cells of {place}, are taken to {reading}. If not, fill them in")
        if below and repeats and is_alone:
            _carry(field)
        elif below and repeats:
            together = [field for field in naming if "fill_down" not in field.entry]
    together = [field for field in together if "fill_down" not in field.entry]
    gaps = [not any(cells) for cells in zip(*(field.cells for field in together), strict=True)]
    for field in together:
        field.cells, field.entry["fill_down"] = filled_down(field.cells, gaps), "together"


def _carry(field: Field) -> None:
    field.cells, field.entry["fill_down"] = filled_down(field.cells, [not cell for cell in field.cells]), True


def chosen_rows(table: Table, hints: Hints) -> Table:
    """Keeps the rows that --where asks for, and enters that choice in the layout."""
    for name, wanted in hints.where.items():
        matching = (
            field for field in table.fields if normalise(name) in (normalise(field.name), f"column {field.place + 1}")
        )
        if (field := next(matching, None)) is None:
            raise unknown("column", name, (field.name for field in table.fields))
        texts, sizes = {normalise(text) for text in wanted}, [numbers.size(text) for text in wanted]
        chosen = {
            cell: None
            for cell, text in field.texts.items()
            if normalise(text) in texts or any(numbers.size(text) == size for size in sizes)
        }
        field.entry["only"] = list(chosen or wanted)
        if field.role == "unknown":
            field.meaning = Column("harmless")
        table = table.take([place for place, cell in enumerate(field.cells) if cell in chosen])
    return table


def _unit_column(table: Table, field: Field) -> Field | None:
    """The column that gives this one's unit, row by row."""

    def fit(other: Field) -> int:
        stem = normalise(other.meaning.written_unit)
        if not stem:
            return int(other.place == field.place + 1 or (field.role == "value" and len(table.find("unit")) == 1))
        is_named = re.search(rf"(?<![a-z]){re.escape(stem)}(?![a-z])", normalise(phrases.spaced(field.header)))
        return 2 if is_named else int(other.meaning.target == field.role)

    candidates = filter(fit, table.find("unit"))
    return min(
        candidates, key=lambda one: (-fit(one), one.place < field.place, abs(one.place - field.place)), default=None
    )


def add_variants(table: Table) -> None:
    """Reads each header again with what other cells of its row say: a quantity, a unit, or a kind of pressure."""
    if not (table.find("value") and table.find("quantity")):
        for field in table.find("value", "quantity"):
            field.meaning = Column("unknown")
    for field in table.find("T", "P", "value", "addition", "amount", *READABLE):
        naming = table.find({"value": "quantity", "P": "pressure_kind"}.get(field.role, ""))[:1]
        beside = _unit_column(table, field)
        by = [*naming, *filter(None, [beside])]
        has_unit = beside and field.meaning.written_unit
        stem = re.sub(r"[\[(][^\])]*[\])]$", "", field.header) if has_unit else field.header
        for cells in dict.fromkeys(zip(*(field.cells for field in by), strict=True)):
            by_role = {field.role: field.renamed.get(cell, cell) for field, cell in zip(by, cells, strict=True)}
            name, kind = by_role.get("quantity", stem), normalise(by_role.get("pressure_kind", ""))
            meaning = headers.parse(f"{name} [{by_role['unit']}]" if by_role.get("unit") else name)
            if kind not in ("", "unknown"):
                meaning = replace(meaning, kind=kind) if kind in _KINDS else Column("unknown")
            field.variants[" | ".join(cells)] = meaning
        if by:
            field.entry["by"] = [field.place + 1 for field in by]
