"""What the check of the papers' numbers prints."""

import pandas as pd

from workbench.report.sections import Section


def summary(claims: pd.DataFrame) -> str:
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
    shown = ["status", "kind", "printed", "computed", "tolerance", "at", "claim"]
    note = (
        f"{summary(claims)}.\nA table is shown by its worst entry. For needs-data, `computed` is from what we hold. We "
        "have the papers as extracted text, and their data second-hand, so a difference may be ours."
    )
    found = [Section("The papers' printed numbers", note)]
    for paper, own in claims.groupby("paper", sort=False):
        remarks = [
            f"- {r.claim}: {' '.join(filter(None, [f'We lack {r.needs}.' if r.needs else '', r.note]))}"
            for r in own.itertuples()
            if r.needs or r.note
        ]
        found += [Section(paper, table=own[shown]), Section("", "\n".join(remarks))]
    return found
