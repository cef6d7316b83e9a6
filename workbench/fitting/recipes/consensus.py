"""Our own fit: x in water, x in brines and then y, with robust and study-balanced weights."""

from typing import ClassVar, NamedTuple

import numpy as np
from scipy import special

from workbench import prediction
from workbench.data import published
from workbench.data.files import Range
from workbench.fitting import robust
from workbench.fitting.least_squares import Fit, FitError, linear, mean_absolute
from workbench.fitting.recipe import Anchors, Recipe, Solution, Stage
from workbench.fitting.request import Form
from workbench.models import consensus as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, STANDARD_T_K, Array, Mask
from workbench.physics.state import HOT_K

# CODATA's enthalpy enters as one more observation. Its uncertainty counts as this error in ln x, which is
# tight enough to hold the fit inside the band against the hundreds of solubilities.
_CODATA_AS_ERROR = 0.05
# Above 100 C laboratories agree half as well in x, and should not bend the curve where it is better known.
_WHEN_HOT = 2.0
_HENRY = ("xi", "a", "b")
_HOT_X, _HOT_Y = ("k_30", "k_31"), ("mu_22", "mu_0s")  # held unless there are data above 100 C
_OF_X, _OF_SALT, _OF_Y = "weighted values of x", "weighted values of x in brines", "weighted values of y"


class Problem(NamedTuple):
    terms: Array  # a column for each of a family, held ones included
    target: Array
    weights: Array
    scale: Array  # of the robust loss


def _linear(values: Values, names: list[str], problem: Problem, points: str) -> Fit:
    used = problem.weights > 0
    terms, target, weights, scale = (part[used] for part in problem)
    is_free = np.isin(list(values), names)
    target = target - terms[:, ~is_free] @ np.array(list(values.values()))[~is_free]
    terms, names = terms[:, is_free], [name for name in values if name in names]
    final = robust.reweighted(terms, target, weights, scale)[1] if names else weights
    return linear(terms, target, names, final, points)


class Consensus(Recipe):
    # The points at 120 MPa make the top of the model's range, 100 MPa, an interpolation.
    forms: ClassVar = {
        "wide": Form("current", Range(T_K=(273.15, 524.0), P_MPa=(0, 120))),
        "published": Form("water-100c", Range(T_K=(273.15, 373.15), P_MPa=(0, 120))),
    }
    has_ideal_y_limit = True
    method = (
        "ln x and ln y are fitted with a Cauchy loss, no study counting for more than ten points in one salt, and with "
        "CODATA's enthalpy of solution as one more observation. Salt terms are fitted to brines alone, and only with "
        "--brines; k_30, k_31, mu_22 and mu_0s only with data above 100 C."
        " The published column is the set that ships with the workbench."
    )

    def prepare(self) -> None:
        values = self.start
        self.state = self.model.equations.prepare(self.at)
        self.ln_basic, self.x_terms = model.x_terms(self.state, values)
        self.salt_terms, self.y_terms = model.salt_terms(self.state, values), model.y_terms(self.state, values)
        # Whichever of water and brine has no data keeps its terms.
        has_brine = (self.points["weight"][self.is_x & self.is_brine] > 0).any()
        self.has_water = not has_brine or (self.points["weight"][~self.is_brine] > 0).any()
        self.families = [*(["k", "mu"] if self.has_water else []), *(["s"] if has_brine else [])]
        looseness = np.where(self.is_x & ~self.is_brine & (self.T > HOT_K), _WHEN_HOT, 1.0)
        self.factor, self.scale = robust.balance(self.points, (self.points["weight"] > 0).to_numpy(), looseness)
        is_hot = (self.points["weight"] > 0).to_numpy() & ~self.is_brine & (self.T > HOT_K)
        kinds = ((_HOT_X, self.is_x), (_HOT_Y, ~self.is_x))
        self.without_data = [name for names, rows in kinds if not (is_hot & rows).any() for name in names]
        # The enthalpy is linear in the k_ij too.
        zeros = dict.fromkeys(model.term_names(values, "k"), 0.0)
        base = self._off_codata(values | zeros)
        codata_terms = [self._off_codata(values | zeros | {name: 1.0}) - base for name in zeros]
        self.x_design, self.codata_base = np.vstack([self.x_terms, codata_terms]), base
        self.robust_scale = self.scale
        offered = np.array([STANDARD_T_K])
        self.holds_codata = bool(self.request.selection.keeps_anchors(offered)[0] and self.has_water)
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
        ln_x = np.log(model.solubility(self.state, values))
        return np.append(self.ln_measured - ln_x, self._off_codata(values) + np.sum(self.anchor_errors))

    def _check_isotherms(self, family: str, used: Mask) -> None:
        # u is nearly 0 on the 50 C isotherm, where the core would take a thermometer's jitter for a range of T.
        isotherms = np.unique(self.T[used].round()).size
        if loose := [
            name for name in model.term_names(self._free(family), family) if model.powers(name)[0] >= isotherms
        ]:
            found = f"{isotherms} isotherm{'' if isotherms == 1 else 's'} of {'x' if family == 'k' else 'y'}"
            raise FitError(f"too few points: {found} cannot fix {', '.join(loose)}", hold=loose)

    def _free(self, family: str) -> list[str]:
        names = model.term_names(self.start, family)
        usual = [name for name in names if family in self.families and name not in self.without_data]
        return self.varied(usual, [*names, *(_HENRY if family == "k" else ())])

    def _weights(self, weights: Array) -> tuple[Array, Array, Array]:
        """Of the stage for x in water, which ends in CODATA's, of that for salt, and of that for y."""
        balanced = weights * self.factor
        x, salt, y = (balanced * rows for rows in (self.is_x & ~self.is_brine, self.is_x & self.is_brine, ~self.is_x))
        # CODATA's is a share, so that scaling every weight changes nothing.
        return np.append(x, x.sum() / 100 if self.holds_codata else 0.0), salt, y

    def linear_problem(self, family: str, values: Values, weights: Array) -> Problem:
        """Of the terms k, s or mu, given the values of those that are fitted before them."""
        x_weights, salt_weights, y_weights = self._weights(weights)
        if family == "k":
            return Problem(self.x_design, self.x_target, x_weights, np.append(self.scale, np.inf))
        if family == "s":
            ln_ratio = special.logit(model.before_salting(self.state, values)) - special.logit(self.measured)
            return Problem(self.salt_terms, ln_ratio, salt_weights, self.scale)
        water = np.log1p(-model.solubility(self.state, values))
        return Problem(self.y_terms, self.state.ln_ideal_y + water - self.ln_measured, y_weights, self.scale)

    def stages(self, values: Values, weights: Array) -> list[Stage]:
        x, salt, y = self._weights(weights)

        def residuals(trial: Values) -> Array:
            return -np.log1p(self.deviations(trial))

        def of_molality(trial: Values) -> Array:
            return np.asarray(special.logit(self.measured) - special.logit(model.solubility(self.state, trial)))

        found = [
            Stage(self._free("k"), self._x_residuals, x, self.response(1.0, x.size)),
            Stage(self._free("s"), of_molality, salt, self.response(1 / (1 - self.measured))),
            Stage(self._free("mu"), residuals, y, self.response(1.0)),
        ]
        return [stage for stage in found if stage.names]

    def solve(self, weights: Array, start: Values) -> Solution:
        x_weights, _, y_weights = self._weights(weights)
        self._check_isotherms("k", x_weights[:-1] > 0)
        self._check_isotherms("mu", y_weights > 0)
        values, fits = dict(start), {}
        for family, points in (("k", _OF_X), ("s", _OF_SALT), ("mu", _OF_Y)):
            free, problem = self._free(family), self.linear_problem(family, values, weights)
            if set(free) & set(_HENRY):
                fits[family] = robust.nonlinear(
                    lambda trial: self._x_residuals({**start, **trial}),
                    {name: start[name] for name in free},
                    problem.weights,
                    problem.scale,
                    points,
                )
            else:
                fits[family] = _linear({n: values[n] for n in model.term_names(values, family)}, free, problem, points)
            values |= fits[family].values
        return Solution(values, (fits["k"], fits["mu"], fits["s"]))

    def deviations(self, values: Values) -> Array:
        return self.relative(model.equilibrium(self.state, values))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations, weights = self.deviations(values), weights * self.factor
        kinds = {"x": self.is_x & ~self.is_brine, "y": ~self.is_x, "x_brine": self.is_x & self.is_brine}
        return {
            f"mae_{quantity}_percent": PERCENT * mean_absolute(deviations, weights * own)
            for quantity, own in kinds.items()
            if (weights * own).any()
        }
