"""What the check of the papers' numbers prints."""

import pandas as pd

from workbench.report.sections import Section


def summary(claims: pd.DataFrame) -> str:
    """Says how many of the printed numbers are reproduced, differ or need data, for results and for arithmetic."""
    words = {"reproduced": "are reproduced", "differs": "differ", "needs-data": "need something that we lack"}
    parts = []
    for kind, name in (
        ("result", "results"),
        ("arithmetic", "checks of arithmetic on printed coefficients and counts"),
    ):
        counts = claims.loc[claims["kind"] == kind, "status"].value_counts()
        parts.append(
            f"Of {counts.sum()} {name}, " + ", ".join(f"{counts.get(key, 0)} {verb}" for key, verb in words.items())
        )
    return ". ".join(parts)


def sections(claims: pd.DataFrame) -> list[Section]:
    """Lays out the summary, and then a table of the printed numbers of each paper, with remarks."""
    shown = ["status", "kind", "printed", "computed", "tolerance", "at", "claim"]
    note = (
        f"{summary(claims)}.\nA table is shown by its worst entry. For needs-data, `computed` is from what we hold. We "
        "have the papers as extracted text, and their data second-hand, so a difference may be ours."
    )
    report = [Section("The papers' printed numbers", note)]
    for paper, paper_claims in claims.groupby("paper", sort=False):
        remarks = [
            f"- {r.claim}: {' '.join(filter(None, [f'We lack {r.needs}.' if r.needs else '', r.note]))}"
            for r in paper_claims.itertuples()
            if r.needs or r.note
        ]
        report += [Section(paper, table=paper_claims[shown]), Section("", "\n".join(remarks))]
    return report
