"""Diamond & Akinfiev (2003)."""

import numpy as np
import pandas as pd
from numpy.polynomial.polynomial import polyval

from workbench import prediction
from workbench.data import published
from workbench.fitting.least_squares import weighted_sigma
from workbench.models import diamond_akinfiev as model
from workbench.models import solution
from workbench.physics import phases
from workbench.physics.constants import PERCENT, STANDARD_T_K, ZERO_CELSIUS_K, Array
from workbench.physics.state import State
from workbench.verification.checking import usual_refit

_MODEL = "diamond-akinfiev"


def _values(name: str = "published") -> dict[str, float]:
    return prediction.load_parameters(_MODEL, name).values


def _printed(name: str, variable: Array) -> Array:
    return np.asarray(polyval(variable, published.load().polynomial[name].coefficients))


def volume(at: Array) -> Array:
    """Gives the partial molar volume of CO2 at 25 C and 0.1 MPa, in cm3/mol."""
    return solution.partial_molar_volume(np.array([STANDARD_T_K]), np.array([0.1]), _values())


def anchor_scatter(at: Array) -> float:
    """Gives the standard deviation of Eq. 5 from Carroll's Henry constants, in percent."""
    recipe = usual_refit(_MODEL).recipe
    errors = recipe.deviations(_values())[recipe.observations.is_anchor]
    return PERCENT * weighted_sigma(errors, np.ones_like(errors))


def table_total(at: Array, count: str = "all") -> float:
    """Adds up the points of Table 1: "all", the "accepted" ones, or each times its weight ("weighted")."""
    fit = usual_refit(_MODEL)
    rules = [rule for rule in fit.request.selection.evaluation.rule if rule.paper_points]
    weights = np.array([rule.weight for rule in rules])
    points = np.array([rule.paper_points for rule in rules])
    if count != "all":  # Table 1 does not count apart the points of Zel'vinskii at 0 C, which the text rejects
        frozen = fit.points().query("study == 'zelvinskii1937' and T_K < 274")
        points[[rule.study for rule in rules].index("zelvinskii1937")] -= len(frozen)
    return float({"all": np.ones_like(weights), "accepted": weights > 0, "weighted": weights}[count] @ points)


def _accepted() -> pd.DataFrame:
    return usual_refit(_MODEL).points().query("weight > 0")


def weighted_above(at: Array) -> list[float]:
    """Adds up the weights of the points at or above each solubility in mol % (Fig. 4)."""
    points = _accepted()
    return [points.loc[PERCENT * points["value"] >= low, "weight"].sum() for low in at]


def highest_accepted(at: Array) -> float:
    """Gives the highest solubility among the accepted points, in mol %."""
    return float(PERCENT * _accepted()["value"].max())


def accepted_in_hydrate(at: Array) -> float:
    """Counts the accepted points at which liquid water is metastable."""
    state = State.of(_accepted())
    return float(phases.is_metastable(state.T, state.P).sum())


def refitted(at: Array, name: str) -> float:
    """Gives a parameter of our refit under the paper's weights."""
    return usual_refit(_MODEL).values[name]


def sigma(at: Array, parameters: str) -> list[float]:
    """Gives the named set's standard deviation (Eq. 7) in percent, on the points above each solubility in mol %."""
    fit = usual_refit(_MODEL)
    points = fit.points(error=fit.recipe.deviations(_values(parameters)))
    errors, weights, x = points[["error", "weight", "value"]].to_numpy().T
    return [PERCENT * weighted_sigma(errors, weights * (PERCENT * x > low)) for low in at]


def highest_order_sigma(at: Array) -> float:
    """Gives the standard deviation of our refit with Eq. 8 to third order, in percent."""
    return usual_refit(_MODEL, "order3").statistics()["sigma_corrected_percent"]


def molal_activity(at: Array) -> tuple[Array, Array]:
    """Gives ln gamma by Eq. A.6 and by Eq. A.5 at each t in C, at the pressure (of five) where they differ most."""
    T, P = np.meshgrid(at + ZERO_CELSIUS_K, [1.0, 5, 20, 50, 100])
    x = model.equilibrium(model.prepare(State(T, P)), _values()).x_CO2
    properties = solution.properties(T, P, x, _values(), model.henry_constant)
    m, ours = properties["molality_mol_kg"], np.log(properties["gamma_molal"])
    theirs = _printed("A6_m", T) * m + _printed("A6_m2", T) * m**2
    holds = ~phases.is_metastable(T.ravel(), P.ravel()).reshape(T.shape) & (m <= 2.5)
    worst = (np.abs(theirs - ours) * holds).argmax(axis=0), np.arange(at.size)
    return theirs[worst], ours[worst]


def along_boundary(at: Array, equation: str, P_MPa: float | None = None) -> tuple[Array, Array]:
    """Gives the solubility in mol % on a phase boundary at each t in C, by Appendix B's polynomial and by Eq. 10."""
    T = at + ZERO_CELSIUS_K
    if P_MPa:
        P = np.full(T.size, P_MPa)
    elif equation == "B1":
        P = phases.liquid_liquid_vapour_pressure(T)
    else:
        span = {"B2": (phases.Q1[1], phases.Q2[1]), "B3": (phases.Q2[1], 100)}[equation]
        pressures = np.linspace(*span, 2000)
        P = np.interp(T, phases.freezing_temperature(pressures), pressures)
    return _printed(equation, at), PERCENT * model.equilibrium(model.prepare(State(T, P)), _values()).x_CO2
