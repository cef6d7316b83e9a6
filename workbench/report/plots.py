"""What a plot of new data prints."""

import pandas as pd

from workbench.report.sections import Section


def sections(name: str, points: pd.DataFrame) -> list[Section]:
    """Lays out each model's mean deviation from the new data, at the points where it is not extrapolated."""
    heading = f"{name} against the models"
    if points.empty:
        return [Section(heading, "None of these models sets out to predict that quantity.")]
    holds = points["status"].isin(["ok", "metastable"])
    deviation = points["deviation_percent"].where(holds)
    groups = points.assign(deviation=deviation, size=deviation.abs()).groupby(["quantity", "model"], sort=False)
    table = groups.agg(
        points=("deviation", "size"),
        compared=("deviation", "count"),
        mean_percent=("deviation", "mean"),
        mean_absolute_percent=("size", "mean"),
    )
    text = (
        "Measured over model, less 1, at the points where the model is not extrapolated. `audit --add` judges the data."
    )
    return [Section(heading, text, table.reset_index())]
