"""What a table states only once: in a header, in a title or heading, or through an option."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from workbench.messages import InputError, some
from workbench.physics.constants import ATMOSPHERE_MPA
from workbench.quantities import READABLE
from workbench.reading import layout, units
from workbench.reading.account import Account, option
from workbench.reading.drafting import choosing
from workbench.reading.drafting.tables import Field, Line, Table, as_fact
from workbench.reading.hints import Hints
from workbench.reading.language import headers, phrases, statements, words
from workbench.reading.language.columns import Column
from workbench.reading.language.phrases import Condition
from workbench.reading.layout import WORDS, Entry, Question
from workbench.reading.spelling import normalise

_KINDS = {"partial": r"partial pressures?", "gauge": r"gauge pressures?|(?:are|is|as|\() ?gauge\b"}


def name_series(table: Table, hints: Hints, account: Account) -> None:
    """Says what the columns hold whose headers give only a temperature, a pressure or a brine."""
    series = table.find("series")
    if len(series) == 1 and not any(series[0].cells):  # a remark beside the header, and no column at all
        table.lines = sorted([*table.lines, Line(table.rows[0] - 1, series[0].header, "remark", -1)])
        series.pop().meaning = Column("ignore")
    if any(field.meaning.medium for field in series):
        series += [field for field in table.find("amount", "unknown") if "liquid" in statements.read(field.header).pure]
    header = hints.isotherms or (_quantity_in_titles(table) if series else "")
    meaning = headers.parse(header)
    question = Question(
        f"columns {some(field.name for field in series)} give their conditions, but not what they hold",
        "Say it with --isotherms 'NAME [UNIT]', where NAME is solubility or water content",
    )
    for field in series:
        if meaning.role not in READABLE or meaning.unit is None:
            field.entry |= {"role": "x_CO2", "unit": question}
            continue
        field.meaning = replace(meaning, conditions=field.meaning.conditions, medium=field.meaning.medium, says_whose=2)
        field.header = f"{header} {field.header}"
        for line in (line for line in table.lines if line.kind == "title" and not hints.isotherms):
            account.note(f"the title says what the columns hold: {header}")
            table.entry_of(line)


def _quantity_in_titles(table: Table) -> str:
    """The one unit that the titles name, as a header; nothing if they leave any doubt."""
    text = " ; ".join(phrases.spaced(line.text) for line in table.lines if line.kind == "title")[:1000]
    for stated in re.findall(
        r"(?i)\b(?:values|entries|figures|numbers) (?:are|give|of)(?: given as| as)?:? ([^;]+)", text
    ):
        if headers.parse(stated.strip(" .")).role in READABLE:
            return str(stated.strip(" ."))
    text = phrases.conditions(text)[1]
    starts, unit_names, covered = [match.start() for match in re.finditer(r"(?<![^\s(\[])\w", text)], set(), 0
    for start in starts:
        unit = phrases.leading_unit(text[start:]) if start >= covered else ""
        if len(unit) > 2 and (parsed := units.composition_unit(unit)):
            unit_names.add(parsed.name)
            covered = start + len(unit)
            text = text[:start] + " " * len(unit) + text[covered:]
    is_scaled = re.search(r"10\^|\b10{2,}\b|1e-?\d|(?i:hundred|thousand|million|solution|brine)", text)
    if len(unit_names) != 1 or is_scaled or statements.read(text).parts:
        return ""
    if re.search(r"(?i)water content|(?:water|h2o) in\b|moisture", text):
        return f"water content [{unit_names.pop()}]"
    return f"solubility [{unit_names.pop()}]" if re.search(r"(?i)solub|dissolved|in (pure )?water", text) else ""


def add_given(table: Table, hints: Hints) -> None:
    """Enters what --given says. A gas, a liquid or a phase becomes a field, which is read like a column."""
    for name, value in hints.given.items():
        match = re.fullmatch(rf"({phrases.NUMBER}) *(.*)", value.strip())
        header, cell = (f"{name} [{match[2]}]" if match[2] else name, match[1]) if match else (name, value)
        meaning, flag = headers.parse(header), option("--given", name, value)
        if meaning.role not in ("T", "P", "phase", "system", "addition", "study"):
            raise InputError(f"{flag}: '{name}' is not T, P, P_CO2, gas, solvent, phases, study or a salt")
        if meaning.role in ("T", "P") and not (match and meaning.unit and phrases.conditions(f"{cell} K")[0][0].cell):
            raise InputError(f"{flag}: give one number and its unit, as in 'T=298.15 K' or 'P=10 MPa'")
        for other in table.find(meaning.role) if meaning.role not in ("system", "addition") else ():
            if not other.meaning.unknown:
                raise InputError(f"{flag}, but '{other.name}' gives that already")
            other.meaning = Column("harmless")
        for line in (line for line in table.lines if line.kind == "heading"):
            if any(condition.role == meaning.role for condition in line.statement.conditions):
                remedy = option("--column", f"row {line.number}", "TEXT")
                raise InputError(f"{flag}, but row {line.number} states one too. Restate that line with {remedy}")
        cell = cell.replace(",", ".") if match else cell
        if meaning.role in ("T", "P", "study"):
            table.entry |= {"study": value} if meaning.role == "study" else _fact(meaning, flag, cell)
        else:
            table.fields.append(Field(flag, header, meaning, cells=[cell] * len(table.rows), entry=table.entry))


def _fact(meaning: Column, name: str, number: str) -> Entry:
    entry = choosing.entry_for(meaning, name, float(number))
    return {entry["role"]: as_fact(number, entry)}


def add_states(table: Table, account: Account) -> None:
    """Finds each row's temperature and pressure: in columns, in headers, in lines, or by the convention of 1 atm."""
    values = table.find("series", "value", *READABLE)
    meanings = [meaning for field in values for meaning in field.variants.values() or [field.meaning]]
    are_coefficients = any(meaning.unit for meaning in meanings) and all(
        meaning.unit.is_coefficient for meaning in meanings if meaning.unit
    )
    for field in table.find("P") if are_coefficients else ():
        field.meaning = Column("harmless") if re.search("(?i)sat|vap", field.header) else field.meaning
    for role in ("T", "P"):
        in_headers = [
            (field, condition)
            for field in table.fields
            for condition in field.meaning.conditions
            if condition.role == role
        ]
        in_headers = [(field, condition) for field, condition in in_headers if field.role != "uncertainty"]
        for field, condition in in_headers:
            meaning = _with_kind(table, headers.parse(condition.header), condition.header, account, heads_columns=True)
            fact = _fact(meaning, field.name, condition.cell)
            if role == "P" and table.find("P"):
                remedy = f"If the column holds, use {option('--column', field.name, 'NAME [UNIT]')}"
                fact = {"P": Question(f"'{field.name}' names a pressure, and so does a column", remedy)}
            (field.entry if field in values else table.entry).update(fact)
        is_stated = bool(in_headers or table.entry.keys() & (layout.PRESSURES if role == "P" else {"T"}))
        if not is_stated and all(field.meaning.unknown for field in table.find(role)):
            stated = in_lines(table, role)
            if (
                are_coefficients
                and role == "P"
                and all(condition and _is_one_atmosphere(condition) for _, condition in stated)
            ):
                while stated:  # the "at 1 atm" that only defines a Bunsen coefficient, and must stay as it is
                    table.entry_of(stated.pop()[0])
            is_stated = _add_lines(table, role, stated, account)
        for field in table.find(role):
            if is_stated and field.meaning.unknown:
                field.meaning = Column("harmless")
                remedy = f"If it does, say so with {choosing.naming(field.name, role)}"
                account.warn(f"'{field.name}' may give the {WORDS[role]}, but the stated one is used", remedy)
            elif len(table.find(role)) == 1 and not field.variants:
                field.meaning = _with_kind(table, field.meaning, field.header, account, column=field.name)
        choosing.choose(table, role, account)
        if not is_stated and not table.find(role) and role == "P" and are_coefficients:
            account.note("no pressure column, so the coefficients are taken to hold at a partial pressure of 1 atm")
            table.entry["P_CO2"] = "1 atm"
        elif not is_stated and not table.find(role):
            choosing.ask_for(table, role)


def _is_one_atmosphere(condition: Condition) -> bool:
    unit = headers.parse(condition.header).unit
    return unit is None or abs(float(condition.cell) * unit.factor / ATMOSPHERE_MPA - 1) <= 0.02


def _add_lines(table: Table, role: str, stated: list[tuple[Line, Condition | None]], account: Account) -> bool:
    """Enters the temperatures or pressures that lines state, and says whether there are any."""
    if not any(condition for _, condition in stated):
        return False
    for line, condition in stated:
        entry, name = table.entry_of(line), f"row {line.number}"
        if condition is None:
            below = next((row for row in table.rows if row > line.number), line.number + 1)
            remedy = f"Restate it with {option('--column', name, '... K' if role == 'T' else '... MPa')}"
            entry[role] = Question(f"{line}: no single {WORDS[role]} stated above row {below}", remedy)
            continue
        meaning = _with_kind(table, headers.parse(condition.header), condition.header, account)
        (table.entry if line.kind == "footnote" else entry).update(_fact(meaning, name, condition.cell))
        is_of_rows = line.statement.is_label or line.statement.pure or words.read(line.text).has(*words.COMPOSITION)
        if not is_of_rows and line.kind != "footnote":
            remedy = f"If it does not, use {option('--column', name, 'ignore')}"
            account.warn(f"{line} is taken to give the {WORDS[role]} of the measurements", remedy)
    _ask_about_lone_numbers(table)
    return True


def _ask_about_lone_numbers(table: Table) -> None:
    """A number alone in its row is a state without a value if it fits between its neighbours. If not, a heading?"""
    first, *others = (field for field in table.fields if field.place >= 0)
    sizes, rows = first.sizes(), np.array(table.rows)
    is_inside = (np.diff(rows)[1:] == 1) & (np.diff(rows)[:-1] <= 2) & (np.diff(sizes)[1:] * np.diff(sizes)[:-1] < 0)
    for place in np.flatnonzero(is_inside) + 1 if others else ():
        if not any(field.cells[place] for field in others):
            row = f"row {rows[place]}"
            remedy = f"Restate it with {option('--column', row, 'TEXT')}, where TEXT is such as 25 C or ignore"
            problem = f"{row}: '{first.cells[place]}' stands alone in its row, and may be a heading without its unit"
            table.entry.setdefault("questions", []).append(Question(problem, remedy))


def _with_kind(
    table: Table, meaning: Column, header: str, account: Account, column: str = "", heads_columns: bool = False
) -> Column:
    """A title or a footnote may say that a plain P is a partial or a gauge pressure."""
    if meaning.kind != "total" or re.search(r"(?i)tot|abs|(?:psi|bar)a", header):
        return meaning
    for line, kind, pattern in (
        (line, *pair) for line in table.lines if line.kind != "heading" for pair in _KINDS.items()
    ):
        text = normalise(line.text)
        if not re.search(pattern, text) or re.search("total|absolute", text):
            continue
        defines = re.search(rf"(?:\bp|pressures?) ?(?:[,=:(]|is|are|denotes)(?: \w+){{0,3}} ?{kind}", text)
        if (defines or heads_columns) and "not " not in text:  # "at various partial pressures", above "50 kPa"
            account.note(f"row {line.number} says that the pressures are {kind}")
            table.entry_of(line)
            return replace(meaning, kind=kind)
        if column:
            remedy = f"If it is not, use {choosing.naming(column, 'P_CO2' if kind == 'partial' else 'P_gauge')}"
            account.warn(f"row {line.number} speaks of {kind} pressure, and '{column}' is taken as total", remedy)
    return meaning


def add_values(table: Table, renames: Mapping[str, str]) -> bool:
    """Enters the compositions that lines state above bubble points, and says whether there are any."""
    stated = [pair for kind in READABLE for pair in in_lines(table, kind)]
    for line, condition in stated:
        name = condition.header if condition else f"row {line.number}"
        meaning = headers.parse(renames.get(normalise(name), name))
        if condition and meaning.role in READABLE:
            table.entry_of(line).update(_fact(meaning, name, condition.cell))
        else:
            table.entry_of(line)["leave_out"] = f"under {line}, which states no single composition"
    return bool(stated)


def _kind(table: Table, condition: Condition) -> str:
    """The role that a stated composition has in this table; nothing if a column has that role already."""
    if condition.role != "composition":
        return condition.role
    meaning, values = headers.parse(condition.header), table.find("value", *READABLE)
    if meaning.role not in READABLE or not values:
        return meaning.role
    if words.read(re.sub(r"\[.*", "", condition.header)).tags <= {"co2", "y", "filler"} and meaning.says_whose == 2:
        return "feed"
    if not meaning.says_whose:
        return "amount"
    return "" if any(field.role in (meaning.role, "value") for field in values) else meaning.role


def in_lines(table: Table, kind: str) -> list[tuple[Line, Condition | None]]:
    """Gives a line and its value for each group of lines that states a T, P or composition of that kind.

    The value is None where the group states a range, or several that differ.
    """

    def stated(line: Line) -> list[Condition]:
        return [condition for condition in line.statement.conditions if _kind(table, condition) == kind]

    def single(group: tuple[Line, ...]) -> tuple[Line, Condition | None]:
        # "T = 25 °C" outranks a sentence beside it.
        lines = [line for line in group if line.statement.is_label and len(stated(line)) == 1][-1:] or group
        conditions = [condition for line in lines for condition in stated(line)]
        return lines[0], conditions[0] if all(_is_same(condition, conditions[0]) for condition in conditions) else None

    for_all = tuple(line for line in table.lines if re.search(r"(?i)\ball\b", line.text) and stated(line))
    return list(map(single, table.groups(stated) or [for_all] * (bool(for_all) and kind in ("T", "P"))))


def _is_same(one: Condition, other: Condition) -> bool:
    """Says whether two conditions state one value, as "25 °C" and "298.15 K" do."""
    if not one.cell or one == other or one.role != "T":
        return bool(one.cell) and one == other
    sizes = (
        (units.TEMPERATURE[str(units.temperature_unit(c.header[1:]))], float(c.cell or "nan")) for c in (one, other)
    )
    first, second = (size * value + zero for (size, zero), value in sizes)
    return abs(first - second) < 0.2
