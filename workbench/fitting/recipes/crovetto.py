"""Crovetto's reduction of measurements to Henry constants (Appendix I), and her fits of ln k0 (Appendix II)."""

from functools import partial
from typing import ClassVar

import numpy as np
from scipy import sparse

from workbench.data.files import Range
from workbench.fitting.least_squares import Fit, FitError, least_squares
from workbench.fitting.recipe import Curve, Recipe, Solution, Stage
from workbench.fitting.request import Form
from workbench.messages import some
from workbench.models import crovetto as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import BAR_PER_MPA, PERCENT, Array
from workbench.physics.state import State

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
# She extrapolated isotherms by eye. We draw a straight line through the points within 40 MPa of water's vapour
# pressure, if they span nearly 10 MPa; these limits sort her sources as her Table 1 does.
_LINE_WITHIN_MPA, _SHORTEST_SPAN_MPA = 40.0, 9.9


class Crovetto(Recipe):
    forms: ClassVar = {
        "P3": Form("p3", _GROUP_A, 4),
        "P3 + b": Form("p3b", _GROUP_C, 3),
        "KD": Form("kd", _GROUP_C, 3),
        "DEN*2": Form("den2", _GROUP_C, 3),
        "T*(1/3)": Form("t13", _GROUP_C, 3),
    }
    method = (
        "Measurements are reduced to ln(k0/bar) and fitted. An isotherm over a wide range of pressure is extrapolated "
        "to one k0, and counts once in n_constants. DEN*2 and T*(1/3) take B from a fit of KD to the same points. "
        "Crovetto puts the uncertainty of k0 at 1 % up to 353 K, 5 to 10 % up to 600 K, and 20 % or more above."
    )

    def prepare(self) -> None:
        if not set(_FREE[self.form]) <= set(self.reference.values) or self.reference.form != self.form:
            raise FitError(f"the starting parameters are of the form {self.reference.form}, not {self.form}")
        if self.form not in ("P3", "KD"):
            self.take_anchors()
        self.state = state = model.prepare(State(self.T, self.P))
        with np.errstate(all="ignore"):
            found = np.isfinite(model.ln_apparent_constant(state, self.measured, self.start))
        constant = np.arange(self.T.size)  # the first of the points that make up the same k0
        above = self.P - state.boiling
        usable = found & (above <= _LINE_WITHIN_MPA)
        # An isotherm's rows, those on its line, and the share of each in the line's intercept.
        self.lines: list[tuple[np.ndarray, np.ndarray, Array]] = []
        # Points that the evaluation accepts and rejects are extrapolated apart, so that a rejected one has no say.
        keys = [self.points["study"], self.T.round(1), self.points["weight"] > 0]
        for rows in self.points.groupby(keys).indices.values():
            near = rows[usable[rows]]
            if near.size and np.ptp(above[near]) >= _SHORTEST_SPAN_MPA:
                self.lines.append((rows, near, np.linalg.pinv(np.vander(above[near], 2))[1]))
                constant[rows], found[rows] = rows[0], True
        lost = ~found & (self.points["weight"] > 0)
        if lost.any():
            which = (f"{p.study} point {p.point}" for p in self.points[lost].itertuples())
            raise FitError(f"the equation of state finds no vapour for {some(which)}. Give them weight 0")
        self.firsts, self.members, self.sizes = np.unique(constant, return_inverse=True, return_counts=True)
        self.saturated = model.on_saturation_curve(np.concatenate([self.T[self.firsts], self.anchor_T]))
        # What the set holds beside the form's own: the parameters of the vapour and of the solute's volume.
        self.of_reduction = [name for name in self.start if name not in (*_FREE[self.form], *_SLOPES)]
        self.names = self.varied(_FREE[self.form], self.start)
        self.from_kd = [name for name in _SLOPES if name in self.start and name not in (*self.names, *self.request.fix)]

    def take_values(self) -> None:
        self.fitted_ln_k = self._reduce(self.start)

    def _reduce(self, values: Values) -> Array:
        """ln k0 as measured, and then of each anchor."""
        with np.errstate(all="ignore"):
            apparent = model.ln_apparent_constant(self.state, self.measured, values)
        ln_k = apparent - model.ln_pressure_factor(self.state, values)
        for rows, near, shares in self.lines:
            ln_k[rows] = shares @ apparent[near]
        return np.concatenate([ln_k[self.firsts], self.anchor_ln_k - self.anchor_errors + np.log(BAR_PER_MPA)])

    def _weights(self, weights: Array, anchor_share: float = 1.0) -> Array:
        """Of each k0, and then of each anchor."""
        own = np.bincount(self.members, weights, self.sizes.size) / self.sizes
        return np.asarray(np.concatenate([own, anchor_share * self.anchor_weights]))

    def residuals(self, values: Values) -> Array:
        """ln k0 measured minus calculated, of each k0 and then of each anchor."""
        unchanged = all(values[name] == self.start[name] for name in self.of_reduction)
        measured = self.fitted_ln_k if unchanged else self._reduce(values)
        return np.asarray(measured - model.ln_constant(self.saturated, values))

    def _fit(self, fixed: Values, names: list[str], weights: Array) -> Fit:
        start = {name: fixed[name] for name in names}
        return least_squares(lambda free: self.residuals({**fixed, **free}), start, weights, "Henry constants")

    def _kd_residuals(self, name: str, values: Values) -> Array:
        """Of the form KD, with the slope that B or B_T implies."""
        return self.residuals(
            {other: self.start[other] for other in self.of_reduction} | {"B": values[name] / _SLOPES[name]}
        )

    def stages(self, values: Values, weights: Array) -> list[Stage]:
        count = self.T.size + self.anchor_T.size
        reduction = sparse.eye_array(count, format="lil")
        for rows, near, shares in self.lines:
            reduction[rows[0], rows[0]] = 0
            reduction[rows[0], near] = shares
        response = -sparse.csr_array(reduction)[np.append(self.firsts, np.arange(self.T.size, count))]
        first = [
            Stage([name], partial(self._kd_residuals, name), self._weights(weights, 0), response)
            for name in self.from_kd
        ]
        return [*first, Stage(self.names, self.residuals, self._weights(weights), response)]

    def solve(self, weights: Array, start: Values) -> Solution:
        values, stages = dict(start), []
        for name in self.from_kd:
            residuals = partial(self._kd_residuals, name)
            stages.append(least_squares(residuals, {name: start[name]}, self._weights(weights, 0), "Henry constants"))
            values |= stages[-1].values
        stages.append(self._fit(values, self.names, self._weights(weights)))
        return Solution(values | stages[-1].values, tuple(stages))

    def deviations(self, values: Values) -> Array:
        return np.asarray(np.expm1(self.residuals(values)[self.members]))

    def _sigma(self, values: Values, weights: Array) -> float:
        shares = self._weights(weights)
        used = shares > 0
        mean_square = np.average(self.residuals(values)[used] ** 2, weights=shares[used])
        return float(np.sqrt(mean_square * used.sum() / (used.sum() - len(self.names))))

    def outliers(self, values: Values, weights: Array) -> Array:
        return np.asarray(self.residuals(values)[self.members] / max(self._sigma(values, weights), 1e-9))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        constants = int((self._weights(weights, 0) > 0).sum())
        return {"n_constants": constants, "sigma_percent": PERCENT * self._sigma(values, weights)}

    def curves(self) -> dict[str, Curve]:
        low, high = np.clip((self.bounds if self.is_narrowed else self.request.domain).T_K, 273.15, 623.15)
        state = model.on_saturation_curve(np.linspace(low, high, 17))
        return {"k_H": Curve(state.T, state.P, lambda v: np.exp(model.ln_constant(state, v)) / BAR_PER_MPA)}
