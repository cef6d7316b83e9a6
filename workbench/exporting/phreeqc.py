"""A model as input for PHREEQC."""

import re

import numpy as np

from workbench.models.henry import analytic_terms
from workbench.physics.constants import ATMOSPHERE_MPA, WATER_MOL_KG
from workbench.prediction.sets import BoundSet


def phreeqc_block(found: BoundSet) -> str:
    """The model's Henry constant at 1 atm, as the phase CO2(g) of phreeqc.dat."""
    low, high = max(found.range.T_K[0], 273.15), min(found.range.T_K[1], 373.15)
    T = np.linspace(low, high, 41) if high - low > 1 else np.linspace(*found.range.T_K, 41)
    assert found.record.henry_constant
    constant = found.record.henry_constant(T, np.full(T.size, ATMOSPHERE_MPA), found.values)
    lg_K, terms = np.log10(WATER_MOL_KG * ATMOSPHERE_MPA / constant), analytic_terms(T)[:5].T
    size = terms.max(axis=0)
    coefficients = np.linalg.lstsq(terms / size, lg_K, rcond=1e-10)[0] / size
    error = np.abs(terms @ coefficients - lg_K).max()
    source = re.sub(r"[^\w .,&()-]", " ", found.source)  # ";" or a line break would end the comment
    return f"""\
# {found.model}: {source}
# Henry's constant from {T[0]:g} to {T[-1]:g} K, within {error:.1e} in lg K. For use with phreeqc.dat.
# PHREEQC keeps its own pressure dependence and activity model, so it departs from the workbench at high pressure.
PHASES
CO2(g)
    CO2 = CO2
    -analytic {" ".join(f"{c:.12g}" for c in coefficients)} 0
    # Without these three lines the gas would be ideal.
    -T_c 304.2
    -P_c 72.86
    -Omega 0.225
"""
