"""Spycher et al.'s two fits: pure CO2 against fugacity coefficients, then the mixture against x and y together."""

from functools import cache
from typing import ClassVar

import numpy as np

from workbench.data.files import Range
from workbench.fitting.least_squares import Fit, FitError, least_squares, mean_absolute
from workbench.fitting.recipe import Recipe, Solution
from workbench.fitting.request import Form
from workbench.models import spycher_pruess as model
from workbench.models.equilibrium import Values
from workbench.physics import fluids
from workbench.physics.constants import BAR_PER_MPA, PERCENT, Array, Mask
from workbench.physics.state import State

_PURE = ("a_CO2_0", "a_CO2_1", "b_CO2")
_OF_Y = ("a_H2O_CO2", "b_H2O")
_OF_X = ("V_CO2", *(f"lgK_{phase}_{n}" for phase in ("gas", "liquid") for n in range(3)))
_OF_WATER = ("V_H2O", *(f"lgK_H2O_{n}" for n in range(5)))


@cache
def reference_co2() -> tuple[model.Prepared, fluids.Fluid]:
    """Span-Wagner on the paper's range, in place of the IUPAC tables of 1976. The steps are ours."""
    bars = np.r_[1, np.arange(10, 601, 10)]
    T, P = (a.ravel() for a in np.meshgrid(np.arange(280.0, 381, 10), bars / BAR_PER_MPA))
    return model.prepare(State(T, P)), fluids.co2(T, P)


def phi_deviations(values: Values) -> Array:
    state, reference = reference_co2()
    return np.exp(model.co2_phase(state, values).ln_phi_co2) * state.P_bar / BAR_PER_MPA / reference.fugacity - 1


class SpycherPruess(Recipe):
    forms: ClassVar = {"published": Form("preprint", Range(T_K=(285.15, 373.15), P_MPa=(0.1, 61)))}
    error_power = 1
    method = (
        "a_CO2 = a_CO2_0 + a_CO2_1 T and b_CO2 are fitted to Span-Wagner fugacity coefficients (280-380 K, "
        "1-600 bar). The rest are fitted to relative errors in x and y together, with lg K and V of water fixed. "
        "Units: bar, cm3, mol; lgK_*_n multiplies t^n (C)."
    )

    def prepare(self) -> None:
        self.state = model.prepare(self.at)
        # This stage uses no study, so it is the same for any weights.
        self.pure: Fit = least_squares(
            lambda free: phi_deviations({**self.start, **free}),
            {name: self.start[name] for name in self.varied(_PURE)},
            np.ones(reference_co2()[0].T.size),
            "fugacity coefficients",
        )
        # A constant of pure CO2 that is freed goes on to be fitted to the solubilities.
        self.released = self.varied((), _PURE)
        self.has_ideal_y_limit = not {*self.request.fix, *self.request.free} & set(_OF_WATER[1:])
        self.names = self.varied((*_OF_Y, *_OF_X), (*_OF_WATER, *_PURE))
        self.names_of = {"y": self.varied(_OF_Y, _OF_WATER), "x": self.varied(_OF_X)}

    def solve(self, weights: Array, start: Values) -> Solution:
        # Each quantity depends faintly on the other's parameters, enough for a fit to end on meaningless values.
        evidence: dict[str, Mask] = {}
        for quantity, own in (("y", ~self.is_x), ("x", self.is_x)):
            names, count = self.names_of[quantity], int((weights[own] > 0).sum())
            if names and count <= len(names):
                message = f"too few points: {count} weighted values of {quantity} cannot fix {', '.join(names)}"
                raise FitError(message, hold=names[max(count - 1, 0) :])
            evidence |= dict.fromkeys(names, own)
        pure = self.pure.without(self.released)
        values = {**start, **pure.values}
        gas = model.co2_phase(self.state, values)

        def residuals(free: Values) -> Array:
            trial = {**values, **free}
            phase = model.co2_phase(self.state, trial) if self.released else gas
            return self.relative(model.mutual_solubility(self.state, phase, trial))

        mixture = least_squares(
            residuals, {name: start[name] for name in self.names}, weights, "weighted values of x and y", evidence
        )
        return Solution(values | mixture.values, (pure, mixture))

    def deviations(self, values: Values) -> Array:
        return self.relative(model.equilibrium(self.state, values))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations = self.deviations(values)
        subsets = {"x": self.is_x, "y": ~self.is_x, "y_above_75_bar": ~self.is_x & (self.state.P_bar > 75)}
        return {
            f"mae_{name}_percent": PERCENT * mean_absolute(deviations, weights * subset)
            for name, subset in subsets.items()
            if (weights * subset).any()
        } | {"mae_phi_percent": PERCENT * float(np.abs(phi_deviations(values)).mean())}
