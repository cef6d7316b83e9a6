"""What the reader tells its user about one file: how each part was taken, and what it doubts."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass, field

from workbench.messages import log, some


def option(flag: str, name: str, value: str) -> str:
    """As it can be pasted into a shell."""
    text = f"{name}={value}"
    return f"{flag} {shlex.quote(text)}" if "'" in text else f"{flag} '{text}'"


@dataclass
class Account:
    source: str
    # Dictionaries, so that what holds for several parts of a table is said once, and in order.
    notes: dict[str, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)
    left_out: dict[str, None] = field(default_factory=dict)
    lists: dict[str, dict[object, None]] = field(default_factory=dict)

    def note(self, text: str) -> None:
        self.notes[text] = None

    def warn(self, text: str) -> None:
        self.warnings[text] = None

    def leave_out(self, reasons: Iterable[str]) -> None:
        self.left_out.update(dict.fromkeys(reasons))

    def enlist(self, sentence: str, items: Iterable[object]) -> None:
        """Adds to the list that takes the place of {} in a note."""
        self.lists.setdefault(sentence, {}).update(dict.fromkeys(items))

    def tell(self, summary: str) -> None:
        listed = [sentence.replace("{}", some(items, 12), 1) for sentence, items in self.lists.items() if items]
        log.info("\n  ".join([f"{self.source}: {summary}", *self.notes, *listed]))
        self.tell_what_is_left_out()
        for warning in self.warnings:
            log.warning("%s: %s", self.source, warning)

    def tell_what_is_left_out(self) -> None:
        for reason in self.left_out:
            log.warning("%s: left out: %s", self.source, reason)
