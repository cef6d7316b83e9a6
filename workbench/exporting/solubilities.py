"""A model's values on a simulator's grid: none is missing, and those to be doubted are named."""

import numpy as np
import pandas as pd

from workbench import prediction
from workbench.exporting import heading
from workbench.messages import InputError
from workbench.physics import phases
from workbench.physics.brine import co2_molality
from workbench.physics.constants import WATER_CRITICAL_K, ZERO_CELSIUS_K, Array
from workbench.physics.ions import NO_IONS, Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.prediction import brines
from workbench.prediction.sets import BoundSet

LOWEST_MPA, HIGHEST_MPA = 0.1, 100.0  # of a table whose pressures are left to us
_PRESSURES = np.concatenate([[0.1, 0.2], np.arange(0.5, 10, 0.5), np.arange(10, 20), np.arange(20, 100.1, 2.5)])
_TEMPERATURES = ZERO_CELSIUS_K + np.arange(20, 101, 5)  # hydrate is stable below, and water boils above
_SURFACE_K = ZERO_CELSIUS_K + 15  # the round temperature below a well's surface state
_SHALLOW_MPA = (0.125, 0.15, 0.25, 0.3, 0.4, 0.6, 0.8, 1.25, 1.75)  # water in the gas goes as 1/P, and needs these
_CLEAR_OF_BOILING = 1.1
_MOST_STATES = 1_000_000


def lowest_pressure(T: Array) -> float:
    """Gives the MPa at which a default table starts: 10 % above water's highest vapour pressure, and at least 0.1."""
    return max(LOWEST_MPA, _CLEAR_OF_BOILING * float(water_vapour_pressure(T).max()))


def axes(parameters: BoundSet, T: Array | None, P: Array | None, *, from_surface: bool = False) -> tuple[Array, Array]:
    """Gives rising temperatures and pressures: those given, or round ones in the set's range.

    With `from_surface` the round ones start at 15 C and 0.1 MPa, even if water then boils or the range starts later.
    """
    if T is None:
        T = _TEMPERATURES[parameters.range.contains(_TEMPERATURES, parameters.range.P_MPa[1])]
        if from_surface and T.size:
            T = np.append(_SURFACE_K, _TEMPERATURES[T.max() >= _TEMPERATURES])
    if P is None and T.size:
        P = np.append(_PRESSURES, _SHALLOW_MPA) if from_surface else _PRESSURES[lowest_pressure(T) <= _PRESSURES]
        P = P[parameters.range.P_MPa[1] >= P]
    if P is None or not T.size or not P.size:
        raise InputError(f"this set holds for {parameters.range}, which leaves no default table. Give -T and -P")
    if T.size * P.size > _MOST_STATES:
        raise InputError(f"-T and -P make {T.size * P.size:,} states, and a table may have {_MOST_STATES:,}")
    return rising(T), rising(P)


def rising(values: Array) -> Array:
    """Sorts the values, rounded to six decimals, without the repeats that a file would print alike."""
    return np.unique(np.round(values, 6))


def evaluate(parameters: BoundSet, T: Array, P: Array, ions: Ions = NO_IONS, *, wet: bool) -> pd.DataFrame:
    """Solves every T with every P, pressure varying fastest. The status is that of x, and with `wet` of y too."""
    T, P = prediction.as_states(T[:, None], P)
    table = prediction.solve(parameters, State(T, P, ions), status_of=None if wet else "x_CO2")
    return table.assign(m_CO2=co2_molality(table["x_CO2"].to_numpy()))


def zero_where_water_boils(table: pd.DataFrame) -> pd.DataFrame:
    """Gives zeros and the status no-liquid to states where water boils. If it boils at all of them, they stay NaN.

    Some models have no answer in a brine until pure water would stop boiling. Their CO2 falls to zero there too.
    """
    T, P = table["T_K"].to_numpy(), table["P_MPa"].to_numpy()
    boils = table["x_CO2"].isna() & (_CLEAR_OF_BOILING * water_vapour_pressure(T) > P) & (T < WATER_CRITICAL_K)
    table = table.copy()
    if not boils.all():
        table.loc[boils, ["x_CO2", "y_H2O", "m_CO2"]] = 0.0
        table.loc[boils, "status"] = "no-liquid"
    return table


def share(rows: pd.DataFrame, table: pd.DataFrame) -> str:
    """Says how many of a table's states these are, and where."""
    return f"{len(rows)} of the {len(table)} states, within {_where(rows)}"


def _where(rows: pd.DataFrame) -> str:
    def span(values: pd.Series) -> str:
        return " to ".join(dict.fromkeys(f"{value:.4g}" for value in (values.min(), values.max())))

    return f"{span(rows['T_K'] - ZERO_CELSIUS_K)} C and {span(rows['P_MPa'])} MPa"


def refuse_holes(table: pd.DataFrame) -> None:
    """Raises InputError if any state has no solubility, and says where and why."""
    empty = table[table["x_CO2"].isna()]
    if len(empty):
        cause = "there is no liquid water" if (empty["status"] == "no-liquid").all() else "the model has no answer"
        raise InputError(
            f"{cause} at {len(empty)} of the {len(table)} states ({_where(empty)}), and a simulator's table can have "
            "no holes. Change -T or -P"
        )


def doubts(table: pd.DataFrame, parameters: BoundSet, ions: Ions, file: str, *, wet: bool) -> list[str]:
    """Gives a line of the heading for each status other than ok, and logs it as a warning, or says that all are ok."""
    groups = {f"the status is {status}": rows for status, rows in table.groupby("status", observed=True)}
    groups.pop("the status is ok", None)
    boils = groups.pop("the status is no-liquid", None) is not None  # a format that allows it says what it holds there
    if wet:
        is_gas = phases.co2_is_liquid(table["T_K"].to_numpy(), table["P_MPa"].to_numpy()) == 0
        groups["y is too high, as the model condenses CO2 early,"] = table[is_gas & (table["co2_phase"] == "liquid")]
    warnings = [f"{doubt} at {share(rows, table)}" for doubt, rows in groups.items() if len(rows)]
    if ions.total:
        warnings.extend(
            brines.doubts(table, parameters, State(table["T_K"].to_numpy(), table["P_MPa"].to_numpy(), ions))
        )
    return heading.warn(file, warnings) or [f"The model's status is ok at every {'other ' if boils else ''}state."]
