"""The coefficients with which PHREEQC follows a model."""

from typing import NamedTuple

import numpy as np

from workbench import prediction
from workbench.data.files import Range
from workbench.exporting import phreeqc_equations as equations
from workbench.exporting.phreeqc_equations import Coefficients
from workbench.models.henry import analytic_terms
from workbench.physics import brine_properties
from workbench.physics.brine import co2_molality
from workbench.physics.constants import ATMOSPHERE_MPA, WATER_MOL_KG, Array
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State
from workbench.prediction.sets import BoundSet

CORE = Range(T_K=(298.15, 372.15), P_MPa=(0.1, 60))
WIDEST = Range(T_K=(273.15, 473.15), P_MPa=(0.1, 100))
_NACL_MOL_KG = np.linspace(0.5, 5, 10)  # to which the salting-out is fitted
_LEAST_CO2_MPA = 0.05  # nearer to boiling, the ions that no model counts are over 2 % of the carbon
_CORE_ERROR, _OUTER_ERROR, _VOLUME_ERROR = 0.02, 0.1, 12.0  # that count alike: in ln m, ln m and cm3/mol
_START = {"volume": (8.0, 0, 0, 0), "dimer": (8.68, -0.0103, -2190)}  # 33 cm3/mol, and phreeqc.dat's dimer
_STEP = {"volume": (1, 10, 30, 10), "dimer": (1, 1 / 300, 300)}


class States(NamedTuple):
    T: Array
    P: Array
    m_CO2: Array  # the model's


def states(parameters: BoundSet, within: Range, temperatures: int, pressures: int) -> States:
    """Gives the model's molality on a grid over what the set's range shares with `within`.

    States where hydrate is stable or water nearly boils are left out.
    """
    coldest, hottest = np.clip(parameters.range.T_K, *within.T_K)
    lowest, highest = np.clip(parameters.range.P_MPa, *within.P_MPa)
    isotherms = np.linspace(coldest, hottest, temperatures)[:, None]
    steam = water_vapour_pressure(isotherms)
    # PHREEQC often fails on a hot gas that is mostly steam.
    first = np.maximum(lowest, steam + _LEAST_CO2_MPA + np.maximum(steam - ATMOSPHERE_MPA, 0))
    T, P = prediction.as_states(isotherms, first + np.maximum(highest - first, 0) * np.linspace(0, 1, pressures) ** 2.5)
    table = prediction.solve(parameters, State(T, P))
    x = table["x_CO2"].to_numpy()
    kept = parameters.range.contains(T, P) & np.isfinite(x) & (table["status"] != "metastable").to_numpy()
    return States(T[kept], P[kept], co2_molality(x)[kept])


def _gas_constant(parameters: BoundSet) -> Array:
    """Fits -analytic of CO2(g) to the model's Henry constant at 1 atm, which alone sets the acidity under a gas."""
    assert parameters.record.henry_constant
    coldest, hottest = np.clip(parameters.range.T_K, *WIDEST.T_K)
    T = np.linspace(coldest, hottest, 41)
    constant = parameters.record.henry_constant(T, np.full(T.size, ATMOSPHERE_MPA), parameters.values)
    lg_K = np.log10(WATER_MOL_KG * ATMOSPHERE_MPA / constant)
    terms = analytic_terms(T)[: 6 if hottest - coldest > 110 else 5].T  # over a short span the sixth is not determined
    size = terms.max(axis=0)
    return np.asarray(np.linalg.lstsq(terms / size, lg_K, rcond=1e-10)[0] / size)


def salt_source(parameters: BoundSet) -> BoundSet:
    """Gives the set whose salting-out a block takes: this one, or consensus if this has none from 25 to 99 C.

    The database's is too weak. Beside a model's higher solubility in water, it would be worse than no block.
    """
    if parameters.takes_salt and np.isfinite(in_nacl(parameters, 2, 2, _NACL_MOL_KG)[1].m_CO2).any():
        return parameters
    return prediction.load_parameters("consensus")


def in_nacl(parameters: BoundSet, temperatures: int, pressures: int, molalities: Array) -> tuple[States, States, Array]:
    """Pairs each state of a grid over `CORE` with each molality, and gives them in water, in NaCl, and the molality."""
    grid = states(parameters, CORE, temperatures, pressures)
    water, m_NaCl = States(*(np.tile(values, molalities.size) for values in grid)), np.repeat(molalities, grid.T.size)
    x = prediction.solve(parameters, State(water.T, water.P, Ions.of_salt("NaCl", m_NaCl)))["x_CO2"].to_numpy()
    return water, water._replace(m_CO2=co2_molality(x)), m_NaCl


def _salting(parameters: BoundSet) -> float:
    """Gives the slope of lg gamma in NaCl. A model's lg gamma curves, so this is the line whose mean error is zero."""
    water, brine, m_NaCl = in_nacl(parameters, 6, 8, _NACL_MOL_KG)
    # Salt holds back steam, which leaves more of the pressure to CO2. PHREEQC counts that apart from gamma.
    fugacities = equations.co2_fugacity(brine.T, brine.P, brine.m_CO2 + 2 * m_NaCl) / equations.co2_fugacity(*water)
    lg_gamma = np.log10(fugacities * water.m_CO2 / brine.m_CO2)
    solved = np.isfinite(lg_gamma)
    return float(lg_gamma[solved].sum() / m_NaCl[solved].sum())


def fit(parameters: BoundSet) -> Coefficients:
    """Fits the volume of dissolved CO2, the constants of the gas and the dimer, and the salting-out.

    The volume and the dimer minimise sum (ln(m_PHREEQC / m_model) / tolerance)^6, which nearly minimises the worst
    error, plus a penalty that keeps the volume near the true one.
    """
    from scipy.optimize import least_squares

    grids = zip(states(parameters, CORE, 12, 30), states(parameters, WIDEST, 14, 18), strict=True)
    T, P, wanted = (np.concatenate(parts) for parts in grids)
    gas, fugacity = _gas_constant(parameters), equations.co2_fugacity(T, P, wanted)
    salting = _salting(salt_source(parameters))
    tolerance = np.where(CORE.contains(T, P), _CORE_ERROR, _OUTER_ERROR)
    start, step = (np.concatenate(list(given.values())) for given in (_START, _STEP))
    # The volume also sets PHREEQC's densities, so it is kept near the true one, in the set's range and beyond.
    anywhere = prediction.as_states(np.linspace(*WIDEST.T_K, 9)[:, None], np.linspace(*WIDEST.P_MPa, 5))
    volume_terms, true_volume = equations.volume_terms(*anywhere), brine_properties.co2_volume(anywhere[0])

    def coefficients(steps: Array) -> Coefficients:
        volume, dimer = np.split(start + step * steps, [len(_START["volume"])])
        return Coefficients(gas, volume, dimer, salting)

    def residuals(steps: Array, power: int) -> Array:
        trial = coefficients(steps)
        errors = np.log(equations.carbon(T, P, fugacity, trial) / wanted) / tolerance
        off = (trial.volume @ volume_terms - true_volume) / _VOLUME_ERROR
        return np.concatenate([np.abs(errors) ** power * np.sign(errors), off**power, 1e-3 * steps])

    steps = np.zeros(start.size)
    for power in (1, 3):
        with np.errstate(all="ignore"):  # a step that overflows is taken back
            steps = least_squares(residuals, steps, args=(power,), max_nfev=200).x
    return coefficients(steps)
