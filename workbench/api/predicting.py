"""Predictions: solubilities, Henry constants and the carbonate system."""

import itertools
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from workbench import prediction
from workbench.api.salts import Salts, as_ions
from workbench.api.sets import ModelOrEquation, Parameters, resolve
from workbench.data import published
from workbench.messages import InputError, log
from workbench.models import henry, solution
from workbench.physics import phases
from workbench.physics.brine import co2_molality
from workbench.physics.constants import CO2_CRITICAL_MPA, STANDARD_T_K, Array, Mask
from workbench.physics.ions import Ions
from workbench.physics.state import State
from workbench.prediction import brines, intervals, limestone, regions
from workbench.prediction.sets import BoundSet, misfit
from workbench.quantities import QUANTITIES
from workbench.reading import conversions, writing


def predict(
    model: ModelOrEquation,
    T_K: ArrayLike,
    P_MPa: ArrayLike | None = None,
    *,
    P_CO2_MPa: ArrayLike | None = None,
    parameters: Parameters = None,
    co2_phase: ArrayLike | None = None,
    interval: bool = False,
    prediction_interval: bool = False,
    properties: bool = False,
    status_of: str | None = None,
    salts: Salts | None = None,
    units: str | Iterable[str] | None = None,
) -> pd.DataFrame:
    """Predicts the mole fractions of CO2 in water or brine and of water in CO2, at total pressure `P_MPa`.

    `T_K` and `P_MPa` broadcast against each other. The columns are T_K, P_MPa, x_CO2, y_H2O, co2_phase and status,
    which is ok, extrapolated, metastable (hydrate or ice is stable) or no-liquid (the values are NaN).

    model: a name, or your own `lmfit.Model` with its fit as `parameters`.
    P_CO2_MPa: in place of P_MPa, the partial pressure: the total less the vapour pressure of water. Adds that column.
    parameters: a bundled set's name, a parameter file, or the result of `refit`.
    co2_phase: "gas" or "liquid" where it was observed, and "" for the phase that CO2's true saturation curve gives.
        Without it spycher-pruess decides for itself, and condenses CO2 a few bar early.
    interval: add 95 % limits for where the curves lie. A published set has none.
    prediction_interval: add 95 % limits for a new laboratory's measurement. Any set has them, inside its range.
    properties: add the thermodynamic properties of the solution (diamond-akinfiev and consensus).
    status_of: "x_CO2" or "y_H2O", for the status of that quantity alone. Otherwise a state is ok only if the
        set holds there for every quantity that the model sets out to predict.
    salts: mol per kg of water, as {"NaCl": 1}, or with a unit, as {"CaCl2": "2wt%"}; or ions, as {"Na": 1, "Cl": 1}.
        Numbers broadcast like T_K. Adds the ions and m_CO2 in mol/kg of water; x_CO2 leaves the salt out. The status
        may then be supersaturated or unbalanced too.
    units: adds a column in each, such as "mol/kg" or "lb/MMscf", headed so that `read_table` takes it back.
    """
    parameter_set = resolve(model, parameters)
    if properties and not parameter_set.record.has_properties:
        able = " and ".join(name for name, record in prediction.MODELS.items() if record.has_properties)
        raise InputError(f"the properties of the solution come from {able} only")
    if status_of not in (None, *parameter_set.record.quantities):
        quantities = " and ".join(parameter_set.record.quantities)
        raise InputError(f"{parameter_set.model} has a status for {quantities}, not for {status_of}")
    state, partial = _states(T_K, P_MPa, P_CO2_MPa, as_ions(salts))
    ions = state.ions
    if properties and np.any(ions.total):
        raise InputError("the properties of the solution are for pure water only")
    if co2_phase is not None:
        state = replace(state, co2_phase=_reported(co2_phase, state.size))
    table = prediction.solve(parameter_set, state, status_of)
    is_solved = table[parameter_set.record.quantities[0]].notna().to_numpy()
    if status_of is None:
        _explain_status(table, parameter_set, state)
    if np.any(ions.total):
        for doubt in brines.doubts(table, parameter_set, state):
            log.warning("%s", doubt)
    _warn(table, is_solved, own_phase=parameter_set.record.condenses_early and co2_phase is None)
    if salts is not None:
        table = table.assign(**ions.columns(), m_CO2=co2_molality(table["x_CO2"].to_numpy()))
    if interval:
        table = table.assign(**intervals.limits(table, intervals.curve_widths(parameter_set, state, is_solved)))
    if prediction_interval:
        widths = _prediction_widths(parameter_set, state, is_solved)
        table = table.assign(**intervals.limits(table, widths, "prediction_"))
    if properties:
        table = table.join(_properties(table.dropna(subset="x_CO2"), parameter_set))
    if units:
        table = table.assign(**writing.columns(table, ions, [units] if isinstance(units, str) else units))
    return table if partial is None else table.assign(P_CO2_MPa=partial)


def _states(
    T_K: ArrayLike, P_MPa: ArrayLike | None, P_CO2_MPa: ArrayLike | None, ions: Ions
) -> tuple[State, Array | None]:
    """Broadcasts the arguments to states, and gives the partial pressures too if those were given."""
    given = P_CO2_MPa if P_MPa is None else P_MPa
    if given is None or (P_MPa is not None and P_CO2_MPa is not None):
        raise InputError("give either P_MPa, the total pressure, or P_CO2_MPa, the partial pressure of CO2")
    if np.ndim(ions.total):
        try:
            T_K, given, *molalities = np.broadcast_arrays(T_K, given, *ions)
        except ValueError as error:
            raise InputError(f"T_K, P_MPa and the salts must have matching shapes ({error})") from error
        ions = Ions(*(molality.ravel() for molality in molalities))
    T, P = prediction.as_states(T_K, given)
    if P_CO2_MPa is None:
        return State(T, P, ions), None
    return State(T, conversions.total_pressure(P, "partial", T, ions), ions), P.copy()


def _prediction_widths(parameters: BoundSet, state: State, is_solved: Mask) -> dict[str, Array]:
    """Joins the laboratories' errors to the curve's. A set that stores none takes them from its residuals."""
    widths = {quantity: np.full(state.size, np.nan) for quantity in parameters.record.gives}
    stored = parameters.errors or {}
    region = {quantity: regions.numbers(quantity, state) for quantity in widths}
    curves = intervals.curve_widths(parameters, state, is_solved) if parameters.uncertainty else {}
    for quantity, errors in stored.items():
        widths[quantity] = np.hypot(
            intervals.laboratory_width(errors, region[quantity]), curves[quantity] if curves else 0
        )
    if lacking := [quantity for quantity in widths if quantity not in stored]:
        from workbench.fitting.unfitted import errors_of

        of_liquid = [quantity for quantity in lacking if QUANTITIES[quantity].is_of_liquid]
        in_brines = errors_of(parameters, of_liquid, brines=True) if of_liquid and state.is_brine.any() else {}
        for quantity, errors in (*errors_of(parameters, lacking).items(), *in_brines.items()):
            widths[quantity] = np.fmax(widths[quantity], intervals.laboratory_width(errors, region[quantity]))
    # Residuals inside the range say nothing of the model's error outside it.
    inside = parameters.range.contains(state.T, state.P) & (sum(parameters.shares_of_limits(state).values()) <= 1)
    return {quantity: np.where(inside, half, np.nan) for quantity, half in widths.items()}


def _properties(table: pd.DataFrame, parameters: BoundSet) -> pd.DataFrame:
    constant = parameters.record.henry_constant
    assert constant
    T, P, x = (table[name].to_numpy() for name in ("T_K", "P_MPa", "x_CO2"))
    return pd.DataFrame(solution.properties(T, P, x, parameters.values, constant), index=table.index)


def _reported(co2_phase: ArrayLike, size: int) -> np.ndarray:
    reported = pd.Series(np.ravel(np.asarray(co2_phase, dtype=object))).fillna("").to_numpy()
    if reported.size not in (1, size) or not set(reported) <= {"", *prediction.PHASES}:
        raise InputError('co2_phase must be "gas", "liquid", "supercritical" or "", once or for each point')
    return np.broadcast_to(reported, size)


def _explain_status(table: pd.DataFrame, parameters: BoundSet, state: State) -> None:
    if parameters.reach is None and parameters.fit and parameters.fit.points.get("anchors"):
        log.warning(
            "this file counts the anchors in its range, so ok may be wrong. To mend: refit --repeat FILE --out DIR"
        )
    if parameters.fit and (warning := misfit(parameters.fit.statistics)):
        log.warning("%s", warning)
    if parameters.reach is None or len(parameters.record.quantities) == 1:
        return
    beyond = state.take((table["status"] == "extrapolated").to_numpy())
    in_water = State(beyond.T, beyond.P)
    for quantity, other in itertools.permutations(parameters.record.quantities, 2):
        is_alone = parameters.holds_at(quantity, in_water) & ~parameters.holds_at(other, in_water)
        if count := parameters.holds_at(quantity, beyond.take(is_alone)).sum():
            log.info(
                "At %d of the points only %s is extrapolated: measurements of %s reach there (--status-of %s)",
                count,
                other,
                quantity,
                quantity,
            )


def _warn(table: pd.DataFrame, is_solved: Mask, own_phase: bool) -> None:
    T, P = table["T_K"].to_numpy(), table["P_MPa"].to_numpy()
    if T.min(initial=np.inf) < 150:
        log.warning("some temperatures are below 150 K. Are they in Celsius?")
    empty = table["status"].array[~is_solved]
    if unsolved := int((empty != "no-liquid").sum()):
        log.warning("%d points lie so far outside the model's range that it has no answer; they are empty", unsolved)
    if own_phase:
        rows = np.flatnonzero((P < CO2_CRITICAL_MPA) & (table["co2_phase"].array == "liquid"))
        if early := int((phases.co2_is_liquid(T[rows], P[rows]) == 0).sum()):
            log.warning(
                "at %d points this model has liquid CO2 where the real phase is gas, so y is two to four times too "
                "high. State co2_phase, or use the consensus model",
                early,
            )


def henry_correlations(T_K: float = STANDARD_T_K) -> pd.DataFrame:
    """Tabulates the published Henry constants at `T_K`, each with the enthalpy of solution that its slope gives.

    `within_codata` is about the enthalpy at 25 C, whatever `T_K` is.
    """
    T, known, rows = prediction.as_states(T_K, 0)[0], published.load(), []
    if T.size != 1 or not phases.LOWEST_LIQUID_K <= T[0] < 647:
        raise InputError(f"give one temperature at which water can be liquid, not {T_K} K")
    for name, correlation in known.henry.items():
        constant = prediction.henry_correlation(name)
        enthalpy, (low, high) = henry.enthalpy_of_solution(constant, T[0]), correlation.T_K or (np.nan, np.nan)
        status = "range unknown" if correlation.T_K is None else "ok" if correlation.holds_at(T)[0] else "extrapolated"
        rows.append(
            (
                name,
                constant(T)[0],
                status,
                low,
                high,
                enthalpy,
                known.codata.admits(henry.enthalpy_of_solution(constant)),
                correlation.citation,
            )
        )
    columns = [
        "correlation",
        "henry_MPa",
        "status",
        "from_K",
        "to_K",
        "enthalpy_kJ_mol",
        "within_codata",
        "citation",
    ]
    return pd.DataFrame(rows, columns=columns)


def carbonate(T_K: ArrayLike, P_CO2_MPa: ArrayLike) -> pd.DataFrame:
    """Tabulates K1, K2, the calcite constant, and dissolved carbon in pure water and over limestone.

    It takes 0 to 100 C, and partial pressures of CO2 up to 10 MPa.
    """
    return limestone.solubility(*prediction.as_states(T_K, P_CO2_MPa))
