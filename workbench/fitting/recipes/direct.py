"""The recipe for a model that needs none of its own: every parameter at once, against its errors."""

import numpy as np

from workbench import prediction
from workbench.fitting.least_squares import weighted_sigma
from workbench.fitting.recipe import Recipe, mean_error
from workbench.fitting.request import Form
from workbench.fitting.stage import Stage
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array
from workbench.prediction.records import Model


class Direct(Recipe):
    method = "The parameters are fitted together, to relative errors: (model - measured)/measured."

    @classmethod
    def forms_of(cls, model: Model) -> tuple[Form, ...]:
        return (Form("published", model.default_set, prediction.load_parameters(model.name).range),)

    def free(self) -> list[str]:
        """Lists the parameters to fit."""
        return [name for name in self.request.varied(self.start) if name not in self.constraints.derived]

    def stages(self) -> list[Stage]:
        every_row = np.ones(len(self.observations), dtype=bool)
        return [Stage(self.free(), every_row, "weighted points", self.predictor, may_start_far=True)]

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations = self.deviations(values)
        statistics: dict[str, float] = {}
        with np.errstate(all="ignore"):  # starting values may be anything
            for quantity, rows in self.observations.by_quantity.items():
                if weights[rows].any():
                    sigma = weighted_sigma(deviations, weights * rows)
                    statistics |= mean_error(quantity, deviations, weights * rows)
                    statistics |= quantity.error_columns(**{f"sigma_{quantity.symbol}": sigma})
        return statistics
