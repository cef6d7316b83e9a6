"""Where a fit rests on measurements: their convex hull in T and ln P, for each quantity."""

import numpy as np
from scipy.spatial import ConvexHull

from workbench.data.parameters import Reach
from workbench.fitting.recipe import Recipe
from workbench.physics.constants import Array, Mask
from workbench.physics.saturation import water_vapour_pressure

# A measurement speaks for this much around it, so that 1 bar is reached by 1 atm.
_MARGIN_K, _MARGIN_LN_P = 0.5, 0.02
_NEARLY_IDEAL_MPA = 1.0


def of_fit(recipe: Recipe, used: Mask) -> dict[str, Reach]:
    found = {}
    for quantity, own in (("x_CO2", used & recipe.is_x), ("y_H2O", used & ~recipe.is_x)):
        T, P = recipe.T[own], recipe.P[own]
        if quantity == "y_H2O" and recipe.has_ideal_y_limit:
            # Between a thin gas and the boiling line y is the vapour pressure over P, whatever was fitted.
            thin = T[P <= _NEARLY_IDEAL_MPA]
            T, P = np.append(T, thin), np.append(P, water_vapour_pressure(thin))
        if own.any():
            found[quantity] = hull(T, P)
    return found


def hull(T: Array, P: Array) -> Reach:
    corners = [(side * _MARGIN_K, up * _MARGIN_LN_P) for side in (-1, 1) for up in (-1, 1)]
    points = np.vstack([np.column_stack([T, np.log(P)]) + corner for corner in corners])
    found = ConvexHull(points)
    at = np.unique(points[found.vertices, 0].round(3))
    # Each edge is a T + b ln P + c = 0, and b says whether the hull lies below or above it.
    a, b, c = found.equations[np.abs(found.equations[:, 1]) > 1e-6].T
    edges = np.exp(np.clip(-(np.outer(at, a) + c) / b, -50, 50))
    low, high = ([float(f"{value:.4g}") for value in side] for side in (edges[:, b < 0].max(1), edges[:, b > 0].min(1)))
    return Reach(T_K=tuple(at), lowest_MPa=tuple(low), highest_MPa=tuple(high))
