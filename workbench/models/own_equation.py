"""A user's `lmfit.Model`, given the shape of the other models."""

from collections.abc import Callable
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from workbench.messages import InputError
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics import fluids
from workbench.physics.constants import Array
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.physics.wet_co2 import wet_co2

# What an equation may ask for by name. The fluids are pure, at the point's temperature and total pressure.
VARIABLES: dict[str, Callable[[State], Array]] = {
    "T_K": lambda state: state.T,
    "P_MPa": lambda state: state.P,
    "co2_fugacity_MPa": lambda state: fluids.co2(state.T, state.P).fugacity,
    "co2_fugacity_coefficient": lambda state: fluids.co2(state.T, state.P).fugacity / state.P,
    "co2_density_g_cm3": lambda state: wet_co2(state).density,
    "water_fugacity_MPa": lambda state: fluids.liquid_water(state.T, state.P).fugacity,
    "water_density_g_cm3": lambda state: fluids.liquid_water(state.T, state.P).density,
    "water_vapour_pressure_MPa": lambda state: water_vapour_pressure(state.T),
}


@dataclass(frozen=True)
class OwnEquation:
    model: Any  # an lmfit.Model
    quantity: str

    @property
    def variables(self) -> list[str]:
        # Unless told otherwise, lmfit takes every argument but the first for a parameter.
        asked = {*self.model.independent_vars, *self.model.param_names}
        return [name for name in VARIABLES if name in asked]

    def prepare(self, state: State) -> tuple[int, dict[str, Array]]:
        """Gives the number of states, and those of `VARIABLES` that the equation asks for."""
        return state.size, {name: VARIABLES[name](state) for name in self.variables}

    def equilibrium(self, prepared: tuple[int, dict[str, Array]], values: Values) -> Equilibrium:
        """Evaluates the equation for its one quantity, and leaves the other NaN. Any failure becomes an InputError."""
        size, variables = prepared
        # Copies, since an equation that works in place (T_K -= 273.15) would spoil the next call.
        arguments = {name: array.copy() for name, array in variables.items()}
        # lmfit wants only the `value` of each, and its own Parameters take longer to make than most equations to run.
        parameters = {name: SimpleNamespace(value=np.float64(value)) for name, value in values.items()}
        try:
            with np.errstate(all="ignore"):
                result = np.asarray(self.model.eval(parameters, **arguments))
            predicted = np.broadcast_to(result.astype(float, casting="same_kind"), size)
        except Exception as error:
            raise InputError(
                f"your equation failed: {error!r}. It gets arrays, and must return one real number for each point. "
                f"Beside its parameters it may ask for {', '.join(VARIABLES)}"
            ) from error
        return Equilibrium(np.full(size, np.nan), np.full(size, np.nan))._replace(**{self.quantity: predicted})
