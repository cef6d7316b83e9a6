"""How a figure looks on a screen, and in a journal."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from workbench.messages import unknown
from workbench.plotting.chart import Chart

MM_PER_INCH = 25.4
SINGLE_COLUMN_MM, DOUBLE_COLUMN_MM, TALLEST_MM = 90, 190, 220
FORMATS = ("png", "pdf", "svg")

_SETTINGS = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],  # matplotlib ships the first; a reader of SVG may lack it
    "axes.titlelocation": "left",
    "axes.linewidth": 0.7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "legend.frameon": False,
    "text.parse_math": False,  # a study called "$5_a$" is text
    "pdf.fonttype": 42,  # with the next, text stays text
    "svg.fonttype": "none",
    "svg.hashsalt": "co2-workbench",  # or the ids inside an SVG would be random
}


@dataclass(frozen=True)
class Style:
    """Sizes of type are in points."""

    is_for_print: bool  # at a column's width, and with the title and note left to a caption
    label_size: float
    tick_size: float
    small_size: float  # in the legend, and inside a panel
    mark_scale: float  # of markers and lines
    dpi: int

    @contextmanager
    def applied(self) -> Iterator[None]:
        """Applies the style on top of matplotlib's defaults, so that a user's settings have no effect."""
        import matplotlib.style

        settings: dict[str, Any] = _SETTINGS | {
            "font.size": self.label_size,
            "axes.titlesize": self.label_size,
            "axes.titlepad": 4,
            "xtick.labelsize": self.tick_size,
            "ytick.labelsize": self.tick_size,
            "legend.fontsize": self.small_size,
        }
        with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
            yield

    def inches(self, chart: Chart) -> tuple[float, float]:
        """Gives the width and height of all the panels together, without the title and legend."""
        width, height = chart.columns * chart.panel_inches[0], chart.rows * chart.panel_inches[1]
        if not self.is_for_print:
            return width, height
        printed = (DOUBLE_COLUMN_MM if chart.columns > 1 or chart.is_wide else SINGLE_COLUMN_MM) / MM_PER_INCH
        # The type shrinks less than the figure does, so the height must too.
        return printed, height * (printed / width) ** 0.6


STYLES = {"screen": Style(False, 9, 9, 8, 1.0, 130), "paper": Style(True, 8, 7, 7, 0.8, 600)}


def find(name: str) -> Style:
    """Looks a style up by its name, and raises InputError if it is unknown."""
    if name not in STYLES:
        raise unknown("style", name, STYLES)
    return STYLES[name]
