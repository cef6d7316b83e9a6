"""Crovetto (1991): the Henry constant k0 at infinite dilution, on water's saturation curve.

P3 holds from 273 to 353 K and below 2 bar, with a virial vapour. The other forms reach water's critical point,
with a Peng-Robinson vapour. A parameter set's names tell which form and which vapour it is for.
Coefficients are in her units: k0 in bar, densities in mol/L.
"""

from typing import NamedTuple

import numpy as np

from workbench.models.diamond_akinfiev import ln_henry
from workbench.models.equilibrium import Equilibrium, Values
from workbench.physics import fluids, vapour
from workbench.physics.constants import BAR_PER_MPA, WATER_G_MOL, ZERO_CELSIUS_K, Array
from workbench.physics.saturation import water_vapour_pressure
from workbench.physics.state import State

CRITICAL_K, CRITICAL_MOL_L = 647.126, 17.9  # of water, as she has them
COEXISTENCE_AMPLITUDE = 2.105  # Eq. 11
_MOST_STEPS, _TOLERANCE = 500, 1e-11


class Prepared(NamedTuple):
    T: Array
    P: Array
    boiling: Array  # water's vapour pressure
    saturated: fluids.Fluid
    compressed: fluids.Fluid
    water_B: Array
    co2_B: Array


def prepare(state: State) -> Prepared:
    """Computes what no parameter affects: liquid water at saturation and at P, and the pure virial coefficients."""
    T, P = state.T, state.P
    boiling = water_vapour_pressure(T)
    water = fluids.liquid_water(T, boiling), fluids.liquid_water(T, P)
    return Prepared(T, P, boiling, *water, fluids.second_virial("Water", T), fluids.second_virial("CO2", T))


def on_saturation_curve(T: Array) -> Prepared:
    """Prepares states at water's vapour pressure, where k0 is defined."""
    return prepare(State(T, water_vapour_pressure(T)))


def cross_virial(T: Array, values: Values) -> Array:
    """Gives the cross second virial coefficient B12 of water and CO2, in cm3/mol."""
    return np.asarray(values["B12_300"] * (300 / T) ** values["B12_power"])


def _ln_phi(prepared: Prepared, P: Array, y: Array, values: Values) -> vapour.LnPhi:
    if "delta_12" in values:
        return vapour.peng_robinson(prepared.T, P, y, values["delta_12"])
    return vapour.virial(prepared.T, P, y, prepared.water_B, cross_virial(prepared.T, values), prepared.co2_B)


def in_steam(prepared: Prepared, values: Values) -> vapour.LnPhi:
    """Gives ln phi of saturated steam, and of CO2 infinitely dilute in it."""
    return _ln_phi(prepared, prepared.boiling, np.ones_like(prepared.T), values)


def ln_pressure_factor(prepared: Prepared, values: Values) -> Array:
    """Gives the integral of V2/RT from water's vapour pressure up to P, with Akinfiev & Diamond's volume V2 of CO2."""
    volume = {name: values[f"V2_{name}"] for name in ("xi", "a", "b")}
    return ln_henry(prepared.T, prepared.compressed, volume) - ln_henry(prepared.T, prepared.saturated, volume)


def _coexist(prepared: Prepared, values: Values, x: Array, k: Array | None = None) -> tuple[Array, Array, Array]:
    """Gives x, y and CO2's fugacity by Eq. 2, or NaN. With k, x is that of Eq. 1 instead of the one given."""
    poynting = prepared.compressed.fugacity / prepared.saturated.fugacity
    water = prepared.boiling * np.exp(in_steam(prepared, values).water) * poynting
    y = prepared.boiling / prepared.P
    for _ in range(_MOST_STEPS):
        ln_phi = _ln_phi(prepared, prepared.P, y, values)
        fugacity = (1 - y) * prepared.P * np.exp(ln_phi.co2)
        x = x if k is None else fugacity / k
        y, last = (1 - x) * water / (prepared.P * np.exp(ln_phi.water)), y
        moving = np.abs(y - last) > _TOLERANCE
        if not moving.any():
            break
    # Past the mixture's critical curve the iteration settles on two identical phases.
    failed = np.where(moving | (1 - y < 1.01 * x), np.nan, 1.0)
    return x * failed, y * failed, fugacity * failed


def water_in_vapour(prepared: Prepared, x: Array, values: Values) -> Array:
    """Gives the y that coexists with a given x, by Eq. 2."""
    return _coexist(prepared, values, x)[1]


def ln_apparent_constant(prepared: Prepared, x: Array, values: Values) -> Array:
    """Gives ln(k/bar) of a measured x by Eq. 1, before the pressure correction."""
    return np.log(BAR_PER_MPA * _coexist(prepared, values, x)[2] / x)


def excess_density(prepared: Prepared) -> Array:
    """Gives the mol/L by which saturated liquid water is denser than at its critical point."""
    return 1000 * prepared.saturated.density / WATER_G_MOL - CRITICAL_MOL_L


def ln_constant(prepared: Prepared, values: Values) -> Array:
    """Gives ln(k0/bar), in the form that the names of the parameters select."""
    T, excess = prepared.T, excess_density(prepared)
    if "A_prime" in values:  # DEN*2, Eq. 10
        cold = values["C"] * T * (excess + CRITICAL_MOL_L) * np.exp((ZERO_CELSIUS_K - T) / 50)
        scaled = values["A_prime"] + values["B"] * excess + values["B1"] * excess**2 + cold
        return np.asarray(scaled / T + np.log(BAR_PER_MPA * prepared.saturated.fugacity))
    if "B" in values:  # KD, Eq. 7, and then Eq. 5
        return np.asarray(2 * values["B"] * excess / T + ln_constant_over_distribution(prepared, values))
    return ln_constant_in_temperature(T, values)


def ln_constant_over_distribution(prepared: Prepared, values: Values) -> Array:
    """Gives ln(k0/bar) - ln K_D by Eq. 5, where K_D is the distribution constant y_CO2 / x_CO2 at infinite dilution."""
    return np.asarray(np.log(BAR_PER_MPA * prepared.boiling) + in_steam(prepared, values).co2)


def ln_constant_in_temperature(T: Array, values: Values) -> Array:
    """Gives ln(k0/bar) by the form P3 (Eq. 8), P3 + b (Eq. 9) if there is a b, or T*(1/3) (Eq. 12) if a B_T."""
    distance = 1 - T / CRITICAL_K
    critical = values.get("b", 0) * CRITICAL_K * distance * np.log(distance) + values.get("B_T", 0) * np.cbrt(distance)
    return np.asarray(values["A0"] + (values["A1"] + critical) / T + values["A2"] / T**2)


def _at_pressure(prepared: Prepared, values: Values) -> Array:
    return np.exp(ln_constant(prepared, values) + ln_pressure_factor(prepared, values)) / BAR_PER_MPA


def henry_constant(T: Array, P: Array, values: Values) -> Array:
    """Gives k_H in MPa: k0, corrected from water's vapour pressure to P."""
    return _at_pressure(prepare(State(T, P)), values)


def equilibrium(prepared: Prepared, values: Values) -> Equilibrium:
    """Gives x and y by iterating Eqs. 1 and 2, or NaN where no two distinct phases are found."""
    k = _at_pressure(prepared, values)
    return Equilibrium(*_coexist(prepared, values, np.zeros_like(k), k)[:2])
