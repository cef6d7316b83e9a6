"""A parameter set evaluated, with a status for every point."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench.messages import InputError, progress
from workbench.physics import phases
from workbench.physics.constants import CO2_CRITICAL_K, CO2_CRITICAL_MPA, Array
from workbench.physics.electrolyte import water_activity
from workbench.physics.ions import NO_IONS, Ions
from workbench.physics.salts import past_saturation
from workbench.prediction.sets import BoundSet

STATUSES = ("ok", "extrapolated", "metastable", "no-liquid", "supersaturated", "unbalanced")  # the last two of brines
PHASES = ("gas", "liquid", "supercritical")
_CHUNK = 16384  # small enough for a model's temporaries to stay in the processor's cache


def as_states(T_K: ArrayLike, P_MPa: ArrayLike) -> tuple[Array, Array]:
    try:
        T, P = (a.ravel() for a in np.broadcast_arrays(np.asarray(T_K, dtype=float), np.asarray(P_MPa, dtype=float)))
    except (TypeError, ValueError) as error:
        raise InputError(f"T_K and P_MPa must be numbers, or arrays of matching shape ({error})") from error
    for name, values, good in (("temperature in K", T, T > 0), ("pressure in MPa", P, P >= 0)):
        good &= np.isfinite(values)
        if not good.all():
            first = int(np.argmin(good))
            raise InputError(f"point {first + 1}: {values[first]:g} is not a possible {name}")
    return T, P


def solve(
    found: BoundSet,
    T: Array,
    P: Array,
    reported: np.ndarray | None = None,
    status_of: str | None = None,
    ions: Ions = NO_IONS,
) -> pd.DataFrame:
    """The table of `predict`. With `reported`, even if empty, the CO2 phase is the true one and not the model's.

    The status is that of the quantity `status_of`, or else of all that the model sets out to predict.
    """
    judged, is_brine = (status_of,) if status_of else found.record.quantities, bool(np.any(ions.total))
    if is_brine:
        found.check_takes_salt()
    x, y = np.empty(T.size), np.empty(T.size)
    phase, status = np.empty(T.size, dtype=np.int8), np.empty(T.size, dtype=np.int8)
    size = T.size // (T.size // _CHUNK + 1) + 1  # equal parts, so that the last is not a slow, small one
    for start in progress(range(0, T.size, size), f"Solving {T.size:,} states, in parts"):
        part = slice(start, start + size)
        liquid = None if reported is None else phases.co2_is_liquid(T[part], P[part], reported[part])
        x[part], y[part], phase[part], status[part] = _solve_chunk(
            found, T[part], P[part], liquid, ions.take(part), judged
        )
    columns = {
        "T_K": T.copy(),
        "P_MPa": P.copy(),
        "x_CO2": x,
        "y_H2O": y,
        "co2_phase": pd.Categorical.from_codes(phase, PHASES, validate=False),
        "status": pd.Categorical.from_codes(status, STATUSES if is_brine else STATUSES[:4], validate=False),
    }
    return pd.DataFrame(columns, copy=False)


def _solve_chunk(
    found: BoundSet, T: Array, P: Array, liquid: Array | None, ions: Ions, judged: tuple[str, ...]
) -> tuple[np.ndarray, ...]:
    is_brine = bool(np.any(ions.total))
    with np.errstate(all="ignore"):  # every value is checked below
        activity = water_activity(T, ions) if is_brine else 1.0
        wet = phases.has_liquid_water(T, P, activity)
        inside = slice(None) if wet.all() else wet
        state = found.record.prepare(
            T[inside], P[inside], None if liquid is None else liquid[inside], ions.take(inside)
        )
        result = found.record.equations.equilibrium(state, found.values)
    x, y, condensed = np.full(T.size, np.nan), np.full(T.size, np.nan), np.zeros(T.size, dtype=bool)
    x[inside], y[inside] = result.x_CO2, result.y_H2O
    if result.co2_liquid is None:
        condensed = (phases.co2_is_liquid(T, P) if liquid is None else liquid) == 1
    else:
        condensed[inside] = result.co2_liquid

    reached = found.reaches(judged[0], T, P, ions)
    for quantity in judged[1:] if found.reach else ():
        reached &= found.reaches(quantity, T, P)
    status = (~reached).astype(np.int8)
    possible = {"x_CO2": (x > 0) & (x < 0.5), "y_H2O": (y > 0) & (y < 1)}
    failed = np.flatnonzero(~np.logical_and.reduce([possible[quantity] for quantity in found.record.gives]))
    x[failed] = y[failed] = np.nan
    status[failed] = STATUSES.index("extrapolated")
    status[phases.is_metastable(T, P, activity)] = STATUSES.index("metastable")
    if is_brine:
        status[wet & (past_saturation(T, ions) != "")] = STATUSES.index("supersaturated")
        status[np.broadcast_to(ions.is_unbalanced, T.shape)] = STATUSES.index("unbalanced")
    # A model's water boils a little above or below the true curve; in between it has no liquid either.
    steam = phases.boiling_pressure(T[failed], np.broadcast_to(activity, T.shape)[failed])
    status[failed[~wet[failed] | (P[failed] < 1.05 * steam)]] = STATUSES.index("no-liquid")
    supercritical = (T >= CO2_CRITICAL_K) & (P >= CO2_CRITICAL_MPA)
    return x, y, np.maximum(condensed.view(np.int8), 2 * supercritical.view(np.int8)), status


def at_points(found: BoundSet, points: pd.DataFrame) -> Array:
    """The model's value for each row of the long table, with CO2 in its reported or true phase.

    NaN in a brine, if the set is for pure water.
    """
    T, P, reported = (points[name].to_numpy() for name in ("T_K", "P_MPa", "co2_phase"))
    ions = Ions.of(points)
    table = solve(found, T, P, reported, ions=ions if found.takes_salt else NO_IONS)
    values = np.where(points["quantity"] == "x_CO2", table["x_CO2"], table["y_H2O"])
    return np.asarray(values if found.takes_salt else np.where(ions.is_salty(T.size), np.nan, values))
