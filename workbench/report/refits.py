"""What a refit prints."""

import pandas as pd

from workbench.data import published
from workbench.fitting.request import forms_of
from workbench.fitting.summary import Summary
from workbench.report import audits
from workbench.report.sections import Section


def sections(summary: Summary, audit: pd.DataFrame | None) -> list[Section]:
    """`audit` has the verdicts on the added studies."""
    outcome = summary.outcome
    found = [
        _heading(summary),
        Section("Points", _counts(summary)),
        Section("Parameters", _errors(summary), summary.parameters),
        Section("Statistics, all on the same points", _enthalpy(summary), summary.statistics.round(3)),
        Section("How far the curves moved from the published ones", table=summary.shift),
    ]
    for stage in outcome.solution.stages:
        if len(stage.values) > 1:
            found.append(Section("Correlations", table=stage.correlations().round(4).rename_axis("parameter")))
    if len(outcome.rejections):
        found.append(Section("Rejected at 2 sigma", table=outcome.rejections))
    if audit is not None:
        found.append(Section("The new data against the literature", audits.reasons(audit), audits.brief(audit)))
    if summary.change is not None:
        found.append(Section("What the new data change", _change(summary, summary.change), summary.change))
    return found


def _heading(summary: Summary) -> Section:
    request = summary.outcome.request
    form = f", form {request.form}" if len(forms_of(request.model)) > 1 else ""
    return Section(
        f"{request.model.name}{form}, refitted under {request.selection.name}",
        f"{summary.outcome.recipe.method}\nPublished: {request.reference.source}.",
    )


def _counts(summary: Summary) -> str:
    n, rejected = summary.outcome.counts, len(summary.outcome.rejections)
    parts = [
        f"{n['used']} used" + (f", with {n['anchors']} anchors" if n["anchors"] else ""),
        f"{n['rejected']} rejected" + (f" ({rejected} of them at 2 sigma)" if rejected else ""),
        f"{n['out_of_range']} out of range",
        f"{n['missing']} missing, which the paper weighed and we do not hold"
        + (f" ({n['missing_accepted']} of them accepted)" if n["missing"] else ""),
        f"{n['not_in_evaluation']} in range but not in this evaluation",
    ]
    return "; ".join(parts) + "."


def _errors(summary: Summary) -> str:
    text = "stderr takes points as independent, which a laboratory's are not. "
    if summary.outcome.uncertainty:
        return text + "low and high are 95 % limits from resampled studies."
    return text + "See --resamples."


def _enthalpy(summary: Summary) -> str:
    codata = published.load().codata
    side = "inside" if codata.admits(summary.statistics.loc["enthalpy_kJ_mol", "fitted"]) else "outside"
    return f"The enthalpy of solution at 25 C is {side} CODATA's {codata.kJ_mol} ± {codata.uncertainty_kJ_mol} kJ/mol."


def _change(summary: Summary, change: pd.DataFrame) -> str:
    points = summary.points
    if not points.loc[points["study"].isin(summary.outcome.request.selection.added), "weight"].any():
        return "None of the new points enters this fit: they are out of its range, or have weight 0."
    lines = []
    for row in change.itertuples():
        line = f"{row.Index} moves by {row.mean_percent:.2f} % on average and {row.largest_percent:+.2f} % at most"
        if "range_beyond_interval_percent" not in change:
            lines.append(f"{line}. Without resampling, its significance is not known.")
        elif share := row.range_beyond_interval_percent:
            lines.append(f"{line}. Significant: it leaves the earlier 95 % interval over {share:.0f} % of the range.")
        else:
            lines.append(f"{line}. Not significant: it stays inside the earlier 95 % interval everywhere.")
    return "\n".join(lines)
