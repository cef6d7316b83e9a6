"""The conditions at which a quantity is measured or predicted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from workbench.physics import phases
from workbench.physics.constants import CO2_CRITICAL_MPA, Array, Mask
from workbench.physics.electrolyte import water_activity
from workbench.physics.ions import NO_IONS, Ions

HOT_K = 375.5  # between cool and hot; a few runs that were meant for 100 C lie just above 373.15 K


@dataclass(frozen=True)
class State:
    """An array of states. A phase or a molality may be given once for all of them.

    co2_phase: "gas" or "liquid" as it was observed, or "" for the phase that CO2's true saturation curve gives.
        With None, a model that has its own saturation curve decides for itself.
    water_phase: "liquid"; or "hydrate" or "ice" if the measured fluid was in equilibrium with that solid,
        be it CO2 over the solid, or liquid water beside hydrate with no CO2 phase.
    """

    T: Array  # K
    P: Array  # MPa, total
    ions: Ions = NO_IONS
    co2_phase: np.ndarray | str | None = None
    water_phase: np.ndarray | str = "liquid"

    @classmethod
    def of(cls, points: pd.DataFrame) -> "State":
        """Gives the state of each row of a long table.

        That table marks a solid by co2_phase = "none", and may name it in the note (docs/formats.md).
        A solid that it does not name is taken to be the stable one.
        """
        T, P = points["T_K"].to_numpy(dtype=float), points["P_MPa"].to_numpy(dtype=float)
        co2_phase = points["co2_phase"].to_numpy() if "co2_phase" in points else np.full(T.size, "")
        has_solid = co2_phase == "none"
        if not has_solid.any():
            return cls(T, P, Ions.of(points), co2_phase)
        named = [has_solid & points["note"].str.contains(f"over {solid}").to_numpy() for solid in ("hydrate", "ice")]
        water_phase = np.select([*named, has_solid], ["hydrate", "ice", phases.stable_solid(T, P)], "liquid")
        return cls(T, P, Ions.of(points), np.where(has_solid, "", co2_phase), water_phase)

    def take(self, rows: Any) -> "State":
        """Picks some of the states, by a mask, a slice or their numbers."""

        def of_rows(phase: Any) -> Any:
            return phase[rows] if isinstance(phase, np.ndarray) else phase

        return State(
            self.T[rows], self.P[rows], self.ions.take(rows), of_rows(self.co2_phase), of_rows(self.water_phase)
        )

    @property
    def size(self) -> int:
        return self.T.size

    @property
    def is_brine(self) -> Mask:
        return self.ions.is_salty(self.size)

    @property
    def is_hot(self) -> Mask:
        return self.T > HOT_K

    @property
    def is_dense(self) -> Mask:
        """Where CO2 is liquid, or above its critical pressure."""
        return np.asarray((self.P >= CO2_CRITICAL_MPA) | (self.co2_is_liquid == 1))

    @property
    def has_solid(self) -> Mask:
        """Where hydrate or ice took the place of a fluid."""
        return np.broadcast_to(np.asarray(self.water_phase) != "liquid", self.size)

    @cached_property
    def co2_is_liquid(self) -> Array:
        """1 for liquid CO2, 0 for gas, and NaN above the critical end point."""
        return phases.co2_is_liquid(self.T, self.P, self.co2_phase)

    @cached_property
    def water_activity(self) -> Array | float:
        """The activity of water in the brine, before CO2 dissolves."""
        return water_activity(self.T, self.ions) if np.any(self.ions.total) else 1.0

    @property
    def allows_liquid_water(self) -> Mask:
        """Where the water or brine does not boil, and is not too cold even for a supercooled liquid."""
        return phases.has_liquid_water(self.T, self.P, self.water_activity)
