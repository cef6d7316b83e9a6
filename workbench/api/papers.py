"""Regenerating the papers' figures, and checking their printed numbers."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from workbench.api import requests
from workbench.api.adding import select
from workbench.api.result import Result, records
from workbench.api.sets import Parameters, resolve_any, several
from workbench.data import files, writing
from workbench.data.additions import Sources, as_additions
from workbench.fitting.request import Request
from workbench.fitting.saving import Changes
from workbench.messages import InputError, log, unknown
from workbench.plotting import catalogue, styles
from workbench.plotting.chart import Chart
from workbench.prediction.sets import BoundSet
from workbench.report import claims
from workbench.report.sections import Section
from workbench.verification import checking

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _chosen(parameters: Parameters | Iterable[Parameters], papers: list[str]) -> list[BoundSet]:
    models = [catalogue.find(paper).model for paper in papers]
    chosen = [resolve_any(item, models) for item in several(parameters)]
    for parameter_set in chosen:
        if parameter_set.model not in models and "devisscher2013" not in papers:
            raise InputError(f"parameters of {parameter_set.model} appear in no figure of {', '.join(papers)}")
    return chosen


def _requests(chosen: list[BoundSet], paper: str, changes: Changes) -> list[Request]:
    """Recalls the requests of the fits that stand in for the paper's model."""
    entry = catalogue.find(paper)
    return [
        requests.behind(fit, changes) for fit in chosen if fit.fit and fit.model == entry.model and entry.draws_data
    ]


def _kinds(formats: str | Iterable[str] | None) -> tuple[str, ...]:
    asked = [formats] if isinstance(formats, str) else list(formats or ("png", "pdf"))
    for kind in asked:
        if kind not in styles.FORMATS:
            raise unknown("format", kind, styles.FORMATS)
    return tuple(dict.fromkeys(asked))


def figures(
    paper: str | None = None,
    *,
    out: files.PathLike = "figures",
    evaluation: files.PathLike | None = None,
    parameters: Parameters | Iterable[Parameters] = None,
    add: Sources = (),
    style: str = "screen",
    format: str | Iterable[str] | None = None,
) -> list[Path]:
    """Writes a paper's figures, or all 21, as <paper>-fig<N>.png, .pdf and .csv (the plotted numbers).

    evaluation: by default each paper's own, or the weights that a fit in `parameters` was made with.
    parameters: bundled names, files or refits, drawn in place of the published sets. A fit brings its added data.
    style: "paper" draws at a journal's column width, and moves the title and note to a caption, <paper>-fig<N>.txt.
    format: "png", "pdf" or "svg", or several, in place of PNG and PDF.
    """
    from workbench.plotting.drawing import render_all

    has_captions, kinds = styles.find(style).is_for_print, _kinds(format)
    papers = [paper] if paper else list(catalogue.PAPERS)
    chosen, changes = _chosen(parameters, papers), Changes(evaluation, as_additions(add), quiet=True)
    charts: dict[str, Chart] = {}
    selection = None
    for name in papers:
        log.info("Computing the figures of %s", name)
        weights = evaluation or catalogue.find(name).evaluation
        selection = selection.under(weights) if selection else select(weights, changes.add)
        charts |= dict(catalogue.charts(name, selection, chosen, requests=_requests(chosen, name, changes)))
    tables = {f"{name}.csv": files.as_csv(chart.table()) for name, chart in charts.items()}
    captions = {f"{name}.txt": chart.caption() for name, chart in charts.items() if has_captions}
    return writing.save(out, "figures", {**render_all(charts, style=style, kinds=kinds), **tables, **captions})


class PaperFigure:
    """One published figure: `table` holds the plotted numbers, and `plot()` draws them for restyling."""

    def __init__(self, chart: Chart) -> None:
        self._chart, self.table = chart, chart.table()

    def plot(self, style: str = "screen") -> "Figure":
        """Draws it as a matplotlib figure, in the style "screen" or "paper"."""
        from workbench.plotting.drawing import draw

        return draw(self._chart, style)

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
    """Gives one figure of a paper, with the options of `figures`, and writes no file."""
    chosen, changes = _chosen(parameters, [paper]), Changes(evaluation, as_additions(add), quiet=True)
    selection = select(evaluation or catalogue.find(paper).evaluation, changes.add)
    return PaperFigure(next(catalogue.charts(paper, selection, chosen, [number], _requests(chosen, paper, changes)))[1])


class Verification(Result):
    """`claims` has a row per printed number or table, showing a table's worst entry. `entries` has them all."""

    def __init__(self, entries: pd.DataFrame) -> None:
        worst = entries["excess"].fillna(0).groupby([entries["paper"], entries["claim"]], sort=False).idxmax()
        columns = [
            "paper",
            "claim",
            "at",
            "printed",
            "computed",
            "tolerance",
            "status",
            "basis",
            "needs",
            "kind",
            "note",
        ]
        self.entries, self.claims = entries[columns], entries.loc[worst, columns].reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """Gives what `verify --json` prints."""
        return {
            "claims": records(self.claims),
            "entries": records(self.entries.drop(columns=["basis", "needs", "note"])),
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
