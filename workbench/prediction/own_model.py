"""The record of a user's own equation. Its code is never stored, so a saved fit needs the equation handed back."""

import inspect
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workbench.data.parameters import Equation, ParameterSet
from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.models.own_equation import VARIABLES, OwnEquation
from workbench.physics.constants import Array
from workbench.physics.state import State
from workbench.prediction.records import MODELS, Model
from workbench.prediction.sets import BoundSet, bind
from workbench.quantities import SOLUBILITIES


@dataclass(frozen=True)
class OwnModel(Model):
    function: Any = field(default=None, compare=False)  # an lmfit.Model
    constraints: Any = field(default=None, compare=False)  # its lmfit.Parameters, which a file cannot restore

    @property
    def equations(self) -> OwnEquation:
        return OwnEquation(self.function, self.quantities[0])

    @property
    def gives(self) -> tuple[str, ...]:
        return self.quantities

    def at(self, T: Array, P: Array, values: Values) -> Array:
        """Evaluates the equation in pure water, at T in K and P in MPa."""
        return self.curve(self.quantities[0], State(T, P))(values)

    def describe(self, T: Array, P: Array, values: Values) -> Equation:
        """Describes the equation for a saved fit, with its values at a few of these states to know it again by."""
        rows = np.unique(np.linspace(0, T.size - 1, 4).astype(int))
        checks = np.column_stack([T[rows], P[rows], self.at(T[rows], P[rows], values)])
        return Equation(
            quantity=self.quantities[0],
            variables=tuple(self.equations.variables),
            constraints={name: rule for name, parameter in self.constraints.items() if (rule := _in_words(parameter))},
            checks=checks[np.isfinite(checks[:, 2])].tolist(),
        )


def _in_words(parameter: Any) -> str:
    parts = [f"= {parameter.expr}"] if parameter.expr else []
    bounds = (("from", parameter.min), ("to", parameter.max))
    return ", ".join(parts + [f"{side} {bound:g}" for side, bound in bounds if np.isfinite(bound)])


def record(function: Any, quantity: str, constraints: Any = None) -> OwnModel:
    """Wraps an `lmfit.Model` as a model of ours, and refuses one that asks for a variable that we cannot give."""
    import lmfit

    if not isinstance(function, lmfit.Model):
        raise InputError(f"a model is a name or an lmfit.Model, not a {type(function).__name__}")
    if quantity not in SOLUBILITIES:
        raise InputError(f"the quantity is {quantity!r}, and must be x_CO2 or y_H2O")
    with_defaults = {name for part in function.components for name in _defaults(part)}
    if strays := [name for name in function.independent_vars if name not in (*VARIABLES, *with_defaults)]:
        raise InputError(f"your equation asks for {', '.join(strays)}, and may ask for {', '.join(VARIABLES)}")
    # The name goes into file names, and must not pass for a model of ours.
    name = re.sub(r"[^\w-]+", "-", "-".join(part._name for part in function.components)).strip("-_")[:60] or "equation"
    name = f"own-{name}" if name.replace("_", "-").lower() in MODELS else name
    return OwnModel(name, quantities=(quantity,), recipe="own.Own", function=function, constraints=constraints)


def _defaults(part: Any) -> list[str]:
    """Lists the arguments of an equation that need no value from us."""
    stated = (name for name, value in part.independent_vars_defvals.items() if value is not inspect.Parameter.empty)
    return [*stated, *part.opts]


def adopt(function: Any, saved: ParameterSet) -> BoundSet:
    """Joins a saved fit to the equation that made it, and refuses an equation that gives other values."""
    if saved.equation is None:
        raise InputError(f"these are parameters of {saved.model}, not of an equation of your own")
    model = replace(record(function, saved.equation.quantity), name=saved.model)
    if not saved.equation.constraints:
        import lmfit

        model = replace(model, constraints=lmfit.create_params(**saved.values))
    T, P, expected = np.reshape(saved.equation.checks, (-1, 3)).T
    if not np.allclose(model.at(T, P, saved.values), expected, rtol=1e-6, atol=0):
        raise InputError(f"this is not the equation that was saved as {saved.model}: it gives other values")
    return bind(model, saved)
