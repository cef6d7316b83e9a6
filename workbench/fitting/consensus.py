"""Our own fit: x and then y, with robust and study-balanced weights."""

from functools import partial
from typing import ClassVar

import numpy as np

from workbench import prediction
from workbench.data import published
from workbench.data.files import Range
from workbench.fitting import robust
from workbench.fitting.core import Fit, FitError, least_squares, mean_absolute
from workbench.fitting.recipe import Recipe, Solution
from workbench.fitting.request import Form
from workbench.models import consensus as model
from workbench.models.equilibrium import Values
from workbench.physics.constants import PERCENT, Array

# CODATA's enthalpy enters as one more observation. Its uncertainty counts as this error in ln x, which is
# tight enough to hold the fit inside the band against the hundreds of solubilities.
_CODATA_AS_ERROR = 0.05


class Consensus(Recipe):
    # The points at 120 MPa make the top of the model's range, 100 MPa, an interpolation.
    forms: ClassVar = {"published": Form("current", Range(T_K=(273.15, 373.15), P_MPa=(0, 120)))}
    method = (
        "ln x and ln y are fitted with a Cauchy loss, no study counting for more than ten points, and with CODATA's "
        "enthalpy of solution as one more observation. The published column is the set that ships with the workbench."
    )

    def prepare(self) -> None:
        values = self.reference.values
        self.state = model.prepare(self.T, self.P, self.liquid)
        self.ln_basic, self.x_terms = model.x_terms(self.state, values)
        self.y_terms = model.y_terms(self.state, values)
        self.factor, self.scale = robust.balance(self.points, (self.points["weight"] > 0).to_numpy())
        # The enthalpy is linear in the k_ij too.
        enthalpy = partial(prediction.enthalpy, self.reference)
        codata, zeros = published.load().codata, dict.fromkeys(model.term_names(values, "k"), 0.0)
        base, unit = enthalpy(values | zeros), _CODATA_AS_ERROR / codata.uncertainty_kJ_mol
        self.codata_terms = unit * np.array([enthalpy(values | zeros | {name: 1.0}) - base for name in zeros])
        self.codata_target = unit * (codata.kJ_mol - base)

    def solve(self, weights: Array, start: Values, anchor_share: float = 1.0) -> Solution:
        weights, ln_measured = weights * self.factor, np.log(self.measured)
        # u is nearly 0 on the 50 C isotherm, where the core would take a thermometer's jitter for a range of T.
        for family, own in (("k", self.is_x), ("mu", ~self.is_x)):
            isotherms = np.unique(self.T[own & (weights > 0)].round()).size
            if loose := [name for name in model.term_names(start, family) if int(name[-2]) >= isotherms]:
                raise FitError(f"too few points: {isotherms} isotherms cannot fix {', '.join(loose)}")
        x_weights = weights * self.is_x
        x = _stage(
            model.term_names(start, "k"),
            np.vstack([self.x_terms, self.codata_terms]),
            np.r_[self.ln_basic - ln_measured, self.codata_target],
            np.r_[x_weights, x_weights.sum() / 100],  # a share, so that scaling every weight changes nothing
            np.r_[self.scale, np.inf],
            "weighted values of x",
        )
        water = np.log1p(-np.exp(self.ln_basic - self.x_terms @ list(x.values.values())))
        target = self.state.ln_ideal_y + water - ln_measured
        names = model.term_names(start, "mu")
        y = _stage(names, self.y_terms, target, weights * ~self.is_x, self.scale, "weighted values of y")
        return Solution({**start, **x.values, **y.values}, (x, y))

    def deviations(self, values: Values) -> Array:
        return self.relative(model.equilibrium(self.state, values))

    def statistics(self, values: Values, weights: Array) -> dict[str, float]:
        deviations, weights = self.deviations(values), weights * self.factor
        return {
            "mae_x_percent": PERCENT * mean_absolute(deviations, weights * self.is_x),
            "mae_y_percent": PERCENT * mean_absolute(deviations, weights * ~self.is_x),
        }


def _stage(names: list[str], terms: Array, target: Array, weights: Array, scale: Array, points: str) -> Fit:
    used = weights > 0
    terms, target = terms[used], target[used]
    start, final = robust.reweighted(terms, target, weights[used], scale[used])
    return least_squares(
        lambda free: terms @ list(free.values()) - target, dict(zip(names, start, strict=True)), final, points
    )
