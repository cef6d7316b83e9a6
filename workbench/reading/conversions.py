"""From a composition in any unit to a mole fraction that leaves the salt out, and back."""

from typing import NamedTuple

import numpy as np

from workbench.physics import fluids
from workbench.physics.brine_properties import co2_volume
from workbench.physics.constants import (
    ATMOSPHERE_MPA,
    CO2_G_MOL,
    CO2_STP_CM3_MOL,
    SIXTY_F_K,
    WATER_G_MOL,
    Array,
)
from workbench.physics.electrolyte import water_activity
from workbench.physics.ions import NO_IONS, Ions
from workbench.physics.saturation import saturated_water_density, water_vapour_pressure
from workbench.reading.units import Unit

_WATER_MOL_KG = 1000 / WATER_G_MOL
# Below this, pressure changes water's density by under 0.05 %, and the equation of state need not be loaded.
_INCOMPRESSIBLE_MPA = 1.0


class Liquid(NamedTuple):
    """The liquid before CO2 dissolves in it, per kg of its water."""

    mass: Array | float = 1.0  # kg
    ions: Array | float = 0.0  # mol
    salts: Array | float = 0.0  # mol of formula units
    relative_density: Array | float = 1.0  # to water's
    water_activity: Array | float = 1.0


class Conditions(NamedTuple):
    T: Array
    P: Array  # total
    liquid: Liquid = Liquid()
    stp_cm3_mol: float = CO2_STP_CM3_MOL

    @property
    def partial(self) -> Array:
        return self.P - self.liquid.water_activity * water_vapour_pressure(self.T)

    @property
    def fugacity(self) -> Array:
        """The fugacity of CO2 in MPa, by the Lewis-Randall rule."""
        return fluids.co2(self.T, self.P).fugacity * self.partial / self.P


def total_pressure(value_MPa: Array, kind: str, T: Array, ions: Ions = NO_IONS) -> Array:
    """Gives the total pressure in MPa from one whose `kind` is "total", "gauge" or "partial".

    A partial pressure of CO2 gains the vapour pressure of the liquid, as in Diamond & Akinfiev, section 3.
    """
    if kind == "partial":
        return value_MPa + water_activity(T, ions) * water_vapour_pressure(T)
    return np.round(value_MPa + (ATMOSPHERE_MPA if kind == "gauge" else 0), 12)


def needs_density(unit: Unit) -> bool:
    """Says whether the unit counts a volume of liquid, so that converting it takes the liquid's density."""
    return unit.basis.endswith(("/L", "/L water", "volume", "coefficient", "cm3 water", "60 F"))


def to_mole_fraction(printed: Array, unit: Unit, state: Conditions, of_water: bool = False) -> Array:
    """Converts numbers printed in `unit` to the salt-free x_CO2, or with `of_water` to y_H2O."""
    value = printed * unit.factor
    match unit.basis:
        case "mole fraction" | "salt-free mole fraction" | "wet gas":
            return value
        case "mass fraction" if of_water:
            return value / WATER_G_MOL / (value / WATER_G_MOL + (1 - value) / CO2_G_MOL)
        case "Henry constant":  # f = k_H x, k_H being the value at the row's own pressure
            return state.fugacity / value
        case "inverse Henry constant":
            return state.fugacity * value
        case "Henry constant by volume":
            value = state.fugacity / value
        case "inverse Henry by volume":
            value = state.fugacity * value
    slope, crowding = _molality_terms(unit.basis, state)
    molality = value * slope / (1 - value * crowding)
    return np.asarray(molality / (molality + _WATER_MOL_KG))


def from_mole_fraction(fraction: Array, unit: Unit, state: Conditions, of_water: bool = False) -> Array:
    """Converts a mole fraction to the number printed in `unit`: the inverse of `to_mole_fraction`."""
    match unit.basis:
        case "mole fraction" | "salt-free mole fraction" | "wet gas":
            value = fraction
        case "mass fraction" if of_water:
            value = fraction * WATER_G_MOL / (fraction * WATER_G_MOL + (1 - fraction) * CO2_G_MOL)
        case "Henry constant":
            value = state.fugacity / fraction
        case "inverse Henry constant":
            value = fraction / state.fugacity
        case _:
            slope, crowding = _molality_terms(unit.basis, state)
            molality = _WATER_MOL_KG * fraction / (1 - fraction)
            value = molality / (slope + molality * crowding)
            if "Henry" in unit.basis:
                value = value / state.fugacity if unit.basis.startswith("inverse") else state.fugacity / value
    return np.asarray(value / unit.factor)


def _molality_terms(basis: str, state: Conditions) -> tuple[Array | float, Array | float]:
    """Gives a and b in molality = a v / (1 - b v), for a value v. b is the part of the whole that CO2 takes up."""
    T, liquid, per_cm3 = state.T, state.liquid, 1000 / state.stp_cm3_mol
    volume = liquid.mass / liquid.relative_density  # litres, if water's density were 1
    match basis:
        case "mole fraction counting ions":
            return _WATER_MOL_KG + liquid.ions, 1
        case "mole fraction counting salt":
            return _WATER_MOL_KG + liquid.salts, 1
        case "mass fraction":
            return liquid.mass * 1000 / CO2_G_MOL, 1
        case "mol/kg water":
            return 1, 0
        case "mol/kg CO2-free brine":
            return liquid.mass, 0
        case "mol/kg solution":
            return liquid.mass, CO2_G_MOL / 1000
        case "g/g water":
            return 1000 / CO2_G_MOL, 0
        case "cm3(STP)/g water":
            return per_cm3, 0
        case "cm3(STP)/cm3 water":
            return per_cm3 * volume / saturated_water_density(T), 0
        case "cm3(STP)/cm3 at 60 F":
            return per_cm3 * volume / saturated_water_density(np.array(SIXTY_F_K)), 0
        case "Bunsen coefficient":
            return state.partial / ATMOSPHERE_MPA * per_cm3 * volume / saturated_water_density(T), 0
        case "Ostwald coefficient":  # volumes of real gas, at the row's T and partial pressure, per volume of liquid
            return fluids.co2(T, state.partial).density * 1000 / CO2_G_MOL * volume / saturated_water_density(T), 0
    # Per litre at the row's T and P: of the saturated solution, unless it says of water.
    moles = 1 / CO2_G_MOL if basis.startswith("g/L") else 1
    swelling = 0 if basis.endswith("water") else co2_volume(T) / 1000
    return moles * volume / _water_density(T, state.P), moles * swelling


def _water_density(T: Array, P: Array) -> Array:
    density = saturated_water_density(T)
    compressed = np.isnan(density) | (P > _INCOMPRESSIBLE_MPA)
    if compressed.any():
        density[compressed] = fluids.liquid_water(T[compressed], P[compressed]).density
    return density
