"""DENSITY, PVTO and PVDG or PVTG for OPM Flow, at one temperature."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from workbench.exporting import heading, opm_pressures, solubilities
from workbench.exporting.black_oil import BlackOil
from workbench.messages import InputError, log
from workbench.physics.constants import BAR_PER_MPA, BARREL_CM3, FOOT3_CM3, POUND_G, ZERO_CELSIUS_K, Array
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet
from workbench.reading.units import PRESSURE_MPA

_DRY_FILE, WET_FILE = "pvt.inc", "pvt_vapoil.inc"
# Factors from our units. "gas" is the unit of gas volume over that of liquid volume: Mscf over barrels.
_METRIC = {"P": BAR_PER_MPA, "density": 1000.0, "gas": 1.0}
_FIELD = {"P": 1 / PRESSURE_MPA["psi"], "density": FOOT3_CM3 / POUND_G, "gas": 1000 * FOOT3_CM3 / BARREL_CM3}
_UNDERSATURATED = np.array([0.25, 0.5, 0.8, 1.1])  # of the highest pressure
_DIGITS = 9
_MOST_NACL, _HOTTEST_K, _HIGHEST_MPA = 6.0, ZERO_CELSIUS_K + 350, 100.0


def opm_files(parameters: BoundSet, T: Array | None, P: Array | None, ions: Ions, field: bool) -> dict[str, str]:
    """Gives the text of a file with dry gas and, if the model predicts y, of another for a deck with VAPOIL."""
    if T is None or np.unique(T).size != 1:
        raise InputError("a black-oil table is for one temperature. Give one, such as -T 50C")
    if ions.K or ions.Ca or ions.Mg or ions.SO4 or not np.isclose(ions.Na, ions.Cl, rtol=0.01):
        raise InputError(
            "the opm format takes NaCl only: its tables need the brine's density and viscosity, and ours are for NaCl. "
            "The geos format, which holds solubilities alone, takes any brine"
        )
    fluid = BlackOil(float(T[0]), float(ions.Na))
    files = {_DRY_FILE: _include(parameters, fluid, ions, P, field, wet=False)}
    if "y_H2O" in parameters.record.quantities:
        files[WET_FILE] = _include(parameters, fluid, ions, P, field, wet=True)
        log.info("%s has dry gas (PVDG). For a deck with VAPOIL, include %s (PVTG) instead", *files)
    return files


def _include(parameters: BoundSet, fluid: BlackOil, ions: Ions, given: Array | None, field: bool, *, wet: bool) -> str:
    file, units = WET_FILE if wet else _DRY_FILE, _FIELD if field else _METRIC
    P, between, warnings = opm_pressures.choose(parameters, fluid, ions, given, wet=wet)
    table = solubilities.evaluate(parameters, np.array([fluid.T]), P, ions, wet=wet)
    keywords = _density(fluid, units) + _pvto(fluid, table, units) + (_pvtg if wet else _pvdg)(fluid, table, units)
    if fluid.m_NaCl > _MOST_NACL or fluid.T > _HOTTEST_K or P[-1] > _HIGHEST_MPA:
        warnings.append("past 6 mol/kg, 350 C or 100 MPa, the brine's density and viscosity are extrapolated")
    lines = [
        *heading.origin(parameters),
        f"{fluid.T - ZERO_CELSIUS_K:.6g} C. {heading.brine(ions)} The surface is at 60 F and 1 atm.",
        f"RUNSPEC needs {'FIELD' if field else 'METRIC'}, OIL (the brine), GAS, DISGAS{', VAPOIL' if wet else ''}, "
        f"and at least {max(P.size, _UNDERSATURATED.size + 1)} in items 4 and 6 of TABDIMS.",
        "Brine: IAPWS water with the salt terms of Batzle & Wang and of Mao & Duan, and Garcia's volume of CO2.",
        "Saturated Bo may fall at high pressure. That is real, and OPM only warns of it.",
        f"Between the rows, {between}.",
        *solubilities.doubts(table, parameters, ions, file, wet=wet),
        *heading.warn(file, warnings),
    ]
    return heading.commented("--", lines) + keywords


def _row(values: Iterable[float | None]) -> str:
    return "".join(" " * 16 if value is None else f" {value:<15.{_DIGITS}g}" for value in values).rstrip()


def _record(rows: Iterable[Iterable[float | None]]) -> str:
    text = "\n".join(map(_row, rows))
    if "nan" in text:
        raise InputError("the equations of state of water and CO2 do not reach all of this table. Change -T or -P")
    return text + " /\n"


def _require_rising(values: Array, P: Array, what: str) -> None:
    """Raises InputError unless the values rise strictly, when rounded as they will be printed."""
    wrong = np.flatnonzero(~(np.diff([float(f"{value:.{_DIGITS}g}") for value in values]) > 0))
    if wrong.size:
        low, high = P[wrong[0]], P[wrong[0] + 1]
        raise InputError(f"OPM needs {what} with pressure, and from {low:.7g} to {high:.7g} MPa it does not. Change -P")


def _density(fluid: BlackOil, units: Mapping[str, float]) -> str:
    densities = np.array([fluid.brine_density, fluid.water_density, fluid.co2_density])
    return "DENSITY\n-- brine, water, CO2\n" + _record([densities * units["density"]])


def _pvto(fluid: BlackOil, table: pd.DataFrame, units: Mapping[str, float]) -> str:
    saturated, m_CO2 = table["P_MPa"].to_numpy(), table["m_CO2"].to_numpy()
    Rs, deeper = fluid.Rs(m_CO2) / units["gas"], _UNDERSATURATED * saturated[-1]
    _require_rising(Rs, saturated, "Rs to rise")
    records = []
    for ratio, lowest, molality in zip(Rs, saturated, m_CO2, strict=True):
        P = np.append(lowest, deeper[deeper > 1.05 * lowest])
        Bo = fluid.Bo(P, molality)
        _require_rising(-Bo, P, "undersaturated Bo to fall")
        first = [ratio, *[None] * (P.size - 1)]
        records.append(_record(zip(first, P * units["P"], Bo, fluid.brine_viscosity(P), strict=True)))
    return "PVTO\n-- Rs, P, Bo, viscosity\n" + "".join(records) + "/\n"


def _gas(fluid: BlackOil, table: pd.DataFrame, units: Mapping[str, float]) -> tuple[Array, Array, Array]:
    P = table["P_MPa"].to_numpy()
    Bg, viscosity = fluid.Bg(P) * units["gas"], fluid.gas_viscosity(P)
    _require_rising(-Bg, P, "Bg to fall")
    _require_rising(viscosity, P, "the viscosity of CO2 to rise")
    return P * units["P"], Bg, viscosity


def _pvdg(fluid: BlackOil, table: pd.DataFrame, units: Mapping[str, float]) -> str:
    return "PVDG\n-- P, Bg, viscosity\n" + _record(np.column_stack(_gas(fluid, table, units)))


def _pvtg(fluid: BlackOil, table: pd.DataFrame, units: Mapping[str, float]) -> str:
    """Writes PVTG, taking a mole of vapour to fill the room of a mole of CO2 and to leave the viscosity as it is."""
    y = table["y_H2O"].to_numpy()
    rows = zip(*_gas(fluid, table, units), fluid.Rv(y) * units["gas"], 1 / (1 - y), strict=True)
    records = (_record([(P, Rv, Bg * swell, mu), (None, 0, Bg, mu)]) for P, Bg, mu, Rv, swell in rows)
    return "PVTG\n-- P, Rv, Bg, viscosity\n" + "".join(records) + "/\n"
