"""The regions in which laboratories err by different amounts, because they need different apparatus."""

import numpy as np

from workbench.physics import phases
from workbench.physics.constants import CO2_CRITICAL_MPA, Array

NAMES = ("near 1 atm", "gas", "dense", "hot")
HOT_K = 375.5  # a few runs meant for 100 C lie just above it
_GLASSWARE_MPA = 0.2


def numbers(T: Array, P: Array, reported: np.ndarray | None = None) -> np.ndarray:
    """Each state's place in `NAMES`. Dense CO2 is liquid, or above its critical pressure."""
    is_dense = (P >= CO2_CRITICAL_MPA) | (phases.co2_is_liquid(T, P, reported) == 1)
    return np.select([T > HOT_K, is_dense, P > _GLASSWARE_MPA], [3, 2, 1], 0)
