"""What the models have in common."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeAlias

from workbench.physics.constants import Array, Mask

Values: TypeAlias = Mapping[str, float]  # of a model's parameters, by name
Curve: TypeAlias = Callable[[Values], Array]  # a quantity at fixed states, as a function of the parameters


class Equilibrium(NamedTuple):
    x_CO2: Array
    y_H2O: Array
    co2_liquid: Mask | None = None  # from a model that decides for itself where CO2 condenses


def solve_binary(water_ratio: Array, co2_ratio: Array) -> tuple[Array, Array]:
    """Solves y = A (1 - x) and x = B (1 - y) for x and y, given A and B (Spycher et al., Eqs. 29 and 30)."""
    y = water_ratio * (1 - co2_ratio) / (1 - water_ratio * co2_ratio)
    return co2_ratio * (1 - y), y
