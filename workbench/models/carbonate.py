"""Speciation of CO2 in pure water and over calcite, and the least work of separating it (De Visscher & Conejo).

Ions follow the extended Debye-Hueckel law, where the paper has Pitzer's. As in the paper's calcite constant,
Ca and HCO3 form no pair. Pressure acts through CO2's fugacity alone: the constants are those at 1 bar.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from workbench.physics.constants import GAS_CONSTANT, Array


class Speciation(NamedTuple):
    """Total dissolved carbon and calcium, in mol per kg of water, and the pH."""

    carbon: Array
    calcium: Array
    pH: Array


def speciate(
    co2: Array,
    K: Mapping[str, Array],
    debye_A: Array,
    debye_B: Array,
    ions: Mapping[str, Sequence[float]],
    calcite: bool,
) -> Speciation:
    """Solves the charge balance for the pH, in pure water or with `calcite` at saturation.

    `co2` is the molality of CO2(aq). `K` has K1, K2, water and calcite. `ions` has each ion's charge, size and slope.
    """
    strength = np.zeros_like(co2)
    for _ in range(40):  # the ionic strength, below 0.2 mol/kg, settles by a factor of five or more each time
        root = np.sqrt(strength)
        gamma = {
            name: 10 ** (slope * strength - debye_A * charge**2 * root / (1 + debye_B * size * root))
            for name, (charge, size, slope) in ions.items()
        }
        # The net charge falls as pH rises, so bisection cannot miss.
        low, high = np.zeros_like(co2), np.full_like(co2, 14.0)
        for _ in range(50):
            pH = (low + high) / 2
            molality = _molalities(10**-pH, co2, K, gamma, calcite)
            positive = sum(ions[name][0] * m for name, m in molality.items()) > 0
            low, high = np.where(positive, pH, low), np.where(positive, high, pH)
        strength, last = sum((ions[name][0] ** 2 * m for name, m in molality.items()), 0 * co2) / 2, strength
        if np.allclose(strength, last, rtol=1e-10, atol=0):
            break
    return Speciation(co2 + molality["HCO3"] + molality["CO3"], molality["Ca"], pH)


def _molalities(
    acid: Array, co2: Array, K: Mapping[str, Array], gamma: Mapping[str, Array], calcite: bool
) -> dict[str, Array]:
    bicarbonate = K["K1"] * co2 / acid
    carbonate = K["K2"] * bicarbonate / acid
    calcium = calcite * K["calcite"] / carbonate
    activity = {"H": acid, "OH": K["water"] / acid, "HCO3": bicarbonate, "CO3": carbonate, "Ca": calcium}
    return {name: activity[name] / gamma[name] for name in activity}


def minimum_work_kJ_mol(T: float, start_pressure: float, end_pressure: float) -> float:
    """Gives the least work that takes CO2, as an ideal gas, from one partial pressure to another (Eq. 15)."""
    return float(GAS_CONSTANT * T * np.log(end_pressure / start_pressure) / 1000)
