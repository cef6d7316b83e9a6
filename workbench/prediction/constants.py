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
    """Gives a published correlation as a function from T in K to k_H in MPa."""
    known = published.load().henry
    if name not in known:
        raise unknown("Henry-constant correlation", name, known)
    correlation = known[name]
    return lambda T: correlation.factor * henry.FORMS[correlation.form](T, correlation.coefficients)


def enthalpy(parameters: BoundSet, values: Values | None = None) -> float:
    """Gives the enthalpy of solution in kJ/mol at 25 C and 1 atm, by the set's own values or by others.

    It is NaN for a model without a Henry constant.
    """
    constant = parameters.record.henry_constant
    if constant is None:
        return np.nan
    return henry.enthalpy_of_solution(
        lambda T: constant(T, np.full_like(T, ATMOSPHERE_MPA), values or parameters.values)
    )
