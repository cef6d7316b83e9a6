"""A model as input for PHREEQC, with phreeqc.dat."""

from collections.abc import Iterable

from workbench.comparison.programs import Run
from workbench.exporting import heading, phreeqc_check, phreeqc_fit
from workbench.exporting.phreeqc_equations import CO2_GAS, LG_K_CO2, Coefficients
from workbench.prediction.sets import BoundSet


def obstacle(found: BoundSet) -> str:
    """Why this set can have no block. Empty if it can."""
    if not found.record.henry_constant:
        return f"a PHREEQC block starts from a Henry constant, and {found.model} has none"
    if not phreeqc_fit.states(found, phreeqc_fit.WIDEST, *phreeqc_check.GRID).T.size:
        return f"a PHREEQC block is fitted within {phreeqc_fit.WIDEST}, and this set gives no solubility there"
    return ""


def phreeqc_block(found: BoundSet, run: Run) -> str:
    """`run` only measures the error that the heading states: the coefficients do not depend on it."""
    coefficients = phreeqc_fit.fit(found)
    body = _keywords(coefficients)
    lines = [
        *heading.origin(found),
        "For phreeqc.dat as phreeqpython 1.6 has it, and a GAS_PHASE of CO2(g) and H2O(g). Not for pitzer.dat.",
        "CO2(g) has the model's Henry constant. The volume of CO2 and the constant of (CO2)2 are fitted to the model.",
        *phreeqc_check.describe(found, coefficients, body, run),
    ]
    return heading.commented("#", lines) + body


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.12g}" for value in values)


def _keywords(found: Coefficients) -> str:
    critical_K, critical_atm, acentric = CO2_GAS
    return f"""\
SOLUTION_SPECIES
CO3-2 + 2 H+ = CO2 + H2O
    # A species is replaced whole, so these two lines repeat phreeqc.dat.
    -analytic {_numbers(LG_K_CO2)}
    -dw 1.92e-9
    -Vm {_numbers(found.volume)} 0
2CO2 = (CO2)2
    -analytic {_numbers(found.dimer)}
    -Vm {_numbers(2 * found.volume)} 0
PHASES
CO2(g)
    CO2 = CO2
    -analytic {_numbers(found.gas)}
    # Without these three lines the gas would be ideal.
    -T_c {critical_K}
    -P_c {critical_atm}
    -Omega {acentric}
"""
