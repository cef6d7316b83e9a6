"""What each row holds beside CO2 and water: the brine that it is in, or why it is left out."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from workbench.messages import some
from workbench.physics.brine import CHARGES, SALTS
from workbench.reading import layout, numbers
from workbench.reading.account import Account, Refusal
from workbench.reading.applying import brines
from workbench.reading.applying.rows import Field, Rows, Stated
from workbench.reading.layout import Question

_MOST_IMBALANCE, _MOST_REASONS = 0.1, 8
# What is certain comes first, and then what --brines would not mend.
_REASONS = {
    "leave_out": "rows {rows} are {names}",
    "gas": "rows {rows} are for another gas or a gas mixture: {origin} speaks of {names}",
    "solute": "rows {rows} are not pure water: {origin} speaks of {names}",
    "salt": "rows {rows} are brines: {origin} speaks of a salt ({names}). `--brines` reads them",
    "doubt": "rows {rows} may not be CO2 and pure water: {names}",
}


class Part(NamedTuple):
    """Something in a row beside CO2 and water."""

    role: str  # one of the amounts; or without an amount, solute, gas or leave_out
    name: str  # empty if the row names it elsewhere, and "salt" if it does not say which
    origin: str
    amount: float = math.nan
    unit: str | None = "?"
    column: int = 0  # that names it; for an amount, the column that must name it

    @property
    def kind(self) -> str:
        if self.role in ("salinity", "ionic_strength") or (self.role != "gas" and self.name in ("salt", *SALTS)):
            return "salt"
        return "doubt" if self.name == "?" else "solute" if self.role == "amount" else self.role


def parts_by_row(rows: Rows) -> dict[int, tuple[Part, ...]]:
    """Gives all that each row holds beside CO2 and water, going by every column and fact."""
    fields = rows.find(*layout.AMOUNTS, "other_gas", *layout.LEAST_CO2)
    by_key: dict[tuple[object, ...], tuple[Part, ...]] = {}
    by_row = {}
    for row in rows.numbers:
        statements = rows.stated_of(row)
        key = (*(field.cells.get(row) for field in fields), *map(id, statements))
        if key not in by_key:
            parts = [part for field in fields if row in field.cells for part in _in_cell(field, row)]
            by_key[key] = _paired([*parts, *(part for stated in statements for part in _in_facts(stated))])
        by_row[row] = by_key[key]
    return by_row


def _in_cell(field: Field, row: int) -> Iterator[Part]:
    cell, name, unit = field.cells[row], field.entry.get("solute", ""), field.entry.get("unit")
    if not cell.strip("-—–.…〃"):
        if field.role in layout.AMOUNTS and (name not in ("", "?") or field.role != "amount"):
            yield Part(field.role, name, field.label, 0.0)
        return
    try:
        amount = field.number(row).value * field.entry.get("factor", 1)
    except Refusal as refusal:
        if cell == numbers.UNSAVED:
            raise
        amount, unit = math.nan, Question(f"how much {name or 'is there'}? In {refusal}")
    if field.role in layout.AMOUNTS:
        yield Part(field.role, name, field.label, amount, unit, field.entry.get("of", 0))
    elif not (amount == 0 if field.role == "other_gas" else amount >= layout.LEAST_CO2[field.role]):
        yield Part("gas", "another gas", field.label)


def _in_facts(stated: Stated) -> Iterator[Part]:
    facts, solute = stated.facts, stated.facts.get("solute", "")
    for name, fact in facts.get("solutes", {}).items():
        yield Part("solute" if fact == "?" else "amount", name, stated.origin, *layout.number_and_unit(fact))
    for role in (role for role in layout.AMOUNTS if role in facts):
        yield Part(role, solute, stated.origin, *layout.number_and_unit(facts[role]))
    if solute and not facts.keys() & set(layout.AMOUNTS):
        yield Part("solute", solute, stated.origin, column=stated.column)
    for role in (role for role in ("gas", "leave_out") if facts.get(role, "") not in ("", "CO2")):
        yield Part(role, facts[role], stated.origin)


def _paired(parts: list[Part]) -> tuple[Part, ...]:
    """Gives each amount without a name the one solute that its row names without an amount."""
    has_salts = any(part.role == "amount" and part.name in SALTS and part.amount for part in parts)
    amounts = [part for part in parts if part.role == "amount" or (part.role in layout.AMOUNTS and not has_salts)]
    names = [part for part in parts if part.role not in layout.AMOUNTS]
    for place, amount in enumerate(amounts):
        owners = {part.name for part in names if part.role == "solute" and amount.column in (0, part.column)}
        if not amount.name and len(owners := owners - {"salt", "?"}) == 1:
            amounts[place] = amount._replace(name=owners.pop())
        elif not amount.name:
            amounts[place] = amount._replace(name=Question(f"its row does not say what {amount.origin} counts"))
    counted = {part.name for part in amounts if part.name != "?"} | ({"salt"} if amounts else set())
    names = [part for part in names if part.role != "solute" or part.name not in counted]
    return tuple(part for part in (*amounts, *names) if part.amount != 0)


def reasons(unwanted: dict[int, tuple[Part, ...]], account: Account) -> dict[str, str]:
    """Says why those rows are not read: a sentence for each cause, with its remedy."""
    causes: dict[tuple[str, str, str], dict[int, Part]] = defaultdict(dict)
    for row, parts in unwanted.items():
        part = min(parts, key=lambda part: list(_REASONS).index(part.kind))
        doubt = layout.question_of(part.name, part.origin) if part.kind == "doubt" else Question("")
        causes[part.kind, doubt.problem, doubt.remedy][row] = part
        account.has_brines |= part.kind == "salt"
    sentences = {}
    for (kind, problem, remedy), rows in list(causes.items())[:_MOST_REASONS]:
        names = problem or some(dict.fromkeys(part.name.replace("?", "salt") for part in rows.values()))
        origin = next(iter(rows.values())).origin
        sentences[_REASONS[kind].format(rows=some(rows), names=names, origin=origin).replace(" (salt)", "")] = remedy
    if unlisted := [row for rows in list(causes.values())[_MOST_REASONS:] for row in rows]:
        sentences[f"rows {some(unlisted)} are of other systems too"] = ""
    return sentences


def brines_of(salts: dict[int, tuple[Part, ...]], account: Account) -> list[brines.Brine]:
    """Mixes the brine of each row from its salts, and warns if the ions' charges do not balance."""
    mixed: dict[int, brines.Brine] = {}
    for row, parts in salts.items():
        try:
            if id(parts) not in mixed:
                mixed[id(parts)] = brines.mix([_salt(part, account) for part in parts])
        except Refusal as refusal:
            raise Refusal(f"row {row}: {refusal}", refusal.remedy) from None
    charges = {key: [amount * CHARGES[ion] for ion, amount in brine.ions.items()] for key, brine in mixed.items()}
    uneven = {key for key, by_ion in charges.items() if abs(sum(by_ion)) > _MOST_IMBALANCE * sum(map(abs, by_ion))}
    if rows := [row for row, parts in salts.items() if id(parts) in uneven]:
        account.warn(
            f"the ions' charges do not balance within {_MOST_IMBALANCE:.0%} in rows {some(rows)}. Is one missing?"
        )
    return [mixed[id(parts)] for parts in salts.values()]


def _salt(part: Part, account: Account) -> brines.Salt:
    name = layout.settled(part.name, f"the solute of {part.origin}")
    if part.role == "solute" and not isinstance(part.unit, Question):
        raise Refusal(f"{part.origin} speaks of {name}, but nothing says how much of it there is")
    unit, ions = layout.unit_of("amount", part.unit, f"{name} in {part.origin}"), SALTS.get(name, {})
    if not ions or (part.role == "ionic_strength" and len(ions) != 2):
        raise Refusal(f"{part.origin} must be of one salt, given by its formula, and not of '{name}'")
    strength = sum(count * CHARGES[ion] ** 2 for ion, count in ions.items()) / 2 if part.role == "ionic_strength" else 1
    basis = {"mol/L": ", taken at 25 C", "g/L": ", taken at 25 C", "mole fraction": " of salts + water"}
    account.enlist(f"in {unit.name}{basis.get(unit.basis, '')}: {{}}", [name])
    return brines.Salt(name, part.amount / strength, unit, part.origin)
