"""From a caller's arguments to a request."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from workbench import prediction
from workbench.api.adding import select, warn_of_new
from workbench.data.additions import names_brines
from workbench.fitting import saving
from workbench.fitting.recipes import find_form, forms_of, own, usual_request
from workbench.fitting.request import Request
from workbench.fitting.saving import Changes
from workbench.messages import InputError, log
from workbench.prediction.own_model import OwnModel
from workbench.prediction.sets import BoundSet


def fresh(model: str, form: str | None, data: Changes) -> Request:
    """Builds the request for a new fit of a named model, by default under its paper's evaluation."""
    record = prediction.find(model)
    chosen = find_form(record, form)  # before any file is read
    brines = chosen.fits_salt_alone or asks_for_brines(data)
    if brines:
        prediction.load_parameters(model, chosen.reference).check_takes_salt()
    selection = select(data.evaluation or record.evaluation, data.add, data.weights, data.scope, brines)
    return usual_request(model, selection, form)


def asks_for_brines(data: Changes, study: str | None = None) -> bool:
    """Says whether the user asks for brines: outright, or by naming a file or a study that has nothing else."""
    names = [*(data.weights or ()), *(data.scope.only or ()), *filter(None, [study])]
    return data.brines or names_brines([*data.add, *names])


def starting_from(request: Request, reference: BoundSet) -> Request:
    """Gives the request with another set to start from. A set of an earlier form brings that form with it."""
    if reference.record == request.model:
        return replace(request, reference=reference)
    records = {
        form: prediction.load_parameters(reference.model, form.reference).record for form in forms_of(reference.record)
    }
    return replace(
        request, reference=reference, form=next(form for form in records if records[form] == reference.record)
    )


def of_equation(function: Any, parameters: Any, quantity: str | None, saved: BoundSet | None, data: Changes) -> Request:
    """Builds the request for a user's own equation.

    A saved fit supplies the data and the options. Code, which includes expressions, is always the caller's.
    """
    if saved and isinstance(saved.record, OwnModel):
        quantity = quantity or saved.record.quantities[0]
        parameters = saved.record.constraints if parameters is None else parameters
        if parameters is None:
            raise InputError("the saved fit had bounds or expressions, which a file cannot restore. Give parameters")
    start = own.reference(function, parameters, quantity or "x_CO2")
    if data.brines:
        start.check_takes_salt()
    if saved is None:
        return own.request(
            start, select(data.evaluation or start.record.evaluation, data.add, data.weights, data.scope)
        )
    if start.values.keys() != saved.values.keys():
        raise InputError(f"the saved fit has the parameters {', '.join(saved.values)}")
    request = repeated(saved, None, data)
    held = own.request(start, request.selection).fix
    return replace(request, reference=start, fix=held, free=()).amended(
        {name: value for name, value in request.fix.items() if name not in held}, request.free
    )


def repeated(saved: BoundSet, form: str | None, changes: Changes) -> Request:
    """Recalls a saved fit's request, to run it again with the user's changes and perhaps in another form."""
    request = saving.recall(saved, _with_brines(saved, changes), strict=True)
    if changes.add:
        warn_of_new(request.selection)
    if form is None:
        return request
    other = usual_request(saved.model, request.selection, form)
    if other.form.reference == request.form.reference:
        return replace(request, form=other.form)
    restarted = replace(request, form=other.form, reference=other.reference, fix={}, free=())
    return restarted.amended(request.fix, request.free)


def behind(saved: BoundSet, changes: Changes) -> Request:
    """Recalls a fit's weights and data, for a figure, an audit or an export, and warns if the data have changed.

    Another evaluation replaces its weights.
    """
    for line in saving.changed_data(saved):
        log.warning("%s", line)
    return saving.recall(saving.without_choices(saved) if changes.evaluation else saved, _with_brines(saved, changes))


def _with_brines(saved: BoundSet, changes: Changes) -> Changes:
    return changes._replace(brines=changes.brines or (saved.takes_salt and asks_for_brines(changes)))


def names(given: str | Iterable[str] | None, argument: str) -> list[str]:
    """Turns one name, several or None into a list. `argument` is for the error message."""
    if given is None or isinstance(given, str):
        return [given] if given else []
    if not isinstance(given, Iterable):
        raise InputError(f"{argument} is {given!r}, and must be a name or a list of names")
    return [str(name) for name in given]


def fixed(fix: Mapping[str, float | None] | Iterable[str] | None) -> dict[str, float | None]:
    """Turns a caller's `fix` into values by name. None holds a parameter at its starting value."""
    if not isinstance(fix, Mapping):
        return dict.fromkeys(names(fix, "fix"))
    for name, value in fix.items():
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"{name} cannot be fixed at {value!r}: it takes a finite number")
    return {name: None if value is None else float(value) for name, value in fix.items()}
