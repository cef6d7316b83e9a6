"""What the reader tells its user about one file: how each part was taken, what it doubts, and why it refuses."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field

from workbench.messages import InputError, log, some


class Refusal(InputError):
    """A table cannot be read as it is. The remedy is an option, and so is of use only without a layout."""

    def __init__(self, problem: str, remedy: str = "", has_brines: bool = False) -> None:
        super().__init__(problem)
        self.remedy, self.has_brines = remedy, has_brines


def option(flag: str, name: str, value: str) -> str:
    """Writes an option as it can be pasted into a shell."""
    text = f"{name}={value}"
    return f"{flag} {shlex.quote(text)}" if "'" in text else f"{flag} '{text}'"


@dataclass
class Account:
    """Gathers the notes and warnings about one sheet or block while it is read, to be logged together."""

    source: str
    takes_options: bool = True
    has_brines: bool = False  # among the rows left out
    # Dictionaries, so that what holds for several parts of a table is said once. Each problem has its remedy.
    notes: dict[str, None] = field(default_factory=dict)
    warnings: dict[str, str] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)
    lists: dict[str, dict[object, None]] = field(default_factory=dict)

    def note(self, text: str) -> None:
        """Records how a part of the file was read. A repeated note is kept once."""
        self.notes[text] = None

    def warn(self, problem: str, remedy: str = "") -> None:
        """Records a doubt, with the option that would settle it."""
        self.warnings[problem] = remedy

    def enlist(self, sentence: str, items: Iterable[object]) -> None:
        """Adds to the list that takes the place of {} in a note."""
        self.lists.setdefault(sentence, {}).update(dict.fromkeys(items))

    def sentence(self, problem: str, remedy: str) -> str:
        """Joins a problem to its remedy, if that can be followed."""
        return f"{problem}{'' if problem.endswith('?') else '.'} {remedy}" if remedy and self.takes_options else problem

    def tell(self, summary: str) -> None:
        """Logs the summary and the notes, then the rows left out, then the warnings."""
        listed = [sentence.replace("{}", some(items, 12), 1) for sentence, items in self.lists.items() if items]
        log.info("\n  ".join([f"{self.source}: {summary}", *self.notes, *listed]))
        self.tell_what_is_left_out()
        for warning in self.warnings.items():
            log.warning("%s: %s", self.source, self.sentence(*warning))

    def tell_what_is_left_out(self) -> None:
        """Logs a warning for each reason why rows were left out."""
        for reason in self.left_out.items():
            log.warning("%s: left out: %s", self.source, self.sentence(*reason))
