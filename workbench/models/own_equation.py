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
from workbench.physics.wet_co2 import wet_co2

# What an equation may ask for by name. The fluids are pure, at the point's temperature and total pressure.
VARIABLES: dict[str, Callable[[Array, Array, Array | None], Array]] = {
    "T_K": lambda T, P, liquid: T,
    "P_MPa": lambda T, P, liquid: P,
    "co2_fugacity_MPa": lambda T, P, liquid: fluids.co2(T, P).fugacity,
    "co2_fugacity_coefficient": lambda T, P, liquid: fluids.co2(T, P).fugacity / P,
    "co2_density_g_cm3": lambda T, P, liquid: wet_co2(T, P, liquid).density,
    "water_fugacity_MPa": lambda T, P, liquid: fluids.liquid_water(T, P).fugacity,
    "water_density_g_cm3": lambda T, P, liquid: fluids.liquid_water(T, P).density,
    "water_vapour_pressure_MPa": lambda T, P, liquid: water_vapour_pressure(T),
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

    def prepare(self, T: Array, P: Array, liquid: Array | None = None) -> tuple[int, dict[str, Array]]:
        return T.size, {name: VARIABLES[name](T, P, liquid) for name in self.variables}

    def equilibrium(self, state: tuple[int, dict[str, Array]], values: Values) -> Equilibrium:
        size, variables = state
        # Copies, since an equation that works in place (T_K -= 273.15) would spoil the next call.
        arguments = {name: array.copy() for name, array in variables.items()}
        # lmfit wants only the `value` of each, and its own Parameters take longer to make than most equations to run.
        parameters = {name: SimpleNamespace(value=np.float64(value)) for name, value in values.items()}
        try:
            with np.errstate(all="ignore"):
                result = np.asarray(self.model.eval(parameters, **arguments))
            own = np.broadcast_to(result.astype(float, casting="same_kind"), size)
        except Exception as error:
            raise InputError(
                f"your equation failed: {error!r}. It gets arrays, and must return one real number for each point. "
                f"Beside its parameters it may ask for {', '.join(VARIABLES)}"
            ) from error
        other = np.full(size, np.nan)
        return Equilibrium(own, other) if self.quantity == "x_CO2" else Equilibrium(other, own)
