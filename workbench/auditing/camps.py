"""Camps: two groups of laboratories whose offsets lie apart, with none in between.

Where there are camps, "the other studies" are no yardstick.
"""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from workbench.auditing import thresholds as limit
from workbench.physics.constants import PERCENT
from workbench.physics.ions import MIXED, PURE, SALTS
from workbench.physics.state import State

COLUMNS = [
    "quantity",
    "where",
    "lower",
    "higher",
    "apart_percent",
    "least_percent",
    "most_percent",
    "usual_offset_percent",
    "lower_weight",
    "higher_weight",
]
_HIGHEST_MPA = 100.0
_THIN_GAS_MPA = 15.0  # below which every method finds nearly the water content of an ideal gas


def _groups(points: pd.DataFrame) -> Iterator[tuple[str, str, pd.DataFrame]]:
    hot, dense = State.of(points).is_hot, points["P_MPa"] >= _THIN_GAS_MPA
    water = np.select(
        [~hot, dense],
        ["pure water up to 100 C", f"pure water above 100 C and {_THIN_GAS_MPA:g} MPa"],
        f"pure water above 100 C, below {_THIN_GAS_MPA:g} MPa",
    )
    where = points["salt"].where(points["salt"] != PURE, water)
    for (quantity, name), rows in points.groupby([points["quantity"], where]):
        if name != MIXED:  # no two are the same brine
            yield quantity, name, rows


def _parts(points: pd.DataFrame) -> pd.Series:
    """Labels each point with its study, or its half of the study by pressure, since a study may change camps."""
    pressures = points.groupby("study")["P_MPa"]
    middle = pressures.transform("median")
    is_low = points["P_MPa"] < middle
    is_split = is_low.groupby(points["study"]).transform("sum") >= limit.CAMP_POINTS
    half = np.where(is_low, " below ", " from ") + middle.map(lambda P: f"{float(f'{P:.2g}'):g} MPa")
    return points["study"] + half.where(is_split, "")


def _differences(points: pd.DataFrame) -> pd.DataFrame:
    """Gives the median difference of `one` part from an `other` at near states, where the reference's error cancels."""
    place = np.column_stack([points["T_K"] / limit.CAMP_K, np.log(points["P_MPa"]) / limit.CAMP_LN_P])
    part, residual, tables = points["part"].to_numpy(dtype=object), points["together"].to_numpy(), []
    for other, theirs in points.groupby("part").indices.items():
        distance, nearest = KDTree(place[theirs]).query(place, p=np.inf, distance_upper_bound=1)
        near = np.isfinite(distance) & (part != other)
        difference = residual[near] - residual[theirs[nearest[near]]]
        tables.append(pd.DataFrame({"one": part[near], "other": other, "difference": difference}))
    pairs = pd.concat(tables).groupby(["one", "other"])["difference"]
    return pairs.median()[pairs.size() >= 2].reset_index()


def _offsets(pairs: pd.DataFrame) -> pd.Series:
    """Gives each part the offset that best fits the pairs' differences, by least squares."""
    names = np.unique(pairs[["one", "other"]].to_numpy(dtype=str))
    one, other = (pairs[[side]].to_numpy(dtype=str) == names for side in ("one", "other"))
    return pd.Series(np.linalg.lstsq(1.0 * one - other, pairs["difference"].to_numpy(dtype=float))[0], index=names)


def _across(pairs: pd.DataFrame, lower: pd.DataFrame, higher: pd.DataFrame) -> pd.Series:
    """Gives how far the higher camp lies above the lower, for each two studies that have near states."""
    both = pd.concat([pairs, pairs.assign(one=pairs["other"], other=pairs["one"], difference=-pairs["difference"])])
    high, low = (both[side].map(camp.set_index("part")["study"]) for side, camp in (("one", higher), ("other", lower)))
    meet = (high.notna() & low.notna() & (high != low)).to_numpy()
    return both["difference"][meet].groupby([high[meet].to_numpy(), low[meet].to_numpy()]).median()


def _names(camp: pd.DataFrame, everyone: pd.DataFrame) -> list[str]:
    is_whole = camp.groupby("study")["part"].transform("size") == camp["study"].map(everyone["study"].value_counts())
    return sorted(set(camp["study"].where(is_whole, camp["part"])))


def holds(camps: pd.Series, study: str) -> bool:
    """Says whether the study, or half of it, is in either camp of a row of `find`."""
    return any(
        re.fullmatch(rf"{re.escape(study)}( (below|from) \S+ MPa)?", name) for name in camps.lower + camps.higher
    )


def find(points: pd.DataFrame) -> pd.DataFrame:
    """Gives a row for each pair of camps among the audit's points, with the mean weight of each camp."""
    points, rows = points[np.isfinite(points["together"]) & (points["P_MPa"] <= _HIGHEST_MPA)], []
    # Within one salt the salt terms' error cancels, which leaves the offset of the best-known salt.
    in_brines = points.loc[(points["salt"] != PURE) & (points["quantity"] == "x_CO2"), "spread"].min()
    for quantity, where, group in _groups(points):
        group = group[group.groupby("study")["study"].transform("size") >= limit.CAMP_POINTS]
        if group["study"].nunique() < 2 * limit.CAMP_STUDIES:
            continue
        group = group.assign(part=_parts(group))
        parts = group.groupby("part").agg(study=("study", "first"), weight=("weight", "max"))
        if (pairs := _differences(group)).empty:
            continue
        parts = (
            parts.join(_offsets(pairs).rename("offset"), how="inner").sort_values("offset").reset_index(names="part")
        )
        fewest = max(limit.CAMP_STUDIES, limit.CAMP_SHARE * parts["study"].nunique())
        usual = in_brines if quantity == "x_CO2" and where in SALTS else group["spread"].mean()
        gaps = parts["offset"].diff().dropna().sort_values(ascending=False)
        for cut in gaps.index[gaps > limit.CAMP_GAP * usual]:
            camps = parts[:cut], parts[cut:]
            if min(camp["study"].nunique() for camp in camps) >= fewest and len(apart := _across(pairs, *camps)):
                sizes = PERCENT * np.expm1([apart.median(), apart.min(), apart.max(), usual])
                weights = (camp.groupby("study")["weight"].max().mean() for camp in camps)
                rows.append((quantity, where, *(_names(camp, parts) for camp in camps), *sizes, *weights))
                break
    return pd.DataFrame(rows, columns=COLUMNS)
