"""The phases of each row of a table: from a column of them, or from text that speaks of hydrate or ice."""

import re

from workbench.messages import InputError
from workbench.reading import numbers
from workbench.reading.account import Account, option
from workbench.reading.drafting.tables import Line, Table
from workbench.reading.language import phases
from workbench.reading.language.phases import Phases
from workbench.reading.spelling import normalise


def read(table: Table, account: Account) -> list[Phases]:
    solids = (
        _solids_in_text(table, account) if table.find("solid") or not table.find("phase") else [""] * len(table.rows)
    )
    found = [Phases("none", solid) if solid else Phases() for solid in solids]
    for field in table.find("phase"):
        field.describe(account)
        known = {cell: Phases() if numbers.is_missing(cell) else phases.read(cell) for cell in {*field.cells}}
        known |= {cell: Phases("none") for cell in known if normalise(cell) == "none"}
        for place, cell in enumerate(field.cells):
            stated = known[cell]
            if stated is None:
                remedy = option("--column", cell[:60], "PHASES")
                raise table.error(
                    place,
                    field,
                    f"is not a known phase. Say what it means with {remedy}, where PHASES is such as Lw-V, Lw-Lc, "
                    "H-Lw or H-V",
                )
            if stated.co2 and found[place].co2 != "none":
                found[place] = stated
    return found


def _solids_in_text(table: Table, account: Account) -> list[str]:
    """Hydrate or ice, by row, where a note, a heading or a footnote says that it takes the place of a fluid."""

    def speaks(line: Line) -> bool:
        is_wet = re.search(r"(?i)liquid water|aqueous|\bl_?w\b|\b[vl]le\b", line.text)
        return line.kind == "heading" and bool(phases.solid_in(line.text) or is_wet)

    groups = list(table.governing(speaks))
    known = {group: phases.solid_in(group[-1].text) if group else "" for group in {*groups}}
    found = [known[group] for group in groups]
    doubted: dict[str, str] = {}
    for field in table.find("solid"):
        field.describe(account)
        name = "ice" if "ice" in field.header.lower() else "hydrate"
        absent = {cell for cell in {*field.cells} if numbers.is_missing(cell) or re.match(r"(?i)n|f|0|absent", cell)}
        found = [solid or ("" if cell in absent else name) for solid, cell in zip(found, field.cells, strict=True)]
    for field in [] if table.is_our_own else table.find("note", "unknown", "harmless"):
        texts = [
            cell
            for cell in {*field.cells}
            if re.search(r"(?i)hyd|clath|ice|(?<![a-z])(?:[hi]|sii?|[vlhs]{2}e)(?![a-z\d])", cell)
        ]
        solids = {cell: phases.solid_in(cell) for cell in texts}
        found = [solid or solids.get(cell, "") for solid, cell in zip(found, field.cells, strict=True)]
        doubted |= {f"'{field.name}'": cell for cell in texts if not solids[cell] and phases.doubts_liquid_water(cell)}
    for line in table.lines:
        solid, marked = phases.solid_in(line.text), table.marked_rows(line) if line.kind == "footnote" else []
        if any(marked) and (solid or phases.doubts_liquid_water(line.text)):
            found = [one or (solid or "hydrate") * is_marked for one, is_marked in zip(found, marked, strict=True)]
        elif solid and line.kind == "title" and not any(found):
            raise InputError(
                f"{table.source}, row {line.number}: '{line.text[:80]}' speaks of {solid}, and no column says which "
                "rows it means. Add a column 'phases'; or say what all rows had with --given 'phases=PHASES', where "
                "PHASES is H-Lw or H-V if the solid took the place of a fluid, and Lw-V if not"
            )
        elif (line.kind != "heading" or not solid) and (solid or phases.doubts_liquid_water(line.text)):
            doubted[f"row {line.number}"] = line.text
    for origin, text in doubted.items() if not any(found) else ():
        account.warn(
            f"{origin} speaks of hydrate or ice ('{text[:60]}'). Every row is taken to have had liquid water and a "
            "CO2-rich phase; if not, add a column 'phases', with H-Lw or H-V where one was missing"
        )
    return found
