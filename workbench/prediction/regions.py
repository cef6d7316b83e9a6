"""The regions in which laboratories err by different amounts, because they need different apparatus."""

import numpy as np
import pandas as pd

from workbench.physics.state import State
from workbench.quantities import QUANTITIES

OF_BRINES = ("NaCl", "other brines")
NAMES = ("near 1 atm", "gas", "dense", "hot", *OF_BRINES)
_GLASSWARE_MPA = 0.2
_FRESH_MOL_KG = 0.05  # of all ions, which lower x by half a percent


def numbers(quantity: str, state: State) -> np.ndarray:
    """Gives each state's place in `NAMES`. The gas over a brine is sampled like that over water."""
    ions = state.ions
    is_brine = (ions.total > _FRESH_MOL_KG) & np.full(state.size, QUANTITIES[quantity].is_of_liquid)
    is_halite = is_brine & (ions.Na + ions.Cl >= 0.99 * ions.total) & (ions.Na >= 0.49 * ions.total)
    return np.select([is_halite, is_brine, state.is_hot, state.is_dense, state.P > _GLASSWARE_MPA], [4, 5, 3, 2, 1], 0)


def of_points(points: pd.DataFrame) -> np.ndarray:
    """Gives the `numbers` of some rows of the long table, which are all of one quantity."""
    return numbers(points["quantity"].iloc[0], State.of(points))
