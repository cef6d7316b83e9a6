"""Ranking the models."""

from typing import Any

import pandas as pd

from workbench.api.adding import select
from workbench.api.result import Result, records
from workbench.comparison import ranking
from workbench.data import files
from workbench.data.selection import Sources
from workbench.report.sections import Section


class Comparison(Result):
    """Mean absolute errors in percent, each study counting once: `ranking`, `by_region` and `by_study`."""

    def __init__(self, errors: pd.DataFrame, evaluation: str) -> None:
        self._evaluation, keys = evaluation, ["quantity", "model"]
        groups = errors["error_percent"].groupby([errors[key] for key in keys])
        columns = {"mae_percent": ranking.mean_by(errors, *keys), "points": groups.count()}
        table = pd.DataFrame(columns | {"no_answer": groups.size() - groups.count()}).reset_index()
        self.ranking = table.sort_values(["quantity", "mae_percent"], ignore_index=True)
        self.by_region = ranking.mean_by(errors, *keys, "region").rename("mae_percent").reset_index()
        self.by_study = ranking.mean_by(errors, *keys, "study").rename("mae_percent").reset_index()

    def to_dict(self) -> dict[str, Any]:
        """What `compare --json` prints."""
        return {name: records(getattr(self, name)) for name in ("ranking", "by_region", "by_study")}

    def _sections(self) -> list[Section]:
        method = (
            f"Mean absolute error in %, on the points that {self._evaluation} accepts from 0 to 100 C and up to "
            "100 MPa, each study counting once. Published models are scored also outside their own ranges, and on "
            "data that they were fitted to. Only consensus and spycher-pruess set out to predict y."
        )
        sections = [Section("Models against the measurements", method)]
        for quantity, ranked in self.ranking.groupby("quantity"):
            ranked = ranked.drop(columns="quantity").set_index("model")
            by_region = self.by_region.query("quantity == @quantity").pivot(
                index="model", columns="region", values="mae_percent"
            )
            sections.append(Section(f"{quantity}, overall and by region", table=ranked.join(by_region.round(1))))
            by_study = self.by_study.query("quantity == @quantity").pivot(
                index="study", columns="model", values="mae_percent"
            )
            numbered = by_study[ranked.index].set_axis([f"#{n}" for n in range(1, len(ranked) + 1)], axis=1)
            sections.append(Section(f"{quantity} by study, the models numbered by rank", table=numbered.round(1)))
        return sections


def compare(evaluation: files.PathLike = "current", *, add: Sources = ()) -> Comparison:
    """Ranks the models, and pyResToolbox and PHREEQC if installed. Our fits are scored on studies left out of them."""
    selection = select(evaluation, add)
    return Comparison(ranking.errors(selection), selection.name)
