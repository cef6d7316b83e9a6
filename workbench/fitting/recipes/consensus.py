"""Our own fit: x in water, x in brines and then y, with robust and study-balanced weights."""

import numpy as np
import pandas as pd
from scipy import special

from workbench.data import published
from workbench.data.files import Range
from workbench.data.observations import Observations
from workbench.fitting import anchors, robust
from workbench.fitting.least_squares import FitError
from workbench.fitting.recipe import Recipe, mean_error
from workbench.fitting.request import Form, Request
from workbench.fitting.solver import Solution
from workbench.fitting.stage import Stage
from workbench.models import consensus as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import Array, Mask
from workbench.physics.ions import PURE
from workbench.quantities import ENTHALPY, X_CO2, Y_H2O, Quantity

# CODATA's enthalpy has this share of the weight of all x in water, so that scaling every weight changes nothing.
_CODATA_SHARE = 0.01
# To miss it by its stated uncertainty costs as much as to miss x by 5 %. That holds the fit inside CODATA's band.
_CODATA_AS_ERROR = 0.05
# Above 100 C laboratories agree half as well in x, and should not bend the curve where it is better known.
_WHEN_HOT = 2.0
_HENRY = ("xi", "a", "b")
_HOT_X, _HOT_Y = ("k_30", "k_31"), ("mu_22", "mu_0s")  # held unless there are data above 100 C


def _molality_residuals(observations: Observations, modelled: Array) -> Array:
    """Gives residuals in ln(molality), on which salt acts. That is the logit of x, give or take a constant."""
    return np.asarray(special.logit(observations.values) - special.logit(modelled))


class Consensus(Recipe):
    # The points at 120 MPa make the top of the model's range, 100 MPa, an interpolation.
    forms = (
        Form("wide", "current", Range(T_K=(273.15, 524.0), P_MPa=(0, 120))),
        Form("published", "water-100c", Range(T_K=(273.15, 373.15), P_MPa=(0, 120))),
    )
    has_ideal_y_limit = True
    method = (
        "ln x and ln y are fitted with a Cauchy loss, no study counting for more than ten points in one salt, and with "
        "CODATA's enthalpy of solution as one more observation. Salt terms are fitted to brines alone, and only with "
        "--brines; k_30, k_31, mu_22 and mu_0s only with data above 100 C."
        " The published column is the set that ships with the workbench."
    )

    def __init__(self, request: Request, points: pd.DataFrame) -> None:
        # Whichever of water and brine has no data keeps its terms.
        used = points[points["weight"] > 0]
        has_brine = ((used["salt"] != PURE) & (used["quantity"] == X_CO2.name)).any()
        has_water = not has_brine or (used["salt"] == PURE).any()
        super().__init__(request, points, anchors.codata_enthalpy(request.selection, is_of_use=has_water))
        observations, state = self.observations, self.observations.state
        is_x, is_y, is_used = observations.of(X_CO2), observations.of(Y_H2O), observations.weights > 0
        self._x_in_water, self._x_in_brine = is_x & ~state.is_brine, is_x & state.is_brine

        self._families = [*(["k", "mu"] if has_water else []), *(["s"] if has_brine else [])]
        is_hot = is_used & state.is_hot & ~state.is_brine
        hot_terms = ((_HOT_X, is_x), (_HOT_Y, is_y))
        self._without_data = [name for names, rows in hot_terms if not (is_hot & rows).any() for name in names]

        looseness = np.where(self._x_in_water & state.is_hot, _WHEN_HOT, 1.0)
        self._balance, self._cauchy_scale = robust.balance(observations, is_used, looseness)
        self._cauchy_scale[observations.is_anchor] = np.inf

    def stages(self) -> list[Stage]:
        return [self.stage_of(family) for family in ("k", "s", "mu")]

    def stage_of(self, family: str) -> Stage:
        """Gives the stage that fits the terms k, s or mu."""
        observations, free = self.observations, self._free(family)
        rows, description, quantities = {
            "k": (self._x_in_water | observations.of(ENTHALPY), "x", (X_CO2, ENTHALPY)),
            "s": (self._x_in_brine, "x in brines", (X_CO2,)),
            "mu": (observations.of(Y_H2O), "y", (Y_H2O,)),
        }[family]
        is_linear = set(free).isdisjoint(_HENRY)
        return Stage(
            free=[name for name in self.start if name in free] if is_linear else free,
            rows=rows,
            description=f"weighted values of {description}",
            predict=self.predictor.of(*quantities),
            compare=_molality_residuals if family == "s" else Observations.residuals,
            cauchy_scale=self._cauchy_scale,
            is_linear=is_linear,
        )

    def _free(self, family: str) -> list[str]:
        names = model.term_names(self.start, family)
        usual = [name for name in names if family in self._families and name not in self._without_data]
        return self.request.varied(usual, [*names, *(_HENRY if family == "k" else ())])

    def fit_weights(self, weights: Array) -> Array:
        balanced = weights * self._balance
        stated = published.load().codata.uncertainty_kJ_mol * ENTHALPY.to_relative()
        share = _CODATA_SHARE * (_CODATA_AS_ERROR / stated) ** 2
        balanced[self.observations.is_anchor] = share * balanced[self._x_in_water].sum()
        return balanced

    def solve(self, weights: Array, start: Values) -> Solution:
        self._check_isotherms("k", X_CO2, self._x_in_water & (weights > 0))
        self._check_isotherms("mu", Y_H2O, self.observations.of(Y_H2O) & (weights > 0))
        values, (k, s, mu) = super().solve(weights, start)
        return Solution(values, (k, mu, s))  # as a parameter file lists them

    def _check_isotherms(self, family: str, quantity: Quantity, used: Mask) -> None:
        # u is nearly 0 on the 50 C isotherm, where the solver would take a thermometer's jitter for a range of T.
        count, terms = np.unique(self.observations.state.T[used].round()).size, self._free(family)
        if loose := [name for name in model.term_names(terms, family) if model.Term.of(name).power >= count]:
            isotherms = f"{count} isotherm{'' if count == 1 else 's'} of {quantity.symbol}"
            raise FitError(f"too few points: {isotherms} cannot fix {', '.join(loose)}", hold=loose)

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations, weights = self.deviations(values), self.fit_weights(weights)
        return {
            **mean_error(X_CO2, deviations, weights * self._x_in_water),
            **mean_error(Y_H2O, deviations, weights * self.observations.of(Y_H2O)),
            **mean_error(X_CO2, deviations, weights * self._x_in_brine, where="_brine"),
        }
