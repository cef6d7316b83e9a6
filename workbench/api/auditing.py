"""Auditing an evaluation, and the result."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from workbench.api import requests
from workbench.api.adding import select, warn_of_new
from workbench.api.result import Result, records
from workbench.api.sets import Parameters, resolve_any
from workbench.auditing import suggestion
from workbench.auditing.examination import Examination
from workbench.data import files, writing
from workbench.data.additions import Sources, as_additions
from workbench.fitting.recipes import usual_request
from workbench.fitting.saving import Changes
from workbench.messages import InputError, unknown
from workbench.plotting import audits
from workbench.plotting.chart import Chart
from workbench.report import audits as wording
from workbench.report import manuscript
from workbench.report.sections import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Audit(Result):
    """Each weight of an evaluation, tested against a fit that leaves the study out. It changes no weight.

    DataFrames: `studies` (measures, flags and verdicts), `exceptions` (rules that reject part of a study),
    `influence`, `cold_region`, `camps` (where the laboratories split in two) and `points`.
    With a second evaluation there are also `differences` and `effect`.
    """

    def __init__(self, examination: Examination) -> None:
        self._examination = examination
        self.studies, self.exceptions, self.points = examination.studies, examination.exceptions, examination.points
        self.influence, self.cold_region = examination.influence, examination.cold_region
        self.camps = examination.camps
        self.differences, self.effect = examination.differences, examination.effect

    def _charts(self) -> dict[str, Chart]:
        examination, name = self._examination, self._examination.selection.label
        if examination.study is None:
            return {"bias": audits.biases(self.studies, name), "coverage": audits.coverage(examination.residuals, name)}
        return {"study": audits.one_study(examination.residuals, examination.study)} if len(self.points) else {}

    def plot(self, view: str | None = None) -> "Figure":
        """Draws the view "bias" (the default) or "coverage"; or "study", for an audit of one study."""
        from workbench.plotting.drawing import draw

        charts = self._charts()
        if not charts:
            raise InputError(f"we hold no points of {self._examination.study} to plot")
        if view is not None and view not in charts:
            raise unknown("view", view, charts)
        return draw(charts[view or next(iter(charts))])

    def suggestion(self) -> str:
        """Gives the text of an evaluation file that follows the audit, with its reasons."""
        return suggestion.suggest(self._examination.selection, self._examination.judgements)

    def save(self, folder: files.PathLike) -> list[Path]:
        """Writes the plots, as audit-<view>.png, and the verdicts as audit-studies.tex and .md."""
        from workbench.plotting.drawing import render_all

        plots = render_all({f"audit-{view}": chart for view, chart in self._charts().items()})
        contents: dict[str, str | bytes] = {**plots, **manuscript.of_audit(self._examination)}
        if self._examination.study is None:
            return writing.save(folder, "audit", contents)
        return writing.save(folder, "audit --study", contents, companions=["audit-study.png"])

    def to_dict(self) -> dict[str, Any]:
        """Gives what `audit --json` prints."""
        names = ("studies", "exceptions", "influence", "cold_region", "camps", "differences", "effect")
        held = {name: records(table) for name in names if (table := getattr(self, name)) is not None}
        return {
            "evaluation": self._examination.selection.name,
            "model": self._examination.model,
            **held,
            "problems": self._examination.problems,
        }

    def _sections(self) -> list[Section]:
        return wording.sections(self._examination)


def audit(
    evaluation: files.PathLike | None = None,
    *,
    add: Sources = (),
    weights: Mapping[str, float] | None = None,
    study: str | None = None,
    against: files.PathLike | None = None,
    parameters: Parameters = None,
    brines: bool = False,
) -> Audit:
    """Tests every accept and reject decision of an evaluation against the data.

    evaluation: "current" by default.
    add, weights: as for `refit`.
    study: report this one in depth.
    against: a second evaluation, to see what differs and what that changes.
    parameters: a fit, saved or not. Its weights and data are audited, and influence is on that very fit.
    brines: audit them too, each salt of a study on its own. To name a file or study of brines alone does the same.
    """
    data = Changes(evaluation, as_additions(add), weights, brines=brines)
    if study or not parameters:  # otherwise `behind` looks at the files, and knows whether the fit takes salt
        data = data._replace(brines=requests.asks_for_brines(data, study))
    if parameters:
        request = requests.behind(resolve_any(parameters), data)
        warn_of_new(request.selection)
    else:
        selection = select(evaluation or "current", data.add, weights, brines=data.brines)
        request = usual_request(selection.evaluation.model or "consensus", selection)
    return Audit(Examination(request, study, None if against is None else request.selection.under(against)))
