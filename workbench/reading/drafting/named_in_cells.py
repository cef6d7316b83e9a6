"""What one column says that each row holds beside CO2 and water."""

import re
from collections.abc import Iterable

from workbench.messages import some
from workbench.reading import numbers
from workbench.reading.account import Account, option
from workbench.reading.drafting.tables import Field, Table
from workbench.reading.language import phases, phrases, statements, words
from workbench.reading.language.phrases import Part, System
from workbench.reading.language.statements import side_of
from workbench.reading.language.substances import CAS_NUMBER, MIXTURE, UNNAMED, Kind, Substance
from workbench.reading.layout import LEAST_CO2, Question

_SERIAL = r"\d{3,}|\d+(?=[-:/])|(?<=[-:/])\d+"
_CODE = r"[A-Za-z]{1,2}-?\d*"
_MOST_WARNINGS, _LONGEST_LABEL = 20, 5


def read(table: Table, field: Field, account: Account) -> dict[str, System]:
    """Gives the substances that each cell of text in a column names. A cell that says nothing is left out."""
    place = Part(UNNAMED, origin=field.name if field.name.startswith("--") else f"'{field.name}'", name=field.name)
    by_text: dict[str, System] = {}
    if field.role in ("addition", "amount", "feed", "system"):
        by_text = _names(field, place, account)
    elif field.role in ("note", "study", "unknown", "harmless") and not table.is_our_own:
        by_text = {text: parts for text, parts in _remarks(field, place, account).items() if parts}
    for text in field.texts.values() if field.role in ("addition", "amount") else ():
        if numbers.is_missing(text) and text.strip("-—–.…〃"):
            doubt = Question(
                f"{place.origin} says '{text}'", f"If that means none, use {option('--column', text, '0')}"
            )
            by_text[text] = (place._replace(doubt=doubt),) if _is_unknown(text, field) else ()
    return {cell: by_text[text] for cell, text in field.texts.items() if text in by_text}


def settles(field: Field, side: str) -> bool:
    """Says whether the column tells, row by row, what the gas or the liquid is."""
    match field.role:
        case "feed":
            return side == "gas" and "purity" not in field.header.lower()
        case "addition" | "amount":
            return side_of(Part(field.meaning.substance or UNNAMED)) == side
        case "system":
            return any(statements.read(cell).speaks_of(side) for cell in _texts(field))
        case "note" | "unknown" | "harmless":
            return any(side_of(part) == side for cell in _texts(field) for part in statements.read(cell).parts)
    return False


def _texts(field: Field) -> list[str]:
    """The different cells that could name a substance."""
    texts = set(field.texts.values()) - {numbers.UNSAVED}
    if field.role == "system":  # where a number is a name too, as under "Mixture no."
        return sorted(cell for cell in texts if not numbers.is_missing(cell) and numbers.size(cell) != 0)
    cells = [cell for cell in texts if re.search(rf"[^\W\d]|{CAS_NUMBER}", cell)]
    if field.role not in ("addition", "amount", "feed"):
        # Dates and serial numbers differ in every row, and are searched once for all of their shape.
        shapes = {cell: cell if re.search(CAS_NUMBER, cell) else re.sub(_SERIAL, "7", cell) for cell in cells}
        by_shape = {shape: statements.read(shape) for shape in {*shapes.values()}}
        cells = [cell for cell in cells if by_shape[shapes[cell]].names_something]
    return sorted(cell for cell in cells if not numbers.is_missing(cell) and not numbers.is_number(cell))


def _is_unknown(cell: str, field: Field) -> bool:
    """Whether a cell without a number says "not known", and not "none"."""
    is_ion = field.meaning.substance and len(field.meaning.substance.ions) == 1
    if cell.lower() == "none" or (re.fullmatch(r"(?i)n\.?d\.?", cell) and is_ion):  # not detected
        return False
    return not re.fullmatch(r"(?i)n\.?/?a\.?|nan|null", cell) or bool((field.sizes() == 0).any())


def _stated(cell: str, place: Part) -> System:
    """What a cell of text holds: "1 m NaCl", an amount alone such as "1 m", or "50 % CO2"."""
    statement = statements.read(cell)
    parts = [*statement.parts, *(statement.unknown_parts if statement.parts or not place.is_remark else ())]
    for condition in statement.conditions:
        name, _, unit = condition.header.rstrip("]").partition(" [")
        if name == "amount":
            parts.append(Part(UNNAMED, float(condition.cell), unit))
        elif (
            name == "CO2"
            and float(condition.cell) < 100 * LEAST_CO2["CO2_purity"]
            and (not place.is_remark or _is_of_gas(cell))
        ):
            parts.append(Part(MIXTURE, 1.0))
    return tuple(
        place._replace(substance=part.substance, amount=part.amount, unit=part.unit, name=cell) for part in parts
    )


def _is_of_gas(remark: str) -> bool:
    """Whether a share of CO2 in a remark is of the dry gas, and not the measured value again."""
    return words.read(re.sub(r"[\d.,%]|\b(?:vol|was)\b", " ", remark)).only("co2", "gaseous", "feed", "mole", "system")


def _names(field: Field, place: Part, account: Account) -> dict[str, System]:
    """Reads the cells of a column that is there to name the system. Each must be understood."""
    in_header = field.meaning.substance if field.role == "addition" else None
    is_constant = len({*field.cells}) == 1
    must_be_known = re.search("(?i)gas|solvent|medium|mix|addit|solute|inhibit", field.header)
    by_cell: dict[str, System] = {}
    for cell in _texts(field):
        statement, at_cell = statements.read(cell), place._replace(name=cell)
        labels = phrases.foreign_mentions(phrases.spaced(cell), is_label=True)
        parts = _stated(cell, place) or tuple(at_cell._replace(substance=label.substance) for label in labels)
        if parts:
            by_cell[cell] = tuple(
                part._replace(substance=in_header) if in_header and part.substance == UNNAMED else part
                for part in parts
            )
        elif statement.pure or statement.conditions or re.fullmatch(r"(?i)no|false|nil|pure|absent", cell):
            by_cell[cell] = ()
        elif not in_header and (
            (phases.read(cell) is not None and len(cell) > 2)
            or (words.read(cell).has("harmless") and words.read(cell).only("harmless"))
        ):
            by_cell[cell] = ()  # "supercritical", "flow rig"
        elif in_header:
            by_cell[cell] = (at_cell._replace(substance=in_header),)
        elif is_constant and not must_be_known:
            account.warn(f"'{field.name}' says '{cell[:40]}' throughout, which is taken to be CO2 and pure water")
            by_cell[cell] = ()
        else:
            flag = option("--column", cell, "TEXT") if field.place >= 0 else "--given 'solvent=TEXT'"
            remedy = f"Say what it stands for with {flag}, where TEXT is such as CO2, water, CH4 or 1 m NaCl"
            doubt = Question(f"'{cell[:40]}' under {place.origin} is not understood", remedy)
            by_cell[cell] = (
                at_cell._replace(substance=Substance(cell[:40], _kind(field)), doubt=doubt, is_strange=True),
            )
    return by_cell


def _kind(field: Field) -> Kind:
    """Gives the kind of substance that a column names, as far as its header tells."""
    header_words = words.read(field.header)
    if header_words.has("gaseous"):
        return "gas"
    return (
        "salt"
        if header_words.has("aqueous", "water") or re.search("(?i)solvent|medium|solution", field.header)
        else "unknown"
    )


def _remarks(field: Field, place: Part, account: Account) -> dict[str, System]:
    """Reads a column of free text, where a substance counts only if it is named as part of the system."""
    texts = _texts(field)
    # Among N1, N2 and N3, or as someone's initials, N2 is no gas.
    codes = {cell for cell in {*field.cells} if re.fullmatch(_CODE, cell) and not numbers.is_missing(cell)}
    holds_names = field.role in ("study", "harmless") and not words.read(field.header).only("sample")
    are_codes = (holds_names or codes - {*texts}) and not any(statements.read(cell).pure for cell in texts)
    by_cell = {}
    for cell in (cell for cell in texts if not (are_codes and cell in codes)):
        statement = statements.read(cell)
        parts = _stated(cell, place._replace(is_remark=True))
        by_cell[cell], mentioned = tuple(part for part in parts if part.substance != UNNAMED), statement.passing
        if field.role == "study":  # where Na and Ba are authors, and a paper's title names all that the paper holds
            by_cell[cell] = tuple(part for part in by_cell[cell] if len(part.substance.ions) != 1)
            if not statement.is_label and len(cell.split()) > _LONGEST_LABEL:
                by_cell[cell], mentioned = (), (*mentioned, *by_cell[cell])
        if mentioned and len(account.warnings) < _MOST_WARNINGS:
            account.warn(
                f"'{cell[:60]}' under '{field.name}' speaks of {in_words(mentioned)}, and its rows are read",
                f"If that is wrong, choose the others with {option('--where', field.name, 'VALUE')}",
            )
    return by_cell


def in_words(parts: Iterable[Part]) -> str:
    """Lists the substances for a message, with "a salt" for any salt."""
    return some(dict.fromkeys("a salt" if part.substance.kind == "salt" else part.substance.name for part in parts))
