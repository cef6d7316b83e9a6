"""What the check of the papers' numbers prints."""

import pandas as pd

from workbench.report.sections import Section


def summary(claims: pd.DataFrame) -> str:
    counts = claims["status"].value_counts()
    words = {"reproduced": "are reproduced", "differs": "differ", "needs-data": "need data that we lack"}
    return f"Of {len(claims)} printed numbers and tables, " + ", ".join(
        f"{counts.get(status, 0)} {verb}" for status, verb in words.items()
    )


def sections(claims: pd.DataFrame) -> list[Section]:
    shown = ["status", "printed", "computed", "tolerance", "at", "claim"]
    groups = claims.groupby("paper", sort=False)
    note = "A table is shown by its worst entry. For needs-data, `computed` is from the points that we hold."
    return [
        Section(summary(claims), note),
        *(Section(p, table=own[shown]) for p, own in groups),
    ]
