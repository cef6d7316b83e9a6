"""What one column says that each row holds beside CO2 and water."""

import math
import re
from collections.abc import Iterable

from workbench.messages import some
from workbench.reading import numbers
from workbench.reading.account import Account, option
from workbench.reading.drafting import roles
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.language import phases, phrases, statements, words
from workbench.reading.language.columns import Column
from workbench.reading.language.phrases import Part, System
from workbench.reading.language.statements import side_of
from workbench.reading.language.substances import CAS_NUMBER, MIXTURE, UNNAMED, Kind, Substance

_PURE_ENOUGH, _GOOD_CYLINDER = 0.995, 0.98
_SERIAL = r"\d{3,}|\d+(?=[-:/])|(?<=[-:/])\d+"
_CODE = r"[A-Za-z]{1,2}-?\d*"
_MOST_WARNINGS, _LONGEST_LABEL = 20, 5


def read(table: Table, field: Field, account: Account) -> list[System]:
    """Nothing for a column that does not say."""
    place = Part(UNNAMED, origin=field.label, name=field.name, number=field.meaning.number)
    if field.role in ("system", "addition", "amount", "feed") and numbers.UNSAVED in field.cells:
        table.number(field.cells.index(numbers.UNSAVED), field)  # raises the error that says so
    match field.role:
        case "feed":
            least = _GOOD_CYLINDER if "purity" in field.header.lower() else _PURE_ENOUGH
            mixed, pure = ((place._replace(substance=MIXTURE, amount=amount),) for amount in (1.0, 0.0))
            return [mixed if share < least else pure for share in roles.fractions(field)]
        case "addition" | "amount" | "system":
            named, keys = _names(field, place, account), list(zip(field.cells, field.meanings(), strict=True))
            known: dict[tuple[str, Column], System] = {}
            for row, (cell, meaning) in enumerate(keys):
                if (cell, meaning) not in known:
                    known[cell, meaning] = named[cell] if cell in named else _amount(table, field, row, meaning, place)
            return [known[key] for key in keys]
        case "note" | "study" if table.is_our_own:
            return []
        case "note" | "study" | "unknown" | "harmless":
            named = _remarks(field, place, account)
            return [named.get(cell, ()) for cell in field.cells] if any(named.values()) else []
    return []


def settles(field: Field, side: str) -> bool:
    """Whether the column says, row by row, what the gas or the liquid is."""
    match field.role:
        case "feed":
            return side == "gas" and "purity" not in field.header.lower() and field.place >= 0
        case "addition" | "amount":
            return side_of(Part(field.meaning.substance or UNNAMED)) == side
        case "system":
            return any(statements.read(cell).speaks_of(side) for cell in _texts(field))
        case "note" | "unknown" | "harmless":
            return any(side_of(part) == side for cell in _texts(field) for part in statements.read(cell).parts)
    return False


def _texts(field: Field) -> list[str]:
    """The different cells that could name a substance."""
    if field.role == "system":  # where a number is a name too, as under "Mixture no."
        return sorted(cell for cell in {*field.cells} if not numbers.is_missing(cell) and numbers.size(cell) != 0)
    cells = [cell for cell in {*field.cells} if re.search(rf"[^\W\d]|{CAS_NUMBER}", cell)]
    if field.role not in ("addition", "amount"):
        # Dates and serial numbers differ in every row, and are searched once for all of their shape.
        shapes = {cell: cell if re.search(CAS_NUMBER, cell) else re.sub(_SERIAL, "7", cell) for cell in cells}
        said = {shape: statements.read(shape) for shape in {*shapes.values()}}
        cells = [cell for cell in cells if said[shapes[cell]].names_something]
    return sorted(cell for cell in cells if not numbers.is_missing(cell) and not numbers.is_number(cell))


def _amount(table: Table, field: Field, row: int, meaning: Column, place: Part) -> System:
    cell, substance = field.cells[row], field.meaning.substance if field.role == "addition" else None
    if numbers.is_missing(cell) and _is_unknown(cell, field):
        doubt = f"{place.origin} says '{cell}'. If that means none, say so with {option('--column', cell, '0')}"
        return (place._replace(substance=substance or UNNAMED, doubt=doubt),)
    if numbers.is_missing(cell):
        return (place._replace(substance=substance, amount=0.0),) if substance else ()
    unit = meaning.written_unit or ("%" if cell.endswith("%") else "")
    if meaning.unit and meaning.unit.basis != "g/g water":  # which for a salt must be said in so many words
        unit = meaning.unit.name
    part = place._replace(amount=_size(table, field, row), unit=unit)
    if field.per_row and field.place >= 0:  # what can be restated is then the cell that holds the unit
        part = part._replace(name=meaning.written_unit.strip("[]"))
    if substance:
        return (part._replace(substance=substance),)
    if field.place < 0:
        remedy = "Name the substance in that line, or with --column 'row N=TEXT'"
        return (part._replace(doubt=f"the line that states {field.name} does not say of what. {remedy}"),)
    doubt = (
        f"{place.origin} is not understood, and could be the amount of a salt or of another gas. Say what it counts "
        f"with {option('--column', field.name, 'NAME [UNIT]')}, where NAME is a formula, x_CO2 or y_H2O"
    )
    return (part._replace(doubt=doubt),)


def _is_unknown(cell: str, field: Field) -> bool:
    """Whether a cell without a number says "not known", and not "none"."""
    if re.fullmatch(r"(?i)[-—–.…〃]*|none", cell):
        return False
    is_ion = field.meaning.substance and len(field.meaning.substance.ions) == 1
    if re.fullmatch(r"(?i)n\.?d\.?", cell) and is_ion:
        return False  # not detected
    return not re.fullmatch(r"(?i)n\.?/?a\.?|nan|null", cell) or bool((field.sizes() == 0).any())


def _size(table: Table, field: Field, row: int) -> float:
    """NaN for a number that can be read two ways, such as 35,000."""
    try:
        return numbers.parse(field.cells[row].removesuffix("%"), table.marks_of(field)).value
    except ValueError:
        return 0.0 if numbers.size(field.cells[row]) == 0 else math.nan


def _stated(cell: str, place: Part) -> System:
    """What a cell of text holds: "1 m NaCl", an amount alone such as "1 m", or "50 % CO2"."""
    said = statements.read(cell)
    parts = [*said.parts, *(said.strangers if said.parts or not place.is_remark else ())]
    for condition in said.conditions:
        name, _, unit = condition.header.rstrip("]").partition(" [")
        if name == "amount":
            parts.append(Part(UNNAMED, float(condition.cell), unit))
        elif (
            name == "CO2" and float(condition.cell) < 100 * _GOOD_CYLINDER and (not place.is_remark or _is_of_gas(cell))
        ):
            parts.append(Part(MIXTURE, 1.0))
    return tuple(place._replace(substance=one.substance, amount=one.amount, unit=one.unit, name=cell) for one in parts)


def _is_of_gas(remark: str) -> bool:
    """Whether a share of CO2 in a remark is of the dry gas, and not the measured value again."""
    return words.read(re.sub(r"[\d.,%]|\b(?:vol|was)\b", " ", remark)).only("co2", "gaseous", "feed", "mole", "system")


def _names(field: Field, place: Part, account: Account) -> dict[str, System]:
    """The cells of text in a column that is there to name the system. Each must be understood."""
    own = field.meaning.substance if field.role == "addition" else None
    is_constant = len({*field.cells}) == 1
    must_be_known = re.search("(?i)gas|solvent|medium|mix|addit|solute|inhibit", field.header)
    found: dict[str, System] = {}
    for cell in _texts(field):
        said, at_cell = statements.read(cell), place._replace(name=cell)
        labels = phrases.foreign_mentions(phrases.spaced(cell), is_label=True)
        parts = _stated(cell, place) or tuple(at_cell._replace(substance=label.substance) for label in labels)
        if parts:
            found[cell] = tuple(
                one._replace(substance=own) if own and one.substance == UNNAMED else one for one in parts
            )
        elif said.pure or said.conditions or re.fullmatch(r"(?i)no|false|nil|pure|absent", cell):
            found[cell] = ()
        elif not own and (
            (phases.read(cell) and len(cell) > 2)
            or (words.read(cell).has("harmless") and words.read(cell).only("harmless"))
        ):
            found[cell] = ()  # "supercritical", "flow rig"
        elif own:
            found[cell] = (at_cell._replace(substance=own),)
        elif is_constant and not must_be_known:
            account.warn(f"'{field.name}' says '{cell[:40]}' throughout, which is taken to be CO2 and pure water")
            found[cell] = ()
        else:
            doubt = (
                f"'{cell[:40]}' under '{field.name}' is not understood. Say what it stands for with "
                f"{option('--column', cell[:80], 'TEXT')}, where TEXT is such as CO2, water, CH4 or 1 m NaCl"
            )
            found[cell] = (
                at_cell._replace(substance=Substance(cell[:40], _kind(field)), doubt=doubt, is_strange=True),
            )
    return found


def _kind(field: Field) -> Kind:
    """Of what a column names, as far as its header tells."""
    said = words.read(field.header)
    if said.has("gaseous"):
        return "gas"
    return (
        "salt" if said.has("aqueous", "water") or re.search("(?i)solvent|medium|solution", field.header) else "unknown"
    )


def _remarks(field: Field, place: Part, account: Account) -> dict[str, System]:
    """Any other column of text, where a substance counts only if it is named as part of the system."""
    texts = _texts(field)
    # Among N1, N2 and N3, or as someone's initials, N2 is no gas.
    codes = {cell for cell in {*field.cells} if re.fullmatch(_CODE, cell) and not numbers.is_missing(cell)}
    holds_names = field.role in ("study", "harmless") and not words.read(field.header).only("sample")
    are_codes = (holds_names or codes - {*texts}) and not any(statements.read(cell).pure for cell in texts)
    found = {}
    for cell in (cell for cell in texts if not (are_codes and cell in codes)):
        said = statements.read(cell)
        parts = _stated(cell, place._replace(is_remark=True))
        found[cell], mentioned = tuple(part for part in parts if part.substance != UNNAMED), said.passing
        if field.role == "study":  # where Na and Ba are authors, and a paper's title names all that the paper holds
            found[cell] = tuple(part for part in found[cell] if len(part.substance.ions) != 1)
            if not said.is_label and len(cell.split()) > _LONGEST_LABEL:
                found[cell], mentioned = (), (*mentioned, *found[cell])
        if mentioned and len(account.warnings) < _MOST_WARNINGS:
            account.warn(
                f"'{cell[:60]}' under '{field.name}' speaks of {in_words(mentioned)}, and its rows are taken as they "
                f"are. If that is wrong, choose the others with {option('--where', field.name, 'VALUE')}"
            )
    return found


def in_words(parts: Iterable[Part]) -> str:
    return some(dict.fromkeys("a salt" if part.substance.kind == "salt" else part.substance.name for part in parts))
