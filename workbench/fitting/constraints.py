"""The bounds and expressions that a user has put on the parameters of their own equation."""

import copy
from collections.abc import Collection

import lmfit
import numpy as np

from workbench.fitting.least_squares import Optimum, slopes_in
from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array


class Constraints:
    """The bounds and expressions of an `lmfit.Parameters`. One `chosen` to be held or free loses its expression."""

    def __init__(self, parameters: lmfit.Parameters, start: Values, chosen: Collection[str]) -> None:
        self._parameters = copy.deepcopy(parameters)
        self.derived = [name for name, parameter in parameters.items() if parameter.expr and name not in chosen]
        self.bounds: dict[str, tuple[float, float]] = {}
        for name, parameter in self._parameters.items():
            if name in self.derived:
                continue
            if not parameter.min <= start[name] <= parameter.max:
                raise InputError(
                    f"{name} = {start[name]:g} lies outside its bounds, {parameter.min:g} to {parameter.max:g}"
                )
            self.bounds[name] = (parameter.min, parameter.max)
            # This copy only evaluates expressions, also for a slope that steps past a bound, where it would clip.
            parameter.set(expr="", min=-np.inf, max=np.inf)

    def completed(self, values: Values) -> dict[str, float]:
        """Gives the set with the parameters that follow from the others, which are NaN if an expression fails."""
        if not self.derived:
            return dict(values)
        for name, value in values.items():
            if name not in self.derived:
                self._parameters[name].value = value
        try:
            self._parameters.update_constraints()
            return {**values, **{name: float(self._parameters[name].value) for name in self.derived}}
        except (ArithmeticError, ValueError, TypeError):
            return {**values, **dict.fromkeys(self.derived, np.nan)}

    def with_derived(self, optimum: Optimum, values: Values) -> Optimum:
        """Adds the derived parameters to an optimum, with the covariance G C G' for their slopes G."""
        if not self.derived:
            return optimum
        names, best = [*optimum.values, *self.derived], self.completed({**values, **optimum.values})
        slopes = self.slopes(best, names, list(optimum.values))
        return Optimum({name: best[name] for name in names}, slopes @ optimum.covariance @ slopes.T)

    def slopes(self, values: Values, names: list[str], free: list[str]) -> Array:
        """Gives the slope of each of `names`, derived or not, in each of the `free` parameters."""

        def chosen(trial: Values) -> Array:
            whole = self.completed(trial)
            return np.array([whole[name] for name in names])

        return slopes_in(chosen, values, free)

    def is_on_bound(self, name: str, values: Values) -> bool:
        """Says whether the parameter has stopped exactly on one of its bounds."""
        return values[name] in self.bounds.get(name, ())


UNCONSTRAINED = Constraints(lmfit.Parameters(), {}, ())
