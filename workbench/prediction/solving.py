"""A parameter set evaluated, with a status for every point."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench.messages import InputError, progress
from workbench.physics import phases
from workbench.physics.constants import CO2_CRITICAL_K, CO2_CRITICAL_MPA, Array, Mask
from workbench.physics.ions import NO_IONS
from workbench.physics.salts import past_saturation
from workbench.physics.state import State
from workbench.prediction.sets import BoundSet
from workbench.quantities import QUANTITIES, SOLUBILITIES

STATUSES = ("ok", "extrapolated", "metastable", "no-liquid", "supersaturated", "unbalanced")  # the last two of brines
PHASES = ("gas", "liquid", "supercritical")
_CHUNK = 16384  # small enough for a model's temporaries to stay in the processor's cache


def as_states(T_K: ArrayLike, P_MPa: ArrayLike) -> tuple[Array, Array]:
    """Broadcasts a caller's temperatures and pressures to two flat arrays, and refuses impossible ones."""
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


def solve(parameters: BoundSet, state: State, status_of: str | None = None) -> pd.DataFrame:
    """Gives the table of `predict`: each quantity that the model gives, the phase of CO2 and a status.

    The status is that of the quantity `status_of`, or else of all that the model sets out to predict.
    """
    model, size = parameters.record, state.size
    judged, has_salt = (status_of,) if status_of else model.quantities, bool(np.any(state.ions.total))
    if has_salt:
        parameters.check_takes_salt()
    columns = {name: np.empty(size) for name in dict.fromkeys([*SOLUBILITIES, *model.gives])}
    phase, status = np.empty(size, dtype=np.int8), np.empty(size, dtype=np.int8)
    step = size // (size // _CHUNK + 1) + 1  # equal parts, so that the last is not a slow, small one
    for start in progress(range(0, size, step), f"Solving {size:,} states, in parts"):
        part = slice(start, start + step)
        predicted, phase[part], status[part] = _solve_chunk(parameters, state.take(part), judged)
        for name, values in predicted.items():
            columns[name][part] = values
    labels = {
        "co2_phase": pd.Categorical.from_codes(phase, PHASES, validate=False),
        "status": pd.Categorical.from_codes(status, STATUSES if has_salt else STATUSES[:4], validate=False),
    }
    return pd.DataFrame({"T_K": state.T.copy(), "P_MPa": state.P.copy(), **columns, **labels}, copy=False)


def _solve_chunk(
    parameters: BoundSet, state: State, judged: tuple[str, ...]
) -> tuple[dict[str, Array], np.ndarray, np.ndarray]:
    """Gives the values by quantity, and the codes of the phases and of the statuses."""
    model = parameters.record
    with np.errstate(all="ignore"):  # every value is checked below
        is_wet = state.allows_liquid_water
        wet, wet_state = (slice(None), state) if is_wet.all() else (is_wet, state.take(is_wet))
        result = model.equations.equilibrium(model.equations.prepare(wet_state), parameters.values)
        where_wet = {name: getattr(result, name) for name in SOLUBILITIES}
        where_wet |= {
            name: model.curve(name, wet_state)(parameters.values) for name in model.gives if name not in where_wet
        }
    predicted = {name: np.full(state.size, np.nan) for name in where_wet}
    for name, values in where_wet.items():
        predicted[name][wet] = values
    is_possible = np.logical_and.reduce([QUANTITIES[name].is_possible(predicted[name]) for name in model.gives])
    failed = np.flatnonzero(~is_possible)
    for values in predicted.values():
        values[failed] = np.nan

    is_condensed = np.zeros(state.size, dtype=bool)
    if result.co2_liquid is None:
        is_condensed = state.co2_is_liquid == 1
    else:
        is_condensed[wet] = result.co2_liquid
    is_supercritical = (state.T >= CO2_CRITICAL_K) & (state.P >= CO2_CRITICAL_MPA)
    phase = np.maximum(is_condensed.view(np.int8), 2 * is_supercritical.view(np.int8))
    return predicted, phase, _status(parameters, state, judged, is_wet, failed)


def _status(
    parameters: BoundSet, state: State, judged: tuple[str, ...], is_wet: Mask, failed: np.ndarray
) -> np.ndarray:
    """Gives each state's place in `STATUSES`. If several apply, the last one set here wins.

    `failed` numbers the states that have no answer.
    """
    T, P, activity = state.T, state.P, state.water_activity
    holds = parameters.holds_at(judged[0], state)
    if parameters.reach:
        for quantity in judged[1:]:
            holds &= parameters.holds_at(quantity, State(T, P))  # the salts' limits are the same for each
    status = (~holds).astype(np.int8)
    status[failed] = STATUSES.index("extrapolated")
    status[phases.is_metastable(T, P, activity)] = STATUSES.index("metastable")
    if np.any(state.ions.total):
        status[is_wet & (past_saturation(T, state.ions) != "")] = STATUSES.index("supersaturated")
        status[np.broadcast_to(state.ions.is_unbalanced, T.shape)] = STATUSES.index("unbalanced")
    # A model's water boils a little above or below the true curve; in between it has no liquid either.
    steam = phases.boiling_pressure(T[failed], np.broadcast_to(activity, T.shape)[failed])
    status[failed[~is_wet[failed] | (P[failed] < 1.05 * steam)]] = STATUSES.index("no-liquid")
    return status


def at_points(parameters: BoundSet, points: pd.DataFrame) -> Array:
    """Gives the model's value for each row of the long table.

    It is NaN for a quantity that the model lacks, and in a brine if the set is for pure water.
    """
    state, predicted = State.of(points), np.full(len(points), np.nan)
    table = solve(parameters, state if parameters.takes_salt else replace(state, ions=NO_IONS))
    for name in parameters.record.gives:
        rows = (points["quantity"] == name).to_numpy() & (parameters.takes_salt | ~state.is_brine)
        predicted[rows] = table[name].to_numpy()[rows]
    return predicted
