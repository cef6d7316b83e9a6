"""The recipe for a model that needs none of its own: every parameter at once, against relative errors."""

import numpy as np
from scipy import optimize

from workbench import prediction
from workbench.fitting.least_squares import Fit, FitError, least_squares, mean_absolute, weighted_sigma
from workbench.fitting.recipe import Recipe, Solution
from workbench.fitting.request import Form
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, Array
from workbench.prediction.records import Model

_FAR = 0.5  # a relative error beyond which the start is first improved
_OPEN = (-np.inf, np.inf)


class Direct(Recipe):
    method = "The parameters are fitted together, to relative errors: (model - measured)/measured."

    @classmethod
    def forms_of(cls, model: Model) -> dict[str, Form]:
        return {"published": Form(model.default_set, prediction.load_parameters(model.name).range)}

    def prepare(self) -> None:
        self.state = self.model.equations.prepare(self.at)
        self.names = self.varied(self.start)

    def deviations(self, values: Values) -> Array:
        return self.relative(self.model.equations.equilibrium(self.state, values))

    def solve(self, weights: Array, start: Values) -> Solution:
        values = self._approach(weights, self.completed(start))
        on_limit = [name for name in self.names if values[name] in self.limits.get(name, ())]
        while True:
            fit = self._fit(weights, values, [name for name in self.names if name not in on_limit])
            clipped = {name: float(np.clip(value, *self.limits.get(name, _OPEN))) for name, value in fit.values.items()}
            if clipped == fit.values:
                return Solution(self.completed(values | fit.values), (fit,))
            beyond = {name: value for name, value in clipped.items() if value != fit.values[name]}
            values, on_limit = values | beyond, [*on_limit, *beyond]

    def _fit(self, weights: Array, values: Values, names: list[str]) -> Fit:
        return least_squares(
            lambda free: self.deviations(self.completed({**values, **free})),
            {name: values[name] for name in names},
            weights,
            "weighted points",
        )

    def _approach(self, weights: Array, start: dict[str, float]) -> dict[str, float]:
        """Better values to start from, inside any limits, and exactly on those that hold the fit back."""
        used = weights > 0
        first = self.deviations(start)[used]
        if not np.isfinite(first).all():
            lost = self.points[used][~np.isfinite(first)].iloc[0]
            raise FitError(
                f"at its starting values {self.model.name} gives no number for {(~np.isfinite(first)).sum()} points, "
                f"such as {lost['T_K']:g} K and {lost['P_MPa']:.4g} MPa. Give other values, or another range"
            )
        is_far = np.abs(first).max(initial=0) > _FAR
        if not self.names or not used.any() or not (is_far or self.limits):
            return start
        root = np.sqrt(weights[used] / weights[used].mean())
        low, high = np.transpose([self.limits.get(name, _OPEN) for name in self.names])

        def relative(vector: Array) -> Array:
            return self.deviations(self.completed(start | dict(zip(self.names, vector.tolist(), strict=True))))[used]

        # A relative error cannot fall below -1, so far from the answer it has no slope. Its logarithm has.
        shapes = [np.log1p] if is_far and (first > -1).all() else []
        vector = np.clip([start[name] for name in self.names], low, high)
        with np.errstate(all="ignore"):
            for shape in (*shapes, np.positive):
                found = optimize.least_squares(
                    lambda trial, shape=shape: root * shape(relative(trial)),
                    vector,
                    bounds=(low, high),
                    x_scale="jac",
                    ftol=1e-12,
                    xtol=1e-12,
                    gtol=1e-14,
                )
                vector = found.x
        vector = np.select([found.active_mask < 0, found.active_mask > 0], [low, high], vector)
        return start | dict(zip(self.names, vector.tolist(), strict=True))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations, found = self.deviations(values), {}
        with np.errstate(all="ignore"):  # starting values may be anything
            for quantity, own in (("x", weights * self.is_x), ("y", weights * ~self.is_x)):
                if own.any():
                    found[f"mae_{quantity}_percent"] = PERCENT * mean_absolute(deviations, own)
                    found[f"sigma_{quantity}_percent"] = PERCENT * weighted_sigma(deviations, own)
        return found
