"""Pure water (IAPWS-95) and pure CO2 (Span-Wagner). The only module that knows CoolProp.

Each state is solved on its own with its phase imposed. Left to choose, CoolProp refuses water below the
melting line, returns steam above the boiling line, and fails on CO2's saturation curve.
A state that the equation cannot reach is NaN here; callers turn that into a status or an error.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from workbench.messages import log
from workbench.physics.constants import CO2_CRITICAL_K, PA_PER_MPA, Array
from workbench.physics.saturation import co2_vapour_pressure

_KG_M3_PER_G_CM3 = 1000.0
_CM3_PER_M3 = 1e6


class Fluid(NamedTuple):
    fugacity: Array  # MPa
    density: Array  # g/cm3


@cache
def _coolprop() -> Any:
    log.info("Loading the equations of state of CO2 and water")
    from CoolProp import CoolProp  # three seconds, so only when a model needs it

    return CoolProp


def _solve(name: str, T: Array, P: Array, phase: Array) -> Fluid:
    coolprop = _coolprop()
    state = coolprop.AbstractState("HEOS", name)
    T, P, phase = np.broadcast_arrays(T, P, phase)
    rows = []
    for kelvin, pascal, imposed in zip(T.flat, (P * PA_PER_MPA).flat, phase.flat, strict=True):
        try:
            state.specify_phase(int(imposed))
            state.update(coolprop.PT_INPUTS, pascal, kelvin)
            rows.append((state.fugacity_coefficient(0), state.rhomass()))
        except ValueError:
            rows.append((np.nan, np.nan))
    coefficient, density = np.array(rows).reshape(-1, 2).T.reshape(2, *T.shape)
    return Fluid(coefficient * P, density / _KG_M3_PER_G_CM3)


def liquid_water(T: Array, P: Array) -> Fluid:
    """Water on its liquid branch, also where that is supercooled or superheated."""
    return _solve("Water", T, P, np.asarray(int(_coolprop().iphase_liquid)))


def co2(T: Array, P: Array, liquid: Any = None) -> Fluid:
    """CO2 in its stable fluid phase, or below the critical temperature on the branch that `liquid` names."""
    coolprop = _coolprop()
    if liquid is None:
        liquid = co2_vapour_pressure(T) <= P
    below = np.where(liquid, int(coolprop.iphase_liquid), int(coolprop.iphase_gas))
    return _solve("CO2", T, P, np.where(T < CO2_CRITICAL_K, below, int(coolprop.iphase_not_imposed)))


def second_virial(name: str, T: Array) -> Array:
    """cm3/mol, of "Water" or "CO2"."""
    coolprop = _coolprop()
    state = coolprop.AbstractState("HEOS", name)
    state.specify_phase(coolprop.iphase_gas)
    values = []
    for kelvin in T.flat:
        state.update(coolprop.DmolarT_INPUTS, 1e-6, kelvin)
        values.append(state.Bvirial())
    return np.reshape(values, T.shape) * _CM3_PER_M3
