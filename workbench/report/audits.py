"""What an audit prints."""

import numpy as np
import pandas as pd

from workbench.auditing.examination import Examination
from workbench.auditing.judgement import VERDICTS
from workbench.messages import some
from workbench.physics.ions import MIXED, PURE
from workbench.quantities import QUANTITIES
from workbench.report.sections import Section

_BRIEF = [
    "study",
    "quantity",
    "n",
    "weight",
    "bias_percent",
    "detectable_bias_percent",
    "scatter_percent",
    "flags",
    "verdict",
]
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


def brief(table: pd.DataFrame) -> pd.DataFrame:
    """Keeps the columns of an audit's table of studies that the overview prints."""
    return table[
        [*_BRIEF[:2], *table.filter(["salt"]), *_BRIEF[2:], *(["paper_kept"] if table["paper_kept"].any() else [])]
    ]


def subject(study: str, quantity: str, salt: str = PURE) -> str:
    """Names what a verdict is about, as "study, x_CO2 in NaCl"."""
    return f"{study}, {quantity}" + ("" if salt == PURE else f" in {'mixed brines' if salt == MIXED else salt}")


def reasons(table: pd.DataFrame) -> str:
    """Lists the reason for each verdict, one to a line."""
    rows = table.to_dict("records")
    return "\n".join(
        f"- {subject(row['study'], row['quantity'], row.get('salt', PURE))}: {row['reason']}" for row in rows
    )


def camps(table: pd.DataFrame) -> str:
    """Describes each case where the laboratories fall into two groups that disagree (camps). It is empty if none."""
    lines = [
        f"- {row.quantity} in {row.where}: {', '.join(row.higher)} lie {row.apart_percent:.0f} % above "
        f"{', '.join(row.lower)} (pair by pair, {row.least_percent:.0f} to {row.most_percent:.0f} %), "
        f"where a laboratory is usually off by {row.usual_offset_percent:.0f} %. Their "
        f"mean weights are {row.higher_weight:.1f} and {row.lower_weight:.1f}."
        for row in table.itertuples()
    ]
    closing = (
        "The numbers cannot decide which camp is right. A study's bias there says only how far it is from the "
        "compromise, and a fit follows the weights. It takes a new measurement by another method."
    )
    return "\n".join([*lines, closing]) if lines else ""


def _influence(table: pd.DataFrame, study: str, quantity: str, salt: str, model: str) -> list[str]:
    rows = table[(table["study"] == study) & (table["quantity"] == quantity) & (table.get("salt", PURE) == salt)]
    shift, unit = QUANTITIES[quantity].error_column("largest_shift"), QUANTITIES[quantity].error_unit
    return [
        f"Influence: with it {row.change}, {row.failure}."
        if isinstance(row.failure, str)
        else f"Influence: with it {row.change}, {model} moves by at most {row[shift]:+.2f} {unit} (at "
        f"{row.at_T_K:.0f} K and {row.at_P_MPa:.3g} MPa), {row.parameter} by {row.moved_stderrs:+.1f} standard errors, "
        f"and {row.statistic} goes from {row.before:.2f} to {row.after:.2f}."
        for _, row in rows.iterrows()
    ]


def of_study(audit: Examination, study: str) -> list[Section]:
    """Gives a section for each quantity and salt of one study, with its verdict, evidence and measures."""
    report = []
    for row in audit.studies[audit.studies["study"] == study].to_dict("records"):
        salt = row.get("salt", PURE)
        weight = "no weight" if np.isnan(row["weight"]) else f"weight {row['weight']:g}"
        weight = f"{row['paper_kept']} kept" if row["paper_kept"] else weight
        lines = [row["reason"], *(f"- {flag['flag']}: {flag['text']}" for flag in row["evidence"])]
        if row["n"]:
            lines.append(f"Points that can be judged: {row['n_judged']} of {row['n']}.")
        lines += _influence(audit.influence, study, row["quantity"], salt, audit.model)
        numbers = [
            (f"{label}, %", *(row[f"{name}{side}_percent"] for side in ("", "_low", "_high")))
            for name, label in _MEASURES.items()
        ] + [(label, row[name], np.nan, np.nan) for name, label in _CRITERIA.items()]
        table = pd.DataFrame(numbers, columns=["measure", "value", "95 % from", "to"]).dropna(subset="value")
        heading = f"{subject(study, row['quantity'], salt)}, {weight} in {audit.selection.name}: {row['verdict']}"
        report.append(Section(heading, "\n".join(lines), table.round(2)))
    return report


def circularity(audit: Examination) -> str:
    """Warns that weights which were drawn from this audit get no verdict from it. It is empty if there are none."""
    count = sum(bool(judgement.rule and judgement.rule.from_audit) for judgement in audit.judgements)
    if not count:
        return ""
    return (
        f"{count} of these weights were drawn from this audit, so it gives no verdict on them. The measures and flags "
        "still describe the studies. "
    )


def _overview(audit: Examination) -> list[Section]:
    table = audit.studies
    held, counts = table[table["n"] > 0], table.loc[table["weight"].notna(), "verdict"].value_counts()
    summary = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if verdict in counts)
    absent = (
        f"\nWe hold no points of {some(table.loc[table['n'] == 0, 'study'], 30)}." if len(held) < len(table) else ""
    )
    if not audit.selection.brines and any(rule.is_of_brines for rule in audit.selection.evaluation.rule):
        absent += "\nThis is pure water. --brines audits the brines too."
    weighed, contested = held[held["weight"].notna()], held[held["verdict"] == "contested"]
    strongest = audit.influence.sort_values("largest_shift_percent", key=abs, ascending=False)[:12]
    failed = audit.influence.dropna(subset="failure")
    return [
        Section(
            f"Audit of {audit.selection.label}: {summary}",
            f"{circularity(audit)}Bias is measured over the other studies, less 1. A study that passes may still "
            f"have a bias below the detectable one. --study gives one study in depth.{absent}",
            brief(weighed),
        ),
        Section("Contested", reasons(contested)),
        Section(
            "Studies that the evaluation does not weigh",
            table=brief(held[held["weight"].isna()]).drop(columns=["weight", "verdict"]),
        ),
        Section(
            f"Greatest influence on {audit.model}",
            "\n".join(f"- With {r.study} {r.change}, {r.failure}." for r in failed.itertuples()),
            strongest.drop(columns=["parameters", "failure"]).round(2),
        ),
        Section(
            "The open question of Diamond & Akinfiev's section 6.1",
            audit.cold_answer,
            audit.cold_region.round(2),
        ),
    ]


def sections(audit: Examination) -> list[Section]:
    """Lays out an audit: the overview or the one study that was asked for, and then what else it found."""
    report = _overview(audit) if audit.study is None else of_study(audit, audit.study)
    report.append(Section("Two camps", camps(audit.camps)))
    report.append(Section("Rules that reject part of a study (source: whose rule it is)", table=audit.exceptions))
    if audit.study is not None:
        report.append(Section("Points", table=audit.points.drop(columns="study")))
    if audit.against and audit.differences is not None:
        name = audit.against.name
        same = "" if len(audit.differences) else "The weights are the same."
        report.append(Section(f"Where {name} differs", same, audit.differences.drop(columns="other_reason")))
        report.append(Section(f"What {name} changes in {audit.model}", table=audit.effect))
    report.append(Section("Not done", "\n".join(audit.problems)))
    return [s for s in report if s.text or (s.table is not None and len(s.table))]
