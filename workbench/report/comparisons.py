"""What a comparison prints."""

import pandas as pd

from workbench import prediction
from workbench.comparison.ranking import BASELINE
from workbench.messages import some
from workbench.report.sections import Section


def verdict(ranking: pd.DataFrame) -> str:
    """Of one quantity."""
    ours = ranking.loc[ranking["model"] == BASELINE, "mae_percent"].item()
    if pd.isna(ours):
        return "There are too few studies to choose a form of consensus without each, so nothing is set against it."
    others = ranking[~ranking["model"].str.startswith("consensus (refitted")]
    quantity = ranking["quantity"].iloc[0]
    never_tried = tuple(name for name, model in prediction.MODELS.items() if quantity not in model.quantities)
    others = others[~others["model"].str.split().str[0].isin(never_tried)]
    parts = [f"On studies left out, consensus is off by {ours:.2f} %."]
    for standing, words in (("ahead", "It is beaten by"), ("ties", "It ties with"), ("behind", "It beats")):
        if len(names := others.loc[others["standing"] == standing, "model"]):
            parts.append(f"{words} {some((name.replace(', study left out', '') for name in names), 20)}.")
    return " ".join(parts)


def _method(ranking: pd.DataFrame, evaluation: str) -> str:
    lines = [
        f"Mean absolute error in %, on the points that {evaluation} accepts from 0 to 100 C and up to 100 MPa, each "
        "study counting once. A model is scored only inside its own range, so the errors in the first column are not "
        "of like points. The ranking is by the difference from consensus on the same points, with a 95 % interval "
        "from the studies' paired differences. A model ties where that interval holds 0.",
        "- That consensus has both its form and its values from the other studies. The weights of current were drawn "
        "from all studies, which still flatters it a little. The published models had seen some of these studies.",
        "- Of our models, only consensus and spycher-pruess set out to predict y. crovetto is not scored above 2 "
        "bar below 353 K, where she left the data out of her fit.",
    ]
    if (ranking["model"] == "PHREEQC").any():
        lines.append("- PHREEQC uses the phreeqc.dat of phreeqpython, which is an old one. Today's may do otherwise.")
    if ranking["model"].str.contains(r"held, |\(your set").any():
        lines.append(
            "- A value that you held or gave is not refitted. If it came from these studies, it has seen them."
        )
    if ranking["no_answer"].any():
        lines.append("- no_answer counts points where a model failed, or where there is no fit without their study.")
    return "\n".join(lines)


def sections(ranking: pd.DataFrame, regions: pd.DataFrame, studies: pd.DataFrame, evaluation: str) -> list[Section]:
    found = [Section("Models against the measurements", _method(ranking, evaluation))]
    for quantity, ranked in ranking.groupby("quantity"):
        table = ranked.drop(columns="quantity").set_index("model")
        found.append(Section(quantity, verdict(ranked), table))
        for key, errors in (("region", regions), ("study", studies)):
            wide = errors[errors["quantity"] == quantity].pivot(index=key, columns="model", values="mae_percent")
            numbered = wide[table.index].set_axis([f"#{n}" for n in range(1, len(table) + 1)], axis=1)
            found.append(Section(f"{quantity} by {key}, the models numbered by rank", table=numbered.round(1)))
    return found
