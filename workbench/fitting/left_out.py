"""Predictions for each study from a fit that has not seen it."""

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting.core import FitError
from workbench.fitting.refitting import Outcome
from workbench.messages import progress
from workbench.physics.constants import Array


def predict_left_out(outcome: Outcome, points: pd.DataFrame) -> Array:
    """NaN for a study without which there is no fit."""
    recipe, predicted = outcome.recipe, np.full(len(points), np.nan)
    for study, rows in progress(
        points.groupby("study").indices.items(), f"Refitting {recipe.model.name} without each study"
    ):
        weights = outcome.weights * (recipe.points["study"] != study).to_numpy()
        try:
            is_unseen = np.array_equal(weights, outcome.weights)
            solution = outcome.solution if is_unseen else recipe.solve(weights, outcome.solution.values)
        except FitError:
            continue
        found = recipe.reference.with_values(solution.values)
        predicted[rows] = prediction.at_points(found, points.iloc[rows])
    return predicted
