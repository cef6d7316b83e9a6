"""Diamond & Akinfiev's two fits: a and b (section 4), then r* (section 5)."""

import numpy as np
import pandas as pd

from workbench.data.files import Range
from workbench.data.observations import Observations
from workbench.fitting import anchors
from workbench.fitting.curves import SampledCurve, compared_range
from workbench.fitting.least_squares import weighted_sigma
from workbench.fitting.recipe import Recipe
from workbench.fitting.request import Form, Request
from workbench.fitting.stage import Stage
from workbench.models import diamond_akinfiev as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, Array
from workbench.physics.state import State
from workbench.quantities import HENRY_CONSTANT, X_CO2

_HENRY = ("xi", "a", "b")
_HENRY_LIMIT = 0.02  # only more dilute points fix a and b
# The highest powers of t and x in Eq. 8. No form has a term without x, so r* is exactly 0 at x = 0.
ORDERS = {"published": (1, 2), "order2": (2, 2), "order3": (3, 3)}


def _correction_terms(form: str) -> list[str]:
    most_t, most_x = ORDERS[form]
    return [name for name, (i, j) in model.CORRECTION_TERMS.items() if i <= most_t and 1 <= j <= most_x]


def _basic(values: Values) -> Values:
    """Keeps only the parameters of the Henry constant, which makes r* 0."""
    return {name: values[name] for name in _HENRY}


class DiamondAkinfiev(Recipe):
    forms = tuple(Form(name, "published", Range(T_K=(271.65, 373.15), P_MPa=(0.1, 100))) for name in ORDERS)
    method = (
        "a and b are fitted to ln k_H of the points below 2 mol % and of the anchors, with xi fixed. "
        "r* is then fitted to all points, and is 0 at x = 0; r_ij multiplies t^i x^j (C, mol %)."
    )

    def __init__(self, request: Request, points: pd.DataFrame) -> None:
        super().__init__(request, points, anchors.henry_constants(request.selection))
        self._correction = request.varied(_correction_terms(request.form.name), model.CORRECTION_TERMS)
        # The reference's other terms of r* are dropped.
        self.start = {**_basic(self.start), **request.fix} | {
            name: self.start.get(name, 0.0) for name in self._correction
        }

    def stages(self) -> list[Stage]:
        is_x, is_henry = self.observations.of(X_CO2), self.observations.of(HENRY_CONSTANT)
        # In the basic model x = f / k_H, so a residual in ln x is one in ln k_H.
        henry = Stage(
            free=self.request.varied(("a", "b"), _HENRY),
            rows=is_henry | (is_x & (self.observations.values < _HENRY_LIMIT)),
            description=f"{'anchors and ' if is_henry.any() else ''}weighted points below 2 mol %",
            predict=lambda values: self.predictor(_basic(values)),
            compare=Observations.residuals,
        )
        return [henry, Stage(self._correction, is_x, "weighted points", self.predictor.of(X_CO2))]

    def basic_deviations(self, values: Values) -> Array:
        """Gives the errors of the model without r*."""
        return self.deviations(_basic(values))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        weights = weights * self.observations.of(X_CO2)
        return {
            "sigma_basic_percent": PERCENT * weighted_sigma(self.basic_deviations(values), weights),
            "sigma_corrected_percent": PERCENT * weighted_sigma(self.deviations(values), weights),
        }

    def sample_curves(self) -> dict[str, SampledCurve]:
        T, P = (grid.ravel() for grid in np.meshgrid(np.linspace(273.15, 373.15, 21), [0.1, 10, 50, 100]))
        if self.request.is_narrowed:
            bounds = compared_range(self.request, self.observations)
            T, P = np.clip(T, *bounds.T_K), np.clip(P, *bounds.P_MPa)
        henry = SampledCurve(HENRY_CONSTANT, State(T, P), model.henry_curve(State(T, P)))
        return {HENRY_CONSTANT.name: henry} | super().sample_curves()
