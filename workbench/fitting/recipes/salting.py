"""The recipe for the published models of brines: their salt terms alone."""

from workbench.fitting.recipes.direct import Direct
from workbench.fitting.request import Form
from workbench.messages import InputError
from workbench.prediction.records import Model


class Salting(Direct):
    error_power = 1
    method = (
        "The salt terms are fitted to relative errors in the solubilities in brines: (model - measured)/measured. "
        "The model of pure water stays as published."
    )

    @classmethod
    def forms_of(cls, model: Model) -> tuple[Form, ...]:
        return tuple(form._replace(fits_salt_alone=True) for form in super().forms_of(model))

    def free(self) -> list[str]:
        model = self.request.model
        terms = [name for name in model.salt_terms if name in self.start]
        if strays := [name for name in self.request.free if name not in terms]:
            raise InputError(f"only the salt terms of {model.name} can be fitted, and not {', '.join(strays)}")
        return self.request.varied(terms)
