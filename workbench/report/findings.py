"""The sentences that open the report."""

import pandas as pd

from workbench.auditing.examination import Examination
from workbench.auditing.judgement import VERDICTS
from workbench.fitting.summary import Summary
from workbench.report import audits, claims, comparisons, gaps, refits
from workbench.report.sections import Section


def _refit(name: str, refit: Summary) -> list[str]:
    opening = f"- {name}, on {refit.outcome.counts['used']} points"
    if refit.gain is not None:
        return [f"{opening}. {refits.gain(quantity, row)}" for quantity, row in refit.gain.iterrows()]
    errors = refit.statistics["fitted"].filter(like="mae_")
    return [
        f"{opening}: mean error " + " and ".join(f"{value:.2f} % in {key[4]}" for key, value in errors.items()) + "."
    ]


def _decisions(name: str, audit: Examination) -> str:
    weighed = audit.studies[audit.studies["weight"].notna()]
    counts, contested = weighed["verdict"].value_counts(), weighed[weighed["verdict"] == "contested"]
    if circular := audits.circularity(audit):
        return f"- {name}: {circular.strip()}"
    line = f"- {name}: " + ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS if verdict in counts) + "."
    if ours := dict.fromkeys(found.study for found in audit.judgements if found.is_ours):
        line += f" Among them are weights that we chose, where the paper is silent or unclear: {', '.join(ours)}."
    disputed = (
        f"{r.study}, on its {r.n} values of {r.quantity[0]} in that paper's range: {r.reason}"
        for r in contested.itertuples()
    )
    return " ".join([line, *disputed])


def sections(
    fits: dict[str, Summary],
    examined: dict[str, Examination],
    checked: pd.DataFrame,
    ranking: pd.DataFrame,
    places: pd.DataFrame,
) -> list[Section]:
    current = examined["current"]
    new = current.studies[current.studies["study"].isin(current.selection.added)]
    decisions = [_decisions(name, audit) for name, audit in examined.items()]
    decisions.append(f"- {examined['diamond2003'].cold_answer}")
    numbers = [
        f"- {r.paper}: {r.claim}. Printed {r.printed:.4g}, computed {r.computed:.4g}. {r.note}".strip()
        for r in checked[checked["status"] == "differs"].itertuples()
    ]
    best = [f"- {quantity}: {comparisons.verdict(own)}" for quantity, own in ranking.groupby("quantity")]
    return [
        *([Section("The new data", audits.reasons(new))] if len(new) else []),
        Section("What the refits gain", "\n".join(line for name, fit in fits.items() for line in _refit(name, fit))),
        Section("What the data say of each paper's weights", "\n".join(decisions)),
        Section("Which printed numbers differ", "\n".join([f"{claims.summary(checked)}.", *numbers])),
        Section("Which models fit best (mean absolute error)", "\n".join(best)),
        Section(
            "Where to measure next",
            "\n".join(f"- {gaps.sentence(row)}" for _, row in places.groupby("quantity").head(1).iterrows()),
        ),
    ]
