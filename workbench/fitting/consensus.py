"""Our own fit: x and then y, with robust and study-balanced weights."""

from typing import ClassVar

import numpy as np

from workbench import prediction
from workbench.data import published
from workbench.data.files import Range
from workbench.fitting import robust
from workbench.fitting.core import Fit, FitError, least_squares, mean_absolute
from workbench.fitting.recipe import Anchors, Recipe, Solution, Stage
from workbench.fitting.request import Form
from workbench.models import consensus as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, STANDARD_T_K, Array, Mask

# CODATA's enthalpy enters as one more observation. Its uncertainty counts as this error in ln x, which is
# tight enough to hold the fit inside the band against the hundreds of solubilities.
_CODATA_AS_ERROR = 0.05
_HENRY = ("xi", "a", "b")
_OF_X, _OF_Y = "weighted values of x", "weighted values of y"


class Consensus(Recipe):
    # The points at 120 MPa make the top of the model's range, 100 MPa, an interpolation.
    forms: ClassVar = {"published": Form("current", Range(T_K=(273.15, 373.15), P_MPa=(0, 120)))}
    has_ideal_y_limit = True
    method = (
        "ln x and ln y are fitted with a Cauchy loss, no study counting for more than ten points, and with CODATA's "
        "enthalpy of solution as one more observation. The published column is the set that ships with the workbench."
    )

    def prepare(self) -> None:
        values = self.start
        self.state = model.prepare(self.T, self.P, self.liquid)
        self.ln_basic, self.x_terms = model.x_terms(self.state, values)
        self.y_terms = model.y_terms(self.state, values)
        self.factor, self.scale = robust.balance(self.points, (self.points["weight"] > 0).to_numpy())
        # The enthalpy is linear in the k_ij too.
        zeros = dict.fromkeys(model.term_names(values, "k"), 0.0)
        base = self._off_codata(values | zeros)
        codata_terms = [self._off_codata(values | zeros | {name: 1.0}) - base for name in zeros]
        self.x_design, self.codata_base = np.vstack([self.x_terms, codata_terms]), base
        self.robust_scale = self.scale
        offered = np.array([STANDARD_T_K])
        self.holds_codata = bool(self.request.selection.keeps_anchors(offered)[0])
        self.anchors = Anchors(
            "CODATA's enthalpy of solution", offered, offered[: int(self.holds_codata)], _CODATA_AS_ERROR
        )

    def take_values(self) -> None:
        self.ln_measured = np.log(self.measured)
        self.x_target = np.append(self.ln_basic - self.ln_measured, -self.codata_base - np.sum(self.anchor_errors))

    def _off_codata(self, values: Values) -> float:
        codata = published.load().codata
        off = prediction.enthalpy(self.reference, values) - codata.kJ_mol
        return _CODATA_AS_ERROR * off / codata.uncertainty_kJ_mol

    def _x_residuals(self, values: Values) -> Array:
        ln_x = np.log(model.equilibrium(self.state, values).x_CO2)
        return np.append(self.ln_measured - ln_x, self._off_codata(values) + np.sum(self.anchor_errors))

    def _check_isotherms(self, family: str, used: Mask) -> None:
        # u is nearly 0 on the 50 C isotherm, where the core would take a thermometer's jitter for a range of T.
        isotherms = np.unique(self.T[used].round()).size
        names = self.varied(model.term_names(self.start, family))
        if loose := [name for name in names if model.powers(name)[0] >= isotherms]:
            found = f"{isotherms} isotherm{'' if isotherms == 1 else 's'} of {'x' if family == 'k' else 'y'}"
            raise FitError(f"too few points: {found} cannot fix {', '.join(loose)}", hold=loose)

    def _weights(self, weights: Array) -> tuple[Array, Array]:
        """Of the stage for x, which ends in CODATA's, and of that for y."""
        x, y = weights * self.factor * self.is_x, weights * self.factor * ~self.is_x
        # CODATA's is a share, so that scaling every weight changes nothing.
        return np.append(x, x.sum() / 100 if self.holds_codata else 0.0), y

    def linear_problem(self, quantity: str) -> tuple[Array, Array, Array, Array]:
        """Terms, target, weights and robust scale, for trying other forms. That of y takes x from the start."""
        x_weights, y_weights = self._weights(self.points["weight"].to_numpy())
        if quantity == "x_CO2":
            return self.x_design, self.x_target, x_weights, np.append(self.scale, np.inf)
        water = np.log1p(-model.equilibrium(self.state, self.start).x_CO2)
        return self.y_terms, self.state.ln_ideal_y + water - self.ln_measured, y_weights, self.scale

    def stages(self, values: Values, weights: Array) -> list[Stage]:
        (x, y), k, mu = self._weights(weights), model.term_names(values, "k"), model.term_names(values, "mu")
        return [
            Stage(self.varied(k, _HENRY), self._x_residuals, x, self.response(1.0, x.size)),
            Stage(self.varied(mu), lambda trial: -np.log1p(self.deviations(trial)), y, self.response(1.0)),
        ]

    def solve(self, weights: Array, start: Values) -> Solution:
        (x_weights, y_weights), x_scale = self._weights(weights), np.append(self.scale, np.inf)
        self._check_isotherms("k", x_weights[:-1] > 0)
        self._check_isotherms("mu", y_weights > 0)
        k = model.term_names(start, "k")
        if henry := self.varied((), _HENRY):
            free = {name: start[name] for name in [*self.varied(k), *henry]}
            x = robust.nonlinear(lambda trial: self._x_residuals({**start, **trial}), free, x_weights, x_scale, _OF_X)
            ln_basic, x_terms = model.x_terms(self.state, {**start, **x.values})
        else:
            x = self._linear({name: start[name] for name in k}, self.x_design, self.x_target, x_weights, x_scale, _OF_X)
            ln_basic, x_terms = self.ln_basic, self.x_terms
        values = {**start, **x.values}
        water = np.log1p(-np.exp(ln_basic - x_terms @ [values[name] for name in k]))
        mu = {name: start[name] for name in model.term_names(start, "mu")}
        y = self._linear(
            mu, self.y_terms, self.state.ln_ideal_y + water - self.ln_measured, y_weights, self.scale, _OF_Y
        )
        return Solution(values | y.values, (x, y))

    def _linear(self, values: Values, terms: Array, target: Array, weights: Array, scale: Array, points: str) -> Fit:
        """`terms` has a column for each of `values`, held ones included."""
        names, used = self.varied(values), weights > 0
        is_free = np.isin(list(values), names)
        target = target[used] - terms[used][:, ~is_free] @ np.array(list(values.values()))[~is_free]
        terms = terms[used][:, is_free]
        start, final = robust.reweighted(terms, target, weights[used], scale[used]) if names else ((), weights)
        return least_squares(
            lambda free: terms @ list(free.values()) - target, dict(zip(names, start, strict=True)), final, points
        )

    def deviations(self, values: Values) -> Array:
        return self.relative(model.equilibrium(self.state, values))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations, weights = self.deviations(values), weights * self.factor
        return {
            f"mae_{quantity}_percent": PERCENT * mean_absolute(deviations, weights * own)
            for quantity, own in (("x", self.is_x), ("y", ~self.is_x))
            if (weights * own).any()
        }
