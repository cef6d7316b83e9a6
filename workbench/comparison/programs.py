"""Other people's programs, for comparison only. Both are optional."""

import contextlib
import importlib.util
import tempfile
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.data.files import Range
from workbench.physics.constants import (
    ATMOSPHERE_MPA,
    BAR_PER_MPA,
    GAS_CONSTANT,
    WATER_MOL_KG,
    ZERO_CELSIUS_K,
    Array,
)

_MOLES_OF_GAS = 10.0  # over a kilogram of water, so that the gas is never used up


def pyrestoolbox(T: Array, P: Array) -> Array:
    """Rows of x and y."""
    from pyrestoolbox import brine

    found = np.full((T.size, 2), np.nan)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about its own range
        for row, (t, bar) in enumerate(zip(T - ZERO_CELSIUS_K, P * BAR_PER_MPA, strict=True)):
            with contextlib.suppress(ValueError, ArithmeticError):
                mixture = brine.CO2_Brine_Mixture(pres=float(bar), temp=float(t), ppm=0, metric=True)
                found[row] = mixture.x[0], mixture.y[1]
    return found


def run_phreeqc(scripts: list[str]) -> list[Any]:
    """The last row of each script's selected output under phreeqc.dat, or None where PHREEQC fails."""
    from phreeqpython import PhreeqPython

    engine, rows = PhreeqPython(database="phreeqc.dat").ip, []
    # A failure leaves error.inp in the working directory.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for script in scripts:
            try:
                engine.run_string(script)
                rows.append(engine.get_selected_output_array()[-1])
            except Exception:  # the only kind that it raises
                rows.append(None)
    return rows


def phreeqc(T: Array, P: Array) -> Array:
    """Rows of x (from total carbon) and y."""
    scripts = [
        f"SOLUTION 1\n-temp {t}\n-pressure {atm}\nGAS_PHASE 1\n-fixed_pressure\n-pressure {atm}\n-temperature {t}\n"
        f"-volume {litres}\nCO2(g) {atm}\nH2O(g) 0\nSELECTED_OUTPUT\n-reset false\n-high_precision true\n"
        'USER_PUNCH\n-headings C CO2 H2O\n10 PUNCH TOT("C"), GAS("CO2(g)"), GAS("H2O(g)")\nEND'
        for t, atm, litres in zip(
            T - ZERO_CELSIUS_K, P / ATMOSPHERE_MPA, _MOLES_OF_GAS * GAS_CONSTANT * T / P / 1000, strict=True
        )
    ]
    # It can converge to a state with no gas, which is no answer.
    rows = (row if row and row[1] > 0 else [np.nan] * 3 for row in run_phreeqc(scripts))
    return np.array([(carbon / (carbon + WATER_MOL_KG), water / (water + co2)) for carbon, co2, water in rows])


class Program(NamedTuple):
    package: str
    run: Callable[[Array, Array], Array]
    holds: Range | None


# pyResToolbox has Spycher & Pruess's model, and so its range. Below 1 bar it returns the value at 1 bar.
_PROGRAMS = {
    "pyResToolbox": Program("pyrestoolbox", pyrestoolbox, Range(T_K=(285.15, 373.15), P_MPa=(0.1, 60))),
    "PHREEQC": Program("phreeqpython", phreeqc, None),
}


def installed() -> dict[str, Program]:
    return {name: program for name, program in _PROGRAMS.items() if importlib.util.find_spec(program.package)}
