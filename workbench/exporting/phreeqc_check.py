"""How closely a block makes PHREEQC follow its model, in sentences for the block's heading."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from workbench.data.files import Range
from workbench.exporting import phreeqc_equations as equations
from workbench.exporting.phreeqc_fit import CORE, WIDEST, States, states
from workbench.messages import log
from workbench.physics.constants import ATMOSPHERE_MPA, GAS_CONSTANT, PERCENT, ZERO_CELSIUS_K, Array
from workbench.prediction.sets import BoundSet

Run: TypeAlias = Callable[[list[str]], list[Any]]  # scripts, to the last row of each one's output or None

_AIM_PERCENT = 3.0
GRID = (8, 14)  # it shares only its corners with the grids of the fit
_MOLES_OF_GAS = 20.0
# The error changes fastest in the cold, which one grid over the whole range would step across.
_COLD = Range(T_K=(WIDEST.T_K[0], CORE.T_K[0]), P_MPa=WIDEST.P_MPa)
_WARM = Range(T_K=(CORE.T_K[0], WIDEST.T_K[1]), P_MPa=WIDEST.P_MPa)


def under_gas(run: Run, block: str, T: Array, P: Array, *, total: str = "C", lines: str = "") -> Array:
    """mol/kg of an element in water under wet CO2, and NaN where PHREEQC fails. `lines` continue the SOLUTION."""
    scripts = [
        f"SOLUTION 1\n-units mol/kgw\n-temp {t}\n-pressure {atm}\n{lines}\nGAS_PHASE 1\n-fixed_pressure\n"
        f"-pressure {atm}\n-temperature {t}\n-volume {litres}\nCO2(g) {atm}\nH2O(g) 0\n"
        "SELECTED_OUTPUT\n-reset false\n-high_precision true\nUSER_PUNCH\n-headings total gas water\n"
        f'10 PUNCH TOT("{total}"), GAS("CO2(g)"), TOT("water")\nEND'
        for t, atm, litres in zip(
            T - ZERO_CELSIUS_K, P / ATMOSPHERE_MPA, _MOLES_OF_GAS * GAS_CONSTANT * T / P / 1000, strict=True
        )
    ]
    scripts[0] = block + scripts[0]
    # It can converge to a state with next to no gas or water, which is no answer.
    return np.array([row[0] if row and min(row[1:]) > 0.1 else np.nan for row in run(scripts)])


def _works(run: Run) -> bool:
    try:
        if np.isfinite(under_gas(run, "", np.array([300.0]), np.array([1.0]))).all():
            return True
        reason = "it gave no result"
    except Exception as error:  # a missing package, a library for another processor, a missing database
        reason = str(error)
    log.warning(
        "PHREEQC could not be loaded (%s). co2.phreeqc has the same coefficients without it, but the error that it "
        "states is an estimate. The package phreeqpython measures it",
        reason,
    )
    return False


def _span(ratios: Array) -> str:
    low, high = PERCENT * (np.nanmin(ratios) - 1), PERCENT * (np.nanmax(ratios) - 1)
    return f"{low:+z.1f} to {high:+z.1f} %"


def _where(grid: States) -> str:
    t = grid.T - ZERO_CELSIUS_K
    return f"{t.min():.4g} to {t.max():.4g} C, {grid.P.min():.3g} to {grid.P.max():.3g} MPa"


def describe(found: BoundSet, coefficients: equations.Coefficients, block: str, program: Run) -> list[str]:
    """Measured in PHREEQC if it runs, and otherwise in our copy of its equations."""
    run = program if _works(program) else None
    how = "measured in PHREEQC" if run else "estimated from PHREEQC's equations, as it could not be loaded"
    lines = [f"Total carbon in pure water against the model, {how}:"]
    grids = [states(found, within, *GRID) for within in (CORE, _WARM, _COLD)]
    for where, grid in {_where(grid): grid for grid in grids if grid.T.size}.items():
        T, P, wanted = grid
        if run:
            ratios, stock = (under_gas(run, text, T, P) / wanted for text in (block, ""))
            beside = f" (phreeqc.dat alone: {_span(stock)})" if np.isfinite(stock).any() else ""
        else:
            ratios, beside = equations.carbon(T, P, equations.co2_fugacity(*grid), coefficients) / wanted, ""
        solved = np.isfinite(ratios)
        if solved.any():
            lines.append(f"  {where}: {_span(ratios)} on {solved.sum()} states{beside}")
        if not solved.all():
            lines.append(f"  {where}: PHREEQC found no answer at {(~solved).sum()} states")
        if CORE.contains(T, P).all() and (PERCENT * np.abs(ratios - 1) > _AIM_PERCENT).any():
            log.warning("PHREEQC cannot follow this model within %g %%: %s at %s", _AIM_PERCENT, _span(ratios), where)
    lines.append("Do not use it beyond those ranges, or where hydrate is stable. Below 25 C it can be worse than none.")
    return lines + _side_effects(found, block, run)


def _side_effects(found: BoundSet, block: str, run: Run | None) -> list[str]:
    lines = [
        "Brines: the block changes CO2 by the same factor as in pure water, and keeps phreeqc.dat's salting-out.",
        "  That is too strong above 2 mol/kg NaCl, with or without the block.",
        "Calcite: under CO2 gas it changes by a third of the change in Henry's constant.",
    ]
    T, P, _ = states(found, Range(T_K=CORE.T_K, P_MPa=(1, 30)), 3, 3)
    if run and T.size:
        calcite = "EQUILIBRIUM_PHASES 1\nCalcite 0 10"
        ours, stock = (under_gas(run, text, T, P, total="Ca", lines=calcite) for text in (block, ""))
        if np.isfinite(ours / stock).any():
            lines.append(f"  Dissolved calcium is {_span(ours / stock)} from that of phreeqc.dat alone.")
    return lines
