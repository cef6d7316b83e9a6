"""Draws a chart in the shared style."""

import io
import itertools
import math
import textwrap
import warnings
import zlib
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

import joblib
import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, NullFormatter

from workbench.data import evaluations, studies
from workbench.messages import log, printable
from workbench.plotting import chart as style
from workbench.plotting.chart import Chart, Layer, Panel

_STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.7,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "xtick.top": True,
    "ytick.right": True,
    "lines.linewidth": 1.2,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "text.parse_math": False,  # a study called "$5_a$" is text
    "text.usetex": False,
    "pdf.fonttype": 42,
}
_SHAPES = ("o", "s", "^", "v", "D", "<", ">", "p", "*", "P", "X", "d", "h")
_COLOURS = (style.BLUE, style.VERMILION, style.GREEN, style.PURPLE, style.ORANGE, style.BLACK, style.SKY)
_DEFAULTS: dict[str, dict[str, Any]] = {
    "markers": {"linestyle": "none", "marker": "o", "markersize": 4, "zorder": 3},
    "intervals": {"linestyle": "none", "marker": "o", "markersize": 4},
    "metastable": {"linestyle": (0, (4, 2))},
    "extrapolated": {"alpha": 0.3},
    "band": {"alpha": 0.2, "linewidth": 0},
    "text": {"fontsize": 8, "ha": "center", "va": "center"},
}
_DPI = 130
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 0.8, "alpha": 0.85}


@contextmanager
def _styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        yield


class Picture(Figure):
    """A matplotlib figure that shows itself in a notebook, with or without pyplot."""

    def _repr_png_(self) -> bytes:
        return render(self, "png")


@cache
def _marker_order() -> dict[str, int]:
    # The first 26 differ in shape or fill, which is all that is left of a grey marker; they go to the studies that
    # the papers rejected or drew beside those.
    held = sorted(path.stem for path in studies.BUNDLED.glob("*.csv"))
    weighed = [rule.study for name in ("diamond2003", "spycher2002") for rule in evaluations.load(name).rule]
    return {study: place for place, study in enumerate(dict.fromkeys([*(s for s in weighed if s in held), *held]))}


def marker(study: str, rejected: bool = False) -> dict[str, Any]:
    """A study's marker, the same in every figure. A user's study is drawn larger."""
    order = _marker_order()
    place = order.get(study, len(order) + zlib.crc32(study.encode()) % 100)
    shape, colour = _SHAPES[place % len(_SHAPES)], style.GREY if rejected else _COLOURS[place % len(_COLOURS)]
    return {
        "marker": shape,
        "markersize": (6.0 if shape == "*" else 4.4) * (1 if study in order else 1.5),
        "markeredgecolor": colour,
        "markerfacecolor": colour if place // len(_SHAPES) % 2 == 0 else "none",
        "markeredgewidth": 0.8,
        "linestyle": "none",
    }


def _draw_layer(axes: Axes, layer: Layer) -> Artist | None:
    x, y = layer.x, layer.y
    own: dict[str, Any] = {"color": style.BLACK} | _DEFAULTS.get(layer.kind, {}) | layer.style
    match layer.kind:
        case "study" | "rejected":
            rejected = layer.kind == "rejected"
            return axes.plot(x, y, zorder=3 - rejected / 2, **marker(layer.series, rejected))[0]
        case "markers" | "line" | "metastable" | "extrapolated":
            return axes.plot(x, y, **own)[0]
        case "band":
            assert layer.low is not None and layer.high is not None
            return axes.fill_between(x, layer.low, layer.high, **own)
        case "intervals":  # low and high run along x
            assert layer.low is not None and layer.high is not None
            axes.hlines(y, layer.low, layer.high, color=own["color"], linewidth=1)
            return axes.plot(x, y, **own)[0]
        case "cells":  # from x to x + width, and from low to high
            assert layer.low is not None and layer.high is not None
            for left, low, high in zip(x, layer.low, layer.high, strict=True):
                axes.add_patch(Rectangle((left, low), own["width"], high - low, fc=own["color"], ec="white", lw=0.8))
            return Patch(facecolor=own["color"], edgecolor=style.GREY)
        case "text":
            axes.text(x[0], y[0], layer.series, **own)
            return None


def _visible(axes: Axes, layer: Layer) -> np.ndarray:
    (left, right), (bottom, top) = sorted(axes.get_xlim()), sorted(axes.get_ylim())
    return np.asarray((layer.x >= left) & (layer.x <= right) & (layer.y >= bottom) & (layer.y <= top))


def _name_on_curve(axes: Axes, layer: Layer, fraction: float) -> None:
    shown = np.flatnonzero(_visible(axes, layer))
    if shown.size:
        path = axes.transData.transform(np.c_[layer.x[shown], layer.y[shown]])
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(path, axis=0).T))]
        x, y = (np.interp(fraction * along[-1], along, side[shown]) for side in (layer.x, layer.y))
        colour = layer.style.get("color", style.BLACK)
        axes.text(
            x,
            y,
            layer.series,
            fontsize=7,
            color=colour,
            ha="center",
            va="center",
            bbox=_BACKING,
            zorder=4,
            clip_on=True,
        )


def _draw_panel(axes: Axes, panel: Panel, legend: dict[str, Artist]) -> None:
    for layer in panel.layers:
        handle = _draw_layer(axes, layer)
        if layer.kind in ("extrapolated", "metastable"):  # each has a key of its own in the legend
            handle = Line2D([], [], color=layer.style.get("color", style.BLACK))
        if handle and layer.label == "legend" and (layer.kind == "study" or layer.series not in legend):
            legend[layer.series] = handle
    scales = {key: value for key, value in panel.axes.items() if key.endswith("scale")}
    axes.set(**scales)
    for scale in scales:
        axis = axes.xaxis if scale == "xscale" else axes.yaxis
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
    axes.set(title=panel.title, xlabel=panel.xlabel, ylabel=panel.ylabel)
    axes.set(**{key: value for key, value in panel.axes.items() if key not in scales})
    if panel.rule_at_zero:
        (axes.axhline if panel.rule_at_zero == "y" else axes.axvline)(0, color=style.BLACK, linewidth=0.6, zorder=1)
    if panel.slanted:
        for name in axes.get_xticklabels():
            name.set(rotation=35, ha="right")
    if panel.top_ticks:
        top = axes.secondary_xaxis("top")
        top.set_xlabel(panel.top_ticks[0])
        top.set_xticks(*panel.top_ticks[1:])
    for layer in panel.layers:
        if isinstance(layer.label, float):
            _name_on_curve(axes, layer, layer.label)
    measured = [layer for layer in panel.layers if layer.kind in ("study", "rejected", "intervals")]
    if hidden := sum(int((~_visible(axes, layer)).sum()) for layer in measured):
        axes.set_title(f"{hidden} off the scale", loc="right", fontsize=7.5, color="#555555")
    if panel.remark:
        axes.text(0.03, 0.96, panel.remark, transform=axes.transAxes, fontsize=8, va="top", bbox=_BACKING)


def draw(chart: Chart) -> Figure:
    with _styled():
        rows = math.ceil(len(chart.panels) / chart.columns)
        width = chart.columns * chart.panel_inches[0]
        figure = Picture(figsize=(width, rows * chart.panel_inches[1]), layout="constrained")
        legend: dict[str, Artist] = {}
        grid = figure.add_gridspec(rows, chart.columns, height_ratios=chart.row_heights)
        for place, panel in enumerate(chart.panels):
            _draw_panel(figure.add_subplot(grid[place]), panel, legend)
        _add_captions(figure, chart, legend)
    return figure


def _add_captions(figure: Figure, chart: Chart, legend: dict[str, Artist]) -> None:
    """The title goes above the panels, and the legend and note below them, where they cover nothing."""
    layers = list(itertools.chain.from_iterable(panel.layers for panel in chart.panels))
    measured = {layer.series for layer in layers if layer.kind in ("study", "rejected")}
    legend = dict(sorted(legend.items(), key=lambda item: item[0] if item[0] in measured else ""))
    if any(layer.kind == "rejected" for layer in layers):
        legend["grey: weight 0"] = Patch(color=style.GREY)
    if any(layer.kind == "metastable" for layer in layers):
        legend["metastable"] = Line2D([], [], color=style.BLACK, **_DEFAULTS["metastable"])
    if any(layer.kind == "extrapolated" for layer in layers):
        legend["extrapolated"] = Line2D([], [], color=style.BLACK, **_DEFAULTS["extrapolated"])
    width, body = figure.get_size_inches()
    labels = [
        textwrap.shorten(printable(label), 60, placeholder="...") if " " in label else printable(label)[:40]
        for label in legend
    ]
    columns = max(1, int(width / (0.55 + 0.066 * max(map(len, labels), default=1))))
    title, note = textwrap.wrap(chart.title, int(width * 11.5)), textwrap.wrap(chart.note, int(width * 16))
    note_height = 0.14 * len(note) + 0.1
    below, above = note_height + 0.18 * math.ceil(len(labels) / columns) + 0.1, 0.2 * len(title) + 0.1
    height = body + below + above
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", rect=(0, below / height, 1, body / height))
    figure.text(0.1 / width, 1 - 0.08 / height, "\n".join(title), va="top", fontsize=10.5, weight="bold")
    figure.text(0.1 / width, 0.08 / height, "\n".join(note), va="bottom", fontsize=7.8, color="#333333")
    if labels:
        figure.legend(
            list(legend.values()),
            labels,
            loc="lower center",
            bbox_to_anchor=(0.5, note_height / height),
            ncols=columns,
            borderaxespad=0,
            columnspacing=1.2,
            handletextpad=0.5,
        )


def render(figure: Figure, kind: str) -> bytes:
    """PNG or PDF, with no date or version inside, so that the same figure is the same bytes."""
    metadata = {"Software": None} if kind == "png" else {"CreationDate": None, "Producer": None, "Creator": None}
    output = io.BytesIO()
    with _styled():
        figure.savefig(output, format=kind, dpi=_DPI, metadata=metadata)
    return output.getvalue()


def _render_chart(chart: Chart, kinds: tuple[str, ...]) -> dict[str, bytes]:
    figure = draw(chart)
    with _styled():
        # Laying out takes longer than drawing, and saving would repeat it for each kind.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
    return {kind: render(figure, kind) for kind in kinds}


def render_all(charts: Mapping[str, Chart], with_pdf: Container[str] = ()) -> dict[str, bytes]:
    """<name>.png of every chart, and <name>.pdf of some, on up to two cores: four would take a run past 1 GB."""
    if len(charts) > 2:
        log.info("Drawing %d figures", len(charts))
    workers = min(joblib.cpu_count(), 2, len(charts) // 5 + 1)
    rendered = joblib.Parallel(n_jobs=workers)(
        joblib.delayed(_render_chart)(chart, ("png", "pdf") if name in with_pdf else ("png",))
        for name, chart in charts.items()
    )
    return {
        f"{name}.{kind}": content
        for name, kinds in zip(charts, rendered, strict=True)
        for kind, content in kinds.items()
    }
