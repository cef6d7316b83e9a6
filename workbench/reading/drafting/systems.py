"""Enters what each column, cell and line says that rows hold beside CO2 and water."""

import math
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from workbench.physics.brine import SALTS
from workbench.reading import layout, numbers, units
from workbench.reading.account import Account, option
from workbench.reading.drafting import named_in_cells, stated
from workbench.reading.drafting.named_in_lines import Lines
from workbench.reading.drafting.tables import Field, Name, Table, as_fact, exact
from workbench.reading.language import headers
from workbench.reading.language.columns import Column
from workbench.reading.language.phrases import Part, System
from workbench.reading.language.statements import side_of
from workbench.reading.language.substances import IONIC_STRENGTH, MIXTURE, SEAWATER, SOME_SALT, UNNAMED, Substance
from workbench.reading.layout import Entry, Question
from workbench.reading.spelling import squeeze
from workbench.reading.units import Unit

_UNITS = "mol/kg water, mass %, g/kg solution, g/kg water, ppm, g/L or mol/L"
_NAMELESS = {UNNAMED: "amount", SOME_SALT: "salinity", IONIC_STRENGTH: "ionic_strength"}


class _Context(NamedTuple):
    """What the whole table says, against which each part of it is read."""

    counted: dict[Substance, str]  # those with a column of amounts, and its name
    in_rows: set[Substance]  # those that cells or headings name without an amount
    for_all: set[Substance]  # those that a title or an option names
    has_nameless: bool  # amounts, which may be of those


def draft(table: Table, names: list[Name], with_brines: bool, with_doubts: bool, account: Account) -> bool:
    """Enters the gas and the solutes of each row, and says whether any is a salt."""
    systems = _in_cells(table, account)
    in_headers = _in_headers_and_lines(table, account)
    systems += in_headers
    titled: list[Part] = []
    for side in ("gas", "liquid"):
        lines = Lines(table, side, account, systems)
        lines.read(names, any(side_of(part) == side for _, parts in in_headers for part in parts))
        titled += lines.named_for_all
    columns = [field for field in table.find("addition", "amount", "feed") if field.place >= 0]
    # A column without numbers, whose cells are listed, holds labels.
    columns = [field for field in columns if not field.listed or not np.isnan(field.sizes()).all()]
    parts = [part for _, system in systems for part in system]
    unstated = [
        part for part in parts if math.isnan(part.amount) and not part.doubt and part.substance not in _NAMELESS
    ]
    given = [part for part in unstated if part.origin.startswith("--")]
    counted = {
        field.meaning.substance or (MIXTURE if field.role == "feed" else UNNAMED): f"'{field.name}'"
        for field in columns
    }
    context = _Context(
        counted,
        {part.substance for part in unstated if part not in (*given, *titled) and side_of(part) == "liquid"}
        - {*counted},
        {part.substance for part in given or titled if side_of(part) == "liquid" and not part.is_strange}
        - {*_NAMELESS},
        not _NAMELESS.keys().isdisjoint({*counted} | {part.substance for part in parts if part.amount >= 0}),
    )
    for field in columns:
        _enter_column(table, field, context, with_doubts)
    together: dict[int, list[Part]] = defaultdict(list)
    for entry, system in systems:
        # To ask for brines answers whether a salt that a title or a name speaks of is there.
        is_answered = [with_brines and part.substance.kind == "salt" and not part.is_strange for part in system]
        together[id(entry)] += [
            part._replace(doubt="") if answered else part
            for part, answered in zip(system, is_answered, strict=True)
            if (with_doubts or not part.doubt) and not (part in given and context.has_nameless)
        ]
    for entry in {id(entry): entry for entry, _ in systems}.values():
        _enter_facts(entry, together[id(entry)], context)
    if origins := dict.fromkeys(part.origin for part in together[id(table.entry)]):
        table.entry["source"] = " and ".join(origins)
    return (
        any(substance.kind == "salt" for substance in (*counted, *(part.substance for part in parts)))
        or UNNAMED in counted
    )


def _in_cells(table: Table, account: Account) -> list[tuple[Entry, System]]:
    systems = []
    ions = [
        field.sizes() > 0
        for field in table.find("addition")
        if field.meaning.substance and len(field.meaning.substance.ions) == 1
    ]
    for field in table.fields:
        named = named_in_cells.read(table, field, account)
        if field.place < 0 and field.role == "addition" and not named:
            named = {field.cells[0]: (_amount(field, field.meaning, numbers.size(field.cells[0])),)}
        # Beside an analysis by ions, a note can only say which salts were weighed in.
        unanalysed = (
            {cell for cell, *has_ions in zip(field.cells, *ions, strict=True) if not any(has_ions)} if named else ()
        )
        for cell, parts in named.items():
            is_said = [not (part.is_remark and part.substance.kind == "salt") or cell in unanalysed for part in parts]
            if any(is_said) or not parts:
                systems.append(
                    (field.entry_of(cell), tuple(part for part, keep in zip(parts, is_said, strict=True) if keep))
                )
    return systems


def _in_headers_and_lines(table: Table, account: Account) -> list[tuple[Entry, System]]:
    """The liquids that headers name, and the amounts that lines state without saying of what."""
    systems = []
    for field in (field for field in table.fields if field.meaning.medium):
        medium = Field(field.name, "solvent", Column("system"), cells=[field.meaning.medium])
        systems += [
            (field.entry, tuple(part._replace(name=field.name) for part in parts))
            for parts in named_in_cells.read(table, medium, account).values()
        ]
    for line, condition in stated.in_lines(table, "amount"):
        part = Part(UNNAMED, origin=str(line), name=f"row {line.number}")
        if condition:
            part = part._replace(amount=float(condition.cell), unit=_written(headers.parse(condition.header)))
        systems.append((table.entry_of(line), (part,)))
    for line, condition in stated.in_lines(table, "feed"):
        share = (
            float(condition.cell) / (100 if "%" in condition.header or float(condition.cell) > 1.001 else 1)
            if condition
            else 0
        )
        is_purity = bool(condition) and "purity" in line.text.lower()
        is_mixed = share < layout.LEAST_CO2["CO2_purity" if is_purity else "CO2_share"]
        if is_mixed or not is_purity:
            systems.append((table.entry_of(line), (Part(MIXTURE, float(is_mixed)),)))
    return systems


def _written(meaning: Column) -> str:
    """The unit of an amount. That it is per mass of water must be said in so many words."""
    return meaning.unit.name if meaning.unit and meaning.unit.basis != "g/g water" else meaning.written_unit


def _amount(field: Field, meaning: Column, size: float) -> Part:
    unit = _written(meaning) or "%" * any(cell.endswith("%") for cell in field.cells)
    origin = field.name if field.place < 0 else f"'{field.name}'"
    return Part((field.role == "addition" and field.meaning.substance) or UNNAMED, size, unit, origin, field.name)


def _enter_column(table: Table, field: Field, context: _Context, with_doubts: bool) -> None:
    largest = float(np.nanmax(field.sizes(), initial=0))
    part = _amount(field, field.meaning, largest)
    if field.role == "feed":
        unit = field.meaning.unit
        factor = unit.factor if unit else 0.01 if "%" in part.unit or largest > 1.001 else 1
        field.entry["role"] = "CO2_purity" if "purity" in field.header.lower() else "CO2_share"
        field.entry |= {"factor": factor} if factor != 1 else {}
    elif part.substance.kind == "gas":
        field.entry["role"] = "other_gas"
    elif (entry := _amount_entry(part, context)).get("solute") != "?" or with_doubts or entry["role"] != "amount":
        field.entry |= entry
        for key, meaning in field.variants.items():
            variant = _amount_entry(
                _amount(field, meaning, largest)._replace(name=key, origin=f"'{field.name}'"), context
            )
            field.listed[key] = {name: variant[name] for name in ("unit", "factor") if name in variant}
            field.entry.pop("unit", None)
        twins = [other for other in table.fields if other.listed and other.meaning.number == field.meaning.number != ""]
        field.entry |= {"of": twins[0].place + 1} if twins and "solute" not in entry else {}
    for cell, text in field.renamed.items():
        if numbers.is_number(text):
            field.entry_of(cell)["value"] = text


def _amount_entry(part: Part, context: _Context) -> Entry:
    """The role, solute and unit of an amount, be it a column or one number."""
    role, owner = _NAMELESS.get(part.substance, "amount"), part.substance
    entry: Entry = {"role": role, "solute": owner.name}
    if owner in _NAMELESS:
        owners = {
            substance
            for substance in context.in_rows or context.for_all
            if substance.kind == "salt" or owner == UNNAMED
        }
        owner = owners.pop() if len(owners) == 1 else owner
        entry["solute"] = owner.name if owner not in _NAMELESS else _of_what(part)
        if context.in_rows:  # each row says
            del entry["solute"]
    if owner.kind == "salt" and not owner.ions and owner not in _NAMELESS:
        entry["solute"] = _of_what(part._replace(substance=owner))
    if owner.kind == "salt" or owner == UNNAMED:
        unit = salt_unit(part._replace(substance=owner))
        entry |= {"unit": unit} if isinstance(unit, str) else exact(unit, "amount")
    return entry


def _enter_facts(entry: Entry, parts: list[Part], context: _Context) -> None:
    names = []
    for part in parts:
        substance, is_label = part.substance, part.is_strange or part.substance == SOME_SALT
        counted = {other for other, origin in context.counted.items() if origin != part.origin}
        sides = {side_of(Part(other)) for other in counted - {UNNAMED}}
        # "Brine" or "Mixture 3" is only a label, where columns say what that consists of.
        is_explained = is_label and (side_of(part) in sides or (substance.kind == "unknown" and bool(sides)))
        if math.isnan(part.amount) and ((substance in counted and not part.doubt) or is_explained):
            continue
        if substance.kind == "gas":
            if entry.get("gas", "CO2") in ("CO2", "?") and (part.amount != 0 or "gas" not in entry):
                entry["gas"] = "CO2" if part.amount == 0 else part.doubt or substance.name
        elif part.doubt or (substance.kind != "salt" and substance != UNNAMED):
            names += [part.doubt or substance.name] * (part.amount != 0)
        elif not math.isnan(part.amount):
            amount = _amount_entry(part, context)
            fact = as_fact(repr(part.amount).removesuffix(".0"), amount) if part.amount else "0 mol/kg water"
            if substance.ions:
                entry.setdefault("solutes", {})[substance.name] = fact
            else:
                entry[amount["role"]] = fact
                names += [amount["solute"]] if "solute" in amount and (part.amount or amount["solute"] != "?") else []
        elif substance.ions and context.has_nameless:
            names.append(substance.name)
        elif substance.ions:
            problem = f"going by {part.origin}, this is a brine, but how much {substance.name} does it hold?"
            entry.setdefault("solutes", {}).setdefault(
                substance.name, Question(problem, f"Say it with {_remedy(part)}")
            )
        elif substance in (SOME_SALT, IONIC_STRENGTH):
            entry.setdefault("solutes", {})["salt"] = _of_what(part)
        else:
            names.append(_of_what(part))
    if names:
        entry["solute"] = next((name for name in names if name == "?"), " + ".join(dict.fromkeys(names)))


def _remedy(part: Part) -> str:
    """The option that rewrites the header, cell or line, or else speaks for the whole table."""
    if part.origin.startswith("--salt"):
        return f"a unit after the number: {_UNITS}"
    if part.name and part.name == part.unit.strip("[]"):
        return f"{option('--column', part.name, 'UNIT')}, where UNIT is {_UNITS}"
    if part.origin == f"'{part.name}'":
        name = part.substance.name if len(part.substance.ions) > 1 else "FORMULA"
        return f"{option('--column', part.name, f'{name} [UNIT]')}, where UNIT is {_UNITS}"
    if part.name and not part.origin.startswith("--"):
        return f"{option('--column', part.name, 'TEXT')}, where TEXT gives every salt as in '1 m NaCl + 5 wt% KCl'"
    return f"--given 'FORMULA=AMOUNT UNIT' for each salt, where UNIT is {_UNITS}"


def _of_what(part: Part) -> Question:
    """Asks about an amount or a brine whose salts we cannot tell."""
    start = f"going by {part.origin}, this is a brine, but"
    if part.substance == UNNAMED:
        text = "TEXT" if part.name.startswith("row ") else "NAME [UNIT]"
        problem = f"{part.origin} is not understood, and could be the amount of a salt or of another gas"
        return Question(
            problem, f"Say what it counts with {option('--column', part.name, text)}, as by a formula or x_CO2"
        )
    if part.substance in _NAMELESS and not math.isnan(part.amount):
        return Question(f"{start} of which salt?", "If of one, name it with --given 'salt=FORMULA' (or salt=seawater)")
    if part.substance.name in SALTS and part.origin == f"'{part.name}'":
        return Question(f"{part.origin} is not understood", f"If it is an amount of salt, use {_remedy(part)}")
    which = "of which salts?" if part.substance in _NAMELESS else f"'{part.substance.name}' cannot be turned into ions"
    # Renaming a column would take its numbers, which are of something else, for the salt's.
    is_column = part.origin == f"'{part.name}'"
    remedy = (
        f"{option('--column', part.name, 'ignore')} and {_remedy(part._replace(name=''))}"
        if is_column
        else _remedy(part)
    )
    return Question(f"{start} {which}", f"Give the amounts of the dry salts in its place, with {remedy}")


def salt_unit(part: Part) -> Unit | Question:
    """Gives the unit in which an amount of salt is written, or a question if that is unknown or its basis open."""
    unit, written = units.salt_unit(part.unit), part.unit.strip("()[] ")
    if part.substance == SEAWATER:  # whose salinity is per kg of seawater by definition, and may have no unit
        is_salinity = squeeze(written) in ("g/kg", "gkg-1", "‰", "permil", "ppt") or (
            not written and 10 < part.amount < 45
        )
        unit = units.BY_NAME["g/kg solution"] if is_salinity else None if unit and "mol" in unit.basis else unit
    is_open = re.fullmatch(r"%|‰|ppt|g/kg|g/100g|gkg-1", squeeze(written))
    problem = (
        f"'{written}' leaves its basis open"
        if is_open
        else f"we cannot convert '{written}'"
        if written
        else "it has no unit"
    )
    name = "salt" if part.substance in _NAMELESS else part.substance.name
    return unit or Question(f"{part.origin} gives {name}, but {problem}", f"Say its unit with {_remedy(part)}")
