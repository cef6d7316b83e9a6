"""What a brine is made of, and its density."""

from collections.abc import Mapping
from functools import cache
from math import gcd

import numpy as np

from workbench.physics.constants import WATER_MOL_KG, ZERO_CELSIUS_K, Array

CHARGES = {
    **dict.fromkeys(("Na", "K", "Li", "Rb", "Cs", "NH4"), 1),
    **dict.fromkeys(("Ca", "Mg", "Sr", "Ba", "Fe", "Mn", "Zn"), 2),
    "Al": 3,
    **dict.fromkeys(("Cl", "Br", "I", "F", "NO3", "HCO3"), -1),
    **dict.fromkeys(("SO4", "CO3"), -2),
}

# mol per kg of water in seawater of 35.330 g/kg: the analysis in PHREEQC's first example, scaled to that salinity.
SEAWATER = {"Na": 0.49011, "K": 0.01068, "Ca": 0.01076, "Mg": 0.05562, "Cl": 0.57121, "SO4": 0.02954}
SEAWATER_G_PER_KG_WATER = 35.330 / (1 - 0.035330)

_DENSITY_K = (ZERO_CELSIUS_K - 5, ZERO_CELSIUS_K + 150)
_TRACE = 0.02  # of the dissolved mass


@cache
def molar_mass(formula: str) -> float:
    """Gives the molar mass of a chemical formula, in g/mol."""
    from chemicals.elements import molecular_weight, nested_formula_parser

    return float(molecular_weight(nested_formula_parser(formula)))


def salt_of(cation: str, anion: str) -> tuple[str, dict[str, int]]:
    """Gives the formula of the neutral salt, and how many of each ion it holds."""
    common = gcd(CHARGES[cation], CHARGES[anion])
    counts = {cation: -CHARGES[anion] // common, anion: CHARGES[cation] // common}
    groups = (ion if n == 1 else f"({ion}){n}" if ion[-1].isdigit() else f"{ion}{n}" for ion, n in counts.items())
    return "".join(groups), counts


# Every salt and single ion by its formula, and seawater, with the ions in one unit of it.
SALTS: dict[str, Mapping[str, float]] = {
    **dict(salt_of(cation, anion) for cation in CHARGES for anion in CHARGES if CHARGES[cation] > 0 > CHARGES[anion]),
    **{ion: {ion: 1} for ion in CHARGES},
    "seawater": SEAWATER,
}


def co2_molality(x: Array) -> Array:
    """Converts the salt-free mole fraction of CO2 to mol per kg of water."""
    return WATER_MOL_KG * x / (1 - x)


def dissolved_mass(ions: Mapping[str, float]) -> float:
    """Gives the kg of ions per kg of water, from their molalities."""
    return sum(molality * molar_mass(ion) for ion, molality in ions.items()) / 1000


@cache
def _density_coefficients() -> dict[str, list[float]]:
    from thermo import electrochem

    table = electrochem.Laliberte_data.set_index("Formula")[["c0", "c1", "c2", "c3", "c4"]].dropna()
    return {formula: row.tolist() for formula, row in table.iterrows()}


def relative_density(ions: Mapping[str, float], T: float) -> float:
    """Gives the brine's density over pure water's, by Laliberté's model (2009) as the `thermo` package has it.

    The ions are paired into salts in proportion to their charges. NaN above 150 C, or if more than a trace
    is of a salt that the model lacks.
    """
    from thermo import electrochem

    known, charges = _density_coefficients(), {ion: molality * CHARGES[ion] for ion, molality in ions.items()}
    masses = {}
    for cation in (ion for ion, charge in charges.items() if charge > 0):
        for anion in (ion for ion, charge in charges.items() if charge < 0):
            formula, counts = salt_of(cation, anion)
            masses[formula] = -charges[cation] * charges[anion] * molar_mass(formula) / CHARGES[cation] / counts[cation]
    if not masses:
        return 1.0
    covered = {formula: mass for formula, mass in masses.items() if formula in known}
    if sum(covered.values()) < (1 - _TRACE) * sum(masses.values()) or not _DENSITY_K[0] <= T <= _DENSITY_K[1]:
        return np.nan
    salt = dissolved_mass(ions)
    fractions = [salt / (1 + salt) * mass / sum(covered.values()) for mass in covered.values()]
    coefficients = zip(*(known[formula] for formula in covered), strict=True)
    return float(electrochem.Laliberte_density_mix(T, fractions, *coefficients) / electrochem.Laliberte_density_w(T))
