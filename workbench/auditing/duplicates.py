"""Studies that report the same runs: one grid of states, and a ratio too steady for independent noise."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import stats
from scipy.spatial import KDTree

from workbench.auditing import thresholds as limit
from workbench.physics.constants import Array
from workbench.physics.ions import COLUMNS as ION_COLUMNS
from workbench.physics.ions import Ions
from workbench.quantities import QUANTITIES

_SAME_LN = 5e-4  # of a pressure or a value that was copied, and perhaps rounded


class Duplicate(NamedTuple):
    studies: tuple[str, str]
    points: int
    ln_ratio: float  # of the first to the second
    variation: float

    def other(self, study: str) -> str:
        """Names the study of the pair that is not this one."""
        return self.studies[self.studies[0] == study]


def find_duplicates(points: pd.DataFrame, residual: Array) -> list[Duplicate]:
    """Finds the pairs of studies with mostly the same states, and a ratio too steady for independent noise."""
    codes, names = pd.factorize(points["study"])
    place = np.c_[points["T_K"] / limit.SAME_K, np.log(np.maximum(points["P_MPa"], 1e-9)) / limit.SAME_LN_P]
    place = np.column_stack([place, np.broadcast_to(Ions.of(points).total, len(points)) / limit.SAME_MOL_KG])
    ln_value, sizes = np.log(points["value"].to_numpy()), np.bincount(codes)
    duplicates = []
    for code, name in enumerate(names):
        rows, later = np.flatnonzero(codes == code), np.flatnonzero(codes > code)
        distance, nearest = KDTree(place[rows]).query(place[later], p=np.inf, distance_upper_bound=1)
        theirs, ours = later[np.isfinite(distance)], rows[nearest[np.isfinite(distance)]]
        for other in np.flatnonzero(np.bincount(codes[theirs]) >= limit.DUPLICATE_POINTS):
            # One pair for each state, so that repeats at a single state are no grid.
            a, first = np.unique(ours[codes[theirs] == other], return_index=True)
            b = theirs[codes[theirs] == other][first]
            if a.size < max(limit.DUPLICATE_POINTS, limit.DUPLICATE_SHARE * min(sizes[code], sizes[other])):
                continue
            ratio = ln_value[a] - ln_value[b]
            if _too_steady(ratio, residual[a], residual[b]):
                duplicates.append(
                    Duplicate((name, names[other]), a.size, float(ratio.mean()), float(ratio.std(ddof=1)))
                )
    return duplicates


def copied_rows(new: pd.DataFrame, held: pd.DataFrame) -> pd.Series:
    """Counts, for each study that is held, the new rows that repeat one of its own, value and all."""

    def place(points: pd.DataFrame) -> Array:
        logarithms = np.log(points[["P_MPa", "value"]].abs().clip(lower=1e-12)) / _SAME_LN
        kind = 2 * pd.Index(QUANTITIES).get_indexer(points["quantity"])
        return np.column_stack(
            [kind, points["T_K"] / limit.SAME_K, logarithms, points[ION_COLUMNS] / limit.SAME_MOL_KG]
        )

    distance, nearest = KDTree(place(held)).query(place(new), p=np.inf, distance_upper_bound=1)
    return held["study"].iloc[nearest[np.isfinite(distance)]].value_counts()


def _too_steady(ratio: Array, first: Array, second: Array) -> bool:
    if ratio.std() < 1e-6:
        return True
    known = np.isfinite(first + second)
    if known.sum() < limit.DUPLICATE_POINTS:
        return False
    independent = np.hypot(first[known].std(), second[known].std())
    # A few points can agree by chance, so they must agree better: one time in a thousand for independent noise.
    degrees = known.sum() - 1
    chance = np.sqrt(2 * stats.beta.ppf(0.001, degrees / 2, degrees / 2))
    return bool(ratio[known].std() < min(limit.DUPLICATE_NOISE, chance) * independent)
