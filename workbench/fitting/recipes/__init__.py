"""One recipe for each way to fit a model. A model's record names its recipe, and these functions find it."""

import importlib
import re
from typing import cast

from workbench import prediction
from workbench.data.selection import Selection, select
from workbench.fitting.recipe import Recipe
from workbench.fitting.request import Form, Request
from workbench.messages import InputError, unknown
from workbench.prediction.records import Model


def recipe_of(model: Model) -> type[Recipe]:
    """Imports the model's recipe, or refuses a model that has none."""
    if model.recipe is None:
        others = ", ".join(name for name, other in prediction.MODELS.items() if other.recipe)
        raise InputError(f"{model.name} can be evaluated but not refitted. These can: {others}")
    module, name = model.recipe.split(".")
    return cast(type[Recipe], getattr(importlib.import_module(f"{__name__}.{module}"), name))


def bind(request: Request) -> Recipe:
    """Gives the model's recipe on the points that the request offers."""
    return recipe_of(request.model)(request, request.offered())


def forms_of(model: Model) -> tuple[Form, ...]:
    """Lists the model's forms, the default first."""
    return recipe_of(model).forms_of(model)


def find_form(model: Model, spelling: str | None = None) -> Form:
    """Gives the form of that name, or the default. Crovetto writes "P3 + b" and "T*(1/3)", and a shell p3b and t13."""

    def plain(name: str) -> str:
        return re.sub(r"\W", "", name).lower()

    for form in forms_of(model):
        if not spelling or plain(form.name) == plain(spelling):
            return form
    raise unknown(f"form of {model.name}", str(spelling), (form.name for form in forms_of(model)))


def usual_request(model: str, selection: Selection | None = None, form: str | None = None) -> Request:
    """Asks for the fit as its paper made it, by default under the paper's evaluation."""
    record = prediction.find(model)
    chosen = find_form(record, form)
    selection = selection or select(record.evaluation, brines=chosen.fits_salt_alone)
    return Request(selection, prediction.load_parameters(model, chosen.reference), chosen)
