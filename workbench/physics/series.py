"""Smooth functions of temperature and pressure as Chebyshev series, which a whole array can evaluate at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import chebyshev
from numpy.polynomial.polyutils import mapdomain

from workbench.physics.constants import Array

_UNIT = (-1.0, 1.0)


@dataclass
class Series:
    """Stands in for `exact`, whose values must be positive. It is fitted on first use."""

    exact: Callable[[Array, Array], tuple[Array, Array]]
    T_K: tuple[float, float]
    P_MPa: tuple[float, float]
    terms: tuple[int, int]
    offset_MPa: float  # the series is in ln(P + offset), so a small offset crowds the nodes at low pressure

    def _stretched(self, P: Array | tuple[float, float]) -> Array:
        return np.log(np.add(P, self.offset_MPa))

    @cached_property
    def _coefficients(self) -> Array:
        T, P = nodes = [chebyshev.chebpts1(count) for count in self.terms]
        by_T, by_P = (np.linalg.inv(chebyshev.chebvander(node, node.size - 1)) for node in nodes)
        P = np.exp(mapdomain(P, _UNIT, self._stretched(self.P_MPa))) - self.offset_MPa
        T = np.asarray(mapdomain(T, _UNIT, self.T_K), dtype=float)
        return np.asarray(by_P @ np.log(self.exact(T[:, None], P)).mT @ by_T.T)

    def __call__(self, T: Array, P: Array) -> tuple[Array, Array]:
        by_T = chebyshev.chebvander(mapdomain(T, self.T_K, _UNIT), self.terms[0] - 1)
        by_P = chebyshev.chebvander(
            mapdomain(self._stretched(P), self._stretched(self.P_MPa), _UNIT), self.terms[1] - 1
        )
        first, second = np.exp(np.einsum("kpn,pn->kn", self._coefficients @ by_T.T, by_P.T))
        return first, second
