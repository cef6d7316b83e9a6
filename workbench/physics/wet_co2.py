"""Pure CO2 in the phase that it has beside water."""

import numpy as np

from workbench.physics import fluids
from workbench.physics.constants import CO2_CRITICAL_K
from workbench.physics.saturation import co2_vapour_pressure
from workbench.physics.state import State


def wet_co2(state: State) -> fluids.Fluid:
    """Gives the fugacity of dry CO2, and its density in the phase that the state has."""
    T, P = state.T, state.P
    co2 = fluids.co2(T, P)
    # Wet CO2 condenses a little before dry CO2 does, and an experimenter may report either phase near there.
    condensed = state.co2_is_liquid == 1
    other = np.flatnonzero((T < CO2_CRITICAL_K) & (condensed != (co2_vapour_pressure(T) <= P)))
    # Near the critical point that branch of dry CO2 may not reach P, and then its saturated state stands in.
    at_P, saturated = (
        fluids.co2(T[other], p, condensed[other]).density for p in (P[other], co2_vapour_pressure(T[other]))
    )
    density = co2.density.copy()
    density[other] = np.where(np.abs(at_P / saturated - 1) < 0.2, at_P, saturated)
    return fluids.Fluid(co2.fugacity, density)
