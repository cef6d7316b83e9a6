"""How closely a block makes PHREEQC follow its model, in sentences for the block's heading."""

from functools import partial

import numpy as np

from workbench.comparison.programs import PHREEQC_PACKAGES, Run, under_gas
from workbench.data.files import Range
from workbench.exporting import phreeqc_equations as equations
from workbench.exporting.phreeqc_fit import CORE, WIDEST, States, in_nacl, salt_source, states
from workbench.messages import log
from workbench.physics.constants import PERCENT, ZERO_CELSIUS_K, Array
from workbench.physics.ions import Ions
from workbench.prediction.sets import BoundSet

_AIM_PERCENT = 3.0
GRID = (8, 14)  # it shares only its corners with the grids of the fit
# The error changes fastest in the cold, which one grid over the whole range would step across.
_COLD = Range(T_K=(WIDEST.T_K[0], CORE.T_K[0]), P_MPa=WIDEST.P_MPa)
_WARM = Range(T_K=(CORE.T_K[0], WIDEST.T_K[1]), P_MPa=WIDEST.P_MPa)
_SIDE_EFFECTS = {
    "Calcium dissolved from calcite": ('TOT("Ca")', "Calcite"),
    "Density": ("RHO", ""),
    "Viscosity": ("VISCOS", ""),
}


def _working_package(run: Run) -> str | None:
    """The newest package whose PHREEQC runs. If there is none, a warning says why."""
    reasons = []
    for package in PHREEQC_PACKAGES:
        try:
            if np.isfinite(under_gas(partial(run, package=package), np.array([300.0]), np.array([1.0]))).all():
                return package
            reasons.append(f"{package} gave no result")
        except Exception as error:  # a missing package, a library for another processor, a missing database
            reasons.append(str(error))
    log.warning(
        "PHREEQC could not be loaded (%s). co2.phreeqc has the same coefficients without it, but the error that it "
        "states is an estimate. The package phreeqc measures it",
        "; ".join(reasons),
    )
    return None


def _span(ratios: Array) -> str:
    low, high = PERCENT * (np.nanmin(ratios) - 1), PERCENT * (np.nanmax(ratios) - 1)
    return f"{low:+z.1f} to {high:+z.1f} %"


def _where(grid: States) -> str:
    t = grid.T - ZERO_CELSIUS_K
    return f"{t.min():.4g} to {t.max():.4g} C, {grid.P.min():.3g} to {grid.P.max():.3g} MPa"


def describe(parameters: BoundSet, coefficients: equations.Coefficients, block: str, program: Run) -> list[str]:
    """Gives the lines that state the block's error, from PHREEQC if it runs, or else from our copy of its equations."""
    package = _working_package(program)
    run = partial(program, package=package) if package else None
    how = "measured in PHREEQC" if run else "estimated from PHREEQC's equations, as it could not be loaded"
    lines = [f"PHREEQC and phreeqc.dat below are those of the Python package {package}."] if package else []
    lines.append(f"Total carbon in pure water against the model, {how}:")
    grids = [states(parameters, within, *GRID) for within in (CORE, _WARM, _COLD)]
    for where, grid in {_where(grid): grid for grid in grids if grid.T.size}.items():
        T, P, wanted = grid
        if run:
            ratios, stock = (under_gas(run, T, P, block=text).reported / wanted for text in (block, ""))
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
    return lines + _brines(parameters, block, run) + (_side_effects(parameters, block, run) if run else [])


def _brines(parameters: BoundSet, block: str, run: Run | None) -> list[str]:
    """Says whose salting-out the block has, how closely PHREEQC follows it, and where it fails."""
    source = salt_source(parameters)
    whose = "this model" if source is parameters else "consensus, as this set has none from 25 to 99 C"
    lines = [f"Salting-out (-gamma) is one slope in the ionic strength, fitted in NaCl to that of {whose}."]
    if run:
        water, brine, m_NaCl = in_nacl(source, 3, 4, np.array([1.0, 3, 6]))
        ours, stock = (
            under_gas(run, brine.T, brine.P, Ions.of_salt("NaCl", m_NaCl), block=text).reported
            / under_gas(run, water.T, water.P, block=text).reported
            / (brine.m_CO2 / water.m_CO2)
            for text in (block, "")
        )
        lines.append(f"Carbon in NaCl over that in pure water, against that model, at {_where(water)}, is off by:")
        for molality in np.unique(m_NaCl[np.isfinite(ours * stock)]):
            rows = m_NaCl == molality
            lines.append(f"  {molality:g} mol/kg: {_span(ours[rows])} (phreeqc.dat alone: {_span(stock[rows])})")
    return [
        *lines,
        "Other salts get the same slope. From 25 to 99 C, expect too little CO2 in KCl, CaCl2 and MgCl2, and far too",
        "  much in Na2SO4. Without the block, phreeqc.dat of 2024 is closer in KCl and CaCl2, an older one in Na2SO4.",
    ]


def _side_effects(parameters: BoundSet, block: str, run: Run) -> list[str]:
    """Says what else the block changes in water under CO2."""
    T, P, _ = states(parameters, Range(T_K=CORE.T_K, P_MPa=(1, 30)), 3, 3)
    lines = []
    for name, (report, solid) in _SIDE_EFFECTS.items() if T.size else ():
        ours, stock = (under_gas(run, T, P, block=text, report=report, solid=solid).reported for text in (block, ""))
        if np.isfinite(ours / stock).any():
            lines.append(f"{name} under CO2 is {_span(ours / stock)} from that of phreeqc.dat alone.")
    return lines
