"""The recipe for the published models of brines: their salt terms alone."""

from workbench.fitting.recipes.direct import Direct
from workbench.messages import InputError


class Salting(Direct):
    fits_salt_alone = True
    error_power = 1
    method = (
        "The salt terms are fitted to relative errors in the solubilities in brines: (model - measured)/measured. "
        "The model of pure water stays as published."
    )

    def prepare(self) -> None:
        super().prepare()
        terms = [name for name in self.model.salt_terms if name in self.start]
        if strays := [name for name in self.request.free if name not in terms]:
            raise InputError(f"only the salt terms of {self.model.name} can be fitted, and not {', '.join(strays)}")
        self.names = self.varied(terms)
