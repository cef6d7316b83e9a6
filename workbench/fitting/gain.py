"""What a refit wins over the published parameters: how much is a mere offset, and what holds on studies left out."""

from contextlib import suppress

import numpy as np
import pandas as pd
from scipy import stats

from workbench.fitting.least_squares import FitError
from workbench.fitting.refitting import Outcome
from workbench.physics.constants import PERCENT, Array


def left_out_deviations(outcome: Outcome) -> Array:
    """Of each fitted point, from the fit without its study. NaN where there is no such fit."""
    recipe, found = outcome.recipe, np.full(outcome.weights.size, np.nan)
    for rows in recipe.points.groupby("study").indices.values():
        weights = outcome.weights.copy()
        if weights[rows].any():
            weights[rows] = 0
            with suppress(FitError):
                found[rows] = recipe.deviations(recipe.solve(weights, outcome.solution.values).values)[rows]
    return found


def table(outcome: Outcome) -> pd.DataFrame:
    """A row for each quantity, in percent. The error is the paper's: a weighted root mean square or mean size."""
    recipe, rows = outcome.recipe, {}
    published, refitted = (recipe.deviations(values) for values in (recipe.reference.values, outcome.solution.values))
    left_out = left_out_deviations(outcome)
    for quantity, own in recipe.points.groupby("quantity").indices.items():
        own = own[(outcome.weights[own] > 0) & np.isfinite(published[own])]
        if own.size:
            points = pd.DataFrame({"study": recipe.points["study"].iloc[own], "weight": outcome.weights[own]})
            points = points.assign(published=published[own], refitted=refitted[own], left_out=left_out[own])
            rows[quantity] = _row(points, recipe.error_power)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantity")


def _row(points: pd.DataFrame, power: int) -> dict[str, float]:
    def error(deviations: pd.Series) -> float:
        weights = points.loc[deviations.index, "weight"]
        return float(PERCENT * np.average(deviations.abs() ** power, weights=weights) ** (1 / power))

    def gain(tested: pd.DataFrame) -> float:
        return error(tested["published"]) - error(tested["left_out"])

    published = points["published"]
    if power == 2:
        offset = np.average(published, weights=points["weight"])
    else:
        offset = np.quantile(published, 0.5, weights=points["weight"], method="inverted_cdf")
    row = {
        "published_percent": error(published),
        "offset_percent": PERCENT * offset,
        "without_offset_percent": error((1 + published) / (1 + offset) - 1),
        "refitted_percent": error(points["refitted"]),
    } | dict.fromkeys(("left_out_gain_percent", "low_percent", "high_percent"), np.nan)
    tested = points.dropna(subset="left_out")
    studies = tested["study"].unique()
    if studies.size >= 3:
        # The jackknife over studies, since a laboratory's points gain or lose together.
        others = [gain(tested[tested["study"] != study]) for study in studies]
        half = stats.t.ppf(0.975, studies.size - 1) * np.std(others) * np.sqrt(studies.size - 1)
        row |= {
            "left_out_gain_percent": gain(tested),
            "low_percent": gain(tested) - half,
            "high_percent": gain(tested) + half,
        }
    return row | {"studies_left_out": studies.size}
