"""What a comparison prints."""

import pandas as pd

from workbench.report.sections import Section


def sections(ranking: pd.DataFrame, regions: pd.DataFrame, studies: pd.DataFrame, evaluation: str) -> list[Section]:
    method = (
        f"Mean absolute error in %, on the points that {evaluation} accepts from 0 to 100 C and up to "
        "100 MPa, each study counting once. Published models are scored also outside their own ranges, and on "
        "data that they were fitted to. Only consensus and spycher-pruess set out to predict y."
    )
    found = [Section("Models against the measurements", method)]
    for quantity, ranked in ranking.groupby("quantity"):
        ranked = ranked.drop(columns="quantity").set_index("model")
        by_region = regions.query("quantity == @quantity").pivot(index="model", columns="region", values="mae_percent")
        found.append(Section(f"{quantity}, overall and by region", table=ranked.join(by_region.round(1))))
        by_study = studies.query("quantity == @quantity").pivot(index="study", columns="model", values="mae_percent")
        numbered = by_study[ranked.index].set_axis([f"#{n}" for n in range(1, len(ranked) + 1)], axis=1)
        found.append(Section(f"{quantity} by study, the models numbered by rank", table=numbered.round(1)))
    return found
