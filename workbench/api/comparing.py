"""Ranking the models."""

from collections.abc import Callable, Iterable
from typing import Any

import pandas as pd

from workbench.api import requests
from workbench.api.adding import select
from workbench.api.result import Result, records
from workbench.api.sets import Parameters, resolve_any, several
from workbench.comparison import ranking
from workbench.data import files
from workbench.data.additions import Sources, as_additions, names_brines
from workbench.data.selection import Selection
from workbench.fitting.request import Request
from workbench.fitting.saving import NO_CHANGES
from workbench.prediction.sets import BoundSet
from workbench.report import comparisons
from workbench.report.sections import Section


class Comparison(Result):
    """Mean absolute errors in percent, each study counting once: `ranking`, `by_region` and `by_study`.

    With brines each has a column `group`, for the part of the range, and a brine's region is its salt.
    """

    def __init__(self, errors: pd.DataFrame, selection: Selection) -> None:
        self._evaluation, keys = selection.name, ["quantity", "model"]
        self._untried = set(errors.loc[~errors["attempted"], keys].itertuples(index=False, name=None))

        def table(of: Callable[[pd.DataFrame], pd.DataFrame]) -> pd.DataFrame:
            if not selection.brines:
                return of(errors)
            parts = {group: of(part) for group, part in ranking.by_group(errors).items()}
            return pd.concat(parts, names=["group", None]).reset_index("group").reset_index(drop=True)

        self.ranking = table(ranking.ranked)
        self.by_region = table(lambda part: ranking.mean_by(part, *keys, "region").rename("mae_percent").reset_index())
        self.by_study = table(lambda part: ranking.mean_by(part, *keys, "study").rename("mae_percent").reset_index())

    def to_dict(self) -> dict[str, Any]:
        """Gives what `compare --json` prints."""
        return {name: records(getattr(self, name)) for name in ("ranking", "by_region", "by_study")}

    def _sections(self) -> list[Section]:
        return comparisons.sections(self.ranking, self.by_region, self.by_study, self._evaluation, self._untried)


def compare(
    evaluation: files.PathLike = "current",
    *,
    add: Sources = (),
    parameters: Parameters | Iterable[Parameters] = None,
    brines: bool = False,
) -> Comparison:
    """Ranks the models, and pyResToolbox and PHREEQC if installed. Fits are scored on studies left out of them.

    parameters: fits of your own to rank beside them. Each is refitted by its own request, without each study in turn.
    brines: rank over the whole range, in five groups: all brines, NaCl, x and y in hot water, and cool water.
    """
    yours: dict[str, tuple[BoundSet, Request | None]] = {}
    chosen = [resolve_any(item) for item in several(parameters)]
    for number, parameter_set in enumerate(chosen, 1):
        which = f" {number}" if len(chosen) > 1 else ""
        if parameter_set.fit and parameter_set.fit.stderr:
            request = requests.behind(parameter_set, NO_CHANGES)
            held = f", {len(request.fix)} held" if request.fix else ""
            yours[f"{parameter_set.model} (your fit{which}{held}, study left out)"] = parameter_set, request
        else:
            yours[f"{parameter_set.model} (your set{which})"] = parameter_set, None
    add = as_additions(add)
    selection = select(evaluation, add, brines=brines or names_brines(add))
    return Comparison(ranking.errors(selection, yours), selection)
