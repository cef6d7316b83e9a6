"""Crovetto's fits of ln k0 (her Appendix II)."""

from functools import partial
from typing import Self

import numpy as np
import pandas as pd

from workbench.data.files import Range
from workbench.data.observations import Observations
from workbench.fitting import anchors
from workbench.fitting.curves import SampledCurve, compared_range
from workbench.fitting.least_squares import FitError
from workbench.fitting.recipe import Recipe
from workbench.fitting.recipes.crovetto_reduction import Reduction
from workbench.fitting.request import Form, Request
from workbench.fitting.stage import Stage
from workbench.models import crovetto as model
from workbench.models.equilibrium import Curve, Values
from workbench.physics.constants import BAR_PER_MPA, PERCENT, Array, Mask
from workbench.physics.state import State
from workbench.quantities import HENRY_CONSTANT, X_CO2

# Group A is "below 2 bar", but her count of de Khanikof's points takes in some at 4 bar.
_GROUP_A = Range(T_K=(273, 353.15), P_MPa=(0, 0.5))
_GROUP_C = Range(T_K=(373, 645), P_MPa=(0, 150))
TWO_SOURCES = ("morrison1952", "murray1971")  # those of Wilhelm et al., to which she also fits P3 alone
_FREE = {
    "P3": ("A0", "A1", "A2"),
    "P3 + b": ("b", "A0", "A1", "A2"),
    "KD": ("B",),
    "DEN*2": ("A_prime", "B1", "C"),
    "T*(1/3)": ("A0", "A1", "A2"),
}
_SLOPES = {"B": 1.0, "B_T": model.COEXISTENCE_AMPLITUDE * model.CRITICAL_MOL_L}  # each over the B of KD


class Crovetto(Recipe):
    forms = (
        Form("P3", "p3", _GROUP_A, rejection_rounds=4),
        Form("P3 + b", "p3b", _GROUP_C, rejection_rounds=3),
        Form("KD", "kd", _GROUP_C, rejection_rounds=3),
        Form("DEN*2", "den2", _GROUP_C, rejection_rounds=3),
        Form("T*(1/3)", "t13", _GROUP_C, rejection_rounds=3),
    )
    method = (
        "Measurements are reduced to ln(k0/bar) and fitted. An isotherm over a wide range of pressure is extrapolated "
        "to one k0, and counts once in n_constants. DEN*2 and T*(1/3) take B from a fit of KD to the same points. "
        "Crovetto puts the uncertainty of k0 at 1 % up to 353 K, 5 to 10 % up to 600 K, and 20 % or more above."
    )

    def __init__(self, request: Request, points: pd.DataFrame) -> None:
        form, reference = request.form.name, request.reference
        if not set(_FREE[form]) <= set(reference.values) or reference.form != form:
            raise FitError(f"the starting parameters are of the form {reference.form}, not {form}")
        super().__init__(request, points, None if form in ("P3", "KD") else anchors.henry_constants(request.selection))
        self.reduction = Reduction(self.observations, self.start)
        self._measured_ln_k = self.reduction.ln_constants(self.observations.values, self.start)
        # Beside the form's own parameters, the set holds those of the vapour and of the solute's volume.
        self._of_reduction = {name: value for name, value in self.start.items() if name not in (*_FREE[form], *_SLOPES)}
        self._free = request.varied(_FREE[form], self.start)

    def remeasured(self, values: Array) -> Self:
        other = super().remeasured(values)
        other._measured_ln_k = self.reduction.ln_constants(values, self.start)
        return other

    def constant_residuals(self, values: Values) -> Array:
        """Gives ln k0 measured less ln k0 calculated, for each constant."""
        measured = self._measured_ln_k
        if any(values[name] != value for name, value in self._of_reduction.items()):
            measured = self.reduction.ln_constants(self.observations.values, values)
        return np.asarray(measured - model.ln_constant(self.reduction.saturated, values))

    def predict(self, values: Values) -> Array:
        """Gives the value that each observation would have if its k0 lay on the curve. x goes as 1 / k0."""
        excess = self.constant_residuals(values)[self.reduction.members]
        return np.asarray(self.observations.values * np.exp(np.where(self.observations.of(X_CO2), excess, -excess)))

    def _predict_by_kd(self, slope: str, values: Values) -> Array:
        return self.predict(self._of_reduction | {"B": values[slope] / _SLOPES[slope]})

    def stages(self) -> list[Stage]:
        def stage(free: list[str], rows: Mask, predict: Curve) -> Stage:
            pooling = self.reduction.pooling(rows)
            return Stage(free, rows, "Henry constants", predict, Observations.residuals, pooling=pooling)

        is_x = self.observations.of(X_CO2)
        from_kd = [name for name in _SLOPES if name in self.start and name not in (*self._free, *self.request.fix)]
        return [
            *(stage([name], is_x, partial(self._predict_by_kd, name)) for name in from_kd),
            stage(self._free, is_x | self.observations.of(HENRY_CONSTANT), self.predict),
        ]

    def _sigma(self, values: Values, weights: Array) -> float:
        pooled = self.stages()[-1].weights(weights)
        used = pooled > 0
        mean_square = np.average(self.constant_residuals(values)[used] ** 2, weights=pooled[used])
        return float(np.sqrt(mean_square * used.sum() / (used.sum() - len(self._free))))

    def standard_scores(self, values: Values, weights: Array) -> Array:
        scores = self.constant_residuals(values)[self.reduction.members] / max(self._sigma(values, weights), 1e-9)
        return np.where(self.observations.is_anchor, 0, scores)

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        constants = np.unique(self.reduction.members[self.observations.of(X_CO2) & (weights > 0)]).size
        return {"n_constants": constants, "sigma_percent": PERCENT * self._sigma(values, weights)}

    def sample_curves(self) -> dict[str, SampledCurve]:
        bounds = compared_range(self.request, self.observations) if self.request.is_narrowed else self.request.domain
        coldest, hottest = np.clip(bounds.T_K, 273.15, 623.15)
        saturated = model.on_saturation_curve(np.linspace(coldest, hottest, 17))

        def henry(values: Values) -> Array:
            return np.exp(model.ln_constant(saturated, values)) / BAR_PER_MPA

        return {HENRY_CONSTANT.name: SampledCurve(HENRY_CONSTANT, State(saturated.T, saturated.P), henry)}
