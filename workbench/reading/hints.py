"""What the user tells us about a file that does not say it itself."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from workbench.messages import InputError

Choices: TypeAlias = Mapping[str, str | float | Iterable[str | float]]


@dataclass(frozen=True)
class Hints:
    columns: Mapping[str, str] = field(default_factory=dict)  # what a header, cell or "row 3" should have said
    isotherms: str | None = None  # what the columns hold that are headed only by their conditions
    sheet: str | None = None
    where: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # by column, the cells of the rows to read
    given: Mapping[str, str] = field(default_factory=dict)  # what holds for every row
    layout: dict[str, Any] | None = None  # which takes the place of all these but the sheet


NO_HINTS = Hints()


def from_arguments(
    columns: Mapping[str, str] | None = None,
    isotherms: str | None = None,
    sheet: str | None = None,
    where: Choices | None = None,
    given: Mapping[str, str | float] | None = None,
    layout: dict[str, Any] | None = None,
) -> Hints:
    """Turns the user's options into hints, all as text. Refuses a layout beside any option but the sheet."""
    if layout and (columns or isotherms or where or given):
        raise InputError(
            "a layout says everything, so it cannot go with --column, --isotherms, --where or --given. "
            "They go with --draft"
        )
    choices = {
        str(name): tuple(map(str, wanted if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]))
        for name, wanted in (where or {}).items()
    }
    texts = ({str(key): str(value) for key, value in (pairs or {}).items()} for pairs in (columns, given))
    renames, constants = texts
    return Hints(renames, isotherms, sheet, choices, constants, layout)
