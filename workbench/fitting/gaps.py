"""Where one new study would narrow the interval of a fitted curve most."""

import numpy as np
import pandas as pd

from workbench.data.observations import Observations
from workbench.fitting import covariance, laboratories
from workbench.fitting.fit import Fit
from workbench.fitting.least_squares import FitError, slopes_in
from workbench.fitting.recipe import Recipe
from workbench.fitting.recipes import recipe_of
from workbench.messages import progress
from workbench.physics import phases
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K, Array
from workbench.physics.ions import NO_IONS, PURE, Ions
from workbench.physics.salts import past_saturation
from workbench.physics.state import State
from workbench.prediction.predictor import Predictor
from workbench.quantities import QUANTITIES, Quantity

# The study that is imagined: an ordinary laboratory of weight 1 measures one isotherm, around the state in question.
POINTS, SPAN = 10, 1.25
PRESSURES_MPA = (0.1, 0.3, 1, 2, 4, 7, 10, 15, 25, 40, 60, 80)
BRINES = {"NaCl": 4.0, "KCl": 2.0, "CaCl2": 2.0, "MgCl2": 2.0, "Na2SO4": 1.0, "MgSO4": 1.0}  # mol/kg
_STEPS_IN_T = 11
_COLUMNS = ["quantity", "T_K", "P_MPa", "interval_percent", "reduction_percent", "overall_reduction_percent"]
_APART_K, _APART_FACTOR = 25, 3  # two gaps that are closer in both are one


def states(fit: Fit) -> pd.DataFrame:
    """Gives a grid over the range that the model claims, where the liquid and CO2 are stable side by side.

    For a fit to brines it is of x in each of `BRINES`, and coarser.
    """
    bounds, of_brines = fit.request.claimed, fit.request.selection.brines
    low, high = max(bounds.T_K[0], ZERO_CELSIUS_K, fit.request.domain.T_K[0]), bounds.T_K[1]
    kelvin, pressures = np.linspace(low, high, _STEPS_IN_T).round(2), PRESSURES_MPA
    T, P = (
        a.ravel() for a in (np.meshgrid(kelvin[1::2], pressures[2::2]) if of_brines else np.meshgrid(kelvin, pressures))
    )
    possible = bounds.contains(T, P) & phases.has_liquid_water(T, P / (1.2 * SPAN)) & ~phases.is_metastable(T, P * SPAN)
    grid = pd.DataFrame({"T_K": T[possible], "P_MPa": P[possible]})
    if not of_brines:
        parts = [grid.assign(quantity=quantity, salt=PURE, **NO_IONS.columns()) for quantity in fit.errors]
        return pd.concat(parts, ignore_index=True)
    parts = [grid.assign(quantity="x_CO2", salt=salt, **Ions.of_salt(salt, m).columns()) for salt, m in BRINES.items()]
    grid = pd.concat(parts, ignore_index=True)
    return grid[past_saturation(grid["T_K"].to_numpy(), Ions.of(grid)) == ""].reset_index(drop=True)


def imagined_studies(grid: pd.DataFrame) -> pd.DataFrame:
    """Gives the points of one study at each state, which is named by its row."""
    points = grid.loc[grid.index.repeat(POINTS)]
    pressures = points["P_MPa"] * np.tile(np.geomspace(1 / SPAN, SPAN, POINTS), len(grid))
    return points.assign(study=[f"imagined {row}" for row in points.index], P_MPa=pressures).reset_index(drop=True)


def _with_imagined_studies(fit: Fit, grid: pd.DataFrame) -> tuple[Recipe, covariance.Linearised]:
    """Puts every imagined study into one recipe, after the real ones, so that the slopes are computed only once."""
    request, new = fit.request, imagined_studies(grid).assign(weight=1.0, rounding=0.0, co2_phase="", value=np.nan)
    with np.errstate(all="ignore"):
        new["value"] = Predictor(request.model, Observations(new))(fit.values)
    is_possible = Observations(new).each(Quantity.is_possible, new["value"].to_numpy()) == 1
    new = new[pd.Series(is_possible).groupby(new["study"]).transform("all")]
    recipe = recipe_of(request.model)(request, pd.concat([request.offered(), new], ignore_index=True))
    observations, groups = recipe.observations, []
    is_new = np.arange(len(observations)) >= fit.weights.size
    for name, (rows, model) in fit.laboratories.items():
        groups.append((np.pad(rows, (0, len(new))), model))
        if (imagined := is_new & observations.of(QUANTITIES[name])).any():
            groups.append((imagined, laboratories.typical(observations.table[imagined], model.sizes)))
    return recipe, covariance.Linearised(recipe, fit.values, covariance.error_structure(observations, groups))


def _slopes(fit: Fit, quantity: Quantity, state: State, names: list[str]) -> Array:
    curve, completed = fit.request.model.curve(quantity.name, state), fit.recipe.constraints.completed
    with np.errstate(all="ignore"):
        fitted = curve(fit.values)
    factor = quantity.to_relative()  # since `slopes_in` chooses its steps for relative changes
    return (
        slopes_in(lambda trial: factor * quantity.residual(curve(completed(trial)), fitted), fit.values, names) / factor
    )


def survey(fit: Fit) -> pd.DataFrame:
    """Gives for each state half the curve's 95 % interval, and the share of it that a study there would remove."""
    if fit.uncertainty is None:
        raise FitError("nothing was fitted, so there is no interval to narrow")
    grid, rows = states(fit), []
    recipe, linearised = _with_imagined_studies(fit, grid)
    studies = recipe.observations.table["study"].to_numpy()
    weights = np.pad(fit.weights, (0, studies.size - fit.weights.size))

    def standard_deviations(slopes: Array, weights: Array) -> Array:
        return np.asarray(np.sqrt(np.einsum("ip,pq,iq->i", slopes, linearised.covariance(weights), slopes)))

    for name, part in grid.groupby("quantity"):
        quantity = QUANTITIES[name]
        slopes = _slopes(fit, quantity, State.of(part.assign(co2_phase="")), linearised.names)
        before = standard_deviations(slopes, weights)
        for place, state in enumerate(progress(part.itertuples(), f"Trying a new study of {name}", len(part))):
            if (is_its_study := studies == f"imagined {state.Index}").any():
                after = standard_deviations(slopes, weights + is_its_study)
                row = {"quantity": name, "T_K": state.T_K, "P_MPa": state.P_MPa}
                row |= quantity.error_columns(interval=fit.uncertainty.coverage_factor * before[place])
                row["reduction_percent"] = PERCENT * (1 - after[place] / before[place])
                row["overall_reduction_percent"] = PERCENT * (1 - np.nanmean(after) / np.nanmean(before))
                rows.append(
                    row | ({"salt": state.salt, "salt_mol_kg": BRINES[state.salt]} if state.salt != PURE else {})
                )
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=_COLUMNS)


def best(surveyed: pd.DataFrame, each: int = 3) -> pd.DataFrame:
    """Picks the largest reductions, best first, without their own neighbours. In brines, one for each salt."""
    chosen, kind = [], "salt" if "salt" in surveyed else "quantity"
    for _, left in surveyed.sort_values("reduction_percent", ascending=False).groupby(kind):
        for _ in range(1 if kind == "salt" else each):
            if left.empty:
                break
            chosen.append(left.index[0])
            far_in_T = (left["T_K"] - left["T_K"].iloc[0]).abs() > _APART_K
            left = left[far_in_T | (np.abs(np.log(left["P_MPa"] / left["P_MPa"].iloc[0])) > np.log(_APART_FACTOR))]
    return surveyed.loc[chosen].sort_values("reduction_percent", ascending=False, ignore_index=True)
