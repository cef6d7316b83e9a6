"""A map of where a new study would help."""

import itertools

import numpy as np
import pandas as pd

from workbench.physics.constants import ZERO_CELSIUS_K
from workbench.plotting.brines import formula
from workbench.plotting.chart import BLACK, VERMILION, Chart
from workbench.plotting.common import CELSIUS, MPA
from workbench.quantities import QUANTITIES

_STEPS = (-np.inf, 5, 10, 20, 35, np.inf)
_SHADES = {
    "narrows by under 5 %": "#F0F4F8",
    "5 to 10 %": "#D3E3F3",
    "10 to 20 %": "#A6CEE8",
    "20 to 35 %": "#6BAED6",
    "35 % or more": "#3A8AC4",
}


def _written(percent: float) -> str:
    return f"{percent:.0f}" if percent >= 9.95 else f"{percent:.1f}" if percent >= 0.05 else "<0.1"


def chart(surveyed: pd.DataFrame, best: pd.DataFrame, model: str) -> Chart:
    """Draws a map, in T and P, of how much one new study would narrow the model's 95 % interval."""
    note = (
        "The shade is how far one ordinary study in a cell would narrow the 95 % interval of the curve there. "
        "The number is half that interval today, in percent. Rings mark the best places. "
        "Blank cells have hydrate, ice, solid salt or no liquid water."
    )
    titles = surveyed["quantity"].map(lambda name: QUANTITIES[name].label)
    if "salt" in surveyed:
        titles = "CO₂ in " + surveyed["salt_mol_kg"].map("{:g} mol/kg ".format) + surveyed["salt"].map(formula)
    gap_map = Chart(
        f"Where one new study would narrow the interval of {model} most",
        note,
        min(titles.nunique(), 3),
        (3.8, 3.4) if "salt" in surveyed else (5.6, 6.2),
    )
    levels, temperatures = np.unique(surveyed["P_MPa"]), np.unique(surveyed["T_K"])
    width = np.diff(temperatures).min(initial=100)
    edges = np.concatenate([[levels[0] / 1.7], np.sqrt(levels[1:] * levels[:-1]), [levels[-1] * 1.2]])
    span = (temperatures[0] - width / 2 - ZERO_CELSIUS_K, temperatures[-1] + width / 2 - ZERO_CELSIUS_K)
    for title, cells in surveyed.groupby(titles, sort=False):
        panel = gap_map.panel(title, CELSIUS, MPA, xlim=span, ylim=(edges[0], edges[-1]), yscale="log")
        t, row = cells["T_K"].to_numpy() - ZERO_CELSIUS_K, np.searchsorted(levels, cells["P_MPa"])
        for (series, colour), (low, high) in zip(_SHADES.items(), itertools.pairwise(_STEPS), strict=True):
            at = cells["reduction_percent"].between(low, high, "left").to_numpy()
            bottom, top = edges[row[at]], edges[row[at] + 1]
            panel.add("cells", series, t[at] - width / 2, bottom, bottom, top, color=colour, width=width)
        middle = np.sqrt(edges[row] * edges[row + 1])
        for x, y, half in zip(t, middle, cells["interval_percent"], strict=True):
            panel.add("text", _written(half), x, y, fontsize=7, color=BLACK)
        top_few = best.merge(cells)
        place = np.searchsorted(levels, top_few["P_MPa"])
        panel.add(
            "markers",
            "the best places",
            top_few["T_K"] - ZERO_CELSIUS_K,
            np.sqrt(edges[place] * edges[place + 1]),
            label="none",
            markersize=15,
            markerfacecolor="none",
            markeredgewidth=1.3,
            color=VERMILION,
        )
    return gap_map
