"""What says which phases a row had, and whether it was measured at all."""

import re

from workbench.reading import numbers
from workbench.reading.account import Account, option
from workbench.reading.drafting.tables import Table
from workbench.reading.language import phases
from workbench.reading.layout import Question

_CALCULATED = r"(?i)\b(?:calc(?:ulated)?|predicted|model(?:l?ed)?)\b"
_MEASURED = r"(?i)\b(?:exp\w*|measured|observed)\b"
_MAY_NAME_A_SOLID = r"(?i)hyd|clath|ice|(?<![a-z])(?:[hi]|sii?|[vlhs]{2}e)(?![a-z\d])"


def draft(table: Table, account: Account) -> None:
    """Enters the phases from a column of them, or else from any text that speaks of hydrate or ice."""
    for field in table.find("phase"):
        for cell, text in field.texts.items():
            phase = "" if numbers.is_missing(text) and text.lower() != "none" else phases.read(text)
            if phase is None:
                flag = option("--column", cell, "PHASES") if field.place >= 0 else "--given 'phases=PHASES'"
                remedy = f"Say what it means with {flag}, where PHASES is such as Lw-V, Lw-Lc, H-Lw or H-V"
                phase = Question(f"'{cell[:60]}' under '{field.name}' is not a known phase", remedy)
            field.entry_of(cell)["phase"] = phase
    for field in table.find("solid"):
        for cell, text in field.texts.items():
            is_absent = numbers.is_missing(text) or re.match(r"(?i)n|f|0|absent", text)
            field.entry_of(cell)["phase"] = "" if is_absent else "ice" if "ice" in field.header.lower() else "hydrate"
    if not table.find("phase") and not table.is_our_own:
        _solids_in_text(table, account)
    for line in (line for line in table.lines if line.kind == "heading" and len(line.text.split()) <= 4):
        is_calculated = bool(re.search(_CALCULATED, line.text))
        if is_calculated != bool(re.search(_MEASURED, line.text)):
            table.entry_of(line)["leave_out"] = "calculated, going by their heading" * is_calculated


def _solids_in_text(table: Table, account: Account) -> None:
    """Finds where a note, a heading or a footnote says that a solid takes the place of a fluid."""
    is_found, doubted, titles = bool(table.find("solid")), [], []
    for field in table.find("note", "unknown", "harmless"):
        for cell, text in ((cell, text) for cell, text in field.texts.items() if re.search(_MAY_NAME_A_SOLID, text)):
            if solid := phases.solid_in(text):
                field.entry_of(cell)["phase"], is_found = solid, True
            elif phases.doubts_liquid_water(text):
                doubted.append(f"'{field.name}' ('{text[:60]}')")
    for line in table.lines:
        solid, is_doubted = phases.solid_in(line.text), phases.doubts_liquid_water(line.text)
        if line.kind == "footnote" and (solid or is_doubted) and table.mark_of(line):
            table.entry_of_mark(line)["phase"], is_found = solid or "hydrate", True
        elif line.kind == "heading" and (
            solid or re.search(r"(?i)liquid water|aqueous|\bl_?w\b|\b[vl]le\b", line.text)
        ):
            table.entry_of(line)["phase"], is_found = solid, is_found or bool(solid)
        elif solid and line.kind != "footnote":
            titles.append(f"{line} speaks of {solid}, and no column says which rows it means")
        elif solid or is_doubted:
            doubted.append(str(line))
    remedy = "If all rows had the same, use --given 'phases=PHASES', where PHASES is H-Lw or H-V with a solid, or Lw-V"
    for problem in titles[:1] if not is_found else ():
        table.entry["phase"] = Question(problem, remedy)
    for origin in doubted[:3] if not is_found else ():
        account.warn(f"{origin} speaks of hydrate or ice. Every row is taken to have had liquid water and CO2", remedy)
