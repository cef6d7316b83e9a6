"""What a comparison prints."""

from collections.abc import Collection

import pandas as pd

from workbench.comparison.ranking import BASELINE
from workbench.messages import some
from workbench.report.sections import Section


def _parts(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Splits a table into its rankings, keyed by their headings."""
    headings = table["quantity"] + " in " + table["group"] if "group" in table else table["quantity"]
    return dict(list(table.groupby(headings, sort=False)))


def _verdict(ranking: pd.DataFrame, untried: Collection[tuple[str, str]]) -> str:
    """Says which models consensus beats, ties with and loses to.

    It leaves out `untried`: each quantity and model where the model gives that quantity only as a by-product.
    """
    consensus_error = ranking.loc[ranking["model"] == BASELINE, "mae_percent"].item()
    if pd.isna(consensus_error):
        return "There are too few studies to choose a form of consensus without each, so nothing is set against it."
    others = ranking[~ranking["model"].str.startswith("consensus (refitted")]
    others = others[[pair not in untried for pair in zip(others["quantity"], others["model"], strict=True)]]
    parts = [f"On studies left out, consensus is off by {consensus_error:.2f} %."]
    for standing, words in (("ahead", "It is beaten by"), ("ties", "It ties with"), ("behind", "It beats")):
        if len(names := others.loc[others["standing"] == standing, "model"]):
            parts.append(f"{words} {some((name.replace(', study left out', '') for name in names), 20)}.")
    return " ".join(parts)


def _method(ranking: pd.DataFrame, evaluation: str) -> str:
    span = "250" if "group" in ranking else "100"
    lines = [
        f"Mean absolute error in %, on the points that {evaluation} accepts from 0 to {span} C and up to 100 MPa, "
        "each study counting once. A model is scored only inside its own range, so the errors in the first "
        "column are not of like points. The ranking is by the difference from consensus on the same points, with a "
        "95 % interval "
        "from the studies' paired differences. A model ties where that interval holds 0.",
        "- That consensus has both its form and its values from the other studies. The weights of current were drawn "
        "from all studies, which still flatters it a little. The published models had seen some of these studies.",
        "- Of our models, only consensus and the spycher-pruess ones set out to predict y. crovetto is not scored "
        "above 2 bar below 353 K, where she left the data out of her fit.",
    ]
    if "group" in ranking:
        lines.append(
            "- A model of brines is scored in every salt, also past its stated limits. The salt terms of consensus "
            "were chosen on a fit to pure water that had every study; its refitted row leaves the study out of both."
        )
    if (ranking["model"] == "PHREEQC").any():
        lines.append("- PHREEQC uses the phreeqc.dat of phreeqpython, which is an old one. Today's may do otherwise.")
    if ranking["model"].str.contains(r"held, |\(your set").any():
        lines.append(
            "- A value that you held or gave is not refitted. If it came from these studies, it has seen them."
        )
    if ranking["no_answer"].any():
        lines.append("- no_answer counts points where a model failed, or where there is no fit without their study.")
    return "\n".join(lines)


def sections(
    ranking: pd.DataFrame,
    regions: pd.DataFrame,
    studies: pd.DataFrame,
    evaluation: str,
    untried: Collection[tuple[str, str]],
) -> list[Section]:
    """Lays out the method, and then each ranking with its errors by region and by study."""
    report = [Section("Models against the measurements", _method(ranking, evaluation))]
    for heading, ranked in _parts(ranking).items():
        table = ranked.drop(columns=["quantity", "group"], errors="ignore").set_index("model")
        report.append(Section(heading, _verdict(ranked, untried), table))
        for key, errors in (("region", regions), ("study", studies)):
            wide = _parts(errors)[heading].pivot(index=key, columns="model", values="mae_percent")
            numbered = wide[table.index].set_axis([f"#{n}" for n in range(1, len(table) + 1)], axis=1)
            report.append(Section(f"{heading} by {key}, the models numbered by rank", table=numbered.round(1)))
    return report
