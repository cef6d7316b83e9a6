"""What headings, titles, footnotes and the file's name say that each row holds beside CO2 and water.

The nearer a text stands to a row, the more it counts. A heading speaks for the rows below it, and a title for those
that no column or heading speaks for. A footnote or a name is asked about, and only if nothing else has said.
"""

import re

from workbench.reading.account import Account, option
from workbench.reading.language import phrases, statements
from workbench.reading.language.phrases import Part, System
from workbench.reading.language.statements import side_of
from workbench.reading.language.substances import SOME_SALT, UNNAMED
from workbench.reading.steps import named_in_cells
from workbench.reading.steps.named_in_cells import in_words
from workbench.reading.steps.tables import Line, Name, Table

_DECLARE = {"gas": option("--given", "gas", "CO2"), "liquid": option("--given", "solvent", "water")}
_PURE = {"gas": "for pure CO2", "liquid": "in pure water"}
_CO2 = "(?i)co2|co₂|carbon dioxide"


class Lines:
    """The text around a table, as far as it speaks of one side: the gas, or the liquid."""

    def __init__(self, table: Table, side: str, account: Account, from_cells: list[list[System]]) -> None:
        self.table, self.side, self.account = table, side, account
        self.columns = [field for field in table.fields if named_in_cells.settles(field, side)]
        self.in_cells = {part.substance for source in from_cells for system in {*source} for part in system}
        self.named_for_all: list[Part] = []  # by a title, while their amounts may stand elsewhere

    def read(self, names: list[Name]) -> list[list[System]]:
        """A list of the rows' systems for each text that has a say."""
        groups = list(self.table.governing(lambda line: line.kind == "heading" and self._speaks(line)))
        known = {group: tuple(part for line in group for part in self._parts(line)) for group in {*groups}}
        headed = [known[group] for group in groups]
        if any(field.is_given for field in self.columns):
            return [headed]
        is_settled = bool(self.columns or groups[0])
        titled = self._titles(is_settled, self.in_cells | {one.substance for parts in known.values() for one in parts})
        found = [headed, [titled if is_settled or not group else () for group in groups]]
        is_open = not (is_settled or any(groups) or titled)
        found += self._footnotes(is_open)
        if is_open:
            found += [self._everywhere(self._name(*name)) for name in names]
            for line in self.table.lines:
                passing = [part for part in statements.read(line.text).passing if side_of(part) == self.side]
                self._mention(f"row {line.number}", line.text, passing)
        return found

    def _speaks(self, line: Line) -> bool:
        return statements.read(line.text).speaks_of(self.side)

    def _parts(self, line: Line) -> System:
        parts = statements.read(line.text).holds(self.side)
        origin = f"row {line.number}, which speaks of {in_words(parts)} ('{line.text[:80]}')"
        return tuple(part._replace(origin=origin, name=f"row {line.number}") for part in parts)

    def _everywhere(self, parts: System) -> list[System]:
        return [parts] * len(self.table.rows)

    def _titles(self, is_settled: bool, named: set[object]) -> System:
        titles = [line for line in self.table.lines if line.kind == "title" and self._speaks(line)]
        found: list[Part] = []
        for line in (line for line in titles if line.group == titles[-1].group):
            parts = self._parts(line)
            self.named_for_all += [part for part in parts if part.amount != 0]
            if is_settled:  # the title adds only what the rows are silent on: "in 1 m NaCl, with KCl added"
                if named.isdisjoint((UNNAMED, SOME_SALT)) and not self._offers_pure(line.text):
                    found += [part for part in parts if part.amount > 0 and part.substance not in named]
            elif self._offers_pure(line.text) and self._could_be_pure() and not any(one.amount > 0 for one in parts):
                self._mention(f"row {line.number}", line.text, parts)
            else:
                found += [self._doubted(line, part) for part in parts]
        for field in self.table.find("allusion") if self.side == "liquid" and not is_settled else ():
            found.append(Part(field.meaning.substance or SOME_SALT, origin=f"'{field.name}'"))
        return tuple(found)

    def _footnotes(self, is_open: bool) -> list[list[System]]:
        found = []
        for line in (line for line in self.table.lines if line.kind == "footnote" and self._parts(line)):
            parts, marked = self._parts(line), self.table.marked_rows(line)
            if any(marked):
                found.append([parts if is_marked else () for is_marked in marked])
            elif not is_open:
                self.named_for_all = self.named_for_all or [part for part in parts if part.amount != 0]
            elif any(part.amount > 0 for part in parts) or re.search(r"(?i)\b(all|every|these|above)\b", line.text):
                found.append(self._everywhere(tuple(self._doubted(line, part) for part in parts)))
            else:
                self._mention(f"row {line.number}", line.text, parts)
        return found

    def _name(self, origin: str, text: str, is_own: bool) -> System:
        """A name may be of a whole project, so it stops the reading only if it is specific, and no title differs."""
        parts = statements.read(text).holds(self.side)
        is_specific = any(part.amount > 0 for part in parts) or not (self._could_be_pure() or re.search(_CO2, text))
        has_title = any(line.kind == "title" and self._speaks(line) for line in self.table.lines)
        if has_title or not (is_specific and is_own):
            self._mention(origin, text, parts)
            return ()
        origin = f"{origin}, '{text[:80]}'"
        doubt = f"{origin}, speaks of {in_words(parts)}. {self._unless()}"
        return tuple(part._replace(origin=origin, doubt=doubt) for part in parts)

    def _could_be_pure(self) -> bool:
        """The liquid is water unless stated; but a bare x could be any gas's."""
        return self.side == "liquid" or any(re.search(_CO2, phrases.spaced(one.header)) for one in self.table.fields)

    def _offers_pure(self, text: str) -> bool:
        """Whether a title lists the pure system among others. A paper on brines often has a table for pure water."""
        is_listed = self.side in statements.read(text).pure or (self.side == "gas" and re.search(_CO2, text))
        is_joined = re.search(r"(?i)\+|containing|\bwith\b|added|mix|(?:2|₂|2O|₂O|water|oxide) ?[-–/] ?\w", text)
        return bool(is_listed) and not is_joined

    def _doubted(self, line: Line, part: Part) -> Part:
        """A line that leaves no room for another reading gets no option: none should turn methane into CO2."""
        is_vague = not statements.read(line.text).is_label and not part.amount > 0 and self._could_be_pure()
        if is_vague or self._offers_pure(line.text):
            return part._replace(doubt=f"{part.origin}, and no column says which rows it means. {self._unless()}")
        return part

    def _unless(self) -> str:
        return f"If every row is nevertheless {_PURE[self.side]}, say so with {_DECLARE[self.side]}"

    def _mention(self, origin: str, text: str, parts: System | list[Part]) -> None:
        if present := [part for part in parts if part.amount != 0]:
            self.account.warn(
                f"{origin}, '{text[:80]}', speaks of {in_words(present)}. Every row is taken to be {_PURE[self.side]}: "
                f"confirm that with {_DECLARE[self.side]}, or add a column that says which rows are not"
            )
