"""Holds newly read points against a model, as a net for what the file itself did not say. Changes no value.

x is held against Duan & Sun and y against Spycher & Pruess, because neither needs the reference equations of state.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.auditing import slips
from workbench.messages import log, some
from workbench.models import duan_sun, salting
from workbench.physics import phases
from workbench.physics.constants import BAR_PER_MPA, WATER_MOL_KG, Array
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.prediction.sets import BoundSet

_MODELS = {"x_CO2": "duan-sun", "y_H2O": "spycher-pruess"}
_FAR = 1 / 3
_EXPLAINED = 0.12  # the median of |ln(measured / model)| that an explanation may leave
_MOST_SALT = 6.1  # mol/kg: saturated NaCl
_MOST_WARNINGS, _MOST_TRIED = 10, 100


def warn(points: pd.DataFrame) -> None:
    """Warns of each study that has values a third or more from the model, or that may have been over hydrate."""
    points = points[~State.of(points).has_solid].reset_index(drop=True)
    messages = list(_over_solids(points))
    unchecked = 0
    for quantity, rows in points.groupby("quantity"):
        rows = rows.assign(ratio=_ratios(rows, quantity) if quantity in _MODELS else np.nan)
        unchecked += rows["ratio"].isna().sum()
        for study, checked in rows.dropna(subset="ratio").groupby("study", sort=False):
            far = checked[(checked["ratio"] - 1).abs() >= _FAR]
            if len(far):
                causes = _causes(far, quantity) if len(messages) < _MOST_WARNINGS else []
                messages.append(f"{study}: {_finding(far, len(checked), quantity)}. {_advice(causes, quantity)}")
    for message in messages[:_MOST_WARNINGS]:
        log.warning("%s", message)
    if rest := messages[_MOST_WARNINGS:]:
        log.warning("the same kind of doubt holds for %s", some(message.partition(": ")[0] for message in rest))
    if unchecked:
        log.info("%d of %d values lie where no quick check of their size is possible", unchecked, len(points))


def _over_solids(points: pd.DataFrame) -> Iterator[str]:
    wet = points[(points["quantity"] == "y_H2O") & (points["co2_phase"] == "")]
    frozen = wet[phases.is_metastable(wet["T_K"].to_numpy(), wet["P_MPa"].to_numpy())]
    for study, rows in frozen.groupby("study", sort=False):
        yield (
            f"{study}: the water contents at {_states(rows)} lie where hydrate or ice is stable in pure water, and "
            "are taken as over liquid water. If they were over a solid, add a column 'phases' with H-V or I-V in those "
            "rows; Lw-V or Lw-Lc confirms the liquid"
        )


def _states(rows: pd.DataFrame) -> str:
    shown = "; ".join(f"{row.T_K:g} K, {row.P_MPa:.4g} MPa" for row in rows.head(3).itertuples())
    return shown + (f" and {len(rows) - 3} more states" if len(rows) > 3 else "")


def _salting_out(T: Array, P: Array, ions: Ions) -> Array:
    return salting.factor(duan_sun.salt_terms(T, P * BAR_PER_MPA, ions), _parameters("x_CO2").values)


@cache
def _parameters(quantity: str) -> BoundSet:
    return prediction.load_parameters(_MODELS[quantity])


def _expected(rows: pd.DataFrame, quantity: str, P: Array) -> Array:
    """Predicts the rows' values at the pressures P, or gives NaN where the model does not hold."""
    parameters, T = _parameters(quantity), rows["T_K"].to_numpy()
    # Near the boiling line x is the small difference of two pressures.
    holds = parameters.range.contains(T, P) & (1.5 * water_vapour_pressure(T) < P)
    values = np.full(T.size, np.nan)
    if holds.any():
        values[holds] = prediction.solve(parameters, State(T[holds], P[holds], co2_phase=""))[quantity]
    ions = Ions.of(rows)
    if quantity == "y_H2O":
        return values * WATER_MOL_KG / (WATER_MOL_KG + ions.total)
    # The salt terms were fitted up to 4.3 mol/kg, to none but these ions, and are a third off in KCl and Na2SO4.
    others = rows.filter(regex="^m_").drop(columns=[f"m_{ion}" for ion in ("Na", "Ca", "Mg", "Cl")], errors="ignore")
    values[(ions.Cl > _MOST_SALT) | (others.sum(axis=1).to_numpy() > 0.5)] = np.nan
    with np.errstate(all="ignore"):
        return np.asarray(values / (values + (1 - values) * _salting_out(T, P, ions)))


def _ratios(rows: pd.DataFrame, quantity: str) -> Array:
    P, measured = rows["P_MPa"].to_numpy(), rows["value"].to_numpy()
    expected = _expected(rows, quantity, P)
    if quantity == "y_H2O":
        # y doubles or triples where CO2 condenses, so there anything between the two sides is to be expected.
        steep = (rows["T_K"].to_numpy() < 315) & (P > 4) & (P < 10)
        sides = np.array([expected, *(_expected(rows, quantity, P * factor) for factor in (0.93, 1.07))])
        expected = np.where(steep, np.clip(measured, sides.min(axis=0), sides.max(axis=0)), expected)
    return np.asarray(measured / expected)


def _finding(far: pd.DataFrame, checked: int, quantity: str) -> str:
    low, high = far["ratio"].min(), far["ratio"].max()
    times = " to ".join(dict.fromkeys(f"{float(f'{ratio:.2g}'):g}" for ratio in (low, high)))
    which = f"all {checked}" if len(far) == checked > 1 else f"{len(far)} of {checked}"
    place = "" if len(far) == checked else f" (at {_states(far)})"
    side = ", far too low" if high < 1 else ", far too high" if low > 1 else ""
    return f"{which} values of {quantity} are {times} times what the {_MODELS[quantity]} model predicts{place}{side}"


def _causes(far: pd.DataFrame, quantity: str) -> list[str]:
    """Lists what would bring the points back to the model, the best fit first."""
    far = far.iloc[:: len(far) // _MOST_TRIED + 1]
    ratio, T, P = (far[name].to_numpy() for name in ("ratio", "T_K", "P_MPa"))
    left = {}
    for cause, undone in (*slips.gross(far), *slips.slight(far)):
        values, pressures = undone["value"].to_numpy(), undone["P_MPa"].to_numpy()
        is_same_state = np.array_equal(pressures, P)
        left[cause] = (
            values * ratio / far["value"].to_numpy() if is_same_state else values / _expected(far, quantity, pressures)
        )
    if quantity == "x_CO2" and np.median(ratio) < 1:
        trials = np.arange(0.5, _MOST_SALT, 0.1)[:, None]
        salted = ratio * _salting_out(T, P, Ions.of_salt("NaCl", trials))
        best = np.argmin(np.median(np.abs(np.log(salted)), axis=1))
        left[f"a salt in the water, such as {trials[best, 0]:.1f} mol/kg of NaCl"] = salted[best]
    misfit = {cause: np.median(np.nan_to_num(np.abs(np.log(rest)), nan=np.inf)) for cause, rest in left.items()}
    causes = sorted((cause for cause in misfit if misfit[cause] < _EXPLAINED), key=misfit.__getitem__)[:3]
    if np.median(ratio) < 1 and phases.is_metastable(T, P).all():
        causes.append("hydrate or ice, which is stable there")
    return causes


def _advice(causes: list[str], quantity: str) -> str:
    if causes:
        return f"That would be explained by {'; or by '.join(causes)}. No value was changed"
    other = "a salt, another gas" if quantity == "x_CO2" else "another gas, hydrate"
    return f"No single slip explains that: check the units, and look for {other} or a misprint. No value was changed"
