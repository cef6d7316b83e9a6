"""What `gaps` prints."""

import pandas as pd

from workbench.fitting.gaps import POINTS, SPAN
from workbench.report.sections import Section


def sections(model: str, best: pd.DataFrame) -> list[Section]:
    """Lays out the best states for a new study, and explains the table's columns."""
    text = (
        f"The study is {POINTS} points on one isotherm, from P/{SPAN:g} to {SPAN:g} P, by an ordinary laboratory at "
        "weight 1. interval is half the 95 % interval of the curve at that state today. reduction is the share of it "
        "that the study would remove there, and overall_reduction that on average over the range. All this takes the "
        "model's form as right, so it cannot show where the form is wrong."
    )
    return [Section(f"Where one new study would narrow the interval of {model} most", text, best)]


def sentence(row: pd.Series) -> str:
    """Says how well one state is known, and how much one new study there would help."""
    brine = f" in {row.salt_mol_kg:g} mol/kg {row.salt}" if "salt" in row else ""
    return (
        f"{row.quantity}{brine} at {row.T_K:.0f} K and {row.P_MPa:g} MPa is known to ±{row.interval_percent:.1f} %. "
        f"One study there would take {row.reduction_percent:.0f} % off that."
    )
