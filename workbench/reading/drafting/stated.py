"""Makes a column of what a table states only once: in a header, in a title or heading, or through an option."""

import re
from collections.abc import Iterator
from dataclasses import replace

from workbench.messages import InputError, some
from workbench.reading import units
from workbench.reading.account import Account, option
from workbench.reading.drafting.tables import Field, Line, Table
from workbench.reading.hints import Hints
from workbench.reading.language import headers, phrases, statements, words
from workbench.reading.language.columns import QUANTITIES, Column
from workbench.reading.language.phrases import Condition


def name_series(table: Table, hints: Hints, account: Account) -> None:
    """Says what the columns hold whose headers give only a temperature, a pressure or a brine."""
    for field in (field for field in table.find("series") if not any(field.cells)):
        if len(table.find("series")) == 1:  # a remark beside the header, and no column at all
            table.lines.append(Line(table.rows[0] - 1, field.header, "title", -1))
            table.lines.sort()
            field.meaning = Column("harmless")
    found = table.find("series")
    if any(field.meaning.medium for field in found):
        found += [one for one in table.find("amount", "unknown") if "liquid" in statements.read(one.header).pure]
    if not found:
        return
    header = hints.isotherms or _quantity_in_titles(table)
    meaning = headers.parse(header)
    if meaning.role not in QUANTITIES or meaning.unit is None:
        raise InputError(
            f"{table.source}: columns {some(field.name for field in found)} give their conditions, but not what they "
            "hold. Say it with --isotherms 'NAME [UNIT]', where NAME is solubility or water content"
        )
    if not hints.isotherms:
        account.note(f"the title says what the columns hold: {header}")
    for field in found:
        field.meaning = replace(meaning, conditions=field.meaning.conditions, medium=field.meaning.medium, says_whose=2)
        field.header = f"{header} {field.header}"


def _quantity_in_titles(table: Table) -> str:
    """The one unit that the titles name, as a header; nothing if they leave any doubt."""
    text = " ; ".join(phrases.spaced(line.text) for line in table.lines if line.kind == "title")[:1000]
    for stated in re.findall(
        r"(?i)\b(?:values|entries|figures|numbers) (?:are|give|of)(?: given as| as)?:? ([^;]+)", text
    ):
        if headers.parse(stated.strip(" .")).role in QUANTITIES:
            return str(stated.strip(" ."))
    text = phrases.conditions(text)[1]
    starts, found, covered = [match.start() for match in re.finditer(r"(?<![^\s(\[])\w", text)], set(), 0
    for start in starts:
        unit = phrases.leading_unit(text[start:]) if start >= covered else ""
        if len(unit) > 2 and (known := units.composition_unit(unit)):
            found.add(known.name)
            covered = start + len(unit)
            text = text[:start] + " " * len(unit) + text[covered:]
    is_scaled = re.search(r"10\^|\b10{2,}\b|1e-?\d|(?i:hundred|thousand|million|solution|brine)", text)
    if len(found) != 1 or is_scaled or statements.read(text).parts:
        return ""
    if re.search(r"(?i)water content|(?:water|h2o) in\b|moisture", text):
        return f"water content [{found.pop()}]"
    return f"solubility [{found.pop()}]" if re.search(r"(?i)solub|dissolved|in (pure )?water", text) else ""


def by_conditions(table: Table) -> Iterator[Table]:
    """One table for each set of conditions that headers state, such as "x at 25 °C"."""
    groups: dict[tuple[tuple[Condition, ...], str], list[Field]] = {}
    shared: list[Field] = []
    key: tuple[tuple[Condition, ...], str] = ((), "")
    for field in table.fields:
        own = (field.meaning.conditions, field.meaning.medium)
        if any(own) or field.role in ("value", *QUANTITIES):
            key = own
        elif field.role != "uncertainty" or not any(key):  # which goes with the value on its left
            shared.append(field)
            continue
        groups.setdefault(key, []).append(field)
    if not any(map(any, groups)):
        yield table
        return
    for (conditions, medium), own_fields in groups.items():
        stated = [table.constant(f"{c.cell} {c.header}", headers.parse(c.header), c.cell) for c in conditions]
        if any(field.role == "P" for field in stated) and any(field.role == "P" for field in shared):
            name = own_fields[0].name
            raise InputError(
                f"{table.source}: '{name}' names a pressure, and so does a column. If the column holds, drop the "
                f"pressure from the header with {option('--column', name, 'NAME [UNIT]')}"
            )
        roles = {field.role for field in stated}
        fields = sorted([*(one for one in shared if one.role not in roles), *own_fields], key=lambda one: one.place)
        if medium:
            stated.append(table.constant(own_fields[0].name, Column("system"), medium))
        yield replace(table, fields=[*map(replace, fields), *stated])


def add_given(table: Table, hints: Hints) -> None:
    for name, value in hints.given.items():
        match = re.fullmatch(rf"({phrases.NUMBER}) *(.*)", value.strip())
        header, cell = (f"{name} [{match[2]}]" if match[2] else name, match[1]) if match else (name, value)
        meaning, flag = headers.parse(header), option("--given", name, value)
        if meaning.role not in ("T", "P", "phase", "system", "addition", "study"):
            raise InputError(f"{flag}: '{name}' is not T, P, P_CO2, gas, solvent, phases, study or a salt")
        if meaning.role in ("T", "P") and not (meaning.unit and phrases.conditions(f"{cell} K")[0][0].cell):
            raise InputError(f"{flag}: give one number and its unit, as in 'T=298.15 K' or 'P=10 MPa'")
        if meaning.role in ("T", "P", "phase", "study"):
            for other in (one for one in table.find(meaning.role) if not one.meaning.unknown):
                raise InputError(f"{table.source}: {flag}, but '{other.name}' gives that already")
        for line in (line for line in table.lines if line.kind == "heading"):
            if any(one.role == meaning.role for one in line.said.conditions):
                remedy = option("--column", f"row {line.number}", "TEXT")
                raise InputError(
                    f"{table.source}: {flag}, but row {line.number} states one too. Restate that line with {remedy}"
                )
        field = table.constant(flag, meaning, cell.replace(",", ".") if match else cell)
        table.fields.append(replace(field, is_given=True))


def add_stated(table: Table, account: Account) -> None:
    """A column for the temperature, pressure or composition that titles and headings state, where there is none."""
    for role, word in (("T", "temperature"), ("P", "pressure")):
        is_open = all(one.meaning.unknown for one in table.find(role))
        if is_open and (field := _from_lines(table, role, f"the {word} stated above")):
            _check_stated(table, role, account)
            table.fields.append(field)
            stated = (
                f"{cell} {m.unit.name}"
                for cell, m in zip(field.cells, field.meanings(), strict=True)
                if cell and m.unit
            )
            account.enlist(f"{word}s from the lines above the rows: {{}}", stated)
    lines = [line for line in table.lines if line.kind != "footnote"]
    kinds = {_kind(table, one) for line in lines for one in line.said.conditions}
    for kind in sorted(kinds - {"T", "P", ""}):
        if field := _from_lines(table, kind, "the composition stated above"):
            if kind in ("feed", "amount"):
                field.per_row = [replace(meaning, role=kind) for meaning in field.meanings()]
            field.meaning = replace(field.meaning, role=kind)
            table.fields.append(field)


def _check_stated(table: Table, role: str, account: Account) -> None:
    values = table.find("value", *QUANTITIES)
    for place, cells in enumerate(zip(*(field.cells for field in table.fields), strict=True)):
        is_lone = sum(map(bool, cells)) == 1 and cells[0] and values and not any(one.cells[place] for one in values)
        if is_lone and not table.fields[0].meaning.conditions and not any(one.meaning.conditions for one in values):
            table.number(place, table.fields[0])  # a formula without a value says so here
            problem = "stands alone in its row. If it is a heading, give its unit; if not, remove the row"
            raise table.error(place, table.fields[0], problem)
    for line in (line for line in table.lines if line.kind != "footnote"):
        said = line.said
        is_of_rows = said.is_label or said.pure or words.read(line.text).has(*words.COMPOSITION)
        if not is_of_rows and any(one.role == role and one.cell for one in said.conditions):
            account.warn(
                f"row {line.number}, '{line.text[:60]}', is taken to speak of the measurements below it. If it does "
                f"not, use {option('--column', f'row {line.number}', 'ignore')}"
            )


def _kind(table: Table, condition: Condition) -> str:
    """The role that a stated composition has in this table; nothing if a column has that role already."""
    if condition.role != "composition":
        return condition.role
    meaning, values = (
        headers.parse(condition.header),
        [one for one in table.find("value", *QUANTITIES) if one.place >= 0],
    )
    if meaning.role not in QUANTITIES or not values:
        return meaning.role
    if words.read(re.sub(r"\[.*", "", condition.header)).tags <= {"co2", "y", "filler"} and meaning.says_whose == 2:
        return "feed"
    if not meaning.says_whose:
        return "amount"
    return "" if any(one.role in (meaning.role, "value") for one in values) else meaning.role


def _from_lines(table: Table, kind: str, name: str) -> Field | None:
    def stated(line: Line) -> list[Condition]:
        return [one for one in line.said.conditions if _kind(table, one) == kind]

    def single(group: tuple[Line, ...]) -> Condition | None:
        # "T = 25 °C" outranks a sentence beside it.
        plain = [line for line in group if line.said.is_label and len(stated(line)) == 1]
        found = [one for line in plain[-1:] or group for one in stated(line)]
        return found[0] if found and all(_is_same(one, found[0]) for one in found) else None

    groups = list(table.governing(stated))
    if not any(groups) and kind in ("T", "P"):  # "All measurements at 10 MPa", below the rows
        groups = [tuple(line for line in table.lines if re.search(r"(?i)\ball\b", line.text) and stated(line))] * len(
            groups
        )
    known = {group: single(group) for group in {*groups}}
    first = next(filter(None, (known[group] for group in groups)), None)
    if first is None:
        return None
    conditions = [known[group] or first._replace(cell="") for group in groups]
    meanings = [headers.parse(one.header) for one in conditions]
    name = first.header if kind not in ("T", "P") else name
    return Field(name, first.header, headers.parse(first.header), [one.cell for one in conditions], per_row=meanings)


def _is_same(one: Condition, other: Condition) -> bool:
    """As "25 °C (298.15 K)" are."""
    if not one.cell or one == other or one.role != "T":
        return bool(one.cell) and one == other
    sizes = (
        (units.TEMPERATURE[str(units.temperature_unit(c.header[1:]))], float(c.cell or "nan")) for c in (one, other)
    )
    first, second = (size * value + zero for (size, zero), value in sizes)
    return abs(first - second) < 0.2
