"""One least-squares problem of a fit: which parameters are fitted to which rows, and how a row becomes a residual."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse

from workbench.data.observations import Observations
from workbench.models.equilibrium import Curve, Values
from workbench.physics.constants import Array, Mask
from workbench.quantities import Quantity

_NUDGE = 1e-5


class Pooling(NamedTuple):
    """Makes one residual of several rows. Each matrix has a row per residual, and a column per observation."""

    residuals: sparse.csr_array
    weights: sparse.csr_array


@dataclass(frozen=True)
class Stage:
    """Minimises sum w r^2 over some rows of the observations, where r = compare(observations, predict(values)).

    An r on an absolute scale is first made comparable with relative ones, so that no fit depends on a unit.
    With a `cauchy_scale` s it minimises sum w s^2 ln(1 + r^2 / s^2) instead, which a wild point hardly moves.
    """

    free: list[str]
    rows: Mask
    description: str  # of the rows, for messages
    predict: Curve  # a value for every observation, of which only those in `rows` matter
    compare: Callable[[Observations, Array], Array] = Observations.deviations
    cauchy_scale: Array | None = None  # for every observation
    is_linear: bool = False  # the residuals are linear in the free parameters, so nothing is searched for
    may_start_far: bool = False  # as a user's guesses may
    evidence: Mapping[str, Mask] = field(default_factory=dict)  # the only rows that can be said to fix a parameter
    pooling: Pooling | None = None

    def residuals(self, observations: Observations, values: Values) -> Array:
        """Gives the residuals that are minimised, before they are weighted."""
        with np.errstate(all="ignore"):
            by_row = self.compare(observations, self.predict(values)) * observations.to_relative
        return np.asarray(self.pooling.residuals @ by_row) if self.pooling else by_row[self.rows]

    def weights(self, by_row: Array) -> Array:
        """Gives the weight of each residual, from that of every observation."""
        return np.asarray(self.pooling.weights @ by_row) if self.pooling else by_row[self.rows]

    def linear_problem(self, observations: Observations, values: Values) -> tuple[Array, Array]:
        """Gives the terms and the target of a linear stage, whose residuals are terms @ free values - target."""
        zeros = {**values, **dict.fromkeys(self.free, 0.0)}
        at_zero = self.residuals(observations, zeros)
        terms = [self.residuals(observations, zeros | {name: 1.0}) - at_zero for name in self.free]
        return np.reshape(terms, (len(self.free), at_zero.size)).T, -at_zero

    def response(self, observations: Observations, values: Values) -> sparse.csr_array:
        """Gives the slope of each residual in the error of each observation, on that observation's scale."""
        with np.errstate(all="ignore"):
            modelled = self.predict(values)
            step = _NUDGE / observations.to_relative
            nudged = (observations.each(Quantity.shifted, observations.values, sign * step) for sign in (1, -1))
            above, below = (self.compare(observations.with_values(one), modelled) for one in nudged)
            slopes = (above - below) / (2 * step) * observations.to_relative
        by_row = sparse.csr_array(sparse.diags_array(np.nan_to_num(slopes)))
        return self.pooling.residuals @ by_row if self.pooling else by_row[np.flatnonzero(self.rows)]
