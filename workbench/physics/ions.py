"""The six ions that the models know. Pure water is the brine with none."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from workbench.physics.constants import Array, Mask


class Ions(NamedTuple):
    """mol per kg of water: each a number for all states, or an array with one for each."""

    Na: Array | float = 0.0
    K: Array | float = 0.0
    Ca: Array | float = 0.0
    Mg: Array | float = 0.0
    Cl: Array | float = 0.0
    SO4: Array | float = 0.0

    @classmethod
    def of(cls, table: Mapping[str, Any]) -> "Ions":
        """From whichever of the columns m_Na to m_SO4 a table has."""
        return cls(*(np.asarray(table[column], dtype=float) if column in table else 0.0 for column in COLUMNS))

    @property
    def total(self) -> Array | float:
        return self.Na + self.K + self.Ca + self.Mg + self.Cl + self.SO4

    @property
    def positive_charge(self) -> Array | float:
        return self.Na + self.K + 2 * (self.Ca + self.Mg)

    @property
    def negative_charge(self) -> Array | float:
        return self.Cl + 2 * self.SO4

    @property
    def ionic_strength(self) -> Array | float:
        return (self.Na + self.K + self.Cl) / 2 + 2 * (self.Ca + self.Mg + self.SO4)

    def is_salty(self, size: int) -> Mask:
        return np.broadcast_to(np.asarray(self.total) > 0, size)

    def take(self, rows: Any) -> "Ions":
        return Ions(*(molality[rows] if isinstance(molality, np.ndarray) else molality for molality in self))


NO_IONS = Ions()
COLUMNS = [f"m_{ion}" for ion in Ions._fields]
