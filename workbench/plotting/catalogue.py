"""The published figures, by paper and number."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from workbench.data.selection import Selection
from workbench.fitting.request import Request
from workbench.messages import InputError, unknown
from workbench.plotting import crovetto1991, devisscher2013, diamond2003, spycher2002
from workbench.plotting.chart import Chart
from workbench.plotting.common import Inputs
from workbench.prediction.sets import BoundSet


class Paper(NamedTuple):
    model: str
    evaluation: str
    figures: Mapping[int, Callable[[Inputs], Chart]]
    deviation_plots: tuple[int, ...]  # the figures that show a refit against the data
    draws_data: bool = True


PAPERS = {
    "diamond2003": Paper(diamond2003.MODEL, "diamond2003", diamond2003.FIGURES, (2, 4)),
    "spycher2002": Paper(spycher2002.MODEL, "spycher2002", spycher2002.FIGURES, (4, 5, 6)),
    "crovetto1991": Paper(crovetto1991.MODEL, "crovetto1991", crovetto1991.FIGURES, ()),
    "devisscher2013": Paper(devisscher2013.MODEL, "current", devisscher2013.FIGURES, (), draws_data=False),
}


def find(paper: str) -> Paper:
    """Looks a paper up by its short name, and raises InputError if it is unknown."""
    if paper not in PAPERS:
        raise unknown("paper", paper, PAPERS)
    return PAPERS[paper]


def charts(
    paper: str,
    selection: Selection,
    chosen: Iterable[BoundSet] = (),
    numbers: Iterable[int] | None = None,
    requests: Iterable[Request] = (),
) -> Iterator[tuple[str, Chart]]:
    """Yields the name and chart of each of a paper's figures, with `chosen` in place of the published parameters."""
    entry = find(paper)
    inputs = Inputs(entry.model, selection, list(chosen), list(requests))
    for number in entry.figures if numbers is None else numbers:
        if number not in entry.figures:
            raise InputError(f"{paper} has figures 1 to {len(entry.figures)}, and no figure {number}")
        yield f"{paper}-fig{number}", entry.figures[number](inputs)
