"""What a plot of new data prints."""

import pandas as pd

from workbench.report.sections import Section


def sections(name: str, points: pd.DataFrame) -> list[Section]:
    heading = f"{name} against the models"
    if points.empty:
        return [Section(heading, "None of these models sets out to predict that quantity.")]
    deviation = points["deviation_percent"]
    table = (
        points.assign(size=deviation.abs(), ok=points["status"] == "ok")
        .groupby(["quantity", "model"], sort=False)
        .agg(
            points=("deviation_percent", "count"),
            status_ok=("ok", "sum"),
            mean_percent=("deviation_percent", "mean"),
            mean_absolute_percent=("size", "mean"),
        )
    )
    text = "Measured over model, less 1, at every point where the model has an answer. `audit --add` judges the data."
    return [Section(heading, text, table.reset_index())]
