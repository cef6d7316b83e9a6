"""Leave-one-study-out: what a fit predicts for each study if it has not seen that study."""

from collections.abc import Iterable, Iterator

import pandas as pd

from workbench import prediction
from workbench.fitting.fit import Fit
from workbench.fitting.least_squares import FitError
from workbench.messages import progress
from workbench.physics.constants import Array


def without_each(fit: Fit, studies: Iterable[str]) -> Iterator[tuple[str, Fit | None]]:
    """Refits without each of the studies in turn, and gives None where the others are too few.

    A study that had no weight leaves the fit as it is.
    """
    names = fit.recipe.observations.table["study"].to_numpy()
    for study in progress(list(studies), f"Refitting {fit.request.model.name} without each study"):
        try:
            yield study, fit.reweighted(fit.weights * (names != study)) if fit.weights[names == study].any() else fit
        except FitError:
            yield study, None


def predict_left_out(fit: Fit, points: pd.DataFrame) -> Array:
    """Predicts each row of a long table by the fit without its study, or gives NaN."""
    reference, places = fit.request.reference, points.groupby("study").indices
    predicted = prediction.at_points(reference.with_values(fit.values), points)
    for study, without in without_each(fit, places):
        rows = places[study]
        if without is None:
            predicted[rows] = float("nan")
        elif without is not fit:
            predicted[rows] = prediction.at_points(reference.with_values(without.values), points.iloc[rows])
    return predicted
