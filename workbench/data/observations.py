"""The long table as arrays: each row is an observation of a quantity at a state."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from workbench.data.scope import ANCHORS
from workbench.physics.constants import Array, Mask
from workbench.physics.state import State
from workbench.quantities import QUANTITIES, Quantity


@dataclass(frozen=True, eq=False)
class Observations:
    """A weighted long table, whose rows may be of any quantities. Its methods take and give a number for each row."""

    table: pd.DataFrame

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def state(self) -> State:
        return State.of(self.table)

    @cached_property
    def values(self) -> Array:
        return np.asarray(self.table["value"], dtype=float)

    @cached_property
    def weights(self) -> Array:
        return np.asarray(self.table["weight"], dtype=float)

    @cached_property
    def is_anchor(self) -> Mask:
        """Which rows are taken as known, such as CODATA's enthalpy. No laboratory of the evaluation measured them."""
        return np.asarray(self.table["study"] == ANCHORS)

    @cached_property
    def by_quantity(self) -> dict[Quantity, Mask]:
        """The rows of each quantity that is present."""
        names = self.table["quantity"].to_numpy()
        return {quantity: rows for name, quantity in QUANTITIES.items() if (rows := names == name).any()}

    @cached_property
    def to_relative(self) -> Array:
        """For each row, the factor that makes its error comparable with a relative one."""
        return self.each(Quantity.to_relative)

    def of(self, quantity: Quantity) -> Mask:
        """Says which rows are of that quantity."""
        return self.by_quantity.get(quantity, np.zeros(len(self), dtype=bool))

    def each(self, method: Callable[..., Array | Mask | float], *columns: Array | Mask) -> Array:
        """Applies a method of `Quantity` to the columns, with each row's own quantity."""
        result = np.empty(len(self))
        for quantity, rows in self.by_quantity.items():
            result[rows] = method(quantity, *(column[rows] for column in columns))
        return result

    def residuals(self, modelled: Array) -> Array:
        """Gives ln(measured / modelled), or measured - modelled for a quantity on an absolute scale."""
        return self.each(Quantity.residual, self.values, modelled)

    def deviations(self, modelled: Array) -> Array:
        """Gives modelled / measured - 1, or modelled - measured for a quantity on an absolute scale."""
        return self.each(Quantity.deviation, modelled, self.values)

    def deviation_columns(self, errors: Array) -> dict[str, Array]:
        """Puts the measurements' deviations in deviation_percent, or if absolute in a column for their unit."""
        columns = {"deviation_percent": np.full(len(self), np.nan)}
        for quantity, rows in self.by_quantity.items():
            if (rows := rows & ~self.is_anchor).any():
                column = columns.setdefault(quantity.error_column("deviation"), np.full(len(self), np.nan))
                column[rows] = quantity.error_factor * errors[rows]
        return columns

    def with_values(self, values: Array) -> "Observations":
        """Gives the same rows with other values."""
        return Observations(self.table.assign(value=values))
