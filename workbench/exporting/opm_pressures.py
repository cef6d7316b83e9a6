"""The pressures of a black-oil table. The simulator draws straight lines between them, in Rs, 1/Bg and Rv."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from workbench.exporting import solubilities
from workbench.exporting.black_oil import BlackOil
from workbench.messages import InputError
from workbench.physics.constants import PERCENT, Array
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet

_AIM, _WARN_ABOVE = 0.002, 0.005
_MOST_ROWS = 2000
_STEEP, _CLOSEST_MPA = 0.02, 2e-4
_PRINTED = 2e-8  # the least change that is sure to show in nine digits


class Choice(NamedTuple):
    P: Array
    between: str  # how far the straight lines are off
    warnings: list[str]


def choose(parameters: BoundSet, fluid: BlackOil, ions: Ions, given: Array | None, *, wet: bool) -> Choice:
    """Takes the pressures given, or picks as few as will follow the curves across the set's range."""
    T, given = np.array([fluid.T]), None if given is None else solubilities.rising(given)
    lowest, highest = _default_ends(parameters, T) if given is None else _given_ends(parameters, T, given, ions)

    def jumping(P: Array) -> Array:
        # A model's wet CO2 condenses a little before the dry CO2 of Bg does.
        return np.array(
            [fluid.Bg(P), *([solubilities.evaluate(parameters, T, P, ions, wet=True)["y_H2O"]] if wet else [])]
        )

    table = solubilities.evaluate(parameters, T, _candidates(jumping, lowest, highest, given), ions, wet=wet)
    if table["m_CO2"].count() < 2:
        solubilities.refuse_holes(table)
    P, m_CO2, y = table.dropna(subset="m_CO2")[["P_MPa", "m_CO2", "y_H2O"]].to_numpy().T
    named = {"Rs": m_CO2, "1/Bg": (1 - y if wet else 1) / fluid.Bg(P), **({"Rv": fluid.Rv(y)} if wet else {})}
    curves, warnings = np.array(list(named.values())), []
    rows = _fewest(P, curves) if given is None else np.isin(P, given)
    if rows.sum() < 2:
        raise InputError(f"OPM needs Rs to rise with pressure, and at {fluid.T:g} K this model's does not")
    if (last := P[rows][-1]) < 0.999 * highest:
        warnings.append(f"the table ends at {last:.4g} MPa, as the model's Rs rises no further, and OPM needs it to")
    worst = _errors(P, curves, rows)[:, last >= P].max(axis=1)
    sizes = ", ".join(f"{name} by {PERCENT * error:.2f} %" for name, error in zip(named, worst, strict=True))
    between = f"straight lines miss at worst {sizes}"
    if worst.max() > _WARN_ABOVE and given is None:
        warnings.append(f"rows are left out where the model's Rs falls, so {between}")
    elif worst.max() > _WARN_ABOVE:
        warnings.append(f"the rows are far apart: {between}. Leave -P out for closer ones")
    return Choice(P[rows], between, warnings)


def _default_ends(parameters: BoundSet, T: Array) -> tuple[float, float]:
    lowest, highest = solubilities.lowest_pressure(T), min(parameters.range.P_MPa[1], solubilities.HIGHEST_MPA)
    if lowest >= highest:
        raise InputError(f"this set holds for {parameters.range}, which leaves no table at {T[0]:g} K. Give -P")
    return lowest, highest


def _given_ends(parameters: BoundSet, T: Array, given: Array, ions: Ions) -> tuple[float, float]:
    if not 2 <= given.size <= _MOST_ROWS:
        raise InputError(f"a black-oil table takes 2 to {_MOST_ROWS} pressures, such as -P 1:40:1, or leave -P out")
    solubilities.refuse_holes(solubilities.evaluate(parameters, T, given, ions, wet=False))
    return given[0], given[-1]


def _candidates(jumping: Callable[[Array], Array], lowest: float, highest: float, given: Array | None) -> Array:
    """Gives a fine grid of pressures, finer where a curve of `jumping` is steep: where CO2 condenses, or nearly."""
    P = solubilities.rising(np.append(np.geomspace(lowest, highest, 700), [] if given is None else given))
    curves = np.log(jumping(P))
    while (steep := (np.abs(np.diff(curves)) > _STEEP).any(axis=0) & (np.diff(P) > _CLOSEST_MPA)).any():
        places = np.flatnonzero(steep) + 1
        halfway = solubilities.rising((P[places - 1] + P[places]) / 2)
        P, curves = np.insert(P, places, halfway), np.insert(curves, places, np.log(jumping(halfway)), axis=1)
    return P


def _errors(P: Array, curves: Array, rows: np.ndarray) -> Array:
    return np.abs([np.interp(P, P[rows], curve[rows]) / curve - 1 for curve in curves])


def _fewest(P: Array, curves: Array) -> np.ndarray:
    """Picks rows by adding the worst-interpolated pressure until all are within `_AIM`.

    Only pressures at which Rs is higher than at every lower one count.
    """
    allowed = curves[0] > np.append(0, np.maximum.accumulate(curves[0])[:-1]) * (1 + _PRINTED)
    rows = np.zeros(P.size, dtype=bool)
    rows[np.flatnonzero(allowed)[[0, -1]]] = True
    while (errors := _errors(P, curves, rows).max(axis=0) * allowed).max() > _AIM:
        rows[errors.argmax()] = True
    return rows
