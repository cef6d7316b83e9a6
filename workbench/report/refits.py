"""What a refit prints."""

import math

import numpy as np
import pandas as pd

from workbench.data import published
from workbench.data.files import within
from workbench.data.scope import EVERYTHING
from workbench.fitting.curves import compared_range
from workbench.fitting.recipe import Recipe
from workbench.fitting.recipes import forms_of
from workbench.fitting.repeating import Repetition
from workbench.fitting.summary import Summary
from workbench.messages import some
from workbench.physics.constants import PERCENT
from workbench.physics.ions import PURE
from workbench.prediction.records import Model
from workbench.prediction.sets import misfit
from workbench.quantities import HENRY_CONSTANT, QUANTITIES, X_CO2, Quantity
from workbench.report import audits
from workbench.report.sections import Section


def sections(
    summary: Summary, audit: pd.DataFrame | None, agreement: pd.DataFrame | None, repetition: Repetition | None
) -> list[Section]:
    """Lays out a refit, from its points and parameters to its effect. `audit` has the verdicts on added studies."""
    fit = summary.fit
    report = [
        _heading(summary),
        *([Section("Warning", f"{warning[0].upper()}{warning[1:]}.")] if (warning := misfit(fit.statistics())) else []),
        *([Section("Beside the saved fit", _repetition(repetition))] if repetition else []),
        Section("Points", _counts(summary)),
        *_choices(summary),
        Section("Parameters", _errors(summary), summary.parameters),
        Section("Statistics, all on the same points", _enthalpy(summary), summary.statistics.round(3)),
    ]
    if summary.gain is not None:
        report.append(Section("What the refit gains", _gains(summary, summary.gain)))
    sizes = "Standard deviations. 95 % of a new laboratory's points should lie within the half-width of the true curve."
    report.append(Section("How the laboratories err", sizes, summary.errors))
    if not fit.request.is_own:
        # New data that disagree widen the interval themselves, so it is shown further down, from the fit without them.
        shift = summary.shift if summary.change is None else summary.shift.filter(regex="^(?!.*interval)")
        report.append(Section("How far the curves moved from the published ones", table=shift))
    if len(fit.rejections):
        report.append(Section("Rejected at 2 sigma", table=fit.rejections))
    if audit is not None:
        report.append(Section("Do the new data agree with the literature?", _agreement(agreement)))
        title = "The audit of the new data, against every study that we hold"
        report.append(Section(title, audits.reasons(audit), audits.brief(audit)))
    if summary.change is not None:
        report.append(Section("How far did they move the curve?", _change(summary, summary.change), summary.change))
    for stage in fit.solution.stages:
        if len(stage.values) > 1:
            report.append(
                Section(
                    "Correlations",
                    "As for stderr, with the points taken as independent.",
                    table=stage.correlations().round(4).rename_axis("parameter"),
                )
            )
    return report


def absolute_errors(model: Model) -> str:
    """Says how each of the model's quantities on an absolute scale counts against x, with a space before each."""
    return "".join(
        f" {quantity.name} is fitted to absolute errors, of which {quantity.scatter:g} {quantity.unit} counts as "
        f"{PERCENT * X_CO2.scatter:g} %."
        for quantity in map(QUANTITIES.__getitem__, model.quantities)
        if not quantity.is_logarithmic
    )


def _heading(summary: Summary) -> Section:
    request = summary.fit.request
    form = f", form {request.form.name}" if len(forms_of(request.model)) > 1 else ""
    method = summary.fit.recipe.method + absolute_errors(request.model)
    if request.is_own:
        heading = f"{request.model.name}, for {request.model.quantities[0]}, fitted under {request.selection.name}"
        return Section(heading, f"{method} It takes the points from {request.domain}; T_K and P_MPa change that.")
    if request.fix or request.free or request.selection.scope != EVERYTHING:
        method = f"But for your choices below: {method}"
    return Section(
        f"{request.model.name}{form}, refitted under {request.selection.name}",
        f"{method}\nPublished: {request.reference.source}.",
    )


def _repetition(repetition: Repetition) -> str:
    if repetition.reproduced:
        verdict = "Reproduced: every parameter is the saved one, within a hundredth of its standard error."
    else:
        verdict = f"Not the same in {some(repetition.moved)}."
        if repetition.amended:
            verdict += " Your options or parameters amended the saved request."
        elif not repetition.changed_data:
            verdict += " The data are unchanged, so the file was edited, or the model or its fit has been corrected."
    return "\n".join([verdict, *(f"- {line}." for line in repetition.changed_data)])


def _counts(summary: Summary) -> str:
    n, rejected = summary.counts, len(summary.fit.rejections)
    parts = [
        f"{n['used']} used" + (f", with {n['anchors']} anchors" if n["anchors"] else ""),
        f"{n['rejected']} rejected" + (f" ({rejected} of them at 2 sigma)" if rejected else ""),
        f"{n['out_of_range']} out of range",
        f"{n['missing']} missing, which the paper weighed and we do not hold"
        + (f" ({n['missing_accepted']} of them accepted)" if n["missing"] else ""),
        f"{n['not_in_evaluation']} in range but not in this evaluation",
    ]
    if "not_chosen" in n:
        parts.append(f"{n['not_chosen']} of studies that were not chosen")
    return "; ".join(parts) + "."


def _choices(summary: Summary) -> list[Section]:
    request, lines = summary.fit.request, []
    scope = request.selection.scope
    if request.fix:
        lines.append(f"Fixed: {', '.join(f'{name} = {value:.8g}' for name, value in request.fix.items())}.")
    if request.free:
        lines.append(f"Freed, and fitted to the measurements: {', '.join(request.free)}.")
    if summary.on_bounds:
        lines.append(f"Stopped on a bound, so with no standard error: {', '.join(summary.on_bounds)}.")
    if not summary.fit.solution.stderr:
        lines.append("No parameter is free, so nothing was fitted. The statistics are those of these values.")
    if scope.only:
        lines.append(f"Only: {', '.join(scope.only)}.")
    for span, domain, unit in ((scope.T_K, request.domain.T_K, "K"), (scope.P_MPa, request.domain.P_MPa, "MPa")):
        if span:
            is_cut = span[0] < domain[0] - 1 or span[1] > domain[1] + 1
            limit = f", of which this model takes at most {domain[0]:g} to {domain[1]:g}" if is_cut else ""
            lines.append(f"From {span[0]:g} to {span[1]:g} {unit}{limit}.")
    if sentence := anchors(summary.fit.recipe):
        lines.append(sentence)
    if (lines or request.is_own) and (weak := _weak(summary)):
        hold = next(
            (name for name in reversed(request.free) if name in weak), request.free[-1] if request.free else weak[-1]
        )
        option = f"fix=['{hold}']" if request.is_own else f"--fix {hold}"
        lines.append(
            f"These data barely fix {', '.join(weak)}: the 95 % limits are further off than the value is large. Do "
            f"not cite such a value alone. {option} would steady the rest."
        )
    if scope != EVERYTHING and not request.is_own:
        compared = compared_range(request, summary.fit.recipe.observations)
        lines.append(f"The curves are compared where the points are: {compared}.")
    return [Section("Your choices", "\n".join(f"- {line}" for line in lines))] if lines else []


def _weak(summary: Summary) -> list[str]:
    table = summary.parameters
    size = np.fmax(table["value"].abs(), table.get("published", table["value"]).abs())
    return list(table.index[table.get("high", np.nan) - table["value"] > size])


def anchors(recipe: Recipe) -> str:
    """Says what a choice of studies or of a range did to the anchors (known values that are fitted as data).

    If there was no choice, it speaks only of anchors that lie outside the evaluation's range.
    """
    anchor_set, selection = recipe.anchors, recipe.request.selection
    if not recipe.request.is_narrowed:
        stated = selection.evaluation.range
        T = recipe.observations.state.T[recipe.observations.of(HENRY_CONSTANT)]
        beyond = (~within(T, stated.T_K)).sum() if stated else 0
        if beyond:
            return f"{beyond} anchors lie outside the evaluation's range, and are fitted all the same. -T drops them."
        return ""
    if anchor_set is None:
        return "The anchors have weight 0." if selection.evaluation.anchors else "This fit has no anchors."
    subject, kept, offered = f"Anchors ({anchor_set.description})", len(anchor_set.kept), len(anchor_set.offered)
    if kept == offered:
        return f"{subject}: kept. They are fitted, but make no state ok."
    if kept:
        return f"{subject}: {kept} of {offered} are kept, and the others lie outside your range of temperature."
    if not within(anchor_set.offered["T_K"], selection.scope.T_K or (0, math.inf)).any():
        return f"{subject}: left out, as they lie outside your range of temperature."
    if selection.scope.only:
        return f"{subject}: left out, as they belong to none of these studies. --only anchors keeps them."
    way_back = " --weight anchors=W keeps them." if selection.evaluation.anchors else ""
    return f"{subject}: left out, as they lie at 1 atm, below your range.{way_back}"


def _errors(summary: Summary) -> str:
    uncertainty = summary.fit.uncertainty
    if uncertainty is None:
        return ""
    how = f", by {uncertainty.resamples} refits of simulated errors" if uncertainty.resamples else ""
    return (
        f"low and high are 95 % limits under the laboratories' errors below{how}. Cite those: stderr takes points as "
        "independent, which a laboratory's are not."
    )


def _in_own_unit(row: pd.Series, quantity: Quantity) -> pd.Series:
    """Drops the quantity's unit from the names of a row's columns, so that offset_percent becomes offset."""
    return row.rename(lambda name: name.removesuffix(quantity.error_column("")))


def gain(name: str, row: pd.Series, is_fair: bool = True) -> str:
    """Puts a row of the table of gains into words. It is not fair if the refit chose the points that are scored."""
    row, unit = _in_own_unit(row, QUANTITIES[name]), QUANTITIES[name].error_unit
    text = (
        f"{name}: the error {'falls' if row.refitted < row.published else 'goes'} from {row.published:.2f} to "
        f"{row.refitted:.2f} {unit}. Merely removing the published curve's offset of {row.offset:+.2f} {unit} gives "
        f"{row.without_offset:.2f} {unit}."
    )
    if np.isnan(row.left_out_gain):
        return f"{text} Too few studies can be left out to test it."
    low, high = round(row.low, 2) + 0.0, round(row.high, 2) + 0.0
    a_gain = "a real gain" if is_fair else "a gain, which the rejection may explain"
    verdict = a_gain if low > 0 else "a loss" if high < 0 else "no gain that can be shown"
    return (
        f"{text} On {row.studies_left_out:.0f} studies left out in turn the gain is {row.left_out_gain:+.2f} "
        f"{'points' if unit == '%' else unit} ({low:+.2f} to {high:+.2f}): {verdict}."
    )


def _gains(summary: Summary, table: pd.DataFrame) -> str:
    kind = "root mean square" if summary.fit.recipe.error_power == 2 else "mean absolute"
    method = f"Weighted {kind} deviation of the points used. The published set had seen most of these studies."
    if len(summary.fit.rejections):
        method += " The points that the refit rejected are not scored, which favours it."
    return "\n".join(
        [
            method,
            *(f"- {gain(quantity, row, is_fair=summary.fit.rejections.empty)}" for quantity, row in table.iterrows()),
        ]
    )


def _agreement(table: pd.DataFrame | None) -> str:
    if table is None:
        return "There is no fit without them to set them against."
    lines = []
    for _, row in table.iterrows():
        subject = f"- {audits.subject(row.study, row.quantity, row.get('salt', PURE))}"
        audited = f" The audit below flags it: {', '.join(row.faults)}." if row.faults else ""
        if not row.n_reached:
            answer = "no" if row.faults else "not known"
            lines.append(f"{subject}: {answer}. The other measurements of this fit do not reach its states.{audited}")
            continue
        counted = (
            f"its {row.n} points" if row.n_reached == row.n else f"the {row.n_reached} points that the others reach"
        )
        errors, unit = _in_own_unit(row, QUANTITIES[row.quantity]), QUANTITIES[row.quantity].error_unit
        lines.append(
            f"{subject}: {'yes' if row.agrees else 'no'}. Its mean lies {errors.offset:+.1f} {unit} from the fit "
            f"without it, where a sound laboratory stays within {errors.allowed:.1f} {unit}. Tilt and noise spread it "
            f"by {errors.spread:.1f} {unit}, where {errors.allowed_spread:.1f} {unit} is allowed. Of {counted}, "
            f"{row.inside_percent:.0f} % are inside that fit's prediction interval, where two thirds must be.{audited}"
        )
    return "\n".join(lines) or "None of them lies in the range of this fit."


def _enthalpy(summary: Summary) -> str:
    if "enthalpy_kJ_mol" not in summary.statistics.index:
        return ""
    codata = published.load().codata
    side = "inside" if codata.admits(summary.statistics.loc["enthalpy_kJ_mol", "fitted"]) else "outside"
    return f"The enthalpy of solution at 25 C is {side} CODATA's {codata.kJ_mol} ± {codata.uncertainty_kJ_mol} kJ/mol."


def _change(summary: Summary, change: pd.DataFrame) -> str:
    points = summary.points
    if not points.loc[points["study"].isin(summary.fit.request.selection.added), "weight"].any():
        return "None of the new points enters this fit: they are out of its range, or have weight 0."
    lines = []
    for name, row in change.iterrows():
        quantity = summary.fit.recipe.curves[name].quantity
        moved, unit = _in_own_unit(row, quantity), quantity.error_unit
        largest = round(moved["largest"], 2) + 0.0
        line = f"{name} moves by {moved['mean']:.2f} {unit} on average and {largest:+.2f} {unit} at most"
        line += f", at {row.at_T_K:.0f} K and {row.at_P_MPa:.3g} MPa"
        if "range_beyond_interval_percent" in change:
            share = row.range_beyond_interval_percent
            line += f", where the earlier curve was known to ±{moved['interval_there']:.1f} {unit}. It "
            line += f"leaves that interval over {share:.0f} % of the range" if share else "stays inside that interval"
        lines.append(f"- {line}.")
    return "\n".join([*lines, "A small move is no sign of agreement: many other points may hold the curve."])
