"""Draws a chart, and saves it."""

import io
import math
import textwrap
from collections.abc import Container, Mapping
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle
from matplotlib.textpath import text_to_path
from matplotlib.ticker import FuncFormatter, NullFormatter
from matplotlib.transforms import ScaledTranslation

from workbench.data import citing
from workbench.fitting.parallel import in_parallel
from workbench.messages import log, printable, progress
from workbench.plotting import shared_axes, styles
from workbench.plotting.chart import BLACK, GREY, Chart, Layer, Panel
from workbench.plotting.markers import marker
from workbench.plotting.styles import Style

_DEFAULTS: dict[str, dict[str, Any]] = {
    "markers": {"linestyle": "none", "marker": "o", "markersize": 4, "zorder": 3},
    "intervals": {"linestyle": "none", "marker": "o", "markersize": 4},
    "line": {"linewidth": 1.2, "markersize": 5},
    "metastable": {"linewidth": 1.2, "linestyle": (0, (4, 2))},
    "extrapolated": {"linewidth": 1.2, "alpha": 0.3},
    "band": {"alpha": 0.2, "linewidth": 0},
    "text": {"ha": "center", "va": "center"},
}
_BACKING = {"facecolor": "white", "edgecolor": "none", "boxstyle": "square,pad=0.12"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_POINTS_PER_INCH = 72
_TAG_GAP_INCHES = 0.085
# The legend's spaces, in sizes of its type.
_KEY_LENGTH, _KEY_PAD, _COLUMN_PAD, _ROW_HEIGHT = 1.8, 0.5, 1.0, 1.5
_UNDATED: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Producer": None, "Creator": None},
    "svg": {"Date": None, "Creator": None},
}


class Picture(Figure):
    """A matplotlib figure that shows itself in a notebook, with or without pyplot."""

    style = styles.STYLES["screen"]

    def _repr_png_(self) -> bytes:
        return render(self, "png")


def _draw_layer(axes: Axes, layer: Layer, style: Style) -> Artist | None:
    x, y, rejected = layer.x, layer.y, layer.kind == "rejected"
    options: dict[str, Any] = {"color": BLACK} | _DEFAULTS.get(layer.kind, {}) | layer.style
    if layer.kind in ("study", "rejected"):
        options = marker(layer.series, rejected) | {"zorder": 2.5 if rejected else 3}
    options |= {
        size: style.mark_scale * options[size]
        for size in ("markersize", "markeredgewidth", "linewidth")
        if size in options
    }
    match layer.kind:
        case "study" | "rejected" | "markers" | "line" | "metastable" | "extrapolated":
            return axes.plot(x, y, **options)[0]
        case "band":
            assert layer.low is not None and layer.high is not None
            colour = options.pop("color")
            shade = to_rgba(colour, options.pop("alpha"))
            return axes.fill_between(x, layer.low, layer.high, facecolor=shade, edgecolor=colour, **options)
        case "intervals":  # low and high run along x
            assert layer.low is not None and layer.high is not None
            axes.hlines(y, layer.low, layer.high, color=options["color"], linewidth=1)
            return axes.plot(x, y, **options)[0]
        case "cells":  # from x to x + width, and from low to high
            assert layer.low is not None and layer.high is not None
            for left, low, high in zip(x, layer.low, layer.high, strict=True):
                axes.add_patch(
                    Rectangle((left, low), options["width"], high - low, fc=options["color"], ec="white", lw=0.8)
                )
            return Patch(facecolor=options["color"], edgecolor=GREY)
        case "text":
            options.setdefault("fontsize", style.small_size)
            axes.text(x[0], y[0], layer.series, **options)
            return None
        case "tag":  # which needs the axes' limits
            return None


def _visible(axes: Axes, layer: Layer) -> np.ndarray:
    (left, right), (bottom, top) = sorted(axes.get_xlim()), sorted(axes.get_ylim())
    return np.asarray((layer.x >= left) & (layer.x <= right) & (layer.y >= bottom) & (layer.y <= top))


def _name_on_curve(axes: Axes, layer: Layer, fraction: float) -> None:
    """Writes a layer's name at a fraction of its visible length: beside the curve for a tag, and otherwise on it."""
    path = np.column_stack([layer.x, layer.y])[_visible(axes, layer)]
    if not len(path):
        return
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(axes.transData.transform(path), axis=0).T))])
    near = (fraction + np.array([-0.03, 0, 0.03])) * along[-1]
    before, at, after = np.column_stack([np.interp(near, along, side) for side in path.T])
    placed: dict[str, Any] = {"bbox": _BACKING}
    if layer.kind == "tag":
        left, right = sorted([before, after], key=lambda point: point[0])
        forward = np.diff(axes.transData.transform([left, right]), axis=0)[0]
        away = layer.style["side"] * _TAG_GAP_INCHES * np.array([-forward[1], forward[0]]) / np.hypot(*forward)
        placed = {
            "transform": axes.transData + ScaledTranslation(away[0], away[1], axes.figure.dpi_scale_trans),
            "rotation": math.degrees(math.atan2(*(right - left)[::-1])),
            "rotation_mode": "anchor",
            "transform_rotates_text": True,
        }
    placed |= {"color": layer.style.get("color", BLACK), "ha": "center", "va": "center", "clip_on": True}
    name = layer.name or layer.series
    spaced = f" {name} " if layer.kind == "metastable" else name  # or a dash would read as a minus sign
    axes.text(at[0], at[1], spaced, fontsize=7, zorder=4, **placed)


def _log_ticks(low: float, high: float) -> FuncFormatter:
    if low > 1e-4 and high < 1e6:
        return FuncFormatter(lambda value, _: f"{value:g}")
    return FuncFormatter(lambda value, _: "10" + f"{math.log10(value):.0f}".translate(_RAISED))


def _set_axes(axes: Axes, panel: Panel) -> None:
    scales = {key: value for key, value in panel.axes.items() if key.endswith("scale")}
    names = {key: [citing.short(name) for name in value] for key, value in panel.axes.items() if "ticklabels" in key}
    axes.set(**scales)
    axes.set(title=panel.title, xlabel=panel.xlabel, ylabel=panel.ylabel)
    axes.set(**{key: value for key, value in (panel.axes | names).items() if key not in scales})
    for scale in scales:
        axis = axes.xaxis if scale == "xscale" else axes.yaxis
        axis.set_major_formatter(_log_ticks(*sorted(axis.get_view_interval())))
        axis.set_minor_formatter(NullFormatter())
    if panel.rule_at_zero:
        (axes.axhline if panel.rule_at_zero == "y" else axes.axvline)(0, color=BLACK, linewidth=0.6, zorder=1)
    if panel.slanted:
        for name in axes.get_xticklabels():
            name.set(rotation=50, ha="right", va="center", rotation_mode="anchor")
    if panel.top_ticks:
        axes.tick_params(top=False)
        top = axes.secondary_xaxis("top")
        top.set_xlabel(panel.top_ticks[0])
        top.set_xticks(*panel.top_ticks[1:])


def _draw_panel(axes: Axes, panel: Panel, style: Style) -> list[tuple[Layer, Artist]]:
    """Gives the layers that the legend must explain: not a curve that lies wholly out of view."""
    drawn = [(layer, _draw_layer(axes, layer, style)) for layer in panel.layers]
    _set_axes(axes, panel)
    for layer in panel.layers:
        if isinstance(layer.label, float):
            _name_on_curve(axes, layer, layer.label)
    measured = [layer for layer in panel.layers if layer.kind in ("study", "rejected", "intervals")]
    if hidden := sum(int((~_visible(axes, layer)).sum()) for layer in measured):
        axes.set_title(f"{hidden} off the scale", loc="right", fontsize=style.small_size, color="#555555")
    if panel.remark:
        place = {"transform": axes.transAxes, "va": "top", "bbox": _BACKING}
        axes.text(0.03, 0.96, panel.remark, place, fontsize=style.small_size)
    curves = ("line", "metastable", "extrapolated")
    return [
        (layer, artist)
        for layer, artist in drawn
        if artist and (layer.kind not in curves or _visible(axes, layer).any())
    ]


def _legend(drawn: list[tuple[Layer, Artist]]) -> dict[str, Artist]:
    """Orders the legend: the curves as they were drawn, then the studies by name, then what grey and dashes mean."""
    curves: dict[str, Artist] = {}
    studies: dict[str, Artist] = {}
    for layer, artist in drawn:
        if layer.label != "legend":
            continue
        name = layer.name or citing.short(layer.series)
        if layer.kind in ("extrapolated", "metastable"):  # each has a key of its own below
            curves.setdefault(name, Line2D([], [], color=layer.style.get("color", BLACK), **_DEFAULTS["line"]))
        elif layer.kind == "study":
            studies[name] = artist
        else:
            (studies if layer.kind == "rejected" else curves).setdefault(name, artist)
    legend = curves | dict(sorted(studies.items(), key=lambda item: item[0].casefold()))
    kinds = {layer.kind for layer, _ in drawn}
    if "rejected" in kinds:
        legend["grey: weight 0"] = Patch(color=GREY)
    for kind in ("metastable", "extrapolated"):
        if kind in kinds:
            legend[kind] = Line2D([], [], color=BLACK, **_DEFAULTS[kind])
    return legend


def _legend_columns(labels: list[str], inches: float, size: float) -> int:
    """Gives the fewest columns that make the legend as short as the figure's width allows."""
    font = FontProperties(size=size)
    widths = [text_to_path.get_text_width_height_descent(label, font, ismath=False)[0] for label in labels]
    fitting = [
        count
        for count in range(2, len(labels) + 1)
        if sum(column.max() + size * (_KEY_LENGTH + _KEY_PAD + _COLUMN_PAD) for column in np.array_split(widths, count))
        <= 0.98 * inches * _POINTS_PER_INCH
    ]
    return min(fitting, key=lambda count: math.ceil(len(labels) / count), default=1)


def _add_margins(figure: Picture, chart: Chart, legend: dict[str, Artist]) -> None:
    """The title goes above the panels, and the legend and note below them, where they cover nothing."""
    (width, body), style = figure.get_size_inches(), figure.style
    labels = [
        textwrap.shorten(printable(label), 60, placeholder="...") if " " in label else printable(label)[:40]
        for label in legend
    ]
    columns = _legend_columns(labels, width, style.small_size)
    legend_height = _ROW_HEIGHT * style.small_size / _POINTS_PER_INCH * math.ceil(len(labels) / columns)
    if style.is_for_print:
        above, note_height = 0.0, 0.03
        body = min(body, styles.TALLEST_MM / styles.MM_PER_INCH - legend_height - note_height)
        height = body + legend_height + note_height
    else:
        title, note = textwrap.wrap(chart.title, int(width * 11.5)), textwrap.wrap(chart.note, int(width * 16))
        above, note_height = 0.2 * len(title) + 0.1, 0.14 * len(note) + 0.16
        height = above + body + legend_height + note_height
        figure.text(0.1 / width, 1 - 0.08 / height, "\n".join(title), va="top", fontsize=10.5, weight="bold")
        figure.text(0.1 / width, 0.08 / height, "\n".join(note), va="bottom", fontsize=7.8, color="#333333")
    figure.set_size_inches(width, height)
    figure.set_layout_engine("constrained", rect=(0, (note_height + legend_height) / height, 1, body / height))
    if labels:
        figure.legend(
            list(legend.values()),
            labels,
            loc="lower center",
            bbox_to_anchor=(0.5, note_height / height),
            ncols=columns,
            borderaxespad=0,
            borderpad=0,
            labelspacing=0.4,
            handlelength=_KEY_LENGTH,
            handletextpad=_KEY_PAD,
            columnspacing=_COLUMN_PAD,
        )


def draw(chart: Chart, style: str = "screen") -> Figure:
    """Turns a chart into a matplotlib figure, in the style "screen" or "paper"."""
    chosen = styles.find(style)
    with chosen.applied():
        figure = Picture(figsize=chosen.inches(chart), layout="constrained")
        figure.style = chosen
        grid = figure.add_gridspec(chart.rows, chart.columns, height_ratios=chart.row_heights)
        panels = [figure.add_subplot(grid[place]) for place in range(len(chart.panels))]
        drawn = [
            item for axes, panel in zip(panels, chart.panels, strict=True) for item in _draw_panel(axes, panel, chosen)
        ]
        shared_axes.label_once(figure, panels, chart.columns)
        _add_margins(figure, chart, _legend(drawn))
    return figure


def render(figure: Figure, kind: str) -> bytes:
    """Gives a PNG, PDF or SVG file with no date or version inside, so that the same figure is the same bytes."""
    output, style = io.BytesIO(), figure.style if isinstance(figure, Picture) else Picture.style
    with style.applied():
        figure.savefig(output, format=kind, dpi=style.dpi, metadata=_UNDATED[kind])
    return output.getvalue()


def _render_chart(chart: Chart, kinds: tuple[str, ...], style: str) -> dict[str, bytes]:
    figure = draw(chart, style)
    with styles.find(style).applied():
        # Laying out takes longer than drawing, and saving would repeat it for each kind.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
    return {kind: render(figure, kind) for kind in kinds}


def render_all(
    charts: Mapping[str, Chart], with_pdf: Container[str] = (), style: str = "screen", kinds: tuple[str, ...] = ("png",)
) -> dict[str, bytes]:
    """Gives the files <name>.<kind> of every chart, and <name>.pdf of those in `with_pdf`.

    It uses at most two cores: four would take a run past 1 GB.
    """
    if len(charts) > 2:
        log.info("Drawing %d figures", len(charts))
    tasks = [(chart, (*kinds, "pdf") if name in with_pdf else kinds, style) for name, chart in charts.items()]
    rendered = progress(in_parallel(_render_chart, tasks, min(2, len(charts) // 5 + 1)), "Drawing", len(tasks))
    return {
        f"{name}.{kind}": content
        for name, contents in zip(charts, rendered, strict=True)
        for kind, content in contents.items()
    }
