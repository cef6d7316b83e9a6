"""Pure water (IAPWS-95) and pure CO2 (Span-Wagner). The only module that knows CoolProp.

Each state is solved on its own with its phase imposed. Left to choose, CoolProp refuses water below the
melting line, returns steam above the boiling line, and fails on CO2's saturation curve.
A state that the equation cannot reach is NaN here; callers turn that into a status or an error.
"""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from workbench.messages import log
from workbench.physics.constants import CO2_CRITICAL_K, CO2_CRITICAL_MPA, PA_PER_MPA, Array
from workbench.physics.helmholtz import Isotherms
from workbench.physics.saturation import co2_vapour_pressure
from workbench.physics.series import Series

_NO_SUPERANCILLARIES = "COOLPROP_DISABLE_SUPERANCILLARIES_ENTIRELY"  # which the command sets
_HAIR = 2e-10
_KG_M3_PER_G_CM3 = 1000.0
_CM3_PER_M3 = 1e6
_CP_PER_PA_S = 1000.0
# Large arrays in this range skip CoolProp's loop, and agree with it to 1e-7.
_BULK_K, _BULK_MPA, _FEWEST_IN_BULK = (270.0, 575.0), (0.0, 110.0), 2000
_COOL_WATER_K, _HOT_WATER_K = (_BULK_K[0], 380.0), (380.0, _BULK_K[1])
# Nearer its critical point, CO2 is not smooth enough for a series.
_COOL_CO2_K, _HOT_CO2_K = (_BULK_K[0], 410.0), (410.0, _BULK_K[1])

_Solver: TypeAlias = Callable[[Array, Array], tuple[Array, Array]]


class Fluid(NamedTuple):
    fugacity: Array  # MPa
    density: Array  # g/cm3


@cache
def _coolprop() -> Any:
    is_quick = _NO_SUPERANCILLARIES in os.environ
    if not is_quick:
        log.info("Loading the equations of state of CO2 and water")
    with _without_stdout() if is_quick else nullcontext():
        from CoolProp import CoolProp

    return CoolProp


@contextmanager
def _without_stdout() -> Iterator[None]:
    """Silences file descriptor 1, where CoolProp's C++ would announce its quick start among the results."""
    with ExitStack() as stack:
        with suppress(OSError), Path(os.devnull).open("wb") as nowhere:  # stdout may be closed
            stdout = os.dup(1)
            stack.callback(os.close, stdout)
            stack.callback(os.dup2, stdout, 1)
            os.dup2(nowhere.fileno(), 1)
        yield


def _read_states(name: str, T: Array, P: Array, phase: Array, *properties: Callable[[Any], float]) -> Array:
    """Gives one array for each of the properties, which are functions of CoolProp's state."""
    coolprop = _coolprop()
    state = coolprop.AbstractState("HEOS", name)
    T, P, phase = np.broadcast_arrays(T, P, phase)
    rows = []
    for kelvin, pascal, imposed in zip(T.flat, (P * PA_PER_MPA).flat, phase.flat, strict=True):
        try:
            state.specify_phase(int(imposed))
            state.update(coolprop.PT_INPUTS, pascal, kelvin)
            rows.append([read(state) for read in properties])
        except ValueError:
            rows.append([np.nan] * len(properties))
    return np.array(rows).T.reshape(len(properties), *T.shape)


def _solve(name: str, T: Array, P: Array, phase: Array) -> Fluid:
    coefficient, density = _read_states(
        name, T, P, phase, lambda state: state.fugacity_coefficient(0), lambda state: state.rhomass()
    )
    return Fluid(coefficient * P, density / _KG_M3_PER_G_CM3)


def _water_phase() -> Array:
    return np.asarray(int(_coolprop().iphase_liquid))


def _co2_phase(T: Array, P: Array, liquid: Any = None) -> Array:
    coolprop = _coolprop()
    if liquid is None:
        liquid = co2_vapour_pressure(T) <= P
    below = np.where(liquid, int(coolprop.iphase_liquid), int(coolprop.iphase_gas))
    return np.where(T < CO2_CRITICAL_K, below, int(coolprop.iphase_not_imposed))


def _liquid_water(T: Array, P: Array) -> Fluid:
    return _solve("Water", T, P, _water_phase())


def _co2(T: Array, P: Array, liquid: Any = None) -> Fluid:
    # Without its superancillaries, CoolProp answers the nominal critical pressure from a table and not the equation.
    P = np.where(np.abs(P / CO2_CRITICAL_MPA - 1) < _HAIR, CO2_CRITICAL_MPA * (1 + _HAIR), P)
    return _solve("CO2", T, P, _co2_phase(T, P, liquid))


def _co2_per_mpa(T: Array, P: Array) -> tuple[Array, Array]:
    """Gives fugacity / P and density / P, whose logarithms stay finite as P goes to 0."""
    fugacity, density = _co2(T, P)
    return fugacity / P, density / P


_cool_water = Series(_liquid_water, _COOL_WATER_K, _BULK_MPA, terms=(20, 10), offset_MPa=300)
_hot_water = Series(_liquid_water, _HOT_WATER_K, _BULK_MPA, terms=(24, 14), offset_MPa=15)
_hot_co2_per_mpa = Series(_co2_per_mpa, _HOT_CO2_K, _BULK_MPA, terms=(22, 52), offset_MPa=15)


def _hot_co2(T: Array, P: Array) -> tuple[Array, Array]:
    fugacity, density = _hot_co2_per_mpa(T, P)
    return fugacity * P, density * P


@cache
def _co2_guide() -> tuple[dict[str, Any], Array, Array, Array]:
    """Gives CoolProp's coefficients for CO2, and a coarse table (T, P, density) of first guesses."""
    equation = json.loads(_coolprop().get_fluid_param_string("CO2", "JSON"))[0]["EOS"][0]
    T, P = np.linspace(*_COOL_CO2_K, 29), np.r_[1e-4, 1:16:1, np.geomspace(16, _BULK_MPA[1], 14)]
    return equation, T, P, _co2(T[:, None], P).density


def _cool_co2(T: Array, P: Array) -> tuple[Array, Array]:
    from scipy.interpolate import RegularGridInterpolator

    equation, guide_T, guide_P, density = _co2_guide()
    row = np.clip(np.searchsorted(guide_T, T), 1, guide_T.size - 1)
    column = np.clip(np.searchsorted(guide_P, P), 1, guide_P.size - 1)
    # A cell's coldest, most compressed corner is liquid if any of it is, and the opposite corner is gas if any is.
    gas = density[row, column - 1] * P / guide_P[column - 1]
    guess = np.where(co2_vapour_pressure(T) <= P, density[row - 1, column], gas)
    # In a cell that is dense throughout, interpolation comes much nearer.
    smooth = density[row, column - 1] > 0.8 * density[row - 1, column]
    guess[smooth] = RegularGridInterpolator((guide_T, guide_P), density)((T[smooth], P[smooth]))
    with np.errstate(all="ignore"):
        fugacity, density = Isotherms(equation, T).solve(P, guess)
    # Where the isotherms are nearly flat, the search could cross to the other branch unseen.
    fugacity[(np.abs(T - CO2_CRITICAL_K) < 5) & (np.abs(P - co2_vapour_pressure(T)) < 0.3)] = np.nan
    return fugacity, density


def _hastened(
    one_by_one: Callable[[Array, Array], Fluid], in_bulk: dict[tuple[float, float], _Solver], T: Array, P: Array
) -> Fluid:
    """Solves a large array in bulk, by the solver for each span of temperature, and the rest one state at a time."""
    T, P = np.broadcast_arrays(T, P)
    inside = (_BULK_K[0] < T) & (_BULK_K[1] > T) & (_BULK_MPA[0] < P) & (_BULK_MPA[1] > P)
    if T.ndim != 1 or np.count_nonzero(inside) < _FEWEST_IN_BULK:
        return one_by_one(T, P)
    solved = np.full((2, T.size), np.nan)
    for (coldest, hottest), solver in in_bulk.items():
        span = np.flatnonzero(inside & (coldest <= T) & (hottest > T))
        for rows in np.array_split(span, max(span.size // _FEWEST_IN_BULK, 1)) if span.size else ():
            solved[:, rows] = solver(T[rows], P[rows])
    rest = np.isnan(solved[0])
    solved[:, rest] = one_by_one(T[rest], P[rest])
    return Fluid(*solved)


def liquid_water(T: Array, P: Array) -> Fluid:
    """Gives the fugacity and density of water on its liquid branch, also where that is supercooled or superheated."""
    return _hastened(_liquid_water, {_COOL_WATER_K: _cool_water, _HOT_WATER_K: _hot_water}, T, P)


def co2(T: Array, P: Array, liquid: Any = None) -> Fluid:
    """Gives the fugacity and density of CO2 in its stable fluid phase.

    Below the critical temperature, `liquid` may impose the liquid (True) or the gas (False) branch instead.
    """
    if liquid is not None:
        return _co2(T, P, liquid)
    return _hastened(_co2, {_COOL_CO2_K: _cool_co2, _HOT_CO2_K: _hot_co2}, T, P)


def second_virial(name: str, T: Array) -> Array:
    """Gives the second virial coefficient of "Water" or "CO2", in cm3/mol."""
    coolprop = _coolprop()
    state = coolprop.AbstractState("HEOS", name)
    state.specify_phase(coolprop.iphase_gas)
    values = []
    for kelvin in T.flat:
        state.update(coolprop.DmolarT_INPUTS, 1e-6, kelvin)
        values.append(state.Bvirial())
    return np.reshape(values, T.shape) * _CM3_PER_M3


def viscosity(name: str, T: Array, P: Array) -> Array:
    """Gives the viscosity in cP of "Water" on its liquid branch, or of "CO2" in its stable fluid phase."""
    phase = {"Water": _water_phase(), "CO2": _co2_phase(T, P)}[name]
    return np.asarray(_read_states(name, T, P, phase, lambda state: state.viscosity())[0] * _CP_PER_PA_S)
