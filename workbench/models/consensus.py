"""Our own model of x and y, for 0 to 250 C, 100 MPa and 6 mol/kg. Each is a physical estimate times exp(-polynomial).

    x0 = x_basic exp(-sum k_ij u^i x_basic^j)          m = m(x0) exp(-sum s_nj u^j S_n)
    y = (1 - x) a f_water / (P phi_virial) exp(-(1 - w)^2 sum mu_ij u^i v_j)

u is 323.15 K / T - 1, a is the activity of water, and w = a P_sat / P is the share of steam in an ideal gas.

x_basic is Henry's law with Akinfiev & Diamond's constant, which holds up to water's critical point. The k_i0 correct
that constant, and the k_i1 are an activity coefficient. x depends on CO2 only through its fugacity, so it is
continuous where CO2 condenses. The s_nj are salting-out: see `salt_terms`.

phi_virial has steam's own attraction and CO2's compressibility, mixed by the virial rule, so y reaches 1 where water
boils. The last sum is water's residual chemical potential in CO2. Its v_j is (rho/rho_c)^j of pure CO2 for a digit j;
v_z is CO2's Z - 1 and v_m its ln(phi Z), which carry the repulsion that a polynomial in rho extrapolates badly;
and v_s is the part of steam's attraction that dense CO2 screens.
"""

from collections.abc import Iterable
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from workbench.models import diamond_akinfiev, henry
from workbench.models.equilibrium import Curve, Equilibrium, Values
from workbench.physics import fluids
from workbench.physics.constants import CO2_CRITICAL_K, CO2_G_MOL, GAS_CONSTANT, WATER_G_MOL, Array
from workbench.physics.ions import NO_IONS, Ions
from workbench.physics.saturation import co2_vapour_pressure, water_vapour_pressure
from workbench.physics.state import State
from workbench.quantities import ENTHALPY, HENRY_CONSTANT

SALT_TERMS = (
    *("s_Na0", "s_K0", "s_Ca0", "s_Mg0", "s_sulfate0"),
    *("s_K1", "s_sulfate1", "s_pairs1", "s_charge4", "s_pressure2"),
)
CO2_CRITICAL_G_CM3 = 0.4676
_MIDDLE_K = 323.15
_CROWDING = 0.03  # kg/mol
_HIGHEST_MPA = 100.0


class Prepared(NamedTuple):
    henry: diamond_akinfiev.Prepared
    reduced_density: Array
    dense: dict[str, Array]  # the v_j that are no power of it
    ln_ideal_y: Array  # y/(1 - x) before the polynomial
    dilution: Array  # 1 where water is a trace in the gas, and 0 where it boils
    P: Array
    ions: Ions = NO_IONS


def prepare(state: State) -> Prepared:
    """Computes what no parameter affects: the pure fluids' properties, and y/(1 - x) before its polynomial."""
    T, P, ions = state.T, state.P, state.ions
    water, dry = fluids.liquid_water(T, P), fluids.co2(T, P)
    RT, boiling, activity = GAS_CONSTANT * T, water_vapour_pressure(T), state.water_activity
    steam = activity * boiling / P
    ln_phi_steam = activity * (np.log(water.fugacity / boiling) - WATER_G_MOL / water.density * (P - boiling) / RT)
    co2_P, co2 = _in_its_phase(state, dry)
    ln_Z, density = np.log(co2_P * CO2_G_MOL / (co2.density * RT)), co2.density / CO2_CRITICAL_G_CM3
    dilution = (1 - steam) ** 2
    ln_phi = (2 - steam) * ln_phi_steam - dilution * (ln_Z + np.log(P / co2_P))
    dense = {"z": np.expm1(ln_Z), "m": np.log(co2.fugacity / co2_P) + ln_Z, "s": ln_phi_steam * density}
    basic = diamond_akinfiev.Prepared(T, water, steam, dry.fugacity * (1 - steam))
    return Prepared(basic, density, dense, np.log(activity * water.fugacity / P) - ln_phi, dilution, P, ions)


def _in_its_phase(state: State, dry: fluids.Fluid) -> tuple[Array, fluids.Fluid]:
    """Gives a pressure and dry CO2 at it: P, or the vapour pressure where wet CO2 is in the other phase than dry."""
    T, P = state.T, state.P
    condensed, saturation = state.co2_is_liquid == 1, co2_vapour_pressure(T)
    other = np.flatnonzero((T < CO2_CRITICAL_K) & (condensed != (saturation <= P)))
    columns = np.array([P, *dry])
    columns[:, other] = saturation[other], *fluids.co2(T[other], saturation[other], condensed[other])
    return columns[0], fluids.Fluid(columns[1], columns[2])


class Term(NamedTuple):
    """What a coefficient multiplies: a power of u, and a factor."""

    power: int
    factor: str

    @staticmethod
    @cache
    def of(name: str) -> "Term":
        """Reads a name. The power comes first in k_21 and mu_0z, and last in s_Na0."""
        family, _, rest = name.partition("_")
        return Term(int(rest[-1]), rest[:-1]) if family == "s" else Term(int(rest[0]), rest[1:])


def term_names(values: Iterable[str], family: str) -> list[str]:
    """Picks the coefficients of the family k, s or mu."""
    return [name for name in values if name.startswith(f"{family}_")]


def _power(base: Array, exponent: int) -> Array:
    """Raises to a power by multiplying, which for a negative base is many times faster than **."""
    return base * _power(base, exponent - 1) if exponent else np.ones_like(base)


def _terms(T: Array, variable: Array, names: list[str], **others: Array) -> Array:
    u = _MIDDLE_K / T - 1
    columns = [_power(u, i) * (others[j] if j in others else _power(variable, int(j))) for i, j in map(Term.of, names)]
    return np.array(columns).T


def x_terms(prepared: Prepared, values: Values) -> tuple[Array, Array]:
    """Gives ln x_basic, and a column u^i x_basic^j for each k_ij."""
    basic = diamond_akinfiev.basic_solubility(prepared.henry, values)
    return np.log(basic), _terms(prepared.henry.T, basic, term_names(values, "k"))


def salt_terms(prepared: Prepared, values: Values) -> Array:
    """Gives a column u^j S_n for each s_nj.

    S_n is a molality over 1 + 0.03 kg/mol of all ions, since each further ion salts out less than the last. It is
    that of an ion (chloride's share is in the cations'), or of the positive charge; for `pressure` that times
    P / 100 MPa, as salt changes CO2's volume in hot water; and for `pairs` the square of that of all ions.
    """
    ions, u = prepared.ions, _MIDDLE_K / prepared.henry.T - 1
    room = 1 / (1 + _CROWDING * ions.total)
    amounts = ions._asdict() | {
        "sulfate": ions.SO4,
        "charge": ions.positive_charge,
        "pressure": ions.positive_charge * prepared.P / _HIGHEST_MPA,
        "pairs": ions.total**2 * room,
    }
    columns = [room * amounts[term.factor] * _power(u, term.power) for term in map(Term.of, term_names(values, "s"))]
    return np.reshape(columns, (len(columns), u.size)).T


def y_terms(prepared: Prepared, values: Values) -> Array:
    """Gives a column (1 - w)^2 u^i v_j for each mu_ij."""
    terms = _terms(prepared.henry.T, prepared.reduced_density, term_names(values, "mu"), **prepared.dense)
    return prepared.dilution[:, None] * terms


def henry_curve(state: State) -> Curve:
    """Gives k_H in MPa: the basic one, corrected by the terms that remain at infinite dilution."""
    basic = diamond_akinfiev.henry_curve(state)

    def corrected(values: Values) -> Array:
        terms = _terms(state.T, np.zeros_like(state.T), term_names(values, "k"))
        return np.asarray(basic(values) * np.exp(terms @ coefficients(values, "k")))

    return corrected


def henry_constant(T: Array, P: Array, values: Values) -> Array:
    """Gives k_H in MPa, corrected as in `henry_curve`."""
    return henry_curve(State(T, P))(values)


CURVES = {HENRY_CONSTANT.name: henry_curve, ENTHALPY.name: partial(henry.enthalpy_curve, henry_curve)}


def coefficients(values: Values, family: str) -> Array:
    """Gives the values of the family k, s or mu, in the order of its columns of terms."""
    return np.array([values[name] for name in term_names(values, family)])


def before_salting(prepared: Prepared, values: Values) -> Array:
    """Gives x0, the mole fraction of CO2 before salting-out."""
    ln_basic, terms = x_terms(prepared, values)
    return np.asarray(np.exp(ln_basic - terms @ coefficients(values, "k")))


def solubility(prepared: Prepared, values: Values) -> Array:
    """Gives the salt-free mole fraction of CO2, after salting-out has scaled the molality of x0."""
    x = before_salting(prepared, values)
    return np.asarray(x / (x + (1 - x) * np.exp(salt_terms(prepared, values) @ coefficients(values, "s"))))


def equilibrium(prepared: Prepared, values: Values) -> Equilibrium:
    """Gives x and y by the equations at the head of this module."""
    x = solubility(prepared, values)
    return Equilibrium(
        x, (1 - x) * np.exp(prepared.ln_ideal_y - y_terms(prepared, values) @ coefficients(values, "mu"))
    )
