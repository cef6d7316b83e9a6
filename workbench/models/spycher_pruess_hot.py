"""The part of Spycher & Pruess (2010) above 99 C, where each phase holds enough of the other to change it.

Units are bar, cm3, mol and K. Here x is the true mole fraction, which counts the ions.
"""

from typing import NamedTuple

import numpy as np

from workbench.models import spycher_pruess
from workbench.models.equilibrium import Values
from workbench.physics.constants import BAR_PER_MPA, GAS_CONSTANT, WATER_MOL_KG, ZERO_CELSIUS_K, Array
from workbench.physics.cubic import outer_roots

# Between these, each equilibrium constant and fugacity coefficient passes linearly from the 2003 model's to this one.
BLEND_FROM_K = ZERO_CELSIUS_K + 99
BLEND_TO_K = ZERO_CELSIUS_K + 109
_BOILING_C = 100.0
_R = GAS_CONSTANT * BAR_PER_MPA
_LN_10 = np.log(10)
_MOST_STEPS = 40
_LONGEST_STEP = 0.1
_LAST_STEP = 1e-8  # relative; the error that it leaves is far smaller


class Gas(NamedTuple):
    """The Redlich-Kwong mixture in reduced form: a P / (R^2 T^2.5) and b P / RT."""

    a_co2: Array
    a_water: Array
    a_cross: Array  # in pure CO2
    a_tilt: Array  # its rise from there to pure water
    b_co2: Array
    b_water: Array
    # phi = cold + share * (the mixture's)
    share: Array
    cold_co2: Array
    cold_water: Array


class System(NamedTuple):
    """The equations for x and y: y = water (g_water / phi_water) (1 - x) and x = co2 (phi_co2 / g_co2) (1 - y)."""

    water: Array
    co2: Array
    margules: Array
    steam: Array  # water's vapour pressure over P
    gas: Gas

    def salted(self, water: Array, co2: Array) -> "System":
        """Gives the same equations in a brine, from the factors by which the salt lowers y (`water`) and x (`co2`)."""
        return self._replace(water=self.water * water, co2=self.co2 * co2, steam=self.steam * water)


def _polynomial(name: str, degree: int, variable: Array, values: Values) -> Array:
    total = values[f"hot_{name}_{degree}"] * variable
    for power in range(degree - 1, 0, -1):
        total += values[f"hot_{name}_{power}"]
        total *= variable
    return total + values[f"hot_{name}_0"]


def _share(T: Array) -> Array:
    return np.clip((T - BLEND_FROM_K) / (BLEND_TO_K - BLEND_FROM_K), 0, 1)


def _reference_pressure(t: Array, values: Values) -> Array:
    return np.where(t > _BOILING_C, _polynomial("P0", 4, t, values), 1.0)


def constants(T: Array, P_bar: Array, values: Values) -> tuple[Array, Array]:
    """Gives the equilibrium constants K of water and of gaseous CO2 at T and P. Below 99 C they are those of 2003."""
    t, share = T - ZERO_CELSIUS_K, _share(T)
    excess, blended = np.maximum(t - _BOILING_C, 0), np.flatnonzero(share < 1)
    poynting = (P_bar - _reference_pressure(t, values)) / (_R * T)

    def constant(species: str, degree: int, cold_name: str) -> Array:
        K = share * np.exp(_LN_10 * _polynomial(f"lgK_{species}", degree, t, values))
        K[blended] += (1 - share[blended]) * np.exp(_LN_10 * spycher_pruess.lg_constant(cold_name, T[blended], values))
        return np.asarray(K * np.exp(poynting * (values[f"V_{species}"] + values[f"hot_V_{species}_1"] * excess)))

    return constant("H2O", 4, "H2O"), constant("CO2", 3, "gas")


def _gas(T: Array, P_bar: Array, values: Values) -> Gas:
    density = P_bar / (_R * T)
    scale = density / (_R * T * np.sqrt(T))
    a_co2, a_water = (scale * _polynomial(name, 1, T, values) for name in ("a_CO2", "a_H2O"))
    k_co2, k_water = (_polynomial(name, 1, T, values) for name in ("k_CO2", "k_H2O"))
    mean = np.sqrt(a_co2 * a_water)

    share, cold_co2, cold_water = _share(T), np.zeros_like(T), np.zeros_like(T)
    blended = np.flatnonzero(share < 1)
    dry = spycher_pruess.co2_phase(spycher_pruess.Prepared(T[blended], P_bar[blended], None), values)
    cold_co2[blended] = (1 - share[blended]) * np.exp(dry.ln_phi_co2)
    cold_water[blended] = (1 - share[blended]) * np.exp(spycher_pruess.ln_phi_water(dry, values))
    b_co2, b_water = density * values["hot_b_CO2"], density * values["hot_b_H2O"]
    a_cross, a_tilt = mean * (1 - k_co2), mean * (k_co2 - k_water)
    return Gas(a_co2, a_water, a_cross, a_tilt, b_co2, b_water, share, cold_co2, cold_water)


def system(T: Array, P_bar: Array, values: Values) -> System:
    """Sets up the equations for x and y in pure water."""
    t = T - ZERO_CELSIUS_K
    excess = np.maximum(t - _BOILING_C, 0)
    margules = excess * (values["hot_margules_1"] + values["hot_margules_2"] * excess)
    K_water, K_co2 = constants(T, P_bar, values)
    steam = _reference_pressure(t, values) / P_bar
    return System(K_water / P_bar, P_bar / (WATER_MOL_KG * K_co2), margules, steam, _gas(T, P_bar, values))


def fugacity_coefficients(gas: Gas, y: Array) -> tuple[Array, Array]:
    """Gives phi of water and of CO2 in a gas whose mole fraction of water is y, on the root of largest volume."""
    c = 1 - y
    cross = gas.a_cross + gas.a_tilt * y
    with_co2, with_water = c * gas.a_co2 + y * cross, y * gas.a_water + c * cross
    a, b = c * with_co2 + y * with_water, c * gas.b_co2 + y * gas.b_water
    Z = outer_roots(np.full_like(y, -1), a - b * (1 + b), -a * b)[1]
    # Half of D, the term for the asymmetry of k. Its sign is opposite to that of the derivative of a: see the manual.
    asymmetry = gas.a_tilt * c * y
    swell, free = np.log(1 + b / Z) / b, Z - b
    size, share = (Z - 1 + a * swell) / b, gas.share / free
    water = np.exp(gas.b_water * size - 2 * swell * (with_water - asymmetry * c))
    co2 = np.exp(gas.b_co2 * size - 2 * swell * (with_co2 + asymmetry * y))
    return gas.cold_water + share * water, gas.cold_co2 + share * co2


@np.errstate(all="ignore")  # a state without a root ends as NaN
def solve(system: System) -> tuple[Array, Array]:
    """Finds x and y, or NaN, by Newton's method. The slopes of the fugacity coefficients come from the last step."""
    water, co2, margules, steam, gas = system
    solved_x, solved_y, rows = np.full_like(water, np.nan), np.full_like(water, np.nan), np.arange(water.size)
    y = np.minimum(steam, 1)
    phi_water, phi_co2 = fugacity_coefficients(gas, y)
    x = co2 * phi_co2 * (1 - y)
    slope_water = slope_co2 = np.zeros_like(y)
    for _ in range(_MOST_STEPS):
        rest, weighted = 1 - x, 2 * margules * x
        A = water / phi_water * np.exp(weighted * x * (x - 0.5))
        B = co2 * phi_co2 * np.exp(-weighted * rest * rest)
        new_x, new_y = B * (1 - y), A * rest
        # The Jacobian. xx is taken as at the root, d ln(x g_co2) / d ln x, which unlike the exact one stays positive.
        xx, xy = 1 + weighted * rest * (1 - 3 * x), B - new_x * slope_co2
        yx, yy = A * xx, 1 + new_y * slope_water
        determinant, miss_x, miss_y = xx * yy - xy * yx, new_x - x, new_y - y
        step_x, step_y = yy * miss_x - xy * miss_y, xx * miss_y - yx * miss_x
        # Near the mixture's critical curve the determinant nears 0, and a full step would jump to the false root.
        divisor = np.maximum(np.abs(determinant), (np.abs(step_x) + np.abs(step_y)) / _LONGEST_STEP)
        step_x, step_y = step_x / divisor, step_y / divisor
        x, y = x + step_x, y + step_y

        going = (np.abs(step_x) > _LAST_STEP * np.abs(x)) | (np.abs(step_y) > _LAST_STEP * y)
        if not going.all():
            # The signs are those of a root that the plain iteration is drawn to. False roots have y >= 1, or,
            # far above 300 C, more CO2 than water in the liquid.
            done = np.flatnonzero(~going & (determinant > 0) & (yy > 0) & (x > 0) & (x < 0.5) & (y < 1))
            solved_x[rows[done]], solved_y[rows[done]] = x[done], y[done]
            keep = np.flatnonzero(going)
            x, y, step_y, water, co2, margules, phi_water, phi_co2 = (
                column[keep] for column in (x, y, step_y, water, co2, margules, phi_water, phi_co2)
            )
            rows, gas = rows[keep], Gas(*(column[keep] for column in gas))
        if not rows.size:
            break
        last_water, last_co2 = phi_water, phi_co2
        phi_water, phi_co2 = fugacity_coefficients(gas, y)
        step_y[step_y == 0] = 1
        slope_water, slope_co2 = np.log(phi_water / last_water) / step_y, np.log(phi_co2 / last_co2) / step_y
    return solved_x, solved_y
