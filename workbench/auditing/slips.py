"""The ways in which a table is misread or misprinted. The check of new data and the audit both try them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from workbench.physics.constants import ATMOSPHERE_MPA, CO2_G_MOL, WATER_G_MOL, WATER_MOL_KG, Array
from workbench.physics.ions import Ions
from workbench.physics.saturation import water_vapour_pressure
from workbench.quantities import X_CO2
from workbench.reading.units import PRESSURE_MPA

_CONFUSED = (("bar", "MPa"), ("kPa", "MPa"), ("kPa", "bar"), ("psi", "bar"), ("psi", "MPa"), ("psi", "kPa"))


class Slip(NamedTuple):
    description: str
    undone: pd.DataFrame  # the points as they would be without it


def slight(points: pd.DataFrame) -> Iterator[Slip]:
    """Lists the slips that may move the values of one quantity by only a few percent."""
    value, P = points["value"], points["P_MPa"]
    yield Slip("gauge pressures", points.assign(P_MPa=P + ATMOSPHERE_MPA))
    yield Slip("partial pressures of CO2", points.assign(P_MPa=P + water_vapour_pressure(points["T_K"].to_numpy())))
    if (points["quantity"] == X_CO2.name).all():
        ratio, ions = value / (1 - value), Ions.of(points)
        if np.any(ions.total):
            counted = ratio * (1 + ions.total / WATER_MOL_KG)
            yield Slip("mole fractions that count the ions", points.assign(value=counted / (1 + counted)))
        ratio *= ions.brine_mass / (1 - np.minimum(ratio * CO2_G_MOL / WATER_G_MOL, 0.9))
        yield Slip("values per kg of solution, not of water", points.assign(value=ratio / (1 + ratio)))


def gross(points: pd.DataFrame) -> Iterator[Slip]:
    """Lists the slips that put the values of one quantity far off."""
    for description, factor in _factors(points):
        yield Slip(description, points.assign(value=points["value"] / factor))
    for pair in _CONFUSED:
        for true, read in (pair, pair[::-1]):
            factor = PRESSURE_MPA[read] / PRESSURE_MPA[true]
            size = f"{max(factor, 1 / factor):.4g} times too {'large' if factor > 1 else 'small'}"
            yield Slip(f"pressures in {true} read as {read} ({size})", points.assign(P_MPa=points["P_MPa"] / factor))


def _factors(points: pd.DataFrame) -> Iterator[tuple[str, Array | float]]:
    for power in (sign * size for size in range(1, 7) for sign in (1, -1)):
        yield f"a power of ten (values {10 ** abs(power):g} times too {'large' if power > 0 else 'small'})", 10.0**power
    is_x = (points["quantity"] == X_CO2.name).all()
    mass = CO2_G_MOL / WATER_G_MOL if is_x else WATER_G_MOL / CO2_G_MOL
    yield "a share by mass read as one by moles", mass
    yield "a share by moles read as one by mass", 1 / mass
    if is_x:
        yield "mol/kg read as mol %", WATER_MOL_KG / 100
        yield "mol % read as mol/kg", 100 / WATER_MOL_KG
        yield "mol/kg read as a mole fraction", WATER_MOL_KG
        yield "a mole fraction read as mol/kg", 1 / WATER_MOL_KG
        T, P = points["T_K"].to_numpy(), points["P_MPa"].to_numpy()
        atmospheres = np.maximum(P - water_vapour_pressure(T), 1e-9) / ATMOSPHERE_MPA
        yield "a Bunsen coefficient that is for the row's pressure, not per atm (its unit is cm3(STP)/cm3)", atmospheres
        yield "values that are per atm of CO2, as a Bunsen coefficient is", 1 / atmospheres
