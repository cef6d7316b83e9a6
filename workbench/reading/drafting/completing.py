"""Completes the cells of a table: blanks that repeat the cell above, and units that stand in another column."""

import re
from itertools import pairwise

from workbench.messages import some, unknown
from workbench.reading import numbers
from workbench.reading.account import Account
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.hints import Hints
from workbench.reading.language import headers, phrases, words
from workbench.reading.language.columns import QUANTITIES, Column
from workbench.reading.spelling import normalise

_AMOUNTS = ("addition", "amount", "feed")


def fill_down(table: Table, account: Account) -> None:
    """Where a column is printed once per block, a blank repeats the cell above. A ditto mark always does."""
    for field in table.fields if not table.is_our_own else ():
        if field.role not in ("series", "value", "uncertainty", *QUANTITIES) and any(
            map(numbers.is_ditto, {*field.cells})
        ):
            _carry(field, [numbers.is_ditto(cell) for cell in field.cells])
    has_blocks = False
    for field in table.find("T", "P"):
        if not any(field.cells):
            field.meaning = Column("harmless")  # headings may say it instead
        elif field.cells[0] and 2 * field.cells.count("") >= len(field.cells) and not unit_column(table, field):
            has_blocks = True
            _carry(field, [not cell for cell in field.cells], account)
    for field in table.find("study"):
        _carry(field, [not cell for cell in field.cells], account)

    _fill_systems(table, has_blocks, account)


def _fill_systems(table: Table, has_blocks: bool, account: Account) -> None:
    """Among salts and gases a blank may repeat the cell above or mean "none", so either reading gets a warning."""
    naming = [*table.find("system", *_AMOUNTS), *(one for one in table.find("x_CO2") if _could_be_a_salt(table, one))]
    is_blank = [not any(cells) for cells in zip(*(field.cells for field in naming), strict=True)]
    is_sparse = all(map(any, pairwise(is_blank)))
    for field in naming:
        is_empty, is_text = [not cell for cell in field.cells], not any(map(numbers.is_number, {*field.cells}))
        is_alone = not any(other.role == field.role for other in naming if other is not field)
        gaps = is_empty if is_text and is_alone else is_blank
        below = [place for place in range(1, len(gaps)) if gaps[place] and field.cells[place - 1]]
        if not below:
            continue
        is_gas = field.role == "system" and words.read(field.header).has("gaseous")
        is_named_once = is_text and all(map(any, pairwise(is_empty)))
        repeats = is_gas or is_sparse or is_named_once or has_blocks or bool((field.sizes() == 0).any())
        if repeats:
            _carry(field, gaps)
        reading = "repeat the cell above" if repeats else "mean that there is none"
        if repeats and gaps is is_blank and len(naming) > 1:
            reading += ", where all the columns of salts and gases are blank"
        account.warn(
            f"blank cells of '{field.name}', as in row {table.rows[below[0]]}, are taken to {reading}. If not, fill "
            "them in"
        )


def _could_be_a_salt(table: Table, field: Field) -> bool:
    others = [other for other in table.find(*QUANTITIES) if other.meaning.says_whose]
    return not field.meaning.says_whose and any(other.role == "x_CO2" for other in others)


def _carry(field: Field, repeats: list[bool], account: Account | None = None) -> None:
    cells = field.cells
    for place in (place for place in range(1, len(cells)) if repeats[place] and cells[place - 1]):
        cells[place] = cells[place - 1]
        if account:
            account.note(f"blank cells of '{field.name}' repeat the value above")


def chosen_rows(table: Table, hints: Hints, account: Account) -> Table:
    """The rows that --where asks for."""
    for name, wanted in hints.where.items():
        found = (one for one in table.fields if normalise(name) in (normalise(one.name), f"column {one.place + 1}"))
        field = next(found, None)
        if field is None:
            raise unknown(f"column of {table.source}", name, (one.name for one in table.fields))
        texts, sizes = {normalise(text) for text in wanted}, {numbers.size(text) for text in wanted if text}
        good = {
            cell for cell in {*field.cells} if normalise(cell) in texts or any(numbers.size(cell) == s for s in sizes)
        }
        places = [place for place, cell in enumerate(field.cells) if cell in good]
        account.note(f"{len(places)} of {len(table.rows)} rows have {' or '.join(wanted)} under '{field.name}'")
        if not places:
            held = some(map(repr, dict.fromkeys(field.cells)))
            account.leave_out([f"no row has {' or '.join(wanted)} under '{field.name}'. It holds {held}"])
        if field.role == "unknown":
            field.meaning = Column("harmless")
        table = table.take(places)
    return table


def unit_column(table: Table, field: Field) -> Field | None:
    """The column that gives this one's unit, row by row."""

    def fit(other: Field) -> int:
        stem = normalise(other.meaning.written_unit)
        if not stem:
            return int(other.place == field.place + 1 or (field.role == "value" and len(table.find("unit")) == 1))
        is_named = re.search(rf"(?<![a-z]){re.escape(stem)}(?![a-z])", normalise(phrases.spaced(field.header)))
        return 2 if is_named else int(other.meaning.target == field.role)

    found = [other for other in table.find("unit") if field.place >= 0 and fit(other)]
    return min(found, key=lambda one: (-fit(one), one.place < field.place, abs(one.place - field.place)), default=None)


def add_units(table: Table, account: Account) -> None:
    """Reads each header again with the unit of its row; and a long table's `value` with its row's quantity too."""
    is_long = table.find("value") and table.find("quantity")
    for field in table.find("value", "quantity") if not is_long else ():
        field.meaning = Column("unknown")
    for field in table.find("T", "P", "value", "addition", "amount", *QUANTITIES):
        beside, quantities = unit_column(table, field), table.find("quantity")
        if beside is None and field.role != "value":
            continue
        stem = re.sub(r"[\[(][^\])]*[\])]$", "", field.header) if field.meaning.written_unit else field.header
        names = quantities[0].cells if field.role == "value" else [stem] * len(table.rows)
        pairs = list(zip(names, beside.cells if beside else [""] * len(names), strict=True))
        known = {pair: headers.parse(f"{pair[0]} [{pair[1]}]" if pair[1] else pair[0]) for pair in {*pairs}}
        field.per_row = [known[pair] for pair in pairs]
        if beside:
            account.note(f"'{field.name}' is in the units of '{beside.name}'")
