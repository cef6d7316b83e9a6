"""Sorts readings into the series that they were meant to be."""

import numpy as np

from workbench.physics.constants import Array

SAME_K = 0.5


def series(values: Array, width: float) -> np.ndarray:
    """Numbers the values by group, from 0 up, so that the values of one group span no more than `width`."""
    starts: list[float] = []
    for value in np.unique(values):
        if not starts or value > starts[-1] + width:
            starts.append(value)
    return np.searchsorted(starts, values, side="right") - 1


def snapped(T: Array) -> Array:
    """Replaces each temperature by the mean of its isotherm."""
    numbers = series(T, SAME_K)
    return np.asarray((np.bincount(numbers, T) / np.bincount(numbers))[numbers])
