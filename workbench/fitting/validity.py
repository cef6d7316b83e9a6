"""Where a fit rests on measurements: their convex hull in T and ln P, for each quantity."""

import numpy as np
from scipy.spatial import ConvexHull

from workbench.data.parameters import TRACE_MOL_KG, Hull, SaltLimit
from workbench.fitting.recipe import Recipe
from workbench.physics.constants import Array, Mask
from workbench.physics.saturation import water_vapour_pressure

# A measurement speaks for this much around it, so that 1 bar is reached by 1 atm.
_MARGIN_K, _MARGIN_LN_P = 0.5, 0.02
_NEARLY_IDEAL_MPA, _NO_MPA = 1.0, 1e-4
_STEP_MOL_KG, _MARGIN_SALT, _MAIN_SHARE = 0.2, 1.05, 0.2


def of_fit(recipe: Recipe, used: Mask) -> dict[str, Hull]:
    """Of pure water."""
    found, used = {}, used & ~recipe.is_brine
    for quantity, own in (("x_CO2", used & recipe.is_x), ("y_H2O", used & ~recipe.is_x)):
        T, P = recipe.T[own], recipe.P[own]
        if quantity == "y_H2O" and recipe.has_ideal_y_limit:
            # Between a thin gas and the boiling line y is the vapour pressure over P, whatever was fitted.
            thin = T[P <= _NEARLY_IDEAL_MPA]
            T, P = np.append(T, thin), np.append(P, water_vapour_pressure(thin))
        if own.any():
            found[quantity] = hull(T, P)
    return found


def of_salts(recipe: Recipe, used: Mask) -> dict[str, tuple[SaltLimit, ...]]:
    """For each salt and a few molalities, the hull of the solubilities that were measured with at least so much.

    Salting-out does not depend on a low pressure, so each hull goes down to none.
    """
    found = {}
    for salt, molality in recipe.ions.as_salts().items():
        # A minor salt of a mixture is lost in the error of the major one.
        is_main = molality >= _MAIN_SHARE * sum(recipe.ions.as_salts().values())
        amounts = np.where(used & recipe.is_x & is_main, molality, 0)
        most = round(float(amounts.max()) * _MARGIN_SALT, 2)
        tiers: dict[str, SaltLimit] = {}  # by their hull, of which only the strongest is kept
        for level in (*np.arange(_STEP_MOL_KG, most, _STEP_MOL_KG).round(2), most) if most > TRACE_MOL_KG else ():
            rows = amounts * _MARGIN_SALT >= level - 0.01
            T, P = recipe.T[rows], recipe.P[rows]
            reach = hull(np.tile(T, 2), np.append(P, np.full(P.size, _NO_MPA)))
            tiers[reach.model_dump_json()] = SaltLimit(most_mol_kg=level, reach=reach)
        if tiers:
            found[salt] = tuple(tiers.values())
    return found


def hull(T: Array, P: Array) -> Hull:
    corners = [(side * _MARGIN_K, up * _MARGIN_LN_P) for side in (-1, 1) for up in (-1, 1)]
    points = np.vstack([np.column_stack([T, np.log(P)]) + corner for corner in corners])
    found = ConvexHull(points)
    at = np.unique(points[found.vertices, 0].round(3))
    # Each edge is a T + b ln P + c = 0, and b says whether the hull lies below or above it.
    a, b, c = found.equations[np.abs(found.equations[:, 1]) > 1e-6].T
    edges = np.exp(np.clip(-(np.outer(at, a) + c) / b, -50, 50))
    low, high = ([float(f"{value:.4g}") for value in side] for side in (edges[:, b < 0].max(1), edges[:, b > 0].min(1)))
    return Hull(T_K=tuple(at), lowest_MPa=tuple(low), highest_MPa=tuple(high))
