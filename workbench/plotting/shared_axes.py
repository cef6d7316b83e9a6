"""Panels that share an axis label it once."""

import itertools
from collections.abc import Callable, Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

_HALF_GAP = 0.07  # between two panels, as a fraction of one


def label_once(figure: Figure, panels: Sequence[Axes], width: int) -> None:
    """Removes the axis labels that neighbouring panels repeat. `panels` fill a grid row by row, `width` to a row."""
    rows = [panels[first : first + width] for first in range(0, len(panels), width)]
    columns = [panels[first::width] for first in range(width)]
    for column in columns:
        for run in _runs(column, Axes.get_xlabel):
            for upper, lower in itertools.pairwise(run):
                upper.tick_params(labelbottom=_across(upper) != _across(lower))
                upper.set_xlabel("")
    for row in rows:
        for run in _runs(row, Axes.get_ylabel):
            for left, right in itertools.pairwise(run):
                right.tick_params(labelleft=_up(left) != _up(right))
                right.set_ylabel("")
    for row in rows:
        for run in _runs(row, lambda axes: axes.get_xlabel() and (axes.get_xlabel(), _across(axes))):
            label, middle = run[0].get_xlabel(), run[(len(run) - 1) // 2]
            for axes in run:
                axes.set_xlabel("")
            middle.set_xlabel(label, x=0.5 if len(run) % 2 else 1 + _HALF_GAP)
    for column in columns:
        for run in _runs(column, Axes.get_ylabel):
            label, middle = run[0].get_ylabel(), run[(len(run) - 1) // 2]
            for axes in run:
                axes.set_ylabel("")
            middle.set_ylabel(label, y=0.5 if len(run) % 2 else -_HALF_GAP)
            figure.align_ylabels(run)


def _runs(panels: Sequence[Axes], label: Callable[[Axes], object]) -> list[list[Axes]]:
    """Finds the runs of two or more neighbouring panels that have the same label."""
    runs = [list(run) for shared, run in itertools.groupby(panels, label) if shared]
    return [run for run in runs if len(run) > 1]


def _across(axes: Axes) -> tuple[object, ...]:
    return axes.get_xscale(), axes.get_xlim()


def _up(axes: Axes) -> tuple[object, ...]:
    return axes.get_yscale(), axes.get_ylim()
