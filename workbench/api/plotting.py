"""A first look at a table or a study."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from workbench import prediction
from workbench.api import requests
from workbench.api.adding import warn_of_new
from workbench.api.result import Result
from workbench.api.sets import Parameters, resolve_any, several
from workbench.data import files, writing
from workbench.data.additions import Addition, Sources, as_additions, names_brines
from workbench.data.citing import short
from workbench.data.selection import Selection, select
from workbench.fitting.saving import Changes
from workbench.messages import InputError, log, some
from workbench.physics.ions import PURE
from workbench.physics.state import State
from workbench.plotting import study_plot
from workbench.prediction.records import Model
from workbench.prediction.sets import BoundSet
from workbench.quantities import SOLUBILITIES
from workbench.reading.reader import Input
from workbench.report import plots
from workbench.report.sections import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class DataPlot(Result):
    """`points` has each value's deviation from each model, with the model's status. `table` has the plotted numbers."""

    def __init__(self, selection: Selection, studies: tuple[str, ...], models: dict[str, BoundSet]) -> None:
        points = selection.points[~State.of(selection.points).has_solid]
        is_own = points["study"].isin(studies)
        if over_solids := selection.points["study"].isin(studies).sum() - is_own.sum():
            log.warning("%d values over hydrate or ice are not drawn", over_solids)
        if not is_own.any():
            raise InputError("there are no values over liquid water to plot")
        if further := set(points.loc[is_own, "quantity"]) - set(SOLUBILITIES):
            raise InputError(f"plot cannot draw {some(sorted(further))}. The figure of `refit --add` does")
        self._name = some(studies, 3)
        title = f"{some(map(short, studies), 3)} beside the models and the literature"
        self._chart = study_plot.chart(title, points[is_own], points[~is_own], models, selection.label)
        self.table, self.points = self._chart.table(), study_plot.deviations(points[is_own], models)
        self._stem = re.sub(r"[^\w-]+", "-", studies[0]).strip("-")[:80] if len(studies) == 1 else ""

    def plot(self) -> "Figure":
        """Draws the data on the models' isotherms, as a matplotlib figure."""
        from workbench.plotting.drawing import draw

        return draw(self._chart)

    def save(self, folder: files.PathLike) -> list[Path]:
        """Writes plot-<study>.png, .pdf and .csv. The prefix keeps the last from replacing the user's own table."""
        from workbench.plotting.drawing import render_all

        name = f"plot-{self._stem or 'studies'}"
        drawn = render_all({name: self._chart}, with_pdf=[name])
        return writing.save(folder, "plot", {**drawn, f"{name}.csv": files.as_csv(self.table)})

    def _sections(self) -> list[Section]:
        return plots.sections(self._name, self.points)


def _data(
    sources: tuple[Addition, ...], fit: BoundSet | None, evaluation: files.PathLike | None, brines: bool
) -> tuple[Selection, tuple[str, ...]]:
    """Gives the literature with the source among it, and the source's studies. A fit's added study can be named."""
    embedded = [item.study for item in fit.request.carried] if fit and fit.request else []
    names = [item.source if isinstance(item, Input) else item for item in sources]
    named = tuple(name for name in names if isinstance(name, str) and name in embedded)
    files_given = tuple(
        item for item, name in zip(sources, names, strict=True) if not any(name is study for study in named)
    )
    brines = brines or names_brines(files_given)
    selection = select(evaluation or "current", files_given, brines=brines)
    warn_of_new(selection)
    studies = (*named, *selection.added)
    if fit:
        selection = requests.behind(fit, Changes(evaluation, files_given, quiet=True, brines=brines)).selection
        if not brines and not named:  # the fit's own brines do not ask for those of the source
            selection = selection.in_water()
    return selection, studies


def _suitable_set(model: Model, points: pd.DataFrame) -> tuple[str, BoundSet]:
    usual = prediction.load_parameters(model.name)
    if model.wide_set and not usual.range.contains(points["T_K"], points["P_MPa"]).all():
        return f"{model.name} {model.wide_set}", prediction.load_parameters(model.name, model.wide_set)
    return model.name, usual


def _usual_sets(points: pd.DataFrame) -> dict[str, BoundSet]:
    """Gives the default sets that hold at some of the points, our own first; or all of them, if none does."""
    sets = {name: prediction.load_parameters(name) for name in dict.fromkeys(["consensus", *prediction.MODELS])}
    return {name: usual for name, usual in sets.items() if study_plot.holds_somewhere(usual, points)} or sets


def plot(
    source: Sources,
    *,
    models: str | Iterable[str] | None = None,
    parameters: Parameters | Iterable[Parameters] = None,
    evaluation: files.PathLike | None = None,
    out: files.PathLike | None = None,
    brines: bool = False,
) -> DataPlot:
    """Draws a file, a DataFrame or a stored study on the models' isotherms, beside the literature, with deviations.

    models: by default all that hold at some of the points. Deviations are from the first that holds at most of them.
    parameters: fits of your own, which are drawn first.
    evaluation: says which of the literature is grey: by default the weights of your first fit, or else "current".
    out: a folder to save the plot in.
    brines: draw its brines too. A source of brines alone needs no asking.
    """
    named = requests.names(models, "models")
    records = [prediction.find(name) for name in named]
    chosen = [resolve_any(item, named) for item in several(parameters)]
    first_fit = next((fit for fit in chosen if fit.request), None)
    selection, studies = _data(as_additions(source), first_fit, evaluation, brines)
    points = selection.points[selection.points["study"].isin(studies)]
    sets = dict(_suitable_set(model, points) for model in records) or _usual_sets(points)
    if not (points["salt"] == PURE).any():
        for parameter_set in (*chosen, *(sets.values() if records else ())):
            parameter_set.check_takes_salt()
    yours = {f"{fit.model} (yours{f', {n}' if len(chosen) > 1 else ''})": fit for n, fit in enumerate(chosen, 1)}
    result = DataPlot(selection, studies, yours | sets)
    if out is not None:
        for path in result.save(out):
            log.info("Saved %s", path)
    return result
