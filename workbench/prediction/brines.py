"""Why the status of a brine is what it is."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from workbench.physics.ions import MOST_IMBALANCE
from workbench.physics.salts import past_saturation
from workbench.physics.state import State
from workbench.prediction.sets import BoundSet

_MOST_EXAMINED = 5000


def doubts(table: pd.DataFrame, parameters: BoundSet, state: State) -> Iterator[str]:
    """Yields a sentence for each reason why some brines' status is not ok. `table` is that of `solve`."""
    T, P, ions, status = state.T, state.P, state.ions, table["status"].array
    if (rows := np.flatnonzero(status == "unbalanced")).size:
        first = ions.take(rows[0])
        yield (
            f"at {rows.size} of the points the charges do not balance within {MOST_IMBALANCE:.0%}, as in point "
            f"{rows[0] + 1}: +{first.positive_charge:.3g} and -{first.negative_charge:.3g} mol/kg. Is an ion missing?"
        )
    if (rows := np.flatnonzero(status == "supersaturated")).size:
        solids = " or ".join(np.unique(past_saturation(T[_sample(rows)], ions.take(_sample(rows)))))
        yield f"at {rows.size} of the points the brine is past saturation in {solids}, which is taken as dissolved"
    suspects = np.flatnonzero((status != "ok") & (status != "no-liquid") & parameters.range.contains(T, P))
    rows = _sample(suspects)

    def counted(sampled: int) -> str:
        return str(sampled) if rows.size == suspects.size else f"about {sampled * suspects.size / rows.size:,.0f}"

    shares = parameters.shares_of_limits(state.take(rows))
    beyond = sum(shares.values(), np.zeros(rows.size)) > 1
    if beyond.any() and parameters.salts is None:
        yield "no brines stand behind this parameter set, so every brine is extrapolated. `refit --brines` uses them"
        return
    for salt, share in shares.items():
        if count := (share > 1).sum():
            first = rows[np.argmax(share > 1)]
            limit = _limit(parameters, salt, state.take([first]))
            yield f"at {counted(count)} of the points {salt} is extrapolated: {limit}"
    if count := (beyond & np.all([share <= 1 for share in shares.values()], axis=0)).sum():
        yield f"at {counted(count)} of the points each salt is within its limit, but their sum is not"


def _sample(rows: np.ndarray) -> np.ndarray:
    """Draws a few thousand of the rows, so that explaining a large table does not cost as much as computing it."""
    if rows.size <= _MOST_EXAMINED:
        return rows
    return np.sort(np.random.default_rng(0).choice(rows, _MOST_EXAMINED, replace=False))


def _limit(parameters: BoundSet, salt: str, state: State) -> str:
    """Says in words how much of the salt the set holds for, at a single state."""
    most = parameters.most_salt(salt, state).item()
    if parameters.fit is None:
        # Where its authors state no limit for a salt, the limit is ours.
        return f"we take {parameters.model} to hold " + (
            f"up to {most:g} mol/kg" if most else "for no more than a trace"
        )
    if salt not in (parameters.salts or {}):
        return "this fit has no measurements of that pair of ions"
    reached = f"reach {most:g} mol/kg" if most else "hold none of it"
    return f"at {state.T.item():g} K and {state.P.item():.4g} MPa, for one, this fit's measurements {reached}"
