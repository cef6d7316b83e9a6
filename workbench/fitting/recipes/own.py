"""The fit of a user's own equation, with lmfit's bounds, fixed values and expressions."""

import copy
from functools import cached_property
from typing import Any

import lmfit
import numpy as np

from workbench.data.files import Range
from workbench.data.selection import Selection
from workbench.fitting.least_squares import Fit, slopes
from workbench.fitting.recipe import Solution
from workbench.fitting.recipes.direct import Direct
from workbench.fitting.request import Form, Request
from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.models.own_equation import VARIABLES
from workbench.physics.constants import Array
from workbench.prediction import own_model
from workbench.prediction.own_model import OwnModel
from workbench.prediction.records import Model
from workbench.prediction.sets import BoundSet

_USUAL_RANGE = Range(T_K=(273.15, 373.15), P_MPa=(0, 100))


def reference(function: Any, parameters: Any, quantity: str) -> BoundSet:
    """The equation with its starting values. The caller's `parameters` are copied, and never changed."""
    model = own_model.record(function, quantity)
    if parameters is not None and not isinstance(parameters, lmfit.Parameters):
        raise InputError("with an lmfit.Model, parameters must be lmfit.Parameters, as from model.make_params(...)")
    own = function.make_params() if parameters is None else copy.deepcopy(parameters)
    for name in set(own) & set(VARIABLES):
        del own[name]
    if lacking := [name for name in function.param_names if name not in (*own, *VARIABLES)]:
        raise InputError(f"the parameters lack {', '.join(lacking)}")
    try:
        own.update_constraints()
        values = {name: float(parameter.value) for name, parameter in own.items()}
    except Exception as error:  # whatever the expression raised
        raise InputError(f"the parameters cannot be evaluated: {error}") from error
    if unset := [name for name, value in values.items() if not np.isfinite(value)]:
        raise InputError(
            f"no starting value for {', '.join(unset)}. Give each parameter one, with model.make_params(...). "
            f"The properties that an equation may ask for are {', '.join(VARIABLES)}"
        )
    record = own_model.record(function, quantity, own)
    return BoundSet(
        format=1, model=model.name, record=record, source="your starting values", range=_USUAL_RANGE, values=values
    )


def request(start: BoundSet, selection: Selection) -> Request:
    """Those of its parameters that do not vary are held."""
    assert isinstance(start.record, OwnModel)
    held = {name: start.values[name] for name, one in start.record.constraints.items() if not one.vary and not one.expr}
    return Request(selection, start, "published", fix=held)


class Own(Direct):
    method = "Your equation is fitted to relative errors: (model - measured)/measured."

    @classmethod
    def forms_of(cls, model: Model) -> dict[str, Form]:
        return {"published": Form(None, _USUAL_RANGE)}

    def prepare(self) -> None:
        super().prepare()
        assert isinstance(self.model, OwnModel)
        if self.model.constraints is None:
            raise InputError("that takes the fit's bounds and expressions. Pass the result of `refit`, not its file")
        self.constraints, chosen = copy.deepcopy(self.model.constraints), {*self.request.fix, *self.request.free}
        self.derived = [name for name, one in self.constraints.items() if one.expr and name not in chosen]
        self.names = [name for name in self.names if name not in self.derived]
        limits = {}
        for name, one in self.constraints.items():
            if name not in self.derived:
                if not one.min <= self.start[name] <= one.max:
                    raise InputError(
                        f"{name} = {self.start[name]:g} lies outside its bounds, {one.min:g} to {one.max:g}"
                    )
                if name in self.names and np.isfinite([one.min, one.max]).any():
                    limits[name] = (one.min, one.max)
                # The fit keeps to the limits itself. lmfit would clip a value, and with it the slope.
                one.set(expr="", min=-np.inf, max=np.inf)
        self.limits = limits

    @cached_property
    def bounds(self) -> Range:
        used = (self.points["weight"] > 0).to_numpy()
        return Range.around(self.T[used], self.P[used])

    def check(self, values: Values) -> None:
        together, coldest = self.deviations(values), np.argsort(self.T)[:1]
        alone = self.model.equations.prepare(self.at.take(coldest))
        own = getattr(self.model.equations.equilibrium(alone, values), self.model.quantities[0])
        if not np.allclose(own / self.measured[coldest] - 1, together[coldest], atol=1e-6, equal_nan=True):
            raise InputError(
                "your equation gives a point another value when it is alone than among others, so it could not "
                "predict. Put a number in place of anything like T_K.mean() or P_MPa.max()"
            )

    def completed(self, values: Values) -> dict[str, float]:
        if not self.derived:
            return dict(values)
        for name, value in values.items():
            if name not in self.derived:
                self.constraints[name].value = value
        try:
            self.constraints.update_constraints()
            return {**values, **{name: float(self.constraints[name].value) for name in self.derived}}
        except (ArithmeticError, ValueError, TypeError):  # at a trial step
            return {**values, **dict.fromkeys(self.derived, np.nan)}

    def solve(self, weights: Array, start: Values) -> Solution:
        """Its one stage also has the parameters that lie on a bound or follow from an expression."""
        values, (fit,) = super().solve(weights, start)
        names = [*self.names, *self.derived]

        def everything(vector: Array) -> Array:
            found = self.completed(values | dict(zip(fit.values, vector.tolist(), strict=True)))
            return np.array([found[name] for name in names])

        if not fit.values:
            covariance = np.zeros((len(names), len(names)))
        else:
            carry = slopes(everything, np.array(list(fit.values.values())))
            covariance = carry @ fit.covariance @ carry.T
        return Solution(values, (Fit({name: values[name] for name in names}, covariance),))
