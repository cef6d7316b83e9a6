"""The small charts beside the report's opening findings. Each is narrow enough to be read on a phone."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from workbench.plotting.chart import BLACK, BLUE, GREEN, GREY, VERMILION, Chart, Panel
from workbench.quantities import QUANTITIES

VERDICTS = {
    "supported": ("upheld", BLUE),
    "contested": ("contradicted", VERMILION),
    "set-aside": ("out of its scope", GREEN),
    "untestable": ("cannot be tested", GREY),
}
_WIDTH_INCHES, _ROW_INCHES, _MARGIN_INCHES = 4.5, 0.22, 0.7
_GOLDEN = (5**0.5 - 1) / 2


def capitalised(text: str) -> str:
    """Capitalises the first letter and, unlike str.capitalize, leaves the rest (such as CO₂) as it is."""
    return text[:1].upper() + text[1:]


def _stack(title: str, note: str, rows: list[int]) -> Chart:
    """Starts a chart whose panels stand one above the other, each as tall as its number of rows needs."""
    inches = _ROW_INCHES * np.mean(rows) + _MARGIN_INCHES
    return Chart(title, note, 1, (_WIDTH_INCHES, float(inches)), row_heights=tuple(count + 0.4 for count in rows))


def _with_rows(chart: Chart, title: str, xlabel: str, names: list[str], **axes: Any) -> Panel:
    """Adds a panel with a named row at y = 0, 1, ... from the top."""
    rows = {"ylim": (len(names) - 0.3, -0.7), "yticks": list(range(len(names))), "yticklabels": names}
    return chart.panel(title, xlabel, "", **rows, **axes)


def intervals(title: str, xlabel: str, note: str, rows: pd.DataFrame) -> Chart:
    """Draws differences from 0 with their intervals. `rows` has panel (its title), name, value, low and high."""
    groups = rows.groupby("panel")
    chart = _stack(title, note, groups.size().tolist())
    for heading, entries in groups:
        panel = _with_rows(chart, heading, xlabel, entries["name"].tolist())
        panel.rule_at_zero = "x"
        entries = entries.reset_index(drop=True)
        is_clear = (entries["low"].round(2) > 0) | (entries["high"].round(2) < 0)
        for series, part, face in (
            ("differs from 0", entries[is_clear], BLUE),
            ("may be 0", entries[~is_clear], "white"),
        ):
            limits = part["low"], part["high"]
            panel.add("intervals", series, part["value"], part.index, *limits, color=BLUE, markerfacecolor=face)
    return chart


def laboratories(studies: pd.DataFrame) -> Chart:
    """Draws each study's bias, from the table of an audit, in one row for each quantity."""
    groups = studies.groupby("quantity")
    note = "One marker for each study, against a fit that leaves it out. Height within a row means nothing."
    chart = _stack("How far each study lies from the others", note, [4 * len(groups)])
    limit = 10 * np.ceil(groups["bias_percent"].apply(lambda bias: bias.abs().quantile(0.9)).max() / 10 + 0.01)
    names = [capitalised(QUANTITIES[quantity].noun).replace(" ", "\n", 1) for quantity in groups.groups]
    panel = _with_rows(chart, "", "Measured − other studies (%)", names, xlim=(-limit, limit))
    panel.rule_at_zero = "x"
    for row, (_, quantity_studies) in enumerate(groups):
        for place, study in enumerate(quantity_studies.sort_values("bias_percent").itertuples()):
            height = row + 0.7 * (place * _GOLDEN % 1 - 0.5)
            panel.add(
                "study" if study.weight > 0 else "rejected", study.study, study.bias_percent, height, label="none"
            )
    return chart


def camps(table: pd.DataFrame) -> Chart:
    """Draws how far apart two groups of laboratories that disagree (camps) lie, from the audit's table of them."""
    chart = _stack(
        "How far apart the camps lie", "Median and range, over the pairs of studies that meet.", [2 * len(table)]
    )
    names = [
        textwrap.fill(f"{capitalised(QUANTITIES[row.quantity].noun)}, {row.where}", 24) for row in table.itertuples()
    ]
    panel = _with_rows(chart, "", "Difference (%)", names, xlim=(0, 1.1 * table["most_percent"].max()))
    rows = np.arange(len(table))
    spans = table["least_percent"], table["most_percent"]
    panel.add("intervals", "between the camps", table["apart_percent"], rows, *spans, color=VERMILION)
    panel.add("markers", "usual offset of a study", table["usual_offset_percent"], rows, color=GREY, markersize=6)
    return chart


def decisions(counts: Mapping[str, pd.Series]) -> Chart:
    """Draws a bar for each paper, divided by its count of each verdict."""
    chart = _stack("Decisions to keep or reject a study", "", [2 * len(counts)])
    longest = max(by_verdict.sum() for by_verdict in counts.values())
    panel = _with_rows(chart, "", "Number of decisions", list(counts), xlim=(0, longest + 1))
    for row, by_verdict in enumerate(counts.values()):
        left = 0
        for verdict, (words, colour) in VERDICTS.items():
            if count := by_verdict.get(verdict, 0):
                panel.add("cells", words, left, row, row - 0.3, row + 0.3, color=colour, width=count)
                panel.add("text", str(count), left + count / 2, row, color=BLACK if colour == GREY else "white")
                left += count
    return chart


def places(best: pd.DataFrame) -> Chart:
    """Draws the uncertainty at the best states for a new study, before and after that study.

    `best` is the table from `gaps`, with a column `name`.
    """
    groups = best.groupby("quantity")
    chart = _stack("What one new study would gain", "", groups.size().tolist())
    for quantity, states in groups:
        today, rows = states["interval_percent"], np.arange(len(states))
        after = today * (1 - states["reduction_percent"] / 100)
        xlabel = "Uncertainty there (± %, at 95 %)"
        panel = _with_rows(
            chart, capitalised(QUANTITIES[quantity].noun), xlabel, states["name"].tolist(), xlim=(0, 1.1 * today.max())
        )
        panel.add("intervals", "today", today, rows, after, today, color=BLACK, markerfacecolor="white")
        panel.add("markers", "after one study there", after, rows, color=BLUE, markersize=5)
    return chart
