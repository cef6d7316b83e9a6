"""The error model of a set that brings none, such as a published one: from its residuals on the accepted data."""

import numpy as np

from workbench import prediction
from workbench.data.parameters import Errors
from workbench.data.selection import select
from workbench.fitting import laboratories
from workbench.physics.ions import PURE, Ions
from workbench.prediction.sets import BoundSet


def errors_of(found: BoundSet, quantities: list[str], brines: bool = False) -> dict[str, Errors]:
    """Within the set's range. Residuals are taken about 0, so the set's own bias widens the interval.

    With `brines` it is that of x in the brines that the set holds for.
    """
    points = select("current", quiet=True, brines=brines).points.query("weight > 0 and co2_phase != 'none'")
    points = points[found.range.contains(points["T_K"], points["P_MPa"]) & points["quantity"].isin(quantities)]
    if brines:
        reached = found.reaches("x_CO2", points["T_K"].to_numpy(), points["P_MPa"].to_numpy(), Ions.of(points))
        points = points[reached & (points["salt"] != PURE)]
    points = points.assign(residual=np.log(points["value"] / prediction.at_points(found, points)))
    result = {}
    for quantity, own in points.dropna(subset="residual").groupby("quantity"):
        residual, weights = own["residual"].to_numpy(), own["weight"].to_numpy()
        result[quantity] = laboratories.estimate(own, residual, np.empty((len(own), 0)), weights).stored(
            residual, weights
        )
    return result
