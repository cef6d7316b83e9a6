"""The comments that open a file for another program."""

import re
import textwrap
from collections.abc import Iterable

from workbench import __version__
from workbench.messages import log, some
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet, misfit

_WIDTH = 120  # ECLIPSE reads 132 columns


def origin(parameters: BoundSet) -> list[str]:
    """Gives the lines that name our version and the parameter set, with a warning if the fit misses its data badly."""
    # In one format or another, a line break, ";", "/", "--" or a quote would end the comment or start something.
    named = re.sub(
        "-+", "-", re.sub(r"[^\w .,:&()-]", " ", f"{parameters.model}: {parameters.source}{_history(parameters)}")
    )
    lines = [f"co2-workbench {__version__}, {named}"]
    if parameters.fit and (warning := misfit(parameters.fit.statistics)):
        lines.append(f"Warning: {warning}")
    return lines


def _history(parameters: BoundSet) -> str:
    """Gives what tells one fit from another: the studies that were added, and the start of the data's checksum."""
    if parameters.fit is None:
        return ""
    added = f", with {some(parameters.fit.added, 3)} added" if parameters.fit.added else ""
    return f"{added} (data {parameters.fit.data_sha256[:8]})"


def brine(ions: Ions) -> str:
    """Gives a sentence that lists the molalities of the ions, or says that the water is pure."""
    held = ", ".join(f"{ion} {molality:.6g}" for ion, molality in ions._asdict().items() if molality)
    return f"Brine, in mol per kg of water: {held}." if held else "Pure water."


def warn(file: str, warnings: list[str]) -> list[str]:
    """Says each on stderr, and gives it as a line for the file."""
    for warning in warnings:
        log.warning("%s: %s", file, warning)
    return [f"Warning: {warning}." for warning in warnings]


def commented(mark: str, lines: Iterable[str]) -> str:
    """Wraps the lines, and starts each with the format's comment mark."""
    return "".join(f"{mark} {part}\n" for line in lines for part in textwrap.wrap(line, _WIDTH))
