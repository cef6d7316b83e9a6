"""Where a fit holds: where it has measurements, and no further than the model's authors claim."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from workbench.data.files import Range
from workbench.data.parameters import TRACE_MOL_KG, Hull, SaltLimit
from workbench.fitting.fit import Fit
from workbench.fitting.recipe import Recipe
from workbench.physics.constants import Array, Mask
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.prediction import regions
from workbench.prediction.intervals import laboratory_width
from workbench.quantities import X_CO2, Y_H2O

# A hull extends this far around each measurement, so that one at 1 atm covers 1 bar too.
_MARGIN_K, _MARGIN_LN_P = 0.5, 0.02
_NEARLY_IDEAL_MPA, _NO_MPA = 1.0, 1e-4
_STEP_MOL_KG, _MARGIN_SALT, _MAIN_SHARE = 0.2, 1.05, 0.2
_NO_SAY = 0.01  # of the usual weight: a point with less makes no state ok


class Validity(NamedTuple):
    """The fields of a parameter set that say where it holds. `reach` has the hull of each quantity's measurements."""

    range: Range
    reach: dict[str, Hull] | None
    salts: dict[str, tuple[SaltLimit, ...]] | None


def of_fit(fit: Fit) -> Validity:
    """Says where the fit holds. Values that were all held owe nothing to it, and keep the reference's limits."""
    request, state, reference = fit.request, fit.recipe.observations.state, fit.request.reference
    counts = fit.is_used & (fit.weights > _NO_SAY * np.quantile(fit.weights[fit.is_used], 0.9, method="lower"))
    fitted, salt_terms = set(fit.solution.stderr), set(request.model.salt_terms)
    validity = Validity(reference.range, reference.reach, reference.salts)
    if fitted - salt_terms or request.is_own:
        claimed = request.claimed
        bounds = Range.around(np.clip(state.T[counts], *claimed.T_K), np.clip(state.P[counts], *claimed.P_MPa))
        validity = Validity(bounds, _measured_hulls(fit.recipe, counts), None)
    if fitted & salt_terms:
        is_x = fit.recipe.observations.of(X_CO2)
        validity = validity._replace(salts=_salt_limits(state.take(counts & is_x & ~unexplained_brines(fit))))
    return validity


def unexplained_brines(fit: Fit) -> Mask:
    """Says which solubilities in brines lie further from the fit than a sound laboratory's would."""
    state = fit.recipe.observations.state
    rows = fit.is_used & fit.recipe.observations.of(X_CO2) & state.is_brine
    if rows.any():
        width = laboratory_width(fit.errors[X_CO2.name], regions.numbers(X_CO2.name, state))
        rows &= ~(np.abs(fit.residuals) <= width)
    return rows


def _measured_hulls(recipe: Recipe, used: Mask) -> dict[str, Hull]:
    """Gives the convex hull, in T and ln P, of each quantity's points in pure water."""
    hulls, state = {}, recipe.observations.state
    for quantity, rows in recipe.observations.by_quantity.items():
        rows = rows & used & ~state.is_brine
        T, P = state.T[rows], state.P[rows]
        if quantity == Y_H2O and recipe.has_ideal_y_limit:
            # Between a thin gas and the boiling line y is the vapour pressure over P, whatever was fitted.
            thin = T[P <= _NEARLY_IDEAL_MPA]
            T, P = np.append(T, thin), np.append(P, water_vapour_pressure(thin))
        if rows.any():
            hulls[quantity.name] = hull(T, P)
    return hulls


def _salt_limits(state: State) -> dict[str, tuple[SaltLimit, ...]]:
    """Gives, for each salt and a few molalities, the hull of the states that have at least so much of it.

    Salting-out does not depend on a low pressure, so each hull goes down to none.
    """
    limits, salts = {}, state.ions.as_salts()
    for salt, molality in salts.items():
        # A minor salt of a mixture is lost in the error of the major one.
        amounts = np.where(molality >= _MAIN_SHARE * sum(salts.values()), molality, 0)
        most = round(float(amounts.max(initial=0)) * _MARGIN_SALT, 2)
        if most <= TRACE_MOL_KG:
            continue
        by_hull: dict[str, SaltLimit] = {}  # of those with the same hull, only the strongest is kept
        for level in (*np.arange(_STEP_MOL_KG, most, _STEP_MOL_KG).round(2), most):
            strong = state.take(amounts * _MARGIN_SALT >= level - 0.01)
            around = hull(np.tile(strong.T, 2), np.append(strong.P, np.full(strong.size, _NO_MPA)))
            by_hull[around.model_dump_json()] = SaltLimit(most_mol_kg=level, reach=around)
        limits[salt] = tuple(by_hull.values())
    return limits


def hull(T: Array, P: Array) -> Hull:
    """Gives the convex hull of some states in T and ln P, with a small margin."""
    corners = [(side * _MARGIN_K, up * _MARGIN_LN_P) for side in (-1, 1) for up in (-1, 1)]
    points = np.vstack([np.column_stack([T, np.log(P)]) + corner for corner in corners])
    convex = ConvexHull(points)
    at = np.unique(points[convex.vertices, 0].round(3))
    # Each edge is a T + b ln P + c = 0, and b says whether the hull lies below or above it.
    a, b, c = convex.equations[np.abs(convex.equations[:, 1]) > 1e-6].T
    edges = np.exp(np.clip(-(np.outer(at, a) + c) / b, -50, 50))
    low, high = ([float(f"{value:.4g}") for value in side] for side in (edges[:, b < 0].max(1), edges[:, b > 0].min(1)))
    return Hull(T_K=tuple(at), lowest_MPa=tuple(low), highest_MPa=tuple(high))
