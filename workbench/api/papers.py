"""Regenerating the papers' figures, and checking their printed numbers."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from workbench.api.adding import select
from workbench.api.predicting import Parameters, resolve
from workbench.api.result import Result, records
from workbench.data import files
from workbench.data import parameters as stored
from workbench.data.selection import Sources
from workbench.messages import InputError, log
from workbench.plotting import catalogue
from workbench.plotting.chart import Chart
from workbench.prediction.sets import BoundSet
from workbench.report import claims
from workbench.report.sections import Section
from workbench.verification import checking

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _chosen(parameters: Parameters | Iterable[Parameters], papers: list[str]) -> list[BoundSet]:
    """A file or a refit says which model it is for; a bare name is looked for among the papers' models."""
    items = list(parameters) if isinstance(parameters, Iterable) and not isinstance(parameters, str) else [parameters]
    models, found = [catalogue.find(paper).model for paper in papers], []
    for item in filter(None, items):
        if hasattr(item, "_parameter_set"):
            model = item._parameter_set.model
        else:
            named = [m for m in models if isinstance(item, str) and (stored.BUNDLED / m / f"{item}.toml").is_file()]
            model = named[0] if named else stored.load(models[0], item).model
        if model not in models and "devisscher2013" not in papers:
            raise InputError(f"parameters of {model} appear in no figure of {', '.join(papers)}")
        found.append(resolve(model, item))
    return found


def figures(
    paper: str | None = None,
    *,
    out: files.PathLike = "figures",
    evaluation: files.PathLike | None = None,
    parameters: Parameters | Iterable[Parameters] = None,
    add: Sources = (),
) -> list[Path]:
    """Writes a paper's figures, or all 21, as <paper>-fig<N>.png, .pdf and .csv (the plotted numbers).

    evaluation: by default each paper's own.
    parameters: bundled names, files or refits, drawn in place of the published sets.
    """
    from workbench.plotting.drawing import render_all

    papers = [paper] if paper else list(catalogue.PAPERS)
    chosen = _chosen(parameters, papers)
    charts: dict[str, Chart] = {}
    selection = None
    for name in papers:
        log.info("Computing the figures of %s", name)
        weights = evaluation or catalogue.find(name).evaluation
        selection = selection.under(weights) if selection else select(weights, add)
        charts |= dict(catalogue.charts(name, selection, chosen))
    tables = {f"{name}.csv": files.as_csv(chart.table()) for name, chart in charts.items()}
    return files.write_all(Path(out), {**render_all(charts, with_pdf=charts), **tables})


class PaperFigure:
    """One published figure: `table` holds the plotted numbers, and `plot()` draws them for restyling."""

    def __init__(self, chart: Chart) -> None:
        self._chart, self.table = chart, chart.table()

    def plot(self) -> "Figure":
        from workbench.plotting.drawing import draw

        return draw(self._chart)

    def __repr__(self) -> str:
        return self._chart.title

    def _repr_png_(self) -> bytes:
        from workbench.plotting.drawing import render

        return render(self.plot(), "png")


def figure(
    paper: str,
    number: int,
    *,
    evaluation: files.PathLike | None = None,
    parameters: Parameters | Iterable[Parameters] = None,
    add: Sources = (),
) -> PaperFigure:
    """One figure of a paper, with the options of `figures`."""
    selection = select(evaluation or catalogue.find(paper).evaluation, add)
    return PaperFigure(next(catalogue.charts(paper, selection, _chosen(parameters, [paper]), [number]))[1])


class Verification(Result):
    """`claims` has a row per printed number or table, showing a table's worst entry. `entries` has them all."""

    def __init__(self, entries: pd.DataFrame) -> None:
        worst = entries["excess"].fillna(0).groupby([entries["paper"], entries["claim"]], sort=False).idxmax()
        columns = ["paper", "claim", "at", "printed", "computed", "tolerance", "status", "basis", "needs"]
        self.entries, self.claims = entries[columns], entries.loc[worst, columns].reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """What `verify --json` prints."""
        return {
            "claims": records(self.claims),
            "entries": records(self.entries.drop(columns=["basis", "needs"])),
        }

    def _sections(self) -> list[Section]:
        return claims.sections(self.claims)


def verify() -> Verification:
    """Recomputes the numbers that the four papers print."""
    tables = []
    for paper in checking.PAPERS:
        log.info("Checking the numbers of %s", paper)
        tables.append(checking.check(paper))
    return Verification(pd.concat(tables, ignore_index=True))
