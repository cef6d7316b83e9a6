"""Where one new study would narrow the interval of a fitted curve most."""

import numpy as np
import pandas as pd

from workbench.fitting import covariance, laboratories
from workbench.fitting.least_squares import FitError, slopes_in
from workbench.fitting.refitting import Outcome
from workbench.messages import progress
from workbench.physics import phases
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K
from workbench.physics.ions import NO_IONS, PURE, Ions
from workbench.physics.salts import past_saturation
from workbench.physics.state import State

# The study that is imagined: an ordinary laboratory of weight 1 measures one isotherm, around the state in question.
POINTS, SPAN = 10, 1.25
PRESSURES_MPA = (0.1, 0.3, 1, 2, 4, 7, 10, 15, 25, 40, 60, 80)
BRINES = {"NaCl": 4.0, "KCl": 2.0, "CaCl2": 2.0, "MgCl2": 2.0, "Na2SO4": 1.0, "MgSO4": 1.0}  # mol/kg
_STEPS_IN_T = 11
_APART_K, _APART_FACTOR = 25, 3  # two gaps that are closer in both are one


def states(outcome: Outcome) -> pd.DataFrame:
    """A grid over the range that the model claims, where the liquid and CO2 are stable side by side.

    For a fit to brines it is of x in each of `BRINES`, and coarser.
    """
    bounds, of_brines = outcome.request.claimed, outcome.request.selection.brines
    low, high = max(bounds.T_K[0], ZERO_CELSIUS_K, outcome.request.domain.T_K[0]), bounds.T_K[1]
    kelvin, pressures = np.linspace(low, high, _STEPS_IN_T).round(2), PRESSURES_MPA
    T, P = (
        a.ravel() for a in (np.meshgrid(kelvin[1::2], pressures[2::2]) if of_brines else np.meshgrid(kelvin, pressures))
    )
    possible = bounds.contains(T, P) & phases.has_liquid_water(T, P / (1.2 * SPAN)) & ~phases.is_metastable(T, P * SPAN)
    grid = pd.DataFrame({"T_K": T[possible], "P_MPa": P[possible]})
    if not of_brines:
        parts = [grid.assign(quantity=quantity, salt=PURE, **NO_IONS.columns()) for quantity in outcome.errors]
        return pd.concat(parts, ignore_index=True)
    parts = [grid.assign(quantity="x_CO2", salt=salt, **Ions.of_salt(salt, m).columns()) for salt, m in BRINES.items()]
    grid = pd.concat(parts, ignore_index=True)
    return grid[past_saturation(grid["T_K"].to_numpy(), Ions.of(grid)) == ""].reset_index(drop=True)


def imagined_studies(grid: pd.DataFrame) -> pd.DataFrame:
    """One at each state, named by its row."""
    points = grid.loc[grid.index.repeat(POINTS)]
    pressures = points["P_MPa"] * np.tile(np.geomspace(1 / SPAN, SPAN, POINTS), len(grid))
    return points.assign(study=[f"imagined {row}" for row in points.index], P_MPa=pressures).reset_index(drop=True)


def survey(outcome: Outcome) -> pd.DataFrame:
    """For each state: half the curve's 95 % interval there, and the share of it that a study there would remove."""
    if outcome.uncertainty is None:
        raise FitError("nothing was fitted, so there is no interval to narrow")
    grid, old, values = states(outcome), outcome.recipe, outcome.solution.values
    new = imagined_studies(grid)
    with np.errstate(all="ignore"):
        prepared = old.model.equations.prepare(State.of(new.assign(co2_phase="")))
        on_curve = old.model.equations.equilibrium(prepared, values)
    new = new.assign(value=np.where(new["quantity"] == "x_CO2", *on_curve[:2]), weight=1.0, rounding=0.0, co2_phase="")
    new = new[(new["value"] > 0).groupby(new["study"]).transform("all").to_numpy()]
    # One recipe holds every imagined study, so that the slopes are computed once. Each is then given weight in turn.
    recipe = type(old)(pd.concat([old.points, new], ignore_index=True), outcome.request)
    weights, is_new = np.pad(outcome.weights, (0, len(new))), np.arange(recipe.T.size) >= old.T.size
    groups = [(np.pad(rows, (0, len(new))), found) for rows, found in outcome.laboratories.values()]
    for quantity, (_, found) in outcome.laboratories.items():
        rows = is_new & (recipe.points["quantity"] == quantity).to_numpy()
        if rows.any():
            groups.append((rows, laboratories.typical(recipe.points[rows], found.sizes)))
    fit = covariance.Linearised(recipe, values, weights, covariance.structure(recipe, groups))
    now, places = fit.covariance(weights), recipe.points[is_new].groupby("study").groups

    rows_out = []
    for quantity, own in grid.groupby("quantity"):
        curve = old.curve(quantity, own["T_K"].to_numpy(), own["P_MPa"].to_numpy(), Ions.of(own))
        slopes = slopes_in(lambda trial, at=curve.at: np.log(at(old.completed(trial))), values, fit.names)  # type: ignore[misc]
        before = np.sqrt(np.einsum("ip,pq,iq->i", slopes, now, slopes))
        for place, state in enumerate(progress(own.itertuples(), f"Trying a new study of {quantity}", len(own))):
            at = places.get(f"imagined {state.Index}")
            if at is not None:
                after = np.sqrt(
                    np.einsum(
                        "ip,pq,iq->i", slopes, fit.covariance(weights + np.isin(np.arange(weights.size), at)), slopes
                    )
                )
                width = outcome.uncertainty.coverage_factor * before[place]
                narrowed = 1 - after[place] / before[place], 1 - np.nanmean(after) / np.nanmean(before)
                rows_out.append(
                    (quantity, state.T_K, state.P_MPa, *(PERCENT * np.array([width, *narrowed])), state.salt)
                )
    columns = ["quantity", "T_K", "P_MPa", "interval_percent", "reduction_percent", "overall_reduction_percent"]
    table = pd.DataFrame(rows_out, columns=[*columns, "salt"])
    return table.assign(salt_mol_kg=table["salt"].map(BRINES)) if outcome.request.selection.brines else table[columns]


def best(surveyed: pd.DataFrame, each: int = 3) -> pd.DataFrame:
    """The largest reductions, best first, without their own neighbours. In brines, one for each salt."""
    chosen, kind = [], "salt" if "salt" in surveyed else "quantity"
    for _, left in surveyed.sort_values("reduction_percent", ascending=False).groupby(kind):
        for _ in range(1 if kind == "salt" else each):
            if left.empty:
                break
            chosen.append(left.index[0])
            far_in_T = (left["T_K"] - left["T_K"].iloc[0]).abs() > _APART_K
            left = left[far_in_T | (np.abs(np.log(left["P_MPa"] / left["P_MPa"].iloc[0])) > np.log(_APART_FACTOR))]
    return surveyed.loc[chosen].sort_values("reduction_percent", ascending=False, ignore_index=True)
