"""A model at the states of some observations."""

import numpy as np

from workbench.data.observations import Observations
from workbench.models.equilibrium import Curve, Values
from workbench.physics.constants import Array
from workbench.prediction.records import Model
from workbench.quantities import Quantity


class Predictor:
    """Gives the model's value for each observation. Whatever no parameter affects is computed only once."""

    def __init__(self, model: Model, observations: Observations) -> None:
        self._size = len(observations)
        self._curves = {
            quantity: (rows, model.curve(quantity.name, observations.state.take(rows)))
            for quantity, rows in observations.by_quantity.items()
        }

    def __call__(self, values: Values, only: tuple[Quantity, ...] | None = None) -> Array:
        modelled = np.full(self._size, np.nan)
        for quantity, (rows, curve) in self._curves.items():
            if only is None or quantity in only:
                modelled[rows] = curve(values)
        return modelled

    def of(self, *quantities: Quantity) -> Curve:
        """Gives a quicker predictor, which leaves the rows of other quantities NaN."""
        return lambda values: self(values, quantities)
