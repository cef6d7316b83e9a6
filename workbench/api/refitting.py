"""Refitting a model, and the result."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.api.adding import select
from workbench.api.result import Result, records
from workbench.auditing import tables, verdicts
from workbench.data import files, published
from workbench.data.selection import Selection, Sources
from workbench.fitting import refitting
from workbench.fitting.core import FitError
from workbench.fitting.refitting import Outcome
from workbench.messages import log
from workbench.physics.constants import PERCENT
from workbench.plotting import refits
from workbench.plotting.chart import Chart
from workbench.prediction.sets import BoundSet
from workbench.reading import reader
from workbench.report.sections import Section

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RESAMPLES_WITH_NEW_DATA = 200


class Refit(Result):
    """A refit beside the published parameters.

    DataFrames: `parameters`, `statistics`, `correlations`, `shift` (of the curves, from the published ones),
    `points` (with weight and deviation) and `rejections` (the 2-sigma log). `counts` is a dict.
    With added data there are also `change` (of the curves, from the fit without them) and `audit` (of the new
    studies), and `parameters` and `statistics` have a column `before`. Otherwise those two are None.
    """

    def __init__(self, outcome: Outcome, before: Outcome | None = None, audit: pd.DataFrame | None = None) -> None:
        self._outcome, self._before, self.audit = outcome, before, audit
        recipe, solution, reference = outcome.recipe, outcome.solution, outcome.recipe.reference.values
        self.model, self.counts = recipe.model.name, dict(outcome.counts)
        self.parameters = _parameter_table(outcome, before)
        columns = {"fitted": outcome.statistics(), "published": outcome.statistics(reference)}
        columns |= {"before": outcome.statistics(before.solution.values)} if before else {}
        self.statistics = pd.DataFrame(columns).rename_axis("statistic")
        sets = [solution.values, reference, *([before.solution.values] if before else [])]
        self.statistics.loc["enthalpy_kJ_mol"] = [prediction.enthalpy(recipe.reference, values) for values in sets]
        self.correlations = pd.concat([stage.correlations() for stage in solution.stages]).rename_axis("parameter")
        self.shift = outcome.shift(reference, outcome.uncertainty)
        self.change = outcome.shift(before.solution.values, before.uncertainty) if before else None
        self.points = recipe.points[[*reader.COLUMNS, "point", "reason"]].assign(
            weight=outcome.weights, deviation_percent=PERCENT * recipe.deviations(solution.values)
        )
        self.rejections = outcome.rejections.reset_index(drop=True)

    @property
    def _parameter_set(self) -> BoundSet:
        return self._outcome.parameter_set

    def _chart(self) -> Chart:
        if self._before:
            return refits.deviations(self._outcome, self._before.solution.values, "before", self._before.uncertainty)
        return refits.deviations(self._outcome, self._outcome.recipe.reference.values, "published")

    def plot(self) -> "Figure":
        """The deviations under both parameter sets, and the shift between them."""
        from workbench.plotting.drawing import draw

        return draw(self._chart())

    def save(self, folder: files.PathLike) -> Path:
        """Writes <model>.toml, which `predict` reads, and <model>.png. Returns the first."""
        from workbench.plotting.drawing import render_all

        stored = {f"{self.model}.toml": self._parameter_set.to_toml()}
        return files.write_all(Path(folder), {**stored, **render_all({self.model: self._chart()})})[0]

    def to_dict(self) -> dict[str, Any]:
        """What `refit --json` prints."""

        def by_name(table: pd.DataFrame) -> dict[str, Any]:
            return dict(zip(table.index, records(table), strict=True))

        statistics = {
            ("" if column == "fitted" else f"{column}_") + "statistics": {
                name: int(value) if name.partition("_")[0] == "n" else value for name, value in values.items()
            }
            for column, values in by_name(self.statistics.T).items()
        }
        return {
            "model": self.model,
            "form": self._outcome.recipe.form,
            "evaluation": self._outcome.selection.name,
            "parameters": by_name(self.parameters),
            **statistics,
            "counts": self.counts,
            "correlations": by_name(self.correlations),
            "shift": by_name(self.shift),
            "change": None if self.change is None else by_name(self.change),
            "rejections": records(self.rejections),
            "audit": None if self.audit is None else records(self.audit),
        }

    def _counts_sentence(self) -> str:
        n, rejected = self.counts, len(self.rejections)
        return (
            f"{n['used']} used"
            + f", with {n['anchors']} anchors" * bool(n["anchors"])
            + f"; {n['rejected']} rejected"
            + f" ({rejected} of them at 2 sigma)" * bool(rejected)
            + f"; {n['out_of_range']} out of range; {n['missing']} missing, which the paper weighed and we do not hold"
            + f" ({n['missing_accepted']} of them accepted)" * bool(n["missing"])
            + f"; {n['not_in_evaluation']} in range but not in this evaluation."
        )

    def _change_sentences(self) -> str:
        assert self.change is not None
        if not self.points.loc[self.points["study"].isin(self._outcome.selection.added), "weight"].any():
            return "None of the new points enters this fit: they are out of its range, or have weight 0."
        lines = []
        for row in self.change.itertuples():
            line = f"{row.Index} moves by {row.mean_percent:.2f} % on average and {row.largest_percent:+.2f} % at most"
            if "range_beyond_interval_percent" not in self.change:
                lines.append(f"{line}. Without resampling, its significance is not known.")
            elif row.range_beyond_interval_percent:
                share = row.range_beyond_interval_percent
                lines.append(
                    f"{line}. Significant: it leaves the earlier 95 % interval over {share:.0f} % of the range."
                )
            else:
                lines.append(f"{line}. Not significant: it stays inside the earlier 95 % interval everywhere.")
        return "\n".join(lines)

    def _sections(self) -> list[Section]:
        outcome, codata = self._outcome, published.load().codata
        recipe, enthalpy = outcome.recipe, self.statistics.loc["enthalpy_kJ_mol", "fitted"]
        form = f", form {recipe.form}" * (len(recipe.forms) > 1)
        errors = "stderr takes points as independent, which a laboratory's are not. "
        errors += "low and high are 95 % limits from resampled studies." if outcome.uncertainty else "See --resamples."
        band = f"{codata.kJ_mol} ± {codata.uncertainty_kJ_mol} kJ/mol"
        agreement = (
            f"The enthalpy of solution at 25 C is {'inside' if codata.admits(enthalpy) else 'outside'} CODATA's {band}."
        )
        sections = [
            Section(
                f"{self.model}{form}, refitted under {outcome.selection.name}",
                f"{recipe.method}\nPublished: {recipe.reference.source}.",
            ),
            Section("Points", self._counts_sentence()),
            Section("Parameters", errors, self.parameters),
            Section("Statistics, all on the same points", agreement, self.statistics.round(3)),
            Section("How far the curves moved from the published ones", table=self.shift),
            *(
                Section("Correlations", table=stage.correlations().round(4).rename_axis("parameter"))
                for stage in outcome.solution.stages
                if len(stage.values) > 1
            ),
        ]
        if len(self.rejections):
            sections.append(Section("Rejected at 2 sigma", table=self.rejections))
        if self.audit is not None:
            sections.append(
                Section(
                    "The new data against the literature",
                    tables.reasons(self.audit),
                    tables.brief(self.audit),
                )
            )
        if self.change is not None:
            sections.append(Section("What the new data change", self._change_sentences(), self.change))
        return sections


def _parameter_table(outcome: Outcome, before: Outcome | None) -> pd.DataFrame:
    solution = outcome.solution
    table = pd.DataFrame({"value": solution.values, "stderr": solution.stderr}).loc[list(solution.stderr)]
    if found := outcome.uncertainty:
        half = found.coverage_factor * np.sqrt(np.diag(found.covariance))
        table = table.assign(low=table["value"] - half, high=table["value"] + half)
    if before:
        table["before"] = pd.Series(before.solution.values)
    return table.assign(published=pd.Series(outcome.recipe.reference.values)).rename_axis("parameter")


def _resampled(outcome: Outcome, resamples: int | None, seed: int, workers: int) -> Outcome:
    if resamples is not None or not outcome.selection.added:
        return outcome.resampled(resamples, seed, workers) if resamples else outcome
    try:
        return outcome.resampled(_RESAMPLES_WITH_NEW_DATA, seed, workers)
    except FitError as error:  # not asked for, so no reason to lose the fit
        log.warning("%s", error)
        return outcome


def refit_selection(
    model: str,
    selection: Selection,
    form: str | None = None,
    start: files.PathLike | None = None,
    reject_rounds: int | None = None,
    use_uncertainties: bool = False,
    resamples: int | None = None,
    seed: int = 0,
    workers: int = 1,
    audit: pd.DataFrame | None = None,
) -> Refit:
    log.info("Refitting %s under %s", model, selection.name)
    recipe = refitting.bind(model, selection, form, start)
    for study in selection.added:
        held, taken = (int((table["study"] == study).sum()) for table in (selection.points, recipe.points))
        if taken < held:
            log.warning("%s: %d of %d values are outside what this fit of %s takes", study, held - taken, held, model)
    outcome = refitting.fit(selection, recipe, reject_rounds, use_uncertainties)
    outcome = _resampled(outcome, resamples, seed, workers)
    if not selection.added:
        return Refit(outcome)
    log.info("Refitting without the new data, and auditing them")
    earlier = selection.without_added()
    try:
        before = refitting.fit(earlier, refitting.bind(model, earlier, form, start), reject_rounds, use_uncertainties)
        before = _resampled(replace(before, selection=selection), resamples, seed, workers)
    except FitError as error:
        log.warning("there is no fit without the new data to compare with: %s", error)
        before = None
    audit = tables.studies(verdicts.judge(selection)[0]) if audit is None else audit
    return Refit(outcome, before, audit[audit["study"].isin(selection.added)].reset_index(drop=True))


def refit(
    model: str,
    *,
    evaluation: files.PathLike | None = None,
    add: Sources = (),
    weights: Mapping[str, float] | None = None,
    form: str | None = None,
    parameters: files.PathLike | None = None,
    reject_rounds: int | None = None,
    use_uncertainties: bool = False,
    resamples: int | None = None,
    seed: int = 0,
    workers: int = 1,
) -> Refit:
    """Fits a model to the measurements that an evaluation weighs, the way its paper did.

    evaluation: a bundled name or a file; by default that of the model's own paper.
    add: files, DataFrames or names of stored studies, each taken at weight 1 unless the evaluation weighs it.
    weights: by study, in place of the evaluation's. "anchors" addresses its anchors.
    form: published, order2 or order3 of r*; P3, P3+b, KD, DEN*2 or T*(1/3) of crovetto.
    parameters: the set to start from and compare with, which also supplies the parameters that stay fixed.
    reject_rounds: of 2-sigma rejection. By default 4 for P3, 3 for Crovetto's other forms, and otherwise 0.
    use_uncertainties: multiply a point's weight by (2 % / its stated relative uncertainty)^2.
    resamples: of whole studies, for 95 % intervals. By default 200 with `add`, and otherwise 0.
    """
    selection = select(evaluation or prediction.find(model).evaluation, add, weights)
    return refit_selection(
        model, selection, form, parameters, reject_rounds, use_uncertainties, resamples, seed, workers
    )
