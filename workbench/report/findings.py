"""The sentences that open the report."""

import pandas as pd

from workbench.auditing.examination import Examination
from workbench.fitting.summary import Summary
from workbench.messages import some
from workbench.report import claims
from workbench.report.sections import Section


def _moved(refit: Summary) -> str:
    statistics = refit.statistics[
        refit.statistics.index.str.endswith("percent") & ~refit.statistics.index.str.contains("above")
    ]
    earlier = "as shipped" if refit.outcome.request.model.name == "consensus" else "published"
    errors = ", ".join(
        f"{name.removesuffix('_percent').replace('_', ' ')} {row.fitted:.2f} % ({earlier} {row.published:.2f} %)"
        for name, row in statistics.iterrows()
    )
    shifts = " and ".join(
        f"{name} by at most {abs(shift):.1f} %" for name, shift in refit.shift["largest_percent"].items()
    )
    return f"on {refit.outcome.counts['used']} points, {errors}. The refit moves {shifts}."


def sections(
    refits: dict[str, Summary], audits: dict[str, Examination], checked: pd.DataFrame, ranking: pd.DataFrame
) -> list[Section]:
    decisions = []
    for name, audit in audits.items():
        weighed = audit.studies[audit.studies["weight"].notna()]
        counts, contested = weighed["verdict"].value_counts(), weighed[weighed["verdict"] == "contested"]
        line = f"- {name}: " + ", ".join(f"{count} {verdict}" for verdict, count in counts.items()) + "."
        rejected = contested["weight"] == 0
        for label, chosen in (("Left out, with no fault found", rejected), ("Accepted despite a fault", ~rejected)):
            if chosen.any():
                names = (f"{r.study} ({r.quantity[0]})" for r in contested[chosen].itertuples())
                line += f" {label}: {some(names, 30)}."
        if name == "current":
            line += " It was drawn from this audit, so agreement is no test of it."
        decisions.append(line)
    decisions.append(f"- {audits['diamond2003'].cold_answer}")
    differing = checked[checked["status"] == "differs"]
    numbers = [
        f"- {r.paper}: {r.claim}. Printed {r.printed:.4g}, computed {r.computed:.4g}." for r in differing.itertuples()
    ]
    best = [
        f"- {quantity}: " + "; ".join(f"{r.model} {r.mae_percent:.2f} %" for r in own[:3].itertuples()) + "."
        for quantity, own in ranking.groupby("quantity")
    ]
    new = [
        f"- {r.study}, {r.quantity}: {r.reason}"
        for r in audits["current"].studies.itertuples()
        if r.study in audits["current"].selection.added
    ]
    return [
        *([Section("The new data", "\n".join(new))] if new else []),
        Section("What was refitted", "\n".join(f"- {name}: {_moved(refit)}" for name, refit in refits.items())),
        Section("Which decisions are contested", "\n".join(decisions)),
        Section("Which printed numbers differ", "\n".join([f"{claims.summary(checked)}.", *numbers])),
        Section("Which models fit best (mean absolute error)", "\n".join(best)),
    ]
