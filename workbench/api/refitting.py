"""Refitting a model, and the result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.api import requests
from workbench.api.result import Result, records
from workbench.api.sets import ModelOrEquation, Parameters, resolve
from workbench.auditing import tables, verdicts
from workbench.data import files, scope, writing
from workbench.data.additions import Sources, as_additions
from workbench.fitting import advice, agreement, refitting, repeating
from workbench.fitting.least_squares import FitError
from workbench.fitting.repeating import Repetition
from workbench.fitting.request import Request, check_counts
from workbench.fitting.saving import Changes
from workbench.fitting.summary import Summary
from workbench.fitting.validity import unexplained_brines
from workbench.messages import InputError, log
from workbench.physics.constants import PERCENT
from workbench.plotting import refits
from workbench.plotting.chart import Chart
from workbench.prediction.sets import BoundSet, misfit
from workbench.report import manuscript
from workbench.report import refits as wording
from workbench.report.sections import Section

if TYPE_CHECKING:
    import lmfit
    from matplotlib.figure import Figure


class Refit(Result):
    """A refit beside the published parameters.

    DataFrames: `parameters`, `statistics`, `correlations`, `shift` (of the curves, from the published ones),
    `points` (with weight and deviation) and `rejections` (the 2-sigma log). `counts` is a dict.
    With added data there are also `change` (of the curves, from the fit without them), `agreement` (of the new
    studies with that fit) and their `audit`, and `parameters` and `statistics` have a column `before`. Otherwise
    those three are None. `errors` has the sizes of the laboratories' errors, and `gain` what the refit has won.
    For an equation of your own, its starting values take the place of the published ones, in a column `start`.
    """

    def __init__(self, summary: Summary, audit: pd.DataFrame | None = None) -> None:
        self._summary, self._fit, self._before = summary, summary.fit, summary.before
        self._repetition: Repetition | None = None
        self.model, self.counts = summary.fit.request.model.name, dict(summary.counts)
        self.parameters, self.statistics, self.correlations = (
            summary.parameters,
            summary.statistics,
            summary.correlations,
        )
        self.shift, self.change, self.audit = summary.shift, summary.change, audit
        self.agreement = summary.agreement
        if summary.agreement is not None and audit is not None:
            self.agreement = agreement.with_faults(summary.agreement, audit)
        self.points, self.rejections = summary.points, summary.fit.rejections

    @property
    def errors(self) -> pd.DataFrame:
        return self._summary.errors

    @property
    def gain(self) -> pd.DataFrame | None:
        return self._summary.gain

    @property
    def _parameter_set(self) -> BoundSet:
        return self._summary.parameter_set

    def _chart(self) -> Chart:
        if self._before:
            return refits.deviations(self._fit, self._before.values, "before", self._before.uncertainty)
        if self._fit.request.is_own:
            return refits.of_equation(self._fit)
        return refits.deviations(self._fit, self._fit.request.reference.values, "published")

    def plot(self) -> "Figure":
        """Draws the deviations under both parameter sets, and the shift between them."""
        from workbench.plotting.drawing import draw

        return draw(self._chart())

    def save(self, folder: files.PathLike) -> Path:
        """Writes <model>.toml, which `predict` reads, <model>.png, and tables as .tex and .md. Returns the first."""
        from workbench.plotting.drawing import render_all

        stored = {f"{self.model}.toml": self._parameter_set.to_toml()}
        stored |= manuscript.of_refit(self._summary, self.audit)
        contents: dict[str, str | bytes] = {**stored, **render_all({self.model: self._chart()})}
        audit_tables = [f"{self.model}-audit.tex", f"{self.model}-audit.md"]
        return writing.save(folder, f"refit {self.model}", contents, companions=audit_tables)[0]

    def to_dict(self) -> dict[str, Any]:
        """Gives what `refit --json` prints."""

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
            "form": self._fit.request.form.name,
            "evaluation": self._fit.request.selection.name,
            "parameters": by_name(self.parameters),
            **statistics,
            "counts": self.counts,
            "correlations": by_name(self.correlations),
            "shift": by_name(self.shift),
            "change": None if self.change is None else by_name(self.change),
            "rejections": records(self.rejections),
            "audit": None if self.audit is None else records(self.audit),
            "agreement": None if self.agreement is None else records(self.agreement),
            "errors": records(self.errors),
            "gain": None if self.gain is None else records(self.gain.reset_index()),
            **({"anchors": note} if (note := wording.anchors(self._fit.recipe)) else {}),
            **({"repeat": self._repetition._asdict()} if self._repetition else {}),
        }

    def _sections(self) -> list[Section]:
        return wording.sections(self._summary, self.audit, self.agreement, self._repetition)


def answer(request: Request, workers: int = 1, audit: pd.DataFrame | None = None) -> Refit:
    """Carries out a request. With added data it also fits without them, and audits them.

    `audit` is the table of studies from an audit of the same weights, if one has been made.
    """
    selection, model = request.selection, request.model.name
    log.info("Refitting %s under %s", model, selection.name)
    inside = request.in_range()
    for study in selection.added:
        in_study = selection.points["study"] == study
        if outside := (in_study & ~inside).sum():
            log.warning(
                "%s: %d of %d values are outside what this fit of %s takes", study, outside, in_study.sum(), model
            )
    fit = replace(advice.fit_or_advise(request), workers=workers)
    if warning := misfit(fit.statistics()):
        log.warning("%s", warning)
    points = fit.points(missed=unexplained_brines(fit), residual=fit.residuals)
    for (study, salt), rows in points[points["study"].isin(selection.added)].groupby(["study", "salt"]):
        if rows["missed"].mean() > 0.5:
            off = PERCENT * np.expm1(rows["residual"]).median()
            warning = f"{study} in {salt} lies {off:+.0f} % from the refit, which cannot follow it"
            log.warning("%s. Such points make no state ok", warning)
    if not selection.added:
        return Refit(Summary(fit))
    log.info("Refitting without the new data, and auditing them")
    try:
        before = refitting.fit(replace(request, selection=selection.without_added()))
        before = replace(before, workers=workers)
    except FitError as error:
        log.warning("there is no fit without the new data to compare with: %s", error)
        before = None
    if audit is None:
        audit = tables.studies(verdicts.judge(selection, selection.added)[0], selection.brines)
    return Refit(Summary(fit, before), audit[audit["study"].isin(selection.added)].reset_index(drop=True))


def refit(
    model: ModelOrEquation,
    *,
    evaluation: files.PathLike | None = None,
    add: Sources = (),
    weights: Mapping[str, float] | None = None,
    only: Iterable[str] | None = None,
    T_K: tuple[float, float] | None = None,
    P_MPa: tuple[float, float] | None = None,
    form: str | None = None,
    parameters: "Parameters | lmfit.Parameters" = None,
    quantity: str | None = None,
    fix: Mapping[str, float | None] | Iterable[str] | None = None,
    free: Iterable[str] | None = None,
    reject_rounds: int | None = None,
    use_uncertainties: bool | None = None,
    resamples: int | None = None,
    seed: int | None = None,
    workers: int = 1,
    repeat: Parameters = None,
    brines: bool = False,
) -> Refit:
    """Fits a model to the measurements that an evaluation weighs, by default the way its paper did.

    model: a name, or an `lmfit.Model` of T_K, P_MPa and the fluid properties that the manual lists.
    evaluation: a bundled name or a file; by default that of the model's own paper.
    add: files, DataFrames or names of stored studies, each taken at weight 1 unless the evaluation weighs it.
    weights: by study, in place of the evaluation's. "anchors" addresses its anchors.
    only: the studies to use. The anchors are left out unless "anchors" is among them.
    T_K, P_MPa: the range to use, as (from, to).
    form: published, order2 or order3 of r*; P3, P3+b, KD, DEN*2 or T*(1/3) of crovetto; wide, or the
        earlier published (pure water to 100 C), of consensus.
    parameters: the set to start from and compare with, which also supplies the parameters that stay fixed.
        For an `lmfit.Model`, its `lmfit.Parameters`.
    quantity: what an `lmfit.Model` returns: "x_CO2" (the default) or "y_H2O", as a mole fraction.
    fix: parameters to hold, as {name: value}. With None for a value, or a list of names, they keep that set's value.
    free: parameters to fit that are usually held.
    reject_rounds: of 2-sigma rejection. By default 4 for P3, 3 for Crovetto's other forms, and otherwise 0.
    use_uncertainties: multiply a point's weight by (2 % / its stated relative uncertainty)^2.
    resamples: take the intervals from so many refits of simulated errors (20 to 100,000), not from the fit's slopes.
    seed: of the resampling; 0 by default.
    repeat: a saved fit, whose request is run again. The other arguments amend it.
    brines: fit the salt terms of consensus too, to the brines. To name a file or study of brines alone does the same.
    """
    check_counts(reject_rounds=reject_rounds, resamples=resamples, seed=seed, workers=workers)
    held, freed = requests.fixed(fix), requests.names(free, "free")
    brines = brines or (isinstance(model, str) and not set(freed).isdisjoint(prediction.find(model).salt_terms))
    data = Changes(evaluation, as_additions(add), weights, scope.from_arguments(only, T_K, P_MPa), brines=brines)
    saved = resolve(model, repeat) if repeat else None
    if isinstance(model, str):
        if quantity is not None:
            raise InputError(f"quantity is for an equation of your own. {model} is fitted to its own quantities")
        request = requests.repeated(saved, form, data) if saved else requests.fresh(model, form, data)
    elif form is not None:
        raise InputError("an equation of your own has no forms")
    else:
        request = requests.of_equation(model, parameters, quantity, saved, data)
    stated: dict[str, Any] = {
        "reject_rounds": reject_rounds,
        "use_uncertainties": use_uncertainties,
        "resamples": resamples,
        "seed": seed,
    }
    stated = {name: value for name, value in stated.items() if value is not None}
    if starts_elsewhere := bool(parameters and not request.is_own):
        request = requests.starting_from(request, resolve(model, parameters))
    result = answer(replace(request, **stated).amended(held, freed), workers)
    if saved:
        was, now = saved.equation, result._parameter_set.equation
        amended = bool(was and now and was.constraints != now.constraints)
        amended |= any([evaluation, data.add, weights, *data.scope, form, held, freed, stated, starts_elsewhere])
        amended |= request.selection.brines != bool(saved.request and saved.request.brines)
        result._repetition = repeating.compare(saved, result._parameter_set, amended)
        for line in result._repetition.changed_data:
            log.warning("%s", line)
    return result
