"""What a model must supply to be refitted. Rejection, resampling, audit and plots need nothing more."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, NamedTuple

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting.core import Fit
from workbench.fitting.request import Form, Request
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics import phases
from workbench.physics.constants import Array


class Solution(NamedTuple):
    values: dict[str, float]  # the whole set, fixed parameters included
    stages: tuple[Fit, ...]

    @property
    def stderr(self) -> dict[str, float]:
        return {name: error for stage in self.stages for name, error in stage.stderr.items()}


class Curve(NamedTuple):
    """Something that a parameter set predicts, at fixed states."""

    T: Array
    P: Array
    at: Callable[[Values], Array]


class Recipe(ABC):
    """A model bound to a table of points, with every property that no parameter affects already computed."""

    forms: ClassVar[dict[str, Form]]  # the first is the default
    method: ClassVar[str]  # for the printed result

    def __init__(self, points: pd.DataFrame, request: Request) -> None:
        self.points, self.request = points, request
        self.model, self.reference, self.form = request.model, request.reference, request.form
        self.T, self.P, self.measured = (points[name].to_numpy(dtype=float) for name in ("T_K", "P_MPa", "value"))
        self.is_x = (points["quantity"] == "x_CO2").to_numpy()
        self.liquid = phases.co2_is_liquid(self.T, self.P, points["co2_phase"].to_numpy())
        self.anchor_T = self.anchor_ln_k = self.anchor_weights = np.empty(0)
        self.prepare()

    def take_anchors(self) -> None:
        evaluation = self.request.selection.evaluation
        if evaluation.anchors and evaluation.anchors.weight > 0:
            self.anchor_T = np.array(evaluation.anchors.T_K)
            self.anchor_ln_k = np.log(prediction.henry_correlation(evaluation.anchors.correlation)(self.anchor_T))
            self.anchor_weights = np.full(self.anchor_T.size, evaluation.anchors.weight)

    def relative(self, result: Equilibrium) -> Array:
        """Each point's own quantity in `result`, over its measurement, minus 1."""
        return np.asarray(np.where(self.is_x, result.x_CO2, result.y_H2O) / self.measured - 1)

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def solve(self, weights: Array, start: Values, anchor_share: float = 1.0) -> Solution: ...

    @abstractmethod
    def deviations(self, values: Values) -> Array:
        """Model over measurement, minus 1, for every point."""

    @abstractmethod
    def statistics(self, values: Values, weights: Array) -> dict[str, float]: ...

    def outliers(self, values: Values, weights: Array) -> Array:
        """Each point's deviation in standard deviations of its quantity."""
        deviations = self.deviations(values)
        scores = np.zeros_like(deviations)
        for kind in (self.is_x, ~self.is_x):
            used = kind & (weights > 0)
            if used.sum() > 1:
                variance = np.average(deviations[used] ** 2, weights=weights[used]) * used.sum() / (used.sum() - 1)
                scores[used] = deviations[used] / max(np.sqrt(variance), 1e-9)
        return scores

    def curves(self) -> dict[str, Curve]:
        """The predictions by which two parameter sets are compared: a grid over the model's stable range."""
        bounds = self.reference.range
        pressures = np.geomspace(0.1, bounds.P_MPa[1], 16)
        T, P = (a.ravel() for a in np.meshgrid(np.linspace(*bounds.T_K, 12), pressures))
        # Next to the boiling line x is a difference of two pressures, and says nothing about the parameters.
        keep = phases.has_liquid_water(T, P / 1.5) & ~phases.is_metastable(T, P)
        return {quantity: self.curve(quantity, T[keep], P[keep]) for quantity in self.model.quantities}

    def curve(self, quantity: str, T: Array, P: Array) -> Curve:
        model = self.model.equations
        state = model.prepare(T, P, phases.co2_is_liquid(T, P))
        return Curve(T, P, lambda values: getattr(model.equilibrium(state, values), quantity))
