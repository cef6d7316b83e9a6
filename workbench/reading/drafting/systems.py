"""What each row holds beside CO2 and water, going by every column, heading, title and name that could say."""

import math
from collections import defaultdict

from workbench.messages import some
from workbench.physics.brine import CHARGES
from workbench.reading.account import Account
from workbench.reading.drafting import named_in_cells
from workbench.reading.drafting.named_in_lines import Lines
from workbench.reading.drafting.tables import Name, Table
from workbench.reading.language.phrases import Part, System
from workbench.reading.language.substances import IONIC_STRENGTH, MIXTURE, SOME_SALT, UNNAMED

_MOST_REASONS = 8


def identify(table: Table, names: list[Name], account: Account) -> list[System]:
    sources = [found for field in table.fields if (found := named_in_cells.read(table, field, account))]
    titled: list[Part] = []
    for side in ("gas", "liquid"):
        lines = Lines(table, side, account, sources)
        sources += lines.read(names)
        titled += lines.named_for_all
    known: dict[tuple[System, ...], System] = {}
    rows = zip(*sources, strict=True)
    return [known[row] if row in known else known.setdefault(row, _combined(sum(row, ()), titled)) for row in rows]


def _combined(parts: System, titled: list[Part]) -> System:
    """Pairs amounts with names, and drops what is absent or is said better elsewhere in the row."""
    if any(part.amount > 0 and len(part.substance.ions) == 1 and not part.is_remark for part in parts):
        # Beside an analysis by ions, a note can only say which salts were weighed in.
        parts = tuple(part for part in parts if not (part.is_remark and part.substance.kind == "salt"))
    names = [part for part in parts if math.isnan(part.amount)]
    nameless = [part for part in parts if part not in names and part.substance in (UNNAMED, SOME_SALT, IONIC_STRENGTH)]
    found = [part for part in parts if part not in names and part not in nameless]
    has_salts = any(part.amount and part.substance.ions for part in found)
    for amount in nameless:
        if has_salts and amount.substance != UNNAMED:
            continue  # a total, beside the salts that it sums
        owners = _owners(amount, names, titled)
        substances = {part.substance for part in owners} - {SOME_SALT, IONIC_STRENGTH} or {
            part.substance for part in owners
        }
        if amount.amount == 0:
            names = [part for part in names if part not in owners and part.substance != SOME_SALT]
        elif len(substances) == 1 and amount.substance != IONIC_STRENGTH:
            amount = amount._replace(substance=substances.pop(), doubt="")
        elif len(substances) == 1 and len((salt := substances.pop()).ions) == 2:
            strength = sum(count * CHARGES[ion] ** 2 for ion, count in salt.ions) / 2
            amount = amount._replace(substance=salt, amount=amount.amount / strength)
        found.append(amount)

    # "Brine" or "Mixture 3" is only a label, where the row also says what that consists of.
    explained = {part.substance.kind for part in (*found, *(part for part in names if part.substance.ions))}
    explained |= {"unknown"} if explained else set()
    counted = {part.substance for part in found}
    for part in names:
        is_label = part.substance == SOME_SALT or part.is_strange
        if part.substance not in counted and not (is_label and part.substance.kind in explained):
            found.append(part)
    return tuple(part for part in found if part.amount != 0)


def _owners(amount: Part, names: list[Part], titled: list[Part]) -> list[Part]:
    """What an amount without a name could be of: a substance that its row names, or else the title."""
    found = [
        part for part in names if not part.is_strange and part.substance not in (SOME_SALT, IONIC_STRENGTH)
    ] or titled
    found = [part for part in found if amount.number and part.number == amount.number] or found
    return found if amount.substance == UNNAMED else [part for part in found if part.substance.kind == "salt"]


def reasons(table: Table, systems: list[System]) -> list[str]:
    """Why rows are not CO2 and pure water: a sentence for each cause."""
    causes: dict[tuple[str, str], list[tuple[int, Part]]] = defaultdict(list)
    for place in (place for place, system in enumerate(systems) if system):
        part = min(systems[place], key=_rank)
        causes[part.doubt, part.substance.kind].append((table.rows[place], part))
    sentences = []
    for (doubt, kind), found in list(causes.items())[:_MOST_REASONS]:
        rows, names = some(row for row, _ in found), some(dict.fromkeys(part.substance.name for _, part in found))
        origin = some(dict.fromkeys(part.origin for _, part in found), 4)
        if doubt:
            sentences.append(f"rows {rows} may not be CO2 and pure water: {doubt}")
        elif kind == "salt":
            sentences.append(f"rows {rows} are brines, going by {origin}. `--brines` reads them")
        elif kind == "gas":
            sentences.append(f"rows {rows} are for another gas or a gas mixture ({names}), going by {origin}")
        else:
            sentences.append(f"rows {rows} are not pure water, but hold {names}, going by {origin}")
    if rest := [row for found in list(causes.values())[_MOST_REASONS:] for row, _ in found]:
        sentences.append(f"rows {some(rest)} are of other systems too")
    return sentences


def _rank(part: Part) -> tuple[bool, ...]:
    """What is certain comes first; then what --brines would not mend; then what has a name."""
    return bool(part.doubt), part.substance.kind == "salt", part.substance == MIXTURE
