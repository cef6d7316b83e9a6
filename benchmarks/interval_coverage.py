"""How often the 95 % intervals hold the truth, on simulated laboratories.

The laboratories measure where the real ones did. Each has an offset of its own, and noise on top.
Run: python benchmarks/interval_coverage.py [SIMULATIONS]
"""

import numpy as np
import pandas as pd
from scipy.linalg import block_diag
from simulation import OFFSET, over_seeds

from workbench import prediction
from workbench.fitting import refitting, uncertainty
from workbench.fitting.request import usual_request
from workbench.models import diamond_akinfiev

NOISE = {"x_CO2": 0.012, "y_H2O": 0.03}
RESAMPLES = 100


def simulated_fit(real, seed):
    """The recipe and solution for one simulated literature, whose truth is the real refit."""
    random, recipe, truth = np.random.default_rng(seed), real.recipe, real.solution.values
    points = recipe.points
    groups = points.groupby(["study", "quantity"]).ngroup().to_numpy()
    error = random.normal(size=groups.max() + 1)[groups] * points["quantity"].map(OFFSET).to_numpy()
    error += random.normal(size=len(points)) * points["quantity"].map(NOISE).to_numpy()
    simulated = points.assign(value=points["value"] * (1 + recipe.deviations(truth)) * np.exp(error))
    recipe = type(recipe)(simulated, real.request)
    if recipe.anchor_T.size:  # the anchors are one more laboratory, good to 1 %
        constant = diamond_akinfiev.henry_constant(recipe.anchor_T, np.array(0.1), truth)
        recipe.ln_k[-constant.size :] = np.log(constant) + random.normal(0, 0.01)
    return recipe, recipe.solve(real.weights, truth)


def simulate(model, seeds):
    real = refitting.fit(usual_request(model))
    truth, rows = real.solution.values, []
    for seed in seeds:
        recipe, solution = simulated_fit(real, seed)
        resampled = uncertainty.resample(recipe, real.weights, solution, RESAMPLES, int(seed), 1)
        covariance = block_diag(*(stage.covariance for stage in solution.stages))
        naive = resampled.model_copy(update={"covariance": covariance, "coverage_factor": 1.96})
        # The fit of pure CO2 uses no laboratory, and would count as always covered.
        free = np.array([not name.startswith(("a_CO2", "b_CO2")) for name in resampled.names])
        missed = np.abs([solution.values[name] - truth[name] for name in resampled.names])
        for method, found in (("resampled", resampled), ("naive", naive)):
            half = found.coverage_factor * np.sqrt(np.diag(found.covariance))
            rows.append((model, "parameters", method, np.mean((missed <= half)[free]), np.nan))
            for name, curve in real.curves.items():
                half = prediction.half_width(curve.at, solution.values, found)
                error = np.abs(np.log(curve.at(solution.values) / curve.at(truth)))
                rows.append((model, name, method, np.mean(error <= half), np.median(half)))
    return rows


if __name__ == "__main__":
    models = ("diamond-akinfiev", "spycher-pruess", "crovetto", "consensus")
    rows = [row for model in models for row in over_seeds(simulate, model)]
    table = pd.DataFrame(rows, columns=["model", "of", "method", "covered %", "median half-width %"])
    print((100 * table.groupby(["model", "of", "method"], sort=False).mean()).unstack().round(1).to_string())
