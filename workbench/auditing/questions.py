"""Questions that span studies: the cold, concentrated data, and what two evaluations disagree on."""

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.data import evaluations
from workbench.data.selection import Selection
from workbench.physics.constants import PERCENT
from workbench.physics.state import State

# Diamond & Akinfiev, section 6.1, rejected everything that they had here.
_COLD_K, _CONCENTRATED = 283.3, 0.0175  # 10 C, with room for a thermostat
_GAS_MPA, _FEWEST_IN_GAS = 4.5, 5  # CO2 condenses at that pressure at 10 C


def cold_region(selection: Selection) -> tuple[pd.DataFrame, str]:
    """Tabulates each study's deviation from Diamond & Akinfiev's model up to 10 C and above 1.75 mol %.

    They rejected all their data there. The text says what later studies make of that decision.
    """
    points = selection.points.query("quantity == 'x_CO2' and salt == 'none'")
    points = points[~State.of(points).has_solid & (points["T_K"] <= _COLD_K) & (points["P_MPa"] <= 100)]
    model = prediction.at_points(prediction.load_parameters("diamond-akinfiev"), points)
    points = points.assign(deviation=PERCENT * (points["value"] / model - 1))[
        np.fmax(model, points["value"]) > _CONCENTRATED
    ]
    table = points.groupby("study").agg(
        n=("deviation", "size"),
        lowest_MPa=("P_MPa", "min"),
        highest_MPa=("P_MPa", "max"),
        deviation_percent=("deviation", "mean"),
    )
    theirs = {rule.study for rule in evaluations.load("diamond2003").rule}
    table = table.assign(seen=np.where(table.index.isin(theirs), "rejected by them", "not known to them"))
    table = table.sort_values(["seen", "deviation_percent"]).reset_index()
    later, rejected = (
        table.loc[table["seen"] == seen, "deviation_percent"] for seen in ("not known to them", "rejected by them")
    )
    if later.empty or rejected.empty:
        return table, "There are no studies on both sides to compare."
    in_gas = points[~points["study"].isin(theirs) & (points["P_MPa"] < _GAS_MPA)]
    text = (
        f"Up to 10 C and above 1.75 mol %, the {len(rejected)} studies that Diamond & Akinfiev rejected lie "
        f"{rejected.min():+.1f} to {rejected.max():+.1f} % from their model, and the {len(later)} that they did not "
        f"know lie {later.min():+.1f} to {later.max():+.1f} %. The data that they doubted were taken under gaseous "
        f"CO2, where the later studies have {len(in_gas)} points in all"
    )
    if len(in_gas) < _FEWEST_IN_GAS:
        return table, f"{text}: too few to settle the question."
    return table, f"{text}, with a median of {in_gas['deviation'].median():+.1f} %."


def differences(first: Selection, second: Selection) -> pd.DataFrame:
    """Tabulates the groups of points that two evaluations weigh differently. NaN means unlisted or out of range."""
    a, b = (s.points["weight"].where(s.points["listed"] & s.covers(s.points)) for s in (first, second))
    table = first.points[["study", "quantity"]].assign(weight=a, other_weight=b, other_reason=second.points["reason"])
    table = table[a.fillna(0) != b.fillna(0)]
    groups = table.groupby(["study", "quantity", "weight", "other_weight"], dropna=False)
    return groups.agg(points=("study", "size"), other_reason=("other_reason", "first")).reset_index()
