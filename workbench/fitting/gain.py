"""What a refit wins over the published parameters: how much is a mere offset, and what holds on studies left out."""

import numpy as np
import pandas as pd
from scipy import stats

from workbench.fitting.cross_validation import without_each
from workbench.fitting.fit import Fit
from workbench.quantities import QUANTITIES, Quantity


def table(fit: Fit) -> pd.DataFrame:
    """Gives a row for each quantity. The error is the paper's: a weighted root mean square or mean size."""
    recipe = fit.recipe
    published, left_out = recipe.deviations(fit.request.reference.values), np.full(fit.weights.size, np.nan)
    studies = recipe.observations.table["study"].to_numpy()
    for study, without in without_each(fit, dict.fromkeys(studies[fit.is_used])):
        if without:
            left_out[studies == study] = recipe.deviations(without.values)[studies == study]
    points = fit.points(published=published, refitted=recipe.deviations(fit.values), left_out=left_out)
    points = points[(points["weight"] > 0) & np.isfinite(points["published"])]
    rows = {name: _row(part, QUANTITIES[name], recipe.error_power) for name, part in points.groupby("quantity")}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantity")


def _row(points: pd.DataFrame, quantity: Quantity, power: int) -> dict[str, float]:
    def error(deviations: pd.Series) -> float:
        weights = points.loc[deviations.index, "weight"]
        return float(np.average(deviations.abs() ** power, weights=weights) ** (1 / power))

    def gain(tested: pd.DataFrame) -> float:
        return error(tested["published"]) - error(tested["left_out"])

    published = points["published"]
    if power == 2:
        offset = np.average(published, weights=points["weight"])
    else:
        offset = np.quantile(published, 0.5, weights=points["weight"], method="inverted_cdf")
    without_offset = pd.Series(quantity.deviation(1 + published, 1 + offset), index=points.index)
    tested = points.dropna(subset="left_out")
    studies, won, half = tested["study"].unique(), np.nan, np.nan
    if studies.size >= 3:
        # A laboratory's points gain or lose together, so the interval is the jackknife's over the n studies:
        # t sqrt(n - 1) times the standard deviation of the gains without each.
        others = [gain(tested[tested["study"] != study]) for study in studies]
        won, half = gain(tested), stats.t.ppf(0.975, studies.size - 1) * np.std(others) * np.sqrt(studies.size - 1)
    errors = quantity.error_columns(
        published=error(published),
        offset=offset,
        without_offset=error(without_offset),
        refitted=error(points["refitted"]),
        left_out_gain=won,
        low=won - half,
        high=won + half,
    )
    return errors | {"studies_left_out": studies.size}
