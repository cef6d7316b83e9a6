"""The error model of a set that brings none, such as a published one: from its residuals on the accepted data."""

import numpy as np

from workbench import prediction
from workbench.data.parameters import Errors
from workbench.data.selection import select
from workbench.fitting import laboratories
from workbench.physics.state import State
from workbench.prediction.sets import BoundSet
from workbench.quantities import QUANTITIES


def errors_of(parameters: BoundSet, quantities: list[str], brines: bool = False) -> dict[str, Errors]:
    """Estimates the error model in the set's range. Residuals are taken about 0, so its bias widens the interval.

    With `brines` it is that of the brines that the set holds for, and otherwise that of pure water.
    """
    points = select("current", quiet=True, brines=brines).points.query("weight > 0")
    state, errors = State.of(points), {}
    usable = parameters.range.contains(state.T, state.P) & ~state.has_solid & (state.is_brine == brines)
    for name in quantities:
        rows = points[usable & (points["quantity"] == name) & (parameters.holds_at(name, state) if brines else True)]
        residual = QUANTITIES[name].residual(rows["value"].to_numpy(), prediction.at_points(parameters, rows))
        rows, residual = rows[~np.isnan(residual)], residual[~np.isnan(residual)]
        if len(rows):
            weights, nothing_fitted = rows["weight"].to_numpy(), np.empty((len(rows), 0))
            errors[name] = laboratories.estimate(rows, residual, nothing_fitted, weights).stored(residual, weights)
    return errors
