"""Where one new study would narrow the interval of a fitted curve most."""

import numpy as np
import pandas as pd

from workbench.fitting import errors, uncertainty
from workbench.fitting.core import FitError, slopes_in
from workbench.fitting.refitting import Outcome
from workbench.physics import phases
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K

# The study that is imagined: an ordinary laboratory of weight 1 measures one isotherm, around the state in question.
POINTS, SPAN = 10, 1.25
PRESSURES_MPA = (0.1, 0.3, 1, 2, 4, 7, 10, 15, 25, 40, 60, 80)
_STEPS_IN_T = 11
_APART_K, _APART_FACTOR = 25, 3  # two gaps that are closer in both are one


def states(outcome: Outcome) -> pd.DataFrame:
    """A grid over the range that the model claims, where water and CO2 are stable side by side."""
    bounds = outcome.request.claimed
    low, high = max(bounds.T_K[0], ZERO_CELSIUS_K, outcome.request.domain.T_K[0]), bounds.T_K[1]
    T, P = (a.ravel() for a in np.meshgrid(np.linspace(low, high, _STEPS_IN_T).round(2), PRESSURES_MPA))
    possible = bounds.contains(T, P) & phases.has_liquid_water(T, P / (1.2 * SPAN)) & ~phases.is_metastable(T, P * SPAN)
    grid = pd.DataFrame({"T_K": T[possible], "P_MPa": P[possible]})
    return pd.concat([grid.assign(quantity=quantity) for quantity in outcome.errors], ignore_index=True)


def imagined_study(quantity: str, T: float, P: float) -> pd.DataFrame:
    pressures = np.geomspace(P / SPAN, P * SPAN, POINTS)
    return pd.DataFrame({"study": f"{quantity} {T} {P}", "quantity": quantity, "T_K": T, "P_MPa": pressures})


def survey(outcome: Outcome) -> pd.DataFrame:
    """For each state: half the curve's 95 % interval there, and the share of it that a study there would remove."""
    if outcome.uncertainty is None:
        raise FitError("nothing was fitted, so there is no interval to narrow")
    grid, old, values = states(outcome), outcome.recipe, outcome.solution.values
    new = pd.concat(imagined_study(*state) for state in grid[["quantity", "T_K", "P_MPa"]].itertuples(index=False))
    model = old.model.equations
    T, P = new["T_K"].to_numpy(), new["P_MPa"].to_numpy()
    with np.errstate(all="ignore"):
        on_curve = model.equilibrium(model.prepare(T, P, phases.co2_is_liquid(T, P)), values)
    new = new.assign(value=np.where(new["quantity"] == "x_CO2", *on_curve[:2]), weight=1.0, rounding=0.0, co2_phase="")
    new = new[(new["value"] > 0).groupby(new["study"]).transform("all").to_numpy()]
    # One recipe holds every imagined study, so that the slopes are computed once. Each is then given weight in turn.
    recipe = type(old)(pd.concat([old.points, new], ignore_index=True), outcome.request)
    weights, is_new = np.pad(outcome.weights, (0, len(new))), np.arange(recipe.T.size) >= old.T.size
    groups = [(np.pad(rows, (0, len(new))), found) for rows, found in outcome.laboratories.values()]
    for quantity, (_, found) in outcome.laboratories.items():
        rows = is_new & (recipe.points["quantity"] == quantity).to_numpy()
        groups.append((rows, errors.typical(recipe.points[rows], found.sizes)))
    fit = uncertainty.Linearised(recipe, values, weights, uncertainty.structure(recipe, groups))
    now, places = fit.covariance(weights), recipe.points[is_new].groupby("study").groups

    rows_out = []
    for quantity, own in grid.groupby("quantity"):
        curve = old.curve(quantity, own["T_K"].to_numpy(), own["P_MPa"].to_numpy())
        slopes = slopes_in(lambda trial, at=curve.at: np.log(at(old.completed(trial))), values, fit.names)  # type: ignore[misc]
        before = np.sqrt(np.einsum("ip,pq,iq->i", slopes, now, slopes))
        for place, state in enumerate(own.itertuples()):
            at = places.get(f"{quantity} {state.T_K} {state.P_MPa}")
            if at is not None:
                after = np.sqrt(
                    np.einsum(
                        "ip,pq,iq->i", slopes, fit.covariance(weights + np.isin(np.arange(weights.size), at)), slopes
                    )
                )
                width = outcome.uncertainty.coverage_factor * before[place]
                narrowed = 1 - after[place] / before[place], 1 - np.nanmean(after) / np.nanmean(before)
                rows_out.append((quantity, state.T_K, state.P_MPa, *(PERCENT * np.array([width, *narrowed]))))
    columns = ["quantity", "T_K", "P_MPa", "interval_percent", "reduction_percent", "overall_reduction_percent"]
    return pd.DataFrame(rows_out, columns=columns)


def best(surveyed: pd.DataFrame, each: int = 3) -> pd.DataFrame:
    """The largest reductions, best first, without their own neighbours."""
    chosen = []
    for _, left in surveyed.sort_values("reduction_percent", ascending=False).groupby("quantity"):
        for _ in range(each):
            if left.empty:
                break
            chosen.append(left.index[0])
            far_in_T = (left["T_K"] - left["T_K"].iloc[0]).abs() > _APART_K
            left = left[far_in_T | (np.abs(np.log(left["P_MPa"] / left["P_MPa"].iloc[0])) > np.log(_APART_FACTOR))]
    return surveyed.loc[chosen].sort_values("reduction_percent", ascending=False, ignore_index=True)
