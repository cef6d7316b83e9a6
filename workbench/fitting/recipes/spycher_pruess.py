"""Spycher et al.'s two fits: pure CO2 against fugacity coefficients, then the mixture against x and y together."""

from functools import cache

import numpy as np
import pandas as pd

from workbench.data.files import Range
from workbench.fitting.least_squares import FitError, least_squares
from workbench.fitting.recipe import Recipe, mean_error
from workbench.fitting.request import Form, Request
from workbench.fitting.solver import Solution
from workbench.fitting.stage import Stage
from workbench.models import spycher_pruess as model
from workbench.models.equilibrium import Values
from workbench.physics import fluids
from workbench.physics.constants import BAR_PER_MPA, PERCENT, Array
from workbench.physics.state import State
from workbench.quantities import X_CO2, Y_H2O

_PURE = ("a_CO2_0", "a_CO2_1", "b_CO2")
_OF_Y = ("a_H2O_CO2", "b_H2O")
_OF_X = ("V_CO2", *(f"lgK_{phase}_{n}" for phase in ("gas", "liquid") for n in range(3)))
_OF_WATER = ("V_H2O", *(f"lgK_H2O_{n}" for n in range(5)))


@cache
def reference_co2() -> tuple[model.Prepared, fluids.Fluid]:
    """Tabulates Span-Wagner on the paper's range, in place of the IUPAC tables of 1976. The steps are ours."""
    bars = np.r_[1, np.arange(10, 601, 10)]
    T, P = (a.ravel() for a in np.meshgrid(np.arange(280.0, 381, 10), bars / BAR_PER_MPA))
    return model.prepare(State(T, P)), fluids.co2(T, P)


def _phi_deviations(values: Values) -> Array:
    state, reference = reference_co2()
    return np.exp(model.co2_phase(state, values).ln_phi_co2) * state.P_bar / BAR_PER_MPA / reference.fugacity - 1


class SpycherPruess(Recipe):
    forms = (Form("published", "preprint", Range(T_K=(285.15, 373.15), P_MPa=(0.1, 61))),)
    error_power = 1
    method = (
        "a_CO2 = a_CO2_0 + a_CO2_1 T and b_CO2 are fitted to Span-Wagner fugacity coefficients (280-380 K, "
        "1-600 bar). The rest are fitted to relative errors in x and y together, with lg K and V of water fixed. "
        "Units: bar, cm3, mol; lgK_*_n multiplies t^n (C)."
    )

    def __init__(self, request: Request, points: pd.DataFrame) -> None:
        super().__init__(request, points)
        self.has_ideal_y_limit = not {*request.fix, *request.free} & set(_OF_WATER[1:])
        # The fit of pure CO2 uses no observation, so it is made once. A constant that is freed is then fitted anew.
        self._pure = least_squares(
            lambda free: _phi_deviations({**self.start, **free}),
            {name: self.start[name] for name in request.varied(_PURE)},
            np.ones(reference_co2()[0].T.size),
            "fugacity coefficients",
        ).without(request.free)
        # Each quantity depends faintly on the other's parameters, enough for a fit to end on meaningless values.
        self._own_parameters = {Y_H2O: request.varied(_OF_Y, _OF_WATER), X_CO2: request.varied(_OF_X)}

    def stages(self) -> list[Stage]:
        of = self.observations.of
        mixture = Stage(
            free=self.request.varied((*_OF_Y, *_OF_X), (*_OF_WATER, *_PURE)),
            rows=of(X_CO2) | of(Y_H2O),
            description="weighted values of x and y",
            predict=self.predictor,
            evidence={name: of(quantity) for quantity, names in self._own_parameters.items() for name in names},
        )
        return [mixture]

    def solve(self, weights: Array, start: Values) -> Solution:
        for quantity, names in self._own_parameters.items():
            count = int((weights[self.observations.of(quantity)] > 0).sum())
            if names and count <= len(names):
                message = f"too few points: {count} weighted values of {quantity.symbol} cannot fix {', '.join(names)}"
                raise FitError(message, hold=names[max(count - 1, 0) :])
        values, stages = super().solve(weights, {**start, **self._pure.values})
        return Solution(values, (self._pure, *stages))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations, of = self.deviations(values), self.observations.of
        is_dense = self.observations.state.P * BAR_PER_MPA > 75
        return {
            **mean_error(X_CO2, deviations, weights * of(X_CO2)),
            **mean_error(Y_H2O, deviations, weights * of(Y_H2O)),
            **mean_error(Y_H2O, deviations, weights * (of(Y_H2O) & is_dense), where="_above_75_bar"),
            "mae_phi_percent": PERCENT * float(np.abs(_phi_deviations(values)).mean()),
        }
