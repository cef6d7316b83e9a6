"""What a model must supply to be refitted. Rejection, resampling, audit and plots need nothing more."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd
from scipy import sparse

from workbench import prediction
from workbench.data.files import Range
from workbench.data.scope import EVERYTHING
from workbench.fitting.least_squares import Fit
from workbench.fitting.request import Form, Request
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics import phases
from workbench.physics.constants import Array
from workbench.physics.ions import NO_IONS, Ions
from workbench.physics.state import State
from workbench.prediction.records import Model

IN_BRINES = "x_CO2 in brines"  # the name of a curve


class Solution(NamedTuple):
    values: dict[str, float]  # the whole set, fixed parameters included
    stages: tuple[Fit, ...]  # one with nothing free is empty

    @property
    def stderr(self) -> dict[str, float]:
        return {name: error for stage in self.stages for name, error in stage.stderr.items()}


class Anchors(NamedTuple):
    """What a fit takes as known beside the measurements."""

    what: str
    offered_T: Array
    kept_T: Array
    uncertainty: float = 0.0  # of its residual, for one that is no Henry constant


class Stage(NamedTuple):
    """One least-squares problem of a fit, as the covariance needs it."""

    names: list[str]
    residuals: Callable[[Values], Array]  # of the whole set
    weights: Array
    response: sparse.csr_array  # of each residual to ln(measured) of each point, and to the error of each anchor


class Curve(NamedTuple):
    """Something that a parameter set predicts, at fixed states."""

    T: Array
    P: Array
    at: Callable[[Values], Array]


class Recipe(ABC):
    """A model bound to a table of points, with every property that no parameter affects already computed."""

    forms: ClassVar[dict[str, Form]]  # the first is the default
    method: ClassVar[str]  # for the printed result
    error_power = 2  # its paper reports a root mean square; 1 is a mean size
    has_ideal_y_limit = False  # y is right in a thin gas for any values of the free parameters
    fits_salt_alone = False  # and so takes brines without being asked, and nothing else

    def __init__(self, points: pd.DataFrame, request: Request) -> None:
        self.points, self.request = points, request
        self.model, self.reference, self.form = request.model, request.reference, request.form
        self.T, self.P, self.measured = (points[name].to_numpy(dtype=float) for name in ("T_K", "P_MPa", "value"))
        self.is_x = (points["quantity"] == "x_CO2").to_numpy()
        self.at = State.of(points)
        self.ions = Ions.of(points)
        self.is_brine = self.ions.is_salty(self.T.size)
        self.anchor_T = self.anchor_ln_k = self.anchor_weights = np.empty(0)
        self.anchor_errors: Array | float = 0.0
        self.names: list[str] = []  # the free parameters of the last stage
        self.anchors: Anchors | None = None
        self.limits: dict[str, tuple[float, float]] = {}  # of the free parameters that have any
        self.start = {**self.reference.values, **request.fix}
        self.factor = np.ones(self.T.size)  # by which the fit itself multiplies the weights
        self.robust_scale: Array | None = None  # of each point's Cauchy loss, if the fit has one
        self.prepare()
        self.take_values()

    def remeasured(self, measured: Array, anchor_errors: Array) -> Self:
        """The same fit of other values at the same states."""
        other = copy.copy(self)
        other.measured, other.anchor_errors = measured, anchor_errors
        other.take_values()
        return other

    def take_values(self) -> None:  # noqa: B027 (most recipes have nothing to do)
        """Computes whatever depends on `measured` and `anchor_errors`, and on no free parameter."""

    def completed(self, values: Values) -> dict[str, float]:
        """With the parameters that follow from the others."""
        return dict(values)

    def response(self, factors: Array | float, rows: int | None = None) -> sparse.csr_array:
        """For a stage whose residuals are one for each point, and then perhaps one for each anchor."""
        count = self.T.size + (self.anchors.kept_T.size if self.anchors else 0)
        diagonal = np.nan_to_num(np.broadcast_to(factors, rows or self.T.size))
        return sparse.csr_array(sparse.diags_array(diagonal[:count], shape=(diagonal.size, count)))

    def stages(self, values: Values, weights: Array) -> list[Stage]:
        """Those that depend on the measurements, in order. This is for one stage, fitted to `deviations`."""
        names = [name for name in self.names if values[name] not in self.limits.get(name, ())]

        def residuals(trial: Values) -> Array:
            return self.deviations(self.completed(trial))

        return [Stage(names, residuals, weights, self.response(-1 - self.deviations(values)))]

    @classmethod
    def forms_of(cls, model: Model) -> dict[str, Form]:
        return cls.forms

    def varied(self, usual: Iterable[str], on_request: Iterable[str] = ()) -> list[str]:
        """The parameters that a stage fits: its usual ones unless they are held, and then those that were freed."""
        freed = (name for name in on_request if name in self.request.free)
        return list(dict.fromkeys([*(name for name in usual if name not in self.request.fix), *freed]))

    def take_anchors(self) -> None:
        selection = self.request.selection
        anchors = selection.evaluation.anchors
        if anchors and anchors.weight > 0:
            offered = np.array(anchors.T_K)
            self.anchor_T = offered[selection.keeps_anchors(offered)]
            self.anchor_ln_k = np.log(prediction.henry_correlation(anchors.correlation)(self.anchor_T))
            self.anchor_weights = np.full(self.anchor_T.size, anchors.weight)
            self.anchors = Anchors(f"Henry constants of {anchors.correlation}", offered, self.anchor_T)

    @property
    def is_narrowed(self) -> bool:
        return self.request.selection.scope != EVERYTHING

    @cached_property
    def bounds(self) -> Range:
        """Where curves are compared: the reference's range, narrowed to the points if the user chose some."""
        used = (self.points["weight"] > 0).to_numpy()
        return Range.around(self.T[used], self.P[used]) if self.is_narrowed else self.reference.range

    def relative(self, result: Equilibrium) -> Array:
        """Each point's own quantity in `result`, over its measurement, minus 1."""
        return np.asarray(np.where(self.is_x, result.x_CO2, result.y_H2O) / self.measured - 1)

    @abstractmethod
    def prepare(self) -> None: ...

    @abstractmethod
    def solve(self, weights: Array, start: Values) -> Solution:
        """`start` is a whole set: `self.start`, or an earlier solution."""

    @abstractmethod
    def deviations(self, values: Values) -> Array:
        """Model over measurement, minus 1, for every point."""

    @abstractmethod
    def statistics(self, values: Values, weights: Array) -> dict[str, float]: ...

    def check(self, values: Values) -> None:  # noqa: B027
        """Raises InputError if the fitted model cannot be trusted to predict."""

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
        low, high = self.bounds.P_MPa
        pressures = np.geomspace(min(max(low, 0.1), high), high, 16)
        T, P = (a.ravel() for a in np.meshgrid(np.linspace(*self.bounds.T_K, 12), pressures))
        # Next to the boiling line x is a difference of two pressures, and says nothing about the parameters.
        keep = phases.has_liquid_water(T, P / 1.5) & ~phases.is_metastable(T, P)
        T, P = (T[keep], P[keep]) if keep.any() else (self.T, self.P)
        curves = {} if self.fits_salt_alone else {name: self.curve(name, T, P) for name in self.model.quantities}
        if (rows := self.is_brine & self.is_x).any():  # no grid covers every brine, so the measured ones stand in
            curves[IN_BRINES] = self.curve("x_CO2", self.T[rows], self.P[rows], self.ions.take(rows))
        return curves

    def curve(self, quantity: str, T: Array, P: Array, ions: Ions = NO_IONS) -> Curve:
        return Curve(T, P, self.model.curve(quantity, State(T, P, ions, co2_phase="")))
