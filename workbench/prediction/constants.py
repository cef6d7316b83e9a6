"""Henry constants and enthalpies of solution."""

from collections.abc import Callable

import numpy as np

from workbench.data import published
from workbench.messages import unknown
from workbench.models import henry
from workbench.models.equilibrium import Values
from workbench.physics.constants import ATMOSPHERE_MPA, Array
from workbench.prediction.sets import BoundSet


def henry_correlation(name: str) -> Callable[[Array], Array]:
    """k_H(T) in MPa by a published correlation."""
    known = published.load().henry
    if name not in known:
        raise unknown("Henry-constant correlation", name, known)
    found = known[name]
    return lambda T: found.factor * henry.FORMS[found.form](T, found.coefficients)


def enthalpy(found: BoundSet, values: Values | None = None) -> float:
    """Of solution, in kJ/mol at 25 C and 1 atm, by the set's own values or by others. NaN without a k_H."""
    constant = found.record.henry_constant
    if constant is None:
        return np.nan
    return henry.enthalpy_of_solution(lambda T: constant(T, np.full_like(T, ATMOSPHERE_MPA), values or found.values))
