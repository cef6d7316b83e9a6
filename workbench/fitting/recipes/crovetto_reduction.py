"""Crovetto's reduction of measurements to Henry constants k0 (her Appendix I)."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from workbench.data.observations import Observations
from workbench.fitting.least_squares import FitError
from workbench.fitting.stage import Pooling
from workbench.messages import some
from workbench.models import crovetto as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import BAR_PER_MPA, Array, Mask
from workbench.physics.saturation import water_vapour_pressure
from workbench.quantities import X_CO2

# She extrapolated isotherms by eye. We draw a straight line through the points within 40 MPa of water's vapour
# pressure, if they span nearly 10 MPa; these limits sort her sources as her Table 1 does.
_LINE_WITHIN_MPA, _SHORTEST_SPAN_MPA = 40.0, 9.9


class _Line(NamedTuple):
    isotherm: np.ndarray  # its rows
    rows: np.ndarray  # those that the line is drawn through
    shares: Array  # of each of those in its intercept


class Reduction:
    """Makes one k0 of each observation, or of each isotherm that spans a wide range of pressure."""

    def __init__(self, observations: Observations, values: Values) -> None:
        self._is_x, size = observations.of(X_CO2), len(observations)
        self._prepared = model.prepare(observations.state.take(self._is_x))
        has_vapour = np.isfinite(self._apparent(observations.values, values))
        lines = self._lines(observations, has_vapour)

        first, shares = np.arange(size), sparse.eye_array(size, format="lil")
        self._is_on_line = np.zeros(size, dtype=bool)
        for line in lines:
            first[line.isotherm], self._is_on_line[line.isotherm] = line.isotherm[0], True
            shares[line.isotherm[0], line.isotherm[0]] = 0
            shares[line.isotherm[0], line.rows] = line.shares
        if len(lost := observations.table[~has_vapour & ~self._is_on_line & (observations.weights > 0)]):
            which = (f"{row.study} point {row.point}" for row in lost.itertuples())
            raise FitError(f"the equation of state finds no vapour for {some(which)}. Give them weight 0")

        # The first row of each k0, and the k0 of each row.
        self.firsts, self.members, sizes = np.unique(first, return_inverse=True, return_counts=True)
        means = sparse.csr_array((1 / sizes[self.members], (self.members, np.arange(size))), shape=(sizes.size, size))
        self._pooling = Pooling(sparse.csr_array(shares)[self.firsts], means)
        self.saturated = model.on_saturation_curve(observations.state.T[self.firsts])

    def _lines(self, observations: Observations, has_vapour: Mask) -> list[_Line]:
        table, state, lines = observations.table, observations.state, []
        above = state.P - water_vapour_pressure(state.T)
        usable = self._is_x & has_vapour & (above <= _LINE_WITHIN_MPA)
        # Points that the evaluation accepts and rejects are extrapolated apart, so that a rejected one has no say.
        for isotherm in table.groupby([table["study"], state.T.round(1), table["weight"] > 0]).indices.values():
            rows = isotherm[usable[isotherm]]
            if rows.size and np.ptp(above[rows]) >= _SHORTEST_SPAN_MPA:
                lines.append(_Line(isotherm, rows, np.linalg.pinv(np.vander(above[rows], 2))[1]))
        return lines

    def _apparent(self, measured: Array, values: Values) -> Array:
        """Gives ln(k/bar) of each row, at its own pressure."""
        with np.errstate(all="ignore"):
            ln_k = np.log(BAR_PER_MPA * measured)
            ln_k[self._is_x] = model.ln_apparent_constant(self._prepared, measured[self._is_x], values)
        return ln_k

    def ln_constants(self, measured: Array, values: Values) -> Array:
        """Gives each ln(k0/bar) as measured: a line's intercept, or one row's value less the effect of pressure."""
        ln_k = self._apparent(measured, values)
        ln_k[self._is_x] -= np.where(self._is_on_line[self._is_x], 0, model.ln_pressure_factor(self._prepared, values))
        return np.asarray(self._pooling.residuals @ ln_k)

    def pooling(self, rows: Mask) -> Pooling:
        """Pools those rows into their constants, each with the mean weight of its rows."""
        return Pooling(*(matrix[np.flatnonzero(rows[self.firsts])] for matrix in self._pooling))
