"""The pressures of a black-oil table. The simulator draws straight lines between them, in Rs and in 1/Bg."""

import numpy as np

from workbench.exporting import solubilities
from workbench.exporting.black_oil import BlackOil
from workbench.messages import InputError, log
from workbench.physics.constants import CO2_CRITICAL_K, PERCENT, Array
from workbench.physics.ions import Ions
from workbench.physics.saturation import co2_vapour_pressure
from workbench.prediction.sets import BoundSet

_AIM, _WARN_ABOVE = 0.002, 0.005
_MOST_ROWS = 2000
_NEAR_CRITICAL_MPA = np.arange(5.0, 10.0, 0.01)
_BESIDE_CONDENSATION = np.array([0.9999, 1.0001])


def choose(found: BoundSet, fluid: BlackOil, ions: Ions, given: Array | None) -> tuple[Array, list[str]]:
    """Those given, or as few as will follow the curves across the set's range; and sentences on how well they do."""
    T = np.array([fluid.T])
    if given is None:
        ends = solubilities.lowest_pressure(T), min(found.range.P_MPa[1], solubilities.HIGHEST_MPA)
        if ends[0] >= ends[1]:
            raise InputError(f"this set holds for {found.range}, which leaves no table at {fluid.T:g} K. Give -P")
    else:
        given = solubilities.rising(given)
        if not 2 <= given.size <= _MOST_ROWS:
            raise InputError(f"a black-oil table takes 2 to {_MOST_ROWS} pressures, such as -P 1:40:1, or leave -P out")
        solubilities.refuse_holes(solubilities.evaluate(found, T, given, ions, wet=False))
        ends = given[0], given[-1]
    table = solubilities.evaluate(found, T, _candidates(fluid.T, *ends, given), ions, wet=False)
    if table["m_CO2"].count() < 2:
        solubilities.refuse_holes(table)
    P, m_CO2 = table.dropna(subset="m_CO2")[["P_MPa", "m_CO2"]].to_numpy().T
    curves, said = np.array([m_CO2, 1 / fluid.Bg(P)]), []
    rows = _fewest(P, curves) if given is None else np.isin(P, given)
    if rows.sum() < 2:
        raise InputError(f"OPM needs Rs to rise with pressure, and at {fluid.T:g} K this model's does not")
    if (last := P[rows][-1]) < 0.999 * ends[1]:
        said.append(f"The table ends at {last:.4g} MPa, as the model's Rs rises no further, and OPM needs it to.")
        log.warning("%s", said[-1])
    of_Rs, of_gas = _errors(P, curves, rows)[:, last >= P].max(axis=1)
    said.append(f"Between the rows, straight lines miss Rs by up to {PERCENT * of_Rs:.2g} %")
    said[-1] += f" and the density of CO2 by up to {PERCENT * of_gas:.2g} %."
    if max(of_Rs, of_gas) > _WARN_ABOVE:
        log.warning("%s%s", said[-1], "" if given is None else " Leave -P out for closer rows.")
    return P[rows], said


def _candidates(T: float, lowest: float, highest: float, given: Array | None) -> Array:
    extra = [_NEAR_CRITICAL_MPA, np.empty(0) if given is None else given]
    if T < CO2_CRITICAL_K:
        extra.append(co2_vapour_pressure(np.array(T)) * _BESIDE_CONDENSATION)
    P = np.concatenate([np.geomspace(lowest, highest, 500), *extra])
    return solubilities.rising(P[(lowest <= P) & (highest >= P)])


def _errors(P: Array, curves: Array, rows: np.ndarray) -> Array:
    return np.abs([np.interp(P, P[rows], curve[rows]) / curve - 1 for curve in curves])


def _fewest(P: Array, curves: Array) -> np.ndarray:
    """Adds the worst-met pressure until all are met, among those at which Rs is higher than ever before."""
    allowed = curves[0] > np.append(0, np.maximum.accumulate(curves[0])[:-1]) * (1 + 1e-6)
    rows = np.zeros(P.size, dtype=bool)
    rows[np.flatnonzero(allowed)[[0, -1]]] = True
    while (errors := _errors(P, curves, rows).max(axis=0) * allowed).max() > _AIM:
        rows[errors.argmax()] = True
    return rows
