"""The comments that open a file for another program."""

import re
import textwrap
from collections.abc import Iterable

from workbench import __version__
from workbench.messages import log, some
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet, misfit

_WIDTH = 120  # ECLIPSE reads 132 columns


def origin(found: BoundSet) -> list[str]:
    # In one format or another, a line break, ";", "/", "--" or a quote would end the comment or start something.
    named = re.sub("-+", "-", re.sub(r"[^\w .,:&()-]", " ", f"{found.model}: {found.source}{_history(found)}"))
    lines = [f"co2-workbench {__version__}, {named}"]
    if found.fit and (said := misfit(found.fit.statistics)):
        lines.append(f"Warning: {said}")
    return lines


def _history(found: BoundSet) -> str:
    """What tells one fit from another."""
    if found.fit is None:
        return ""
    added = f", with {some(found.fit.added, 3)} added" if found.fit.added else ""
    return f"{added} (data {found.fit.data_sha256[:8]})"


def brine(ions: Ions) -> str:
    held = ", ".join(f"{ion} {molality:.6g}" for ion, molality in ions._asdict().items() if molality)
    return f"Brine, in mol per kg of water: {held}." if held else "Pure water."


def warn(file: str, warnings: list[str]) -> list[str]:
    """Says each on stderr, and gives it as a line for the file."""
    for warning in warnings:
        log.warning("%s: %s", file, warning)
    return [f"Warning: {warning}." for warning in warnings]


def commented(mark: str, lines: Iterable[str]) -> str:
    return "".join(f"{mark} {part}\n" for line in lines for part in textwrap.wrap(line, _WIDTH))
