"""The report's figures, drawn by a second process while the first goes on computing."""

import io
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple, Self

import joblib
import numpy as np
from joblib.externals.loky import ProcessPoolExecutor
from PIL import Image

from workbench.data import files
from workbench.data.interrupts import uninterrupted
from workbench.fitting.parallel import deaf_children
from workbench.messages import progress
from workbench.plotting.chart import Chart
from workbench.plotting.drawing import render_all

_SHADE_STEP = 51  # six levels of each primary


class Picture(NamedTuple):
    """A figure as the page holds it."""

    title: str
    webp: bytes
    pixels: tuple[int, int]


class Drawn(NamedTuple):
    files: dict[str, bytes]  # <name>.png and .csv, and perhaps .pdf
    picture: Picture


def _with_few_colours(png: bytes) -> Image.Image:
    """Rounds the shades that only soften edges. A small palette would tint the greys and merge a map's shades."""
    pixels = np.array(Image.open(io.BytesIO(png)).convert("RGBA"))
    colours = pixels.view(np.uint32)[..., 0]
    is_flat = (colours[1:, 1:] == colours[:-1, 1:]) & (colours[1:, 1:] == colours[1:, :-1])
    is_edge = ~np.isin(colours, np.unique(colours[1:, 1:][is_flat]))
    pixels[is_edge] = np.round(pixels[is_edge] / _SHADE_STEP) * _SHADE_STEP
    return Image.fromarray(pixels).convert("RGB")


def compact(png: bytes) -> bytes:
    """Reduces a PNG to 256 colours and about a third of the bytes, to be kept in a repository."""
    output = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(output, "PNG")
    return output.getvalue()


def draw(name: str, chart: Chart, with_pdf: bool = False) -> Drawn:
    """Renders a chart as its files (PNG, CSV and perhaps PDF), and as the picture that the page embeds."""
    written = render_all({name: chart}, with_pdf=[name] if with_pdf else [])
    written[f"{name}.csv"] = files.as_csv(chart.table()).encode()
    # Lines and text in few colours take less room without loss than as a photograph would.
    image, webp = _with_few_colours(written[f"{name}.png"]), io.BytesIO()
    image.save(webp, "WEBP", lossless=True, method=2, quality=30)
    return Drawn(written, Picture(chart.title, webp.getvalue(), image.size))


class Gallery:
    """Takes charts as they are computed. Leaving its `with` block stops the drawing."""

    def __init__(self) -> None:
        self._tasks: dict[str, Callable[[], Drawn]] = {}
        self._begun: dict[str, Future[Drawn]] = {}
        self._pool: Any = None

    def __enter__(self) -> Self:
        if joblib.cpu_count() > 1 and joblib.effective_n_jobs(2) > 1:
            self._pool = ProcessPoolExecutor(1)
        return self

    def __exit__(self, *error: object) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)

    def add(self, charts: Mapping[str, Chart], with_pdf: bool = False) -> list[str]:
        """Queues charts for drawing, and returns their names."""
        for name, chart in charts.items():
            self._tasks[name] = partial(draw, name, chart, with_pdf)
            if self._pool:
                with uninterrupted(), deaf_children():  # the first task starts the process
                    self._begun[name] = self._pool.submit(self._tasks[name])
        return list(charts)

    def finish(self) -> dict[str, Drawn]:
        """Gives every drawing. This process now draws too, from the last chart backwards, until it meets the other."""
        drawn = {}
        for name in progress(list(reversed(self._tasks)), "Drawing the figures"):
            begun = self._begun.get(name)
            drawn[name] = begun.result() if begun and begun.done() else self._tasks[name]()
        return dict(reversed(drawn.items()))
