"""Models joined to their parameter files, and evaluated with a status for every point."""

import importlib
from collections.abc import Callable
from typing import Any, Protocol, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench.data import files, parameters, published
from workbench.data.parameters import ParameterSet, Uncertainty
from workbench.messages import InputError, log, some, unknown
from workbench.models import henry
from workbench.models.diamond_akinfiev import CORRECTION_TERMS
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics import phases
from workbench.physics.constants import ATMOSPHERE_MPA, CO2_CRITICAL_K, CO2_CRITICAL_MPA, Array
from workbench.physics.saturation import water_vapour_pressure

# Each model's default parameter set. Its equations are the module of the same name in workbench.models.
MODELS = {
    "diamond-akinfiev": "published",
    "spycher-pruess": "journal",
    "crovetto": "p3",
    "duan-sun": "published",
    "consensus": "current",
}
STATUSES = ("ok", "extrapolated", "metastable", "no-liquid")
PHASES = ("gas", "liquid", "supercritical")
_CHUNK = 16384  # small enough for a model's temporaries to stay in the processor's cache


class Model(Protocol):
    def prepare(self, T: Array, P: Array, liquid: Array | None = None) -> Any:
        """Whatever depends on the state but on no parameter."""

    def equilibrium(self, state: Any, values: Values) -> Equilibrium: ...

    def henry_constant(self, T: Array, P: Array, values: Values) -> Array: ...


def equations(model: str) -> Model:
    if model not in MODELS:
        raise unknown("model", model, MODELS)
    return cast(Model, importlib.import_module("workbench.models." + model.replace("-", "_")))


def load_parameters(model: str, name: files.PathLike | None = None) -> ParameterSet:
    equations(model)
    found = parameters.load(model, name or MODELS[model])
    if found.model != model:
        raise InputError(f"{name}: holds parameters of {found.model}, not of {model}")
    if name is None:
        return found
    # A complete set has the names of one of the bundled sets, give or take terms of r*.
    optional = set(CORRECTION_TERMS if model == "diamond-akinfiev" else ())
    given = set(found.values) - optional
    bundled = (parameters.load(model, path) for path in sorted((parameters.BUNDLED / model).glob("*.toml")))
    wanted = min((set(other.values) - optional for other in bundled), key=lambda names: len(names ^ given))
    strays = given - wanted | set(found.uncertainty.names if found.uncertainty else ()) - set(found.values)
    for problem, names in (("lacks", wanted - given), ("has unknown", strays)):
        if names:
            raise InputError(f"{name}: {problem} parameters {some(sorted(names))}")
    return found


def henry_correlation(name: str) -> Callable[[Array], Array]:
    """k_H(T) in MPa by a published correlation."""
    known = published.load().henry
    if name not in known:
        raise unknown("Henry-constant correlation", name, known)
    found = known[name]
    return lambda T: found.factor * henry.FORMS[found.form](T, found.coefficients)


def enthalpy(found: ParameterSet, values: Values | None = None) -> float:
    """Of solution, in kJ/mol at 25 C and 1 atm, by the set's own values or by others."""
    constant = equations(found.model).henry_constant
    return henry.enthalpy_of_solution(lambda T: constant(T, np.full_like(T, ATMOSPHERE_MPA), values or found.values))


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


def solve(found: ParameterSet, T: Array, P: Array, reported: np.ndarray | None = None) -> pd.DataFrame:
    """The table of `predict`. With `reported`, even if empty, the CO2 phase is the true one and not the model's."""
    x, y = np.empty(T.size), np.empty(T.size)
    phase, status = np.empty(T.size, dtype=np.int8), np.empty(T.size, dtype=np.int8)
    size = T.size // (T.size // _CHUNK + 1) + 1  # equal parts, so that the last is not a slow, small one
    for start in range(0, T.size, size):
        part = slice(start, start + size)
        liquid = None if reported is None else phases.co2_is_liquid(T[part], P[part], reported[part])
        x[part], y[part], phase[part], status[part] = _solve_chunk(found, T[part], P[part], liquid)
        if start and start % (8 * size) == 0 and found.model != "spycher-pruess":
            log.info("%d of %d points", start, T.size)
    columns = {
        "T_K": T.copy(),
        "P_MPa": P.copy(),
        "x_CO2": x,
        "y_H2O": y,
        "co2_phase": pd.Categorical.from_codes(phase, PHASES, validate=False),
        "status": pd.Categorical.from_codes(status, STATUSES, validate=False),
    }
    return pd.DataFrame(columns, copy=False)


def _solve_chunk(found: ParameterSet, T: Array, P: Array, liquid: Array | None) -> tuple[np.ndarray, ...]:
    model = equations(found.model)
    with np.errstate(all="ignore"):  # every value is checked below
        wet = phases.has_liquid_water(T, P)
        inside = slice(None) if wet.all() else wet
        state = model.prepare(T[inside], P[inside], None if liquid is None else liquid[inside])
        result = model.equilibrium(state, found.values)
    x, y, condensed = np.full(T.size, np.nan), np.full(T.size, np.nan), np.zeros(T.size, dtype=bool)
    x[inside], y[inside] = result.x_CO2, result.y_H2O
    if result.co2_liquid is None:
        condensed = (phases.co2_is_liquid(T, P) if liquid is None else liquid) == 1
    else:
        condensed[inside] = result.co2_liquid

    status = (~found.range.contains(T, P)).astype(np.int8)
    failed = np.flatnonzero(~((x > 0) & (x < 0.5) & (y > 0) & (y < 1)))
    x[failed] = y[failed] = np.nan
    status[failed] = STATUSES.index("extrapolated")
    status[phases.is_metastable(T, P)] = STATUSES.index("metastable")
    # A model's water boils a little above or below the true curve; in between it has no liquid either.
    boiling = failed[~wet[failed] | (P[failed] < 1.05 * water_vapour_pressure(T[failed]))]
    status[boiling] = STATUSES.index("no-liquid")
    supercritical = (T >= CO2_CRITICAL_K) & (P >= CO2_CRITICAL_MPA)
    return x, y, np.maximum(condensed.view(np.int8), 2 * supercritical.view(np.int8)), status


def half_width(curve: Callable[[Values], Array], values: Values, uncertainty: Uncertainty) -> Array:
    """Half the 95 % interval of ln(curve), by carrying the parameters' covariance through its slopes."""
    covariance = np.array(uncertainty.covariance)
    slopes = []
    for name, deviation in zip(uncertainty.names, np.sqrt(np.abs(np.diag(covariance))), strict=True):
        step = 1e-4 * deviation or 1e-12
        above, below = (curve({**values, name: values[name] + sign * step}) for sign in (1, -1))
        slopes.append(np.log(above / below) / (2 * step))
    variance = np.einsum("i...,ij,j...->...", slopes, covariance, slopes)
    return np.asarray(uncertainty.coverage_factor * np.sqrt(np.maximum(variance, 0)))


def with_intervals(table: pd.DataFrame, found: ParameterSet, reported: np.ndarray | None = None) -> pd.DataFrame:
    """Adds the 95 % limits of x and y."""
    if found.uncertainty is None:
        raise InputError(
            f"these parameters carry no uncertainty. Make some with: refit {found.model} --resamples 1000 --out DIR"
        )
    model, valid = equations(found.model), table["x_CO2"].notna().to_numpy()
    T, P = table["T_K"].to_numpy()[valid], table["P_MPa"].to_numpy()[valid]
    width = np.full((2, len(table)), np.nan)
    with np.errstate(all="ignore"):
        state = model.prepare(T, P, None if reported is None else phases.co2_is_liquid(T, P, reported[valid]))
        width[:, valid] = half_width(
            lambda values: np.array(model.equilibrium(state, values)[:2]), found.values, found.uncertainty
        )
        limits = {
            f"{quantity}_{side}": table[quantity] * np.exp(sign * half)
            for quantity, half in zip(("x_CO2", "y_H2O"), width, strict=True)
            for side, sign in (("low", -1), ("high", 1))
        }
    return table.assign(**limits)


def at_points(found: ParameterSet, points: pd.DataFrame) -> Array:
    """The model's value for each row of the long table, with CO2 in its reported or true phase."""
    table = solve(found, points["T_K"].to_numpy(), points["P_MPa"].to_numpy(), points["co2_phase"].to_numpy())
    return np.asarray(np.where(points["quantity"] == "x_CO2", table["x_CO2"], table["y_H2O"]))
