"""A figure as plain data: panels that hold layers of numbers. What is drawn and what is exported are the same."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench.physics.constants import Array

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9"
BLACK, GREY = "#000000", "#999999"

Kind = Literal[
    "study", "rejected", "markers", "line", "metastable", "extrapolated", "band", "intervals", "cells", "text", "tag"
]


@dataclass
class Layer:
    kind: Kind
    series: str
    x: Array
    y: Array
    low: Array | None = None
    high: Array | None = None
    style: dict[str, Any] = field(default_factory=dict)
    # Where the series is named: in the legend, nowhere, or on the curve at this fraction of its visible length.
    label: Literal["legend", "none"] | float = "legend"
    name: str = ""  # in the legend, in place of `series`


@dataclass
class Panel:
    title: str
    xlabel: str
    ylabel: str
    axes: dict[str, Any]  # for matplotlib's Axes.set
    layers: list[Layer] = field(default_factory=list)
    remark: str = ""
    rule_at_zero: Literal["x", "y", ""] = ""
    slanted: bool = False  # the names along x
    top_ticks: tuple[str, list[float], list[str]] | None = None

    def add(
        self,
        kind: Kind,
        series: str,
        x: ArrayLike,
        y: ArrayLike,
        low: ArrayLike | None = None,
        high: ArrayLike | None = None,
        label: Literal["legend", "none"] | float = "legend",
        name: str = "",
        **style: Any,
    ) -> None:
        """Adds a layer, unless it has no points. A single number is repeated to match the other coordinate."""
        xs, ys = np.broadcast_arrays(np.atleast_1d(np.asarray(x, dtype=float)), np.asarray(y, dtype=float))
        limits = [
            None if side is None else np.broadcast_to(np.asarray(side, dtype=float), xs.shape) for side in (low, high)
        ]
        if xs.size:
            self.layers.append(Layer(kind, series, xs, ys, limits[0], limits[1], style, label, name))

    def studies(self, points: pd.DataFrame, x: ArrayLike, y: ArrayLike) -> None:
        """Adds measurements, each study with its own marker, and grey where `weight` is 0."""
        table = pd.DataFrame(
            {"study": points["study"].to_numpy(), "used": points["weight"].to_numpy() > 0}
            | {"x": np.asarray(x), "y": np.asarray(y)}
        )
        for (used, study), rows in table.groupby(["used", "study"]):
            self.add("study" if used else "rejected", study, rows["x"], rows["y"])

    def curve(
        self,
        series: str,
        x: Array,
        y: Array,
        metastable: np.ndarray,
        label: Literal["legend", "none"] | float = "legend",
        label_on_dashes: bool = False,
        beyond: np.ndarray | None = None,
        **style: Any,
    ) -> None:
        """Adds a line that is dashed where it is `metastable`, and pale where the model is extrapolated (`beyond`).

        It is named on the dashes if no solid part is in view.
        """
        if beyond is not None and (beyond := beyond & ~metastable & np.isfinite(y)).any():
            pale = np.where(np.convolve(beyond, [1, 1, 1], mode="same") > 0, y, np.nan)
            is_all = not np.isfinite(y[~beyond]).any()
            self.add("extrapolated", series, x, pale, label=label if is_all else "none", **style)
            y = np.where(beyond, np.nan, y)
        joined = np.convolve(metastable, [1, 1, 1], mode="same") > 0
        stable = ~metastable & np.isfinite(y)
        (left, right), (bottom, top) = (sorted(self.axes.get(key, (-np.inf, np.inf))) for key in ("xlim", "ylim"))
        in_view = stable & (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
        on_dashes = metastable.any() and (label_on_dashes or not in_view.any())
        if stable.any():
            self.add("line", series, x, np.where(stable, y, np.nan), label="none" if on_dashes else label, **style)
        if metastable.any():
            dashed = np.where(joined, y, np.nan)
            self.add("metastable", series, x, dashed, label=label if on_dashes else "none", **style)


@dataclass
class Chart:
    title: str
    note: str = ""
    columns: int = 1
    panel_inches: tuple[float, float] = (6.4, 4.6)
    panels: list[Panel] = field(default_factory=list)
    row_heights: tuple[float, ...] | None = None  # relative
    is_wide: bool = False  # it needs both of a journal's columns, though its panels stand in one

    @property
    def rows(self) -> int:
        return math.ceil(len(self.panels) / self.columns)

    def caption(self) -> str:
        """Joins the title and the note, for a figure that is printed without them."""
        return f"{self.title}. {self.note}".strip() + "\n"

    def panel(self, title: str, xlabel: str, ylabel: str, **axes: Any) -> Panel:
        """Appends an empty panel and returns it. `axes` are options of matplotlib's Axes.set."""
        self.panels.append(Panel(title, xlabel, ylabel, axes))
        return self.panels[-1]

    def table(self) -> pd.DataFrame:
        """Lists every plotted number, including points that are off the scale."""
        parts = [
            pd.DataFrame(
                {"panel": panel.title, "series": layer.series, "kind": layer.kind, "x": layer.x, "y": layer.y}
                | {"low": np.nan if layer.low is None else layer.low}
                | {"high": np.nan if layer.high is None else layer.high}
                | {"x_axis": panel.xlabel, "y_axis": panel.ylabel}
            )
            for panel in self.panels
            for layer in panel.layers
            if layer.kind not in ("text", "tag")
        ]
        if not parts:
            return pd.DataFrame(columns=["panel", "series", "kind", "x", "y", "low", "high", "x_axis", "y_axis"])
        return pd.concat(parts, ignore_index=True).dropna(subset=["x", "y"]).reset_index(drop=True)
