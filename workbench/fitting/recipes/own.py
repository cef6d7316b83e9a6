"""The fit of a user's own equation, with lmfit's bounds, fixed values and expressions."""

import copy
from typing import Any

import lmfit
import numpy as np
import pandas as pd

from workbench.data.files import Range
from workbench.data.selection import Selection
from workbench.fitting.constraints import Constraints
from workbench.fitting.recipes.direct import Direct
from workbench.fitting.request import Form, Request
from workbench.messages import InputError
from workbench.models.equilibrium import Values
from workbench.models.own_equation import VARIABLES
from workbench.prediction import own_model
from workbench.prediction.own_model import OwnModel
from workbench.prediction.records import Model
from workbench.prediction.sets import BoundSet

_FORM = Form("published", None, Range(T_K=(273.15, 373.15), P_MPa=(0, 100)))


def reference(function: Any, parameters: Any, quantity: str) -> BoundSet:
    """Joins the equation to its starting values. The caller's `parameters` are copied, and never changed."""
    model = own_model.record(function, quantity)
    if parameters is not None and not isinstance(parameters, lmfit.Parameters):
        raise InputError("with an lmfit.Model, parameters must be lmfit.Parameters, as from model.make_params(...)")
    copied = function.make_params() if parameters is None else copy.deepcopy(parameters)
    for name in set(copied) & set(VARIABLES):
        del copied[name]
    if lacking := [name for name in function.param_names if name not in (*copied, *VARIABLES)]:
        raise InputError(f"the parameters lack {', '.join(lacking)}")
    try:
        copied.update_constraints()
        values = {name: float(parameter.value) for name, parameter in copied.items()}
    except Exception as error:  # whatever the expression raised
        raise InputError(f"the parameters cannot be evaluated: {error}") from error
    if unset := [name for name, value in values.items() if not np.isfinite(value)]:
        raise InputError(
            f"no starting value for {', '.join(unset)}. Give each parameter one, with model.make_params(...). "
            f"The properties that an equation may ask for are {', '.join(VARIABLES)}"
        )
    record = own_model.record(function, quantity, copied)
    return BoundSet(
        format=1,
        model=model.name,
        record=record,
        is_published=False,
        source="your starting values",
        range=_FORM.domain,
        values=values,
    )


def request(start: BoundSet, selection: Selection) -> Request:
    """Asks for a fit of the equation, holding those of its parameters that do not vary."""
    assert isinstance(start.record, OwnModel)
    held = {
        name: start.values[name]
        for name, parameter in start.record.constraints.items()
        if not parameter.vary and not parameter.expr
    }
    return Request(selection, start, _FORM, fix=held)


class Own(Direct):
    method = "Your equation is fitted to relative errors: (model - measured)/measured."

    @classmethod
    def forms_of(cls, model: Model) -> tuple[Form, ...]:
        return (_FORM,)

    def __init__(self, request: Request, points: pd.DataFrame) -> None:
        super().__init__(request, points)
        assert isinstance(request.model, OwnModel)
        if request.model.constraints is None:
            raise InputError("that takes the fit's bounds and expressions. Pass the result of `refit`, not its file")
        self.constraints = Constraints(request.model.constraints, self.start, {*request.fix, *request.free})

    def check_is_pointwise(self, values: Values) -> None:
        """Refuses an equation whose value at one state depends on the other states."""
        model, state = self.request.model, self.observations.state
        coldest = np.argsort(state.T)[:1]
        alone = model.curve(model.quantities[0], state.take(coldest))(values)
        if not np.allclose(alone, self.predict(values)[coldest], rtol=1e-6, atol=0, equal_nan=True):
            raise InputError(
                "your equation gives a point another value when it is alone than among others, so it could not "
                "predict. Put a number in place of anything like T_K.mean() or P_MPa.max()"
            )
