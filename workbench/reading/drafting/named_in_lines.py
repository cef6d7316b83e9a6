"""What headings, titles, footnotes and the file's name say that each row holds beside CO2 and water.

The nearer a text stands to a row, the more it counts. A heading speaks for the rows below it, and a title for those
that no column or heading speaks for. A footnote or a name is asked about, and only if nothing else has said.
"""

import re

from workbench.messages import some
from workbench.reading.account import Account, option
from workbench.reading.drafting import named_in_cells
from workbench.reading.drafting.named_in_cells import in_words
from workbench.reading.drafting.tables import Line, Name, Table
from workbench.reading.language import phases, phrases, statements, substances, words
from workbench.reading.language.phrases import Part, System
from workbench.reading.language.statements import side_of
from workbench.reading.language.substances import CO2, SOME_SALT, UNNAMED, Substance
from workbench.reading.layout import Entry, Question

_DECLARE = {"gas": option("--given", "gas", "CO2"), "liquid": option("--given", "solvent", "water")}
_PURE = {"gas": "for pure CO2", "liquid": "in pure water"}
_ALL = r"(?i)\b(?:all|every\w*|these|above)\b"
_KEY = r"^\W*(?:gas|feed|solvent|medium|liquid) ?:"


class Lines:
    """The text around a table, as far as it speaks of one side: the gas, or the liquid."""

    def __init__(self, table: Table, side: str, account: Account, systems: list[tuple[Entry, System]]) -> None:
        """`systems` are what cells and options have named, each with its entry in the layout. The lines add to them."""
        self.table, self.side, self.account, self.systems = table, side, account, systems
        self.named_for_all: list[Part] = []  # by a title, while their amounts may stand elsewhere

    def read(self, names: list[Name], is_stated: bool) -> None:
        """Adds what the headings, titles, footnotes and `names` say to `systems`.

        `is_stated` says that headers or lines give amounts for this side.
        """
        columns = [field for field in self.table.fields if named_in_cells.settles(field, self.side)]
        groups = self._headings()
        if any(field.place < 0 and field.header.lower() != "salt" for field in columns):
            return
        is_settled = bool(is_stated or columns or (groups and groups[0][0].number < self.table.rows[0]))
        is_open = not (self._titles(is_settled) or is_settled or groups)
        self._footnotes(is_open)
        if is_open:
            self.systems += [(self.table.entry, self._name(*name)) for name in names]
            for line in self.table.lines:
                self._mention(str(line), [part for part in line.statement.passing if side_of(part) == self.side])

    def _headings(self) -> list[tuple[Line, ...]]:
        """Enters what each group of headings says, in place of what the last one said."""
        headings = [line for line in self.table.lines if line.kind == "heading"]
        # Where headings name systems, one that we do not understand names another.
        strange = {line for line in headings if is_strange(line)} if any(map(self._speaks, headings)) else set()
        groups = self.table.groups(lambda line: line.kind == "heading" and (line in strange or self._speaks(line)))
        for group in groups:
            first, name = group[0], f"row {group[0].number}"
            # A heading with a plus adds to the title, and does not take its place.
            titles = [line for line in self.table.lines if line.kind == "title" and first.text.startswith("+")]
            parts = tuple(part for line in (*group, *titles) for part in self._parts(line))
            if not any(map(self._speaks, group)):
                doubt = Question(f"{first} is not understood", restating(name))
                parts = (
                    Part(
                        Substance(first.text, "gas" if self.side == "gas" else "unknown"), doubt=doubt, is_strange=True
                    ),
                )
            self._enter(group[-1], parts)
        return groups

    def _enter(self, line: Line, parts: System) -> None:
        key, pure = ("gas", "CO2") if self.side == "gas" else ("solutes", {})
        self.table.entry_of(line)[key] = pure
        self.systems.append((self.table.entry_of(line), parts))

    def _speaks(self, line: Line) -> bool:
        return line.statement.speaks_of(self.side)

    def _parts(self, line: Line) -> System:
        return tuple(
            part._replace(origin=str(line), name=f"row {line.number}") for part in line.statement.holds(self.side)
        )

    def _titles(self, is_settled: bool) -> bool:
        """Enters what the titles say, and tells whether that is anything."""
        titles = [line for line in self.table.lines if line.kind in ("title", "remark") and self._speaks(line)]
        named = {part.substance for _, parts in self.systems for part in parts}
        named |= {field.meaning.substance or UNNAMED for field in self.table.find("addition", "amount")}
        # "Table 2: CO2 + water", under the citation of a paper that has other systems too.
        has_caption = any(
            re.match(r"(?i)\W*table", last.text) and last.statement.is_label and not self._parts(last)
            for last in titles[-1:]
        )
        titled: list[Part] = []
        for line in (line for line in titles if line.group == titles[-1].group):
            parts, offers_pure = self._parts(line), self._offers_pure(line.text)
            self.named_for_all += [part for part in parts if part.amount != 0]
            if parts:
                self.table.entry_of(line)
            if is_settled:  # the title adds only what the rows are silent on: "in 1 m NaCl, with KCl added"
                if named.isdisjoint((UNNAMED, SOME_SALT)) and not offers_pure:
                    titled += [part for part in parts if part.amount > 0 and part.substance not in named]
            elif (offers_pure or has_caption) and self._could_be_pure() and not any(part.amount > 0 for part in parts):
                self._mention(str(line), parts)
            else:
                titled += [self._doubted(line, part) for part in parts]
        for field in self.table.find("allusion") if self.side == "liquid" and not is_settled else ():
            self.systems.append(
                (self.table.entry, (Part(field.meaning.substance or SOME_SALT, origin=f"'{field.name}'"),))
            )
        if titled:
            self.systems.append((self.table.entry if is_settled else self.table.entry_of(titles[-1]), tuple(titled)))
        return bool(titled)

    def _footnotes(self, is_open: bool) -> None:
        for line in (line for line in self.table.lines if line.kind == "footnote" and self._parts(line)):
            parts = self._parts(line)
            if self.table.mark_of(line):
                self.systems.append((self.table.entry_of_mark(line), parts))
            elif not is_open:
                self.named_for_all = self.named_for_all or [part for part in parts if part.amount != 0]
            elif any(part.amount > 0 for part in parts) or re.search(f"{_ALL}|{_KEY}", line.text):
                self.table.entry_of(line)
                self.systems.append((self.table.entry, tuple(self._doubted(line, part) for part in parts)))
            else:
                self._mention(str(line), parts)

    def _name(self, origin: str, text: str, scope: str) -> System:
        """A name may be of a whole project, so it stops the reading only if it is specific, and no title differs."""
        statement = statements.read(text)
        parts = tuple(part for part in (*statement.parts, *statement.passing) if side_of(part) == self.side)
        is_specific = any(part.amount > 0 for part in parts) or not (self._could_be_pure() or _names_co2(text))
        if scope == "table":
            is_specific = is_specific or (statement.is_label and not self._offers_pure(text))
        elif scope == "file":
            is_specific = is_specific and not re.fullmatch(r"[A-Za-z]\d", text)  # after n1, n2 is no gas
        else:
            is_specific = is_specific and bool(re.search(_ALL, text))
        origin = f"{origin}, '{text[:80]}',"
        if not is_specific or any(line.kind == "title" and self._speaks(line) for line in self.table.lines):
            self._mention(origin, parts)
            return ()
        doubt = Question(f"{origin} speaks of {in_words(parts)}", self._unless())
        return tuple(part._replace(origin=origin, doubt=doubt) for part in parts)

    def _could_be_pure(self) -> bool:
        """The liquid is water unless stated; but a bare x could be any gas's."""
        return self.side == "liquid" or any(_names_co2(field.header) for field in self.table.fields)

    def _offers_pure(self, text: str) -> bool:
        """Whether a title lists the pure system among others. A paper on brines often has a table for pure water."""
        is_listed = self.side in statements.read(text).pure or (self.side == "gas" and _names_co2(text))
        is_joined = re.search(r"(?i)\+|containing|\bwith\b|added|mix|(?:2|₂|2O|₂O|water|oxide) ?[-–/] ?\w", text)
        return bool(is_listed) and (not is_joined or bool(re.search(r"(?i)(?:\(|for )pure (?:water|co2)", text)))

    def _doubted(self, line: Line, part: Part) -> Part:
        """A line that leaves no room for another reading gets no option: none should turn methane into CO2."""
        statement = line.statement
        is_vague = (not statement.is_label or statement.unknown_parts) and not part.amount > 0 and self._could_be_pure()
        if is_vague or self._offers_pure(line.text):
            problem = f"{line} speaks of {in_words([part])}, and no column says which rows it means"
            return part._replace(doubt=Question(problem, self._unless()))
        return part

    def _unless(self) -> str:
        return f"If every row is nevertheless {_PURE[self.side]}, say so with {_DECLARE[self.side]}"

    def _mention(self, origin: str, parts: System | list[Part]) -> None:
        if present := [part for part in parts if part.amount != 0]:
            problem = f"{origin} speaks of {in_words(present)}. Every row is taken to be {_PURE[self.side]}"
            self.account.warn(problem, f"Confirm that with {_DECLARE[self.side]}")


def _names_co2(text: str) -> bool:
    return any(mention.substance == CO2 for mention in substances.find(phrases.spaced(text)))


def is_strange(heading: Line) -> bool:
    """Says whether a line between the rows names nothing that we know, such as "Utsira" or "Solution B"."""
    statement, text = heading.statement, heading.text
    if statement.names_something or statement.conditions or phases.solid_in(text) or phases.read(text) is not None:
        return False
    return not statement.is_label or words.read(text).has("system")


def restating(name: str) -> str:
    """Writes the remedy that asks the user to restate a line with --column."""
    return f"Restate it with {option('--column', name, 'TEXT')}, where TEXT is such as 1 m NaCl, CH4, water or ignore"


def ask_about_headings(table: Table, account: Account) -> None:
    """Warns of headings that are not understood, if no heading names a gas or a liquid."""
    headings = [line for line in table.lines if line.kind == "heading"]
    strange = [line for line in headings if is_strange(line)]
    if strange and not any(line.statement.speaks_of(side) for line in headings for side in _PURE):
        first, others = strange[0], some(line.number for line in strange[1:])
        problem = f"what does {first} say{f', and rows {others}' if others else ''}?"
        account.warn(f"{problem} The rows below are taken to be CO2 and pure water", restating(f"row {first.number}"))
