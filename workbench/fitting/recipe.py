"""How one model is fitted. Rejection, resampling, the covariance, the audit and the plots need nothing more."""

import copy
from abc import ABC, abstractmethod
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from workbench.data.observations import Observations
from workbench.fitting import curves, solver
from workbench.fitting.anchors import Anchors
from workbench.fitting.constraints import UNCONSTRAINED, Constraints
from workbench.fitting.curves import SampledCurve
from workbench.fitting.least_squares import mean_absolute
from workbench.fitting.request import Form, Request
from workbench.fitting.solver import Solution
from workbench.fitting.stage import Stage
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array
from workbench.prediction.predictor import Predictor
from workbench.prediction.records import Model
from workbench.quantities import Quantity


class Recipe(ABC):
    """The stages that fit a model to some observations: any anchors, and then the points that it was given.

    Every array of weights or values that its methods take or give has a number for each observation.
    """

    forms: ClassVar[tuple[Form, ...]]  # the first is the default
    method: ClassVar[str]  # for the printed result
    error_power = 2  # its paper reports a root mean square; 1 is a mean size
    has_ideal_y_limit = False  # y is right in a thin gas for any values of the free parameters
    constraints: Constraints = UNCONSTRAINED

    def __init__(self, request: Request, points: pd.DataFrame, anchors: Anchors | None = None) -> None:
        self.request, self.anchors = request, anchors
        parts = [anchors.kept, points] if anchors and anchors.is_kept.any() else [points]
        self.observations = Observations(pd.concat(parts, ignore_index=True)[points.columns])
        self.start = {**request.reference.values, **request.fix}

    @classmethod
    def forms_of(cls, model: Model) -> tuple[Form, ...]:
        """Lists the ways in which this recipe can write and fit the model, the default first."""
        return cls.forms

    @abstractmethod
    def stages(self) -> list[Stage]:
        """Lists the least-squares problems, in the order in which they are solved."""

    @abstractmethod
    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        """Measures how well a parameter set fits, as the model's paper did."""

    @cached_property
    def predictor(self) -> Predictor:
        return Predictor(self.request.model, self.observations)

    def predict(self, values: Values) -> Array:
        """Gives the model's value for each observation."""
        with np.errstate(all="ignore"):
            return self.predictor(values)

    def deviations(self, values: Values) -> Array:
        """Gives the model's error at each observation: relative, or absolute for a quantity on that scale."""
        return self.observations.deviations(self.predict(values))

    def residuals(self, values: Values) -> Array:
        """Gives how far each observation lies above the model, on its quantity's scale."""
        with np.errstate(all="ignore"):
            return self.observations.residuals(self.predict(values))

    def fit_weights(self, weights: Array) -> Array:
        """Turns the evaluation's weights into those that the stages use, which most recipes leave as they are."""
        return weights

    def solve(self, weights: Array, start: Values) -> Solution:
        """Fits under these weights, from `self.start` or an earlier solution."""
        values = {name: start.get(name, usual) for name, usual in self.start.items()}
        return solver.solve(self.stages(), self.observations, self.fit_weights(weights), values, self.constraints)

    def remeasured(self, values: Array) -> Self:
        """Gives the recipe for other values at the same states."""
        other = copy.copy(self)
        other.observations = self.observations.with_values(values)
        return other

    def standard_scores(self, values: Values, weights: Array) -> Array:
        """Gives each measurement's deviation in standard deviations of its quantity, for rejection."""
        deviations, scores = self.deviations(values) * self.observations.to_relative, np.zeros(weights.size)
        for rows in self.observations.by_quantity.values():
            used = rows & (weights > 0) & ~self.observations.is_anchor
            if used.sum() > 1:
                variance = np.average(deviations[used] ** 2, weights=weights[used]) * used.sum() / (used.sum() - 1)
                scores[used] = deviations[used] / max(np.sqrt(variance), 1e-9)
        return scores

    def sample_curves(self) -> dict[str, SampledCurve]:
        """Gives the predictions by which two parameter sets are compared."""
        return curves.over_the_range(self.request, self.observations)

    @cached_property
    def curves(self) -> dict[str, SampledCurve]:
        return self.sample_curves()


def mean_error(quantity: Quantity, deviations: Array, weights: Array, where: str = "") -> dict[str, float]:
    """Gives the mean absolute deviation under its name, such as mae_x_brine_percent; or nothing without weights."""
    if not weights.any():
        return {}
    return quantity.error_columns(**{f"mae_{quantity.symbol}{where}": mean_absolute(deviations, weights)})
