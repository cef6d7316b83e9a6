"""How often the 95 % intervals of the curves hold the truth, on simulated laboratories.

The laboratories measure where the real ones did. Each has an offset, a tilt with pressure and noise of its own size.
Run: python benchmarks/interval_coverage.py [SIMULATIONS]
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from simulation import OFFSET, over_seeds

from workbench import prediction
from workbench.data.observations import Observations
from workbench.fitting import refitting
from workbench.fitting.recipes import usual_request
from workbench.quantities import Quantity

NOISE = {"x_CO2": 0.012, "y_H2O": 0.03}
TILT = {"x_CO2": 0.01, "y_H2O": 0.02}  # for each unit of ln P
ANCHOR_OFFSET = 0.01


def laboratory_errors(points, random):
    groups, ln_P = points.groupby(["study", "quantity"]).ngroup().to_numpy(), np.log(points["P_MPa"])
    offset, tilt, noisiness = random.normal(size=(3, groups.max() + 1))[:, groups]
    size = {
        name: points["quantity"].map(table) for name, table in (("offset", OFFSET), ("tilt", TILT), ("noise", NOISE))
    }
    error = size["offset"] * offset + size["tilt"] * tilt * (ln_P - ln_P.groupby(groups).transform("mean"))
    return (error + size["noise"] * np.exp(0.4 * noisiness) * random.normal(size=len(points))).to_numpy()


def simulated_fit(real, truth, seed):
    random, recipe = np.random.default_rng(seed), real.recipe
    table, is_anchor = recipe.observations.table, recipe.observations.is_anchor
    errors = np.zeros(len(table))
    errors[~is_anchor] = laboratory_errors(table[~is_anchor], random)
    if is_anchor.any():  # Henry constants share one offset, and CODATA's enthalpy states its own uncertainty
        errors[is_anchor] = -random.normal(0, table["uncertainty"].fillna(ANCHOR_OFFSET).iloc[0])
    values = recipe.observations.each(Quantity.shifted, recipe.predict(truth), errors)
    recipe = recipe.remeasured(values)
    recipe.observations = Observations(recipe.observations.table.assign(rounding=0.0))
    return replace(real, recipe=recipe, solution=recipe.solve(real.weights, truth))


def simulate(model, seeds):
    real = refitting.fit(usual_request(model))
    # Diamond & Akinfiev fit a and b as if r* were 0, so their method has no bias only where it is.
    truth, rows = {name: 0.0 if name.startswith("r_") else value for name, value in real.solution.values.items()}, []
    for seed in seeds:
        fit = simulated_fit(real, truth, seed)
        covariance = block_diag(*(stage.covariance for stage in fit.solution.stages))
        naive = fit.uncertainty.model_copy(update={"covariance": covariance, "coverage_factor": 1.96})
        for method, found in (("error model", fit.uncertainty), ("naive", naive)):
            for name, curve in real.recipe.curves.items():
                half = prediction.half_width(curve.at, fit.solution.values, found)
                error = np.abs(np.log(curve.at(fit.solution.values) / curve.at(truth)))
                rows.append((model, name, method, np.mean(error <= half), np.median(half)))
    return rows


if __name__ == "__main__":
    models = ("diamond-akinfiev", "spycher-pruess", "crovetto", "consensus")
    rows = [row for model in models for row in over_seeds(simulate, model)]
    table = pd.DataFrame(rows, columns=["model", "of", "method", "covered %", "median half-width %"])
    print((100 * table.groupby(["model", "of", "method"], sort=False).mean()).unstack().round(1).to_string())
