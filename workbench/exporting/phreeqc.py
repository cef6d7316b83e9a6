"""A model as input for PHREEQC, with phreeqc.dat."""

from collections.abc import Iterable

import numpy as np

from workbench.comparison.programs import Run
from workbench.exporting import heading, phreeqc_check, phreeqc_fit
from workbench.exporting.phreeqc_equations import CO2_GAS, LG_K_CO2, Coefficients
from workbench.models.henry import enthalpy_of_solution, lg_equilibrium_constant
from workbench.physics.constants import STANDARD_T_K, Array
from workbench.prediction.sets import BoundSet


def obstacle(parameters: BoundSet) -> str:
    """Says why this set cannot be written as a PHREEQC block, or gives "" if it can."""
    if not parameters.record.henry_constant:
        return f"a PHREEQC block starts from a Henry constant, and {parameters.model} has none"
    if not phreeqc_fit.states(parameters, phreeqc_fit.WIDEST, *phreeqc_check.GRID).T.size:
        return f"a PHREEQC block is fitted within {phreeqc_fit.WIDEST}, and this set gives no solubility there"
    return ""


def phreeqc_block(parameters: BoundSet, run: Run) -> str:
    """Fits PHREEQC's constants to the set, and writes them as input under a heading that states their error.

    `run` only measures that error: the coefficients do not depend on it.
    """
    coefficients = phreeqc_fit.fit(parameters)
    body = _keywords(coefficients)
    lines = [
        *heading.origin(parameters),
        "For phreeqc.dat, of 2024 or older, and a GAS_PHASE of CO2(g) and H2O(g).",
        "Not for pitzer.dat: with it PHREEQC gives too much CO2, and no warning.",
        "CO2(g) has the model's Henry constant. The volume of CO2 and the constant of (CO2)2 are fitted to the model.",
        *phreeqc_check.describe(parameters, coefficients, body, run),
    ]
    return heading.commented("#", lines) + body


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.12g}" for value in values)


def _constant(analytic: Array) -> str:
    """The lines of a fitted constant. PHREEQC uses -analytic, and the other two are its values at 25 C."""
    terms = analytic.tolist()
    lg_K = lg_equilibrium_constant(np.array([STANDARD_T_K]), terms).item()
    enthalpy = enthalpy_of_solution(lambda T: 10 ** -lg_equilibrium_constant(T, terms))
    return f"-log_k {lg_K:.4f}\n    -delta_h {enthalpy:.3f} kJ\n    -analytic {_numbers(terms)}"


def _keywords(coefficients: Coefficients) -> str:
    critical_K, critical_atm, acentric = CO2_GAS
    return f"""\
SOLUTION_SPECIES
# A species is replaced whole, so what is not fitted repeats phreeqc.dat of May 2024 (US Geological Survey).
# That credits the temperature term of -dw to Cadogan et al. 2014, JCED 59, 519.
CO3-2 + 2 H+ = CO2 + H2O
    -log_k 16.681
    -delta_h -5.738 kcal
    -analytic {_numbers(LG_K_CO2)}
    -Vm {_numbers(coefficients.volume)} 0
    -gamma 0 {coefficients.salting:.4f}
    -viscosity 6.8e-3 9.03e-2 3.27e-2 0 0 0 0.18
    -dw 1.92e-9 -120
2CO2 = (CO2)2
    {_constant(coefficients.dimer)}
    -Vm {_numbers(2 * coefficients.volume)} 0
    -gamma 0 {coefficients.salting:.4f}
    -viscosity 1.36e-2 0.1806 3.27e-2 0 0 0 0.36
    -dw 1.92e-9 -120
PHASES
CO2(g)
    CO2 = CO2
    {_constant(coefficients.gas)}
    # Without these three lines the gas would be ideal.
    -T_c {critical_K}
    -P_c {critical_atm}
    -Omega {acentric}
"""
