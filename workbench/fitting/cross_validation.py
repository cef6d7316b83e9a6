"""Predictions for each study from a fit that has not seen it."""

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.fitting.least_squares import FitError
from workbench.fitting.refitting import Outcome
from workbench.messages import progress
from workbench.physics.constants import Array


def predict_left_out(outcome: Outcome, points: pd.DataFrame) -> Array:
    """NaN for a study without which there is no fit."""
    recipe, values = outcome.recipe, outcome.solution.values
    predicted = prediction.at_points(recipe.reference.with_values(values), points)
    seen = set(recipe.points.loc[outcome.weights > 0, "study"])
    studies = {study: rows for study, rows in points.groupby("study").indices.items() if study in seen}
    for study, rows in progress(studies.items(), f"Refitting {recipe.model.name} without each study"):
        try:
            without = recipe.solve(outcome.weights * (recipe.points["study"] != study).to_numpy(), values).values
        except FitError:
            predicted[rows] = np.nan
        else:
            predicted[rows] = prediction.at_points(recipe.reference.with_values(without), points.iloc[rows])
    return predicted
