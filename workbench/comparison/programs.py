"""Other people's programs, for comparison only. All are optional."""

import contextlib
import importlib.util
import tempfile
import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from workbench import prediction
from workbench.data.files import Range
from workbench.messages import log
from workbench.physics.constants import (
    ATMOSPHERE_MPA,
    BAR_PER_MPA,
    GAS_CONSTANT,
    WATER_MOL_KG,
    ZERO_CELSIUS_K,
    Array,
)
from workbench.physics.ions import NO_IONS, PURE, Ions
from workbench.physics.state import State

Run: TypeAlias = Callable[..., list[Any]]  # `run_phreeqc`, perhaps with its options given

# The packages that hold PHREEQC, the newer first, each with databases of its own age.
PHREEQC_PACKAGES = ("phreeqc", "phreeqpython")
# Over a kilogram of water, so that the gas is never used up. PHREEQC fails to converge at about one state in 400,
# by chance of the last digits, and is then started again with the next amount.
_MOLES_OF_GAS = (20.0, 27.0, 15.0)
_ELEMENTS = ("Na", "K", "Ca", "Mg", "Cl", "S(6)")


def pyrestoolbox(T: Array, P: Array, ions: Ions = NO_IONS) -> Array:
    """Gives a row of x and y for each state, by pyResToolbox. They are NaN in any brine but NaCl."""
    from pyrestoolbox import brine

    fractions = np.full((T.size, 2), np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its own range
        ppm = np.broadcast_to(1e6 * (1 - 1 / ions.brine_mass), T.shape)
        for row, (t, bar) in enumerate(zip(T - ZERO_CELSIUS_K, P * BAR_PER_MPA, strict=True)):
            with contextlib.suppress(ValueError, ArithmeticError):
                mixture = brine.CO2_Brine_Mixture(pres=float(bar), temp=float(t), ppm=float(ppm[row]), metric=True)
                fractions[row] = mixture.x[0] / (mixture.x[0] + mixture.x[1]), mixture.y[1]
    fractions[~np.isin(ions.labels(T.size), [PURE, "NaCl"])] = np.nan
    return fractions


def _engine(package: str, database: str) -> Callable[[str], Any]:
    """Loads PHREEQC with the package's own copy of a database. The result runs a script, and gives its last row."""
    if package == "phreeqpython":
        from phreeqpython import PhreeqPython

        older = PhreeqPython(database=database).ip

        def run_older(script: str) -> Any:
            older.run_string(script)
            return older.get_selected_output_array()[-1]

        return run_older

    from phreeqc import Phreeqc

    newer = Phreeqc()
    if newer.LoadBuiltInDatabase(database):
        raise RuntimeError(newer.GetErrorString())

    def run_newer(script: str) -> Any:
        if newer.RunString(script):
            raise RuntimeError(newer.GetErrorString())
        return [column[-1] for column in newer.GetSelectedOutput().values()]

    return run_newer


def run_phreeqc(scripts: list[str], database: str = "phreeqc.dat", package: str = "phreeqpython") -> list[Any]:
    """Runs the scripts, and gives the last row of each one's selected output, or None where PHREEQC fails."""
    run, rows = _engine(package, database), []
    # A failure leaves error.inp in the working directory.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for script in scripts:
            try:
                rows.append(run(script))
            except Exception:  # the only kind that phreeqpython raises
                rows.append(None)
    return rows


class UnderGas(NamedTuple):
    """What PHREEQC gives for each state, with NaN where it fails."""

    reported: Array
    y_H2O: Array


def under_gas(
    run: Run, T: Array, P: Array, ions: Ions = NO_IONS, *, block: str = "", report: str = 'TOT("C")', solid: str = ""
) -> UnderGas:
    """Brings a kilogram of water to equilibrium with plenty of wet CO2, and with a `solid` if one is named.

    `block` is read before the first state. `report` is an expression in PHREEQC's BASIC, by default mol/kg of carbon.
    """
    # Dry gas would take up water and strengthen the brine, so it starts with about as much as it will end with.
    guess = prediction.solve(prediction.load_parameters("consensus"), State(T, P, ions))["y_H2O"].fillna(0).to_numpy()
    solutes = [
        "".join(f"{name} {m}\n" for name, m in zip(_ELEMENTS, row, strict=True) if m)
        for row in np.broadcast_to(np.column_stack(np.broadcast_arrays(*ions)), (T.size, len(_ELEMENTS)))
    ]
    solids = f"EQUILIBRIUM_PHASES 1\n{solid} 0 10\n" if solid else ""

    def script(row: int, moles: float) -> str:
        t, atm, y = T[row] - ZERO_CELSIUS_K, P[row] / ATMOSPHERE_MPA, guess[row]
        litres = moles * GAS_CONSTANT * T[row] / P[row] / 1000
        return (
            f"SOLUTION 1\n-temp {t}\n-pressure {atm}\n-units mol/kgw\n{solutes[row]}{solids}"
            f"GAS_PHASE 1\n-fixed_pressure\n-pressure {atm}\n-temperature {t}\n"
            f"-volume {litres}\nCO2(g) {atm * (1 - y)}\nH2O(g) {atm * y}\n"
            "SELECTED_OUTPUT\n-reset false\n-high_precision true\nUSER_PUNCH\n-headings reported CO2 steam water\n"
            f'10 PUNCH {report}, GAS("CO2(g)"), GAS("H2O(g)"), TOT("water")\nEND'
        )

    results = np.full((T.size, 4), np.nan)
    for moles in _MOLES_OF_GAS:
        if rows := np.flatnonzero(np.isnan(results[:, 0])).tolist():
            first, *others = (script(row, moles) for row in rows)
            results[rows] = [result or [np.nan] * 4 for result in run([block + first, *others])]
    reported, co2, steam, water = results.T
    # It can converge to a state with next to no gas or water, which is no answer.
    lost = (co2 <= 0.1) | (water <= 0.1)
    reported[lost] = steam[lost] = np.nan
    return UnderGas(reported, steam / (steam + co2))


def phreeqc(
    T: Array, P: Array, ions: Ions = NO_IONS, database: str = "phreeqc.dat", package: str = "phreeqpython"
) -> Array:
    """Gives a row of x (from total carbon) and y for each state, by PHREEQC."""
    carbon, y = under_gas(partial(run_phreeqc, database=database, package=package), T, P, ions)
    return np.column_stack([carbon / (carbon + WATER_MOL_KG), y])


class Program(NamedTuple):
    package: str
    run: Callable[[Array, Array, Ions], Array]
    holds: Range | None
    salts: tuple[str, ...] | None = None  # if it does not take all
    is_for_brines: bool = False


# pyResToolbox has Spycher & Pruess's model, and so its range. Below 1 bar it returns the value at 1 bar.
_PROGRAMS = {
    "pyResToolbox": Program("pyrestoolbox", pyrestoolbox, Range(T_K=(285.15, 573.15), P_MPa=(0.1, 60)), (PURE, "NaCl")),
    "PHREEQC": Program("phreeqpython", phreeqc, None, (PURE,)),
    "PHREEQC (Pitzer)": Program("phreeqpython", partial(phreeqc, database="pitzer.dat"), None, is_for_brines=True),
}


@cache
def _loads(package: str) -> bool:
    if not importlib.util.find_spec(package):
        return False
    try:
        run_phreeqc([]) if package == "phreeqpython" else importlib.import_module(package)
    except Exception as error:  # a compiled library may fail in any way
        log.warning("%s is installed, but cannot be loaded (%s). It is left out", package, error)
        return False
    return True


def installed() -> dict[str, Program]:
    """Gives the programs whose packages are installed and load, by name."""
    return {name: program for name, program in _PROGRAMS.items() if _loads(program.package)}
