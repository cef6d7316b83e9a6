"""Auditing an evaluation, and the result."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.api.adding import select
from workbench.api.result import Result, records
from workbench.auditing import influence, questions, suggestion, tables, verdicts
from workbench.data import files
from workbench.data.selection import Selection, Sources
from workbench.fitting import refitting
from workbench.fitting.core import FitError
from workbench.messages import InputError, log, some, unknown
from workbench.physics.constants import PERCENT
from workbench.plotting import audits
from workbench.plotting.chart import Chart
from workbench.report.sections import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MEASURES = {
    "bias": "bias",
    "scatter": "scatter beyond rounding",
    **{f"trend_{name}": f"change across its range of {name}" for name in ("T", "P", "x")},
}
_CRITERIA = {
    "roughness_percent": "1. roughness of its isotherms, %",
    "dilute_gamma": "2. activity coefficient of its dilute points",
    "stated_accuracy_percent": "3. stated accuracy, %",
    "off_neighbours_percent": "4. offset from its neighbours, %",
    "neighbours": "   neighbouring studies per point",
}


class Audit(Result):
    """Each weight of an evaluation, tested against a fit that leaves the study out. It changes no weight.

    DataFrames: `studies` (measures, flags and verdicts), `exceptions` (rules that reject part of a study),
    `influence`, `cold_region` and `points`. With a second evaluation there are also `differences` and `effect`.
    """

    def __init__(self, selection: Selection, study: str | None = None, against: Selection | None = None) -> None:
        self._selection, self._study, self._against = selection, study, against
        self._model, self._problems = selection.evaluation.model or "consensus", []
        log.info("Auditing %s: judging each study by the others", selection.name)
        self._judgements, self._points = verdicts.judge(selection)
        self.studies = tables.studies(self._judgements)
        if study is not None and study not in set(self.studies["study"]):
            raise unknown("study", study, self.studies["study"].unique())
        self.exceptions = verdicts.judge_exceptions(selection, self._points)
        self.cold_region, self._cold_answer = questions.cold_region(selection)
        shown = ["study", "point", "quantity", "T_K", "P_MPa", "value", "weight", "judged", "neighbours"]
        self.points = self._points[shown].assign(deviation_percent=PERCENT * np.expm1(self._points["residual"]))

        log.info("Auditing %s: refitting %s with each study in and out", selection.name, self._model)
        self.influence = pd.DataFrame(columns=influence.COLUMNS)
        self.differences = questions.differences(selection, against) if against else None
        self.effect: pd.DataFrame | None = None
        try:
            self.influence = influence.influence(selection, self._model)
            if against:
                self.effect = influence.between(selection, against, self._model)
        except FitError as error:
            self._problems.append(f"No influence can be shown, because there is no fit of {self._model}: {error}.")
        if study is not None:
            for name in ("studies", "exceptions", "influence", "points"):
                table = getattr(self, name)
                setattr(self, name, table[table["study"] == study].reset_index(drop=True))

    def _charts(self) -> dict[str, Chart]:
        name = self._selection.name
        if self._study is None:
            return {
                "bias": audits.biases(self.studies, name),
                "coverage": audits.coverage(self._points, name),
            }
        return {"study": audits.one_study(self._points, self._study)} if len(self.points) else {}

    def plot(self, view: str | None = None) -> "Figure":
        """Draws the view "bias" (the default) or "coverage"; or "study", for an audit of one study."""
        from workbench.plotting.drawing import draw

        charts = self._charts()
        if not charts:
            raise InputError(f"we hold no points of {self._study} to plot")
        if view is not None and view not in charts:
            raise unknown("view", view, charts)
        return draw(charts[view or next(iter(charts))])

    def suggestion(self) -> str:
        """An evaluation file that follows the audit, with its reasons."""
        return suggestion.suggest(self._selection, self._judgements)

    def save(self, folder: files.PathLike) -> list[Path]:
        """Writes the plots, as audit-<view>.png."""
        from workbench.plotting.drawing import render_all

        return files.write_all(Path(folder), render_all({f"audit-{view}": c for view, c in self._charts().items()}))

    def to_dict(self) -> dict[str, Any]:
        """What `audit --json` prints."""
        names = ("studies", "exceptions", "influence", "cold_region", "differences", "effect")
        held = {name: records(table) for name in names if (table := getattr(self, name)) is not None}
        return {"evaluation": self._selection.name, "model": self._model, **held, "problems": self._problems}

    def _study_sections(self, study: str) -> list[Section]:
        sections = []
        for row in self.studies[self.studies["study"] == study].to_dict("records"):
            weight = "no weight" if np.isnan(row["weight"]) else f"weight {row['weight']:g}"
            lines = [row["reason"], *(f"- {found['flag']}: {found['text']}" for found in row["evidence"])]
            lines += [f"{row['n_judged']} of its {row['n']} points can be judged."] * bool(row["n"])
            lines += influence.sentences(self.influence, study, row["quantity"], self._model)
            numbers = [
                (f"{label}, %", *(row[f"{name}{side}_percent"] for side in ("", "_low", "_high")))
                for name, label in _MEASURES.items()
            ] + [(label, row[name], np.nan, np.nan) for name, label in _CRITERIA.items()]
            table = pd.DataFrame(numbers, columns=["measure", "value", "95 % from", "to"]).dropna(subset="value")
            heading = f"{study}, {row['quantity']}, {weight} in {self._selection.name}: {row['verdict']}"
            sections.append(Section(heading, "\n".join(lines), table.round(2)))
        return sections

    def _overview(self) -> list[Section]:
        table = self.studies
        held, counts = table[table["n"] > 0], table.loc[table["weight"].notna(), "verdict"].value_counts()
        summary = ", ".join(
            f"{counts.get(verdict, 0)} {verdict}" for verdict in ("supported", "contested", "untestable")
        )
        absent = f"\nWe hold no points of {some(table.loc[table['n'] == 0, 'study'], 30)}." * (len(held) < len(table))
        weighed, contested = held[held["weight"].notna()], held[held["verdict"] == "contested"]
        strongest = self.influence.sort_values("largest_shift_percent", key=abs, ascending=False)[:12]
        failed = self.influence.dropna(subset="failure")
        return [
            Section(
                f"Audit of {self._selection.name}: {summary}",
                f"Bias is measured over the other studies, less 1. --study gives one study in depth.{absent}",
                tables.brief(weighed),
            ),
            Section("Contested", tables.reasons(contested)),
            Section(
                "Studies that the evaluation does not weigh",
                table=tables.brief(held[held["weight"].isna()]).drop(columns=["weight", "verdict"]),
            ),
            Section(
                f"Greatest influence on {self._model}",
                "\n".join(f"- With {r.study} {r.change}, {r.failure}." for r in failed.itertuples()),
                strongest.drop(columns=["parameters", "failure"]).round(2),
            ),
            Section(
                "The open question of Diamond & Akinfiev's section 6.1",
                self._cold_answer,
                self.cold_region.round(2),
            ),
        ]

    def _sections(self) -> list[Section]:
        sections = self._overview() if self._study is None else self._study_sections(self._study)
        sections.append(Section("Rules that reject part of a study", table=self.exceptions))
        if self._study is not None:
            sections.append(Section("Points", table=self.points.drop(columns="study")))
        if self._against and self.differences is not None:
            name = self._against.name
            same = "" if len(self.differences) else "The weights are the same."
            sections.append(Section(f"Where {name} differs", same, self.differences.drop(columns="other_reason")))
            sections.append(Section(f"What {name} changes in {self._model}", table=self.effect))
        sections.append(Section("Not done", "\n".join(self._problems)))
        return [s for s in sections if s.text or (s.table is not None and len(s.table))]


def audit(
    evaluation: files.PathLike = "current",
    *,
    add: Sources = (),
    weights: Mapping[str, float] | None = None,
    study: str | None = None,
    against: files.PathLike | None = None,
) -> Audit:
    """Tests every accept and reject decision of an evaluation against the data.

    add, weights: as for `refit`.
    study: report this one in depth.
    against: a second evaluation, to see what differs and what that changes.
    """
    selection = select(evaluation, add, weights)
    refitting.recipe_of(prediction.find(selection.evaluation.model or "consensus"))
    return Audit(selection, study, None if against is None else selection.under(against))
