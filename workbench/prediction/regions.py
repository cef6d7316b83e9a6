"""The regions in which laboratories err by different amounts, because they need different apparatus."""

import numpy as np
import pandas as pd

from workbench.physics import phases
from workbench.physics.constants import CO2_CRITICAL_MPA, Array
from workbench.physics.ions import NO_IONS, Ions

OF_BRINES = ("NaCl", "other brines")
NAMES = ("near 1 atm", "gas", "dense", "hot", *OF_BRINES)
HOT_K = 375.5  # a few runs meant for 100 C lie just above it
_GLASSWARE_MPA = 0.2
_FRESH_MOL_KG = 0.05  # of all ions, which lower x by half a percent


def numbers(quantity: str, T: Array, P: Array, reported: np.ndarray | None = None, ions: Ions = NO_IONS) -> np.ndarray:
    """Each state's place in `NAMES`. Dense CO2 is liquid, or above its critical pressure.

    The gas over a brine is sampled like that over water, so y has no regions of brine.
    """
    is_dense = (P >= CO2_CRITICAL_MPA) | (phases.co2_is_liquid(T, P, reported) == 1)
    is_brine = (ions.total > _FRESH_MOL_KG) & np.full(T.shape, quantity == "x_CO2")
    is_halite = is_brine & (ions.Na + ions.Cl >= 0.99 * ions.total) & (ions.Na >= 0.49 * ions.total)
    return np.select([is_halite, is_brine, T > HOT_K, is_dense, P > _GLASSWARE_MPA], [4, 5, 3, 2, 1], 0)


def of_points(points: pd.DataFrame) -> np.ndarray:
    """Of rows of the long table that are of one quantity."""
    T, P, reported = (points[name].to_numpy() for name in ("T_K", "P_MPa", "co2_phase"))
    return numbers(points["quantity"].iloc[0], T, P, reported, Ions.of(points))
