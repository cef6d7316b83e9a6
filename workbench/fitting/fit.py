"""The result of a fit: its parameters, its residuals, and how well they are known."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.data.parameters import Errors, Uncertainty
from workbench.fitting import covariance, laboratories
from workbench.fitting.laboratories import Laboratories
from workbench.fitting.least_squares import slopes_in
from workbench.fitting.recipe import Recipe
from workbench.fitting.request import Request
from workbench.fitting.solver import Solution
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array, Mask
from workbench.prediction import regions
from workbench.prediction.intervals import laboratory_width
from workbench.quantities import QUANTITIES

_OWN_SHARE = 0.3  # of a parameter's whole effect, for it to count as one of a quantity's own


@dataclass(frozen=True)
class Fit:
    """A recipe and its solution. Its arrays have a number for each of the recipe's observations."""

    recipe: Recipe
    weights: Array  # as used: after any scaling and rejection
    solution: Solution
    rejections: pd.DataFrame = field(default_factory=pd.DataFrame)
    workers: int = 1  # for resampling

    @property
    def request(self) -> Request:
        return self.recipe.request

    @property
    def values(self) -> dict[str, float]:
        return self.solution.values

    @property
    def is_used(self) -> Mask:
        """Which observations are measurements that had a weight."""
        return (self.weights > 0) & ~self.recipe.observations.is_anchor

    @cached_property
    def residuals(self) -> Array:
        return self.recipe.residuals(self.values)

    def points(self, **columns: Array | Mask) -> pd.DataFrame:
        """Tabulates the measurements, with their weights as used and any further columns."""
        observations = self.recipe.observations
        return observations.table.assign(weight=self.weights, **columns)[~observations.is_anchor]

    def statistics(self, values: Values | None = None) -> dict[str, float]:
        """Measures how well the fitted values, or others, fit these points."""
        return {"n": int(self.is_used.sum())} | self.recipe.statistics(values or self.values, self.weights)

    def reweighted(self, weights: Array) -> "Fit":
        """Fits again under other weights."""
        return replace(self, weights=weights, solution=self.recipe.solve(weights, self.values))

    @cached_property
    def laboratories(self) -> dict[str, tuple[Mask, Laboratories]]:
        """For each quantity, the rows that were fitted and their error model."""
        recipe, observations, constraints = self.recipe, self.recipe.observations, self.recipe.constraints
        free = [name for stage in recipe.stages() for name in stage.free]
        free = [name for name in free if not constraints.is_on_bound(name, self.values)]
        slopes = slopes_in(
            lambda trial: recipe.residuals(constraints.completed(trial)) * observations.to_relative, self.values, free
        )
        whole_effect = np.linalg.norm(np.nan_to_num(slopes[self.is_used]), axis=0)
        usable = self.is_used & np.isfinite(self.residuals) & np.isfinite(slopes).all(axis=1)
        weights, models = recipe.fit_weights(self.weights), {}
        for quantity, rows in observations.by_quantity.items():
            if (rows := rows & usable).any():
                # Another quantity's parameters move this one too, but so faintly that they take up no error.
                is_own = np.linalg.norm(slopes[rows], axis=0) > _OWN_SHARE * whole_effect
                fitted = observations.table[rows], self.residuals[rows], slopes[rows][:, is_own], weights[rows]
                models[quantity.name] = rows, laboratories.estimate(*fitted, hot_apart=True)
        return models

    @cached_property
    def errors(self) -> dict[str, Errors]:
        """The sizes of the laboratories' errors for each quantity, as a parameter file stores them."""
        return {
            quantity: model.stored(self.residuals[rows], self.weights[rows])
            for quantity, (rows, model) in self.laboratories.items()
        }

    @cached_property
    def uncertainty(self) -> Uncertainty | None:
        """The covariance of the parameters under those errors, or None if nothing was fitted."""
        request, groups = self.request, self.laboratories.values()
        if not self.solution.stderr or not groups:
            return None
        fitted = self.recipe, self.weights, self.solution, covariance.error_structure(self.recipe.observations, groups)
        matrix = covariance.by_resampling(*fitted, self.workers) if request.resamples else covariance.by_slopes(*fitted)
        return Uncertainty(
            resamples=request.resamples or 0,
            seed=request.seed,
            coverage_factor=max(model.student for _, model in groups),
            names=tuple(self.solution.stderr),
            covariance=matrix.tolist(),
        )

    def prediction_widths(self, recipe: Recipe) -> Array:
        """Gives half this fit's 95 % prediction interval at each observation of a recipe for the same model."""
        observations = recipe.observations
        widths = np.full(len(observations), np.nan)
        for name, errors in self.errors.items():
            rows = observations.of(QUANTITIES[name])
            widths[rows] = laboratory_width(errors, regions.numbers(name, observations.state.take(rows)))
            if self.uncertainty:
                with np.errstate(all="ignore"):
                    curve = prediction.half_width(recipe.predict, self.values, self.uncertainty, QUANTITIES[name])
                widths[rows] = np.hypot(widths[rows], curve[rows])
        return widths
