"""Diamond & Akinfiev's two fits: a and b (section 4), then r* (section 5)."""

from typing import ClassVar

import numpy as np

from workbench.data.files import Range
from workbench.fitting.least_squares import Fit, least_squares, weighted_sigma
from workbench.fitting.recipe import Curve, Recipe, Solution, Stage
from workbench.fitting.request import Form
from workbench.models import diamond_akinfiev as model
from workbench.models.equilibrium import Values
from workbench.physics import fluids
from workbench.physics.constants import PERCENT, Array
from workbench.physics.state import State

_HENRY = ("xi", "a", "b")
_HENRY_LIMIT = 0.02  # only more dilute points fix a and b
_ANCHOR_MPA = 0.1
# The highest powers of t and x in Eq. 8. No form has a term without x, so r* is exactly 0 at x = 0.
ORDERS = {"published": (1, 2), "order2": (2, 2), "order3": (3, 3)}


def correction_terms(form: str) -> list[str]:
    most_t, most_x = ORDERS[form]
    return [name for name, (i, j) in model.CORRECTION_TERMS.items() if i <= most_t and 1 <= j <= most_x]


class DiamondAkinfiev(Recipe):
    forms: ClassVar = dict.fromkeys(ORDERS, Form("published", Range(T_K=(271.65, 373.15), P_MPa=(0.1, 100))))
    method = (
        "a and b are fitted to ln k_H of the points below 2 mol % and of the anchors, with xi fixed. "
        "r* is then fitted to all points, and is 0 at x = 0; r_ij multiplies t^i x^j (C, mol %)."
    )

    def prepare(self) -> None:
        self.take_anchors()
        self.state = model.prepare(State(self.T, self.P))
        water = fluids.liquid_water(self.anchor_T, np.asarray(_ANCHOR_MPA))
        self.henry_T = np.r_[self.T, self.anchor_T]
        self.henry_water = fluids.Fluid(*np.hstack([self.state.water, water]))
        self.henry_names = self.varied(("a", "b"), _HENRY)
        self.names = self.varied(correction_terms(self.form), model.CORRECTION_TERMS)

    def take_values(self) -> None:
        self.ln_k = np.append(np.log(self.state.co2_fugacity / self.measured), self.anchor_ln_k - self.anchor_errors)

    def _henry_stage(self, weights: Array) -> Stage:
        return Stage(
            self.henry_names,
            lambda values: model.ln_henry(self.henry_T, self.henry_water, values) - self.ln_k,
            np.append(weights * (self.measured < _HENRY_LIMIT), self.anchor_weights),
            self.response(1.0, self.ln_k.size),
        )

    def stages(self, values: Values, weights: Array) -> list[Stage]:
        return [self._henry_stage(weights), *super().stages(values, weights)]

    def solve(self, weights: Array, start: Values) -> Solution:
        values, stage = {name: start[name] for name in _HENRY}, self._henry_stage(weights)
        henry = least_squares(
            lambda free: stage.residuals({**values, **free}),
            {name: start[name] for name in stage.names},
            stage.weights,
            f"{'anchors and ' if self.anchor_T.size else ''}weighted points below 2 mol %",
        )
        values |= henry.values | {name: value for name, value in self.request.fix.items() if name not in _HENRY}
        correction = self.solve_correction(weights, values, {name: start.get(name, 0.0) for name in self.names})
        return Solution(values | correction.values, (henry, correction))

    def solve_correction(self, weights: Array, held: Values, start: Values) -> Fit:
        """Fits the terms of r* in `start`. `held` has the Henry constant's parameters, and any other terms."""
        basic = model.basic_solubility(self.state, held)
        base = 1 + model.correction(self.T, basic, held)
        # r* is linear in its coefficients, so each term is computed once.
        terms = np.array([model.correction(self.T, basic, {name: 1.0}) for name in start]).T
        return least_squares(
            lambda free: basic * (base + terms @ list(free.values())) / self.measured - 1,
            start,
            weights,
            "weighted points",
        )

    def deviations(self, values: Values) -> Array:
        return self.relative(model.equilibrium(self.state, values))

    def basic_deviations(self, values: Values) -> Array:
        return np.asarray(model.basic_solubility(self.state, values) / self.measured - 1)

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        return {
            "sigma_basic_percent": PERCENT * weighted_sigma(self.basic_deviations(values), weights),
            "sigma_corrected_percent": PERCENT * weighted_sigma(self.deviations(values), weights),
        }

    def curves(self) -> dict[str, Curve]:
        T, P = (a.ravel() for a in np.meshgrid(np.linspace(273.15, 373.15, 21), [0.1, 10, 50, 100]))
        if self.is_narrowed:
            T, P = np.clip(T, *self.bounds.T_K), np.clip(P, *self.bounds.P_MPa)
        water = fluids.liquid_water(T, P)
        return {"k_H": Curve(T, P, lambda values: np.exp(model.ln_henry(T, water, values)))} | super().curves()
