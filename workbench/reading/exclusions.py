"""What a table says of rows that are no solubility in pure water: brines, and hydrate without a CO2-rich phase."""

import re
from typing import NamedTuple

from workbench.messages import InputError, log, some
from workbench.reading import numbers, units
from workbench.reading.headers import SALT_FORMULA
from workbench.reading.layout import Layout

# All patterns are matched against normalised text.
_SALT_NAME = rf"(?:{SALT_FORMULA}|brines?|saline|sea ?water|salts?|electrolytes?|(?:chloride|sul(?:f|ph)ate)s?)"
_NO_SALT = (
    rf"\b(?:no|without|zero|(?<![.,])0(?:[.,]0+)? ?(?:m|mol\S*|(?:wt ?)?%)?) {_SALT_NAME}(?![a-z])"
    rf"|{_SALT_NAME}(?:[- ]free|\)? ?= ?0(?:[.,]0+)?(?![.,]?\d))"
)
_PURE_WATER = r"(((ultra-?)?pure|distilled|deioni[sz]ed|di|degassed|milli-?q)[- ,]*)*(water|h2o)|no|false"


class _Kind(NamedTuple):
    what: str
    role: str  # of a column that would settle it, row by row
    pattern: str
    remedy: str


_SALT = _Kind("a salt", "salt", rf"(?<![a-z]){_SALT_NAME}(?![a-z])", "a column 'NaCl', with 0 for pure water")
_HYDRATE = _Kind(
    "hydrate",
    "phase",
    r"(?<![\w-])(?:h ?- ?l_?w|l_?w ?- ?h)(?! ?- ?[vlg]|\w)"
    r"|hydrates?[- ]only|hydrates? ?[-+] ?(?:liquid )?water(?! ?[-+])"
    r"|(?<!not in )(?:equilibrium with|presence of)(?: \S+){0,3} hydrate",
    "a column 'phases', with H-Lw where there is no CO2-rich phase",
)


def _mentions(kind: _Kind, text: str) -> bool:
    return bool(re.search(kind.pattern, re.sub(_NO_SALT, "", units.normalise(text[:2000]))))


def _free_text(layout: Layout) -> list[int]:
    """Notes and unknown columns, unless the user set them aside. Our own long table has been through this."""
    found = [] if layout.find("rounding") else layout.find("note", "ignore")
    return [index for index in found if layout.meanings[index].strip().lower() != "ignore"]


def _marked(layout: Layout, kind: _Kind) -> dict[int, set[str]]:
    """By column, the cells that mention this kind."""
    columns = {index: {row.cells[index] for row in layout.rows} for index in _free_text(layout)}
    return {index: {cell for cell in cells if _mentions(kind, cell)} for index, cells in columns.items()}


def _is_salty(cell: str) -> bool:
    if numbers.is_number(cell):
        return bool(re.search("[1-9]", re.split("[eE]", cell)[0]))
    text = units.normalise(cell).rstrip(".")
    return not (numbers.is_missing(cell) or re.fullmatch(f"{_PURE_WATER}|{_NO_SALT}", text))


def _places(layout: Layout, marked: dict[int, set[str]]) -> list[int]:
    return [place for place, row in enumerate(layout.rows) if any(row.cells[i] in marked[i] for i in marked)]


def brines(layout: Layout) -> tuple[list[int], str]:
    """The places in `layout.rows` of the brines, and a sentence that says which they are and why."""
    marked = {} if layout.find("salt") else _marked(layout, _SALT)
    for index in layout.find("salt"):
        marked[index] = set(filter(_is_salty, {row.cells[index] for row in layout.rows}))
    places, names = _places(layout, marked), [layout.names[index] for index in marked if marked[index]]
    if not places:
        return [], ""
    return places, (
        f"{layout.source}: rows {some(layout.rows[place].number for place in places)} are brines, going by "
        f"{some(map(repr, names))} (if they are not, use --column '{names[0]}=ignore'). The models are for pure water"
    )


def hydrates(layout: Layout) -> list[int]:
    """The places of the rows whose text says hydrate and water alone, in a table without a column of phases."""
    return [] if layout.find("phase") else _places(layout, _marked(layout, _HYDRATE))


def _governs_rows(layout: Layout, kind: _Kind, number: int, text: str) -> bool:
    """Whether a line is the title or heading of rows of this kind, and no footnote or passing mention."""
    # A paper on brines often has a table for pure water, and its title then names both.
    also_pure = re.search(rf"pure|distilled|deioni|in (water|h2o)|{_NO_SALT}", units.normalise(text))
    is_title = number < layout.rows[0].number
    return number < layout.rows[-1].number and not (kind is _SALT and is_title and also_pure)


def check_text_lines(layout: Layout, quiet: bool) -> None:
    """Refuses a title or heading that puts salt or hydrate into the rows below it, and warns of any other mention."""
    lines = [(row.number, " ".join(filter(None, row.cells))) for row in layout.skipped]
    for kind in (_SALT, _HYDRATE):
        found = [line for line in lines if _mentions(kind, line[1])]
        if not found or layout.find(kind.role) or any(_marked(layout, kind).values()):
            continue
        governing = [line for line in found if _governs_rows(layout, kind, *line)]
        number, text = (governing or found)[0]
        where = f"{layout.source}, row {number}: '{text[:80]}' speaks of {kind.what}"
        if governing:
            raise InputError(
                f"{where}, and no column says which rows it means. Add {kind.remedy}; or remove the line, "
                "if every row is a solubility in pure water"
            )
        if not quiet:
            log.warning("%s. Every row is taken as a solubility in pure water; if not, add %s", where, kind.remedy)
