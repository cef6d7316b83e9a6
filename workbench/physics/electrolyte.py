"""The activities of water and of salts in a brine free of CO2, by Pitzer's equations. Pressure is ignored.

The coefficients hold to 200 C and to saturation. Their polynomials run wild beyond that, so the temperatures and
molalities that enter them level off smoothly there. Those limits are ours.
"""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.polynomial import polyval

from workbench.physics.brine import CHARGES
from workbench.physics.constants import STANDARD_T_K, WATER_MOL_KG, ZERO_CELSIUS_K, Array
from workbench.physics.ions import Ions
from workbench.physics.pitzer_table import PAIRS, PSI, THETA, Row

_CHARGE = {ion: abs(CHARGES[ion]) for ion in Ions._fields}
_B = 1.2
_ALPHA1, _ALPHA1_DIVALENT, _ALPHA2 = 2.0, 1.4, 12.0
# 1/A_phi in powers of t / 100 C. Our fit to PHREEQC's from 0 to 300 C, within 0.05 %.
_INVERSE_SLOPE = (2.65464, -0.359292, -0.182793, 0.067199, -0.008259, -0.000144)
_STEP = 1e-4  # of numerical derivatives, as a share of the molalities

# Each quantity is used as it is up to its limit, and then approaches a little more.
_COLDEST_K, _HOTTEST_K, _HOTTEST_DIVALENT_K, _BEYOND_K = 253.15, 573.15, 473.15, 10.0
# Sulfate beside each cation alone: mol/kg when cool, mol/kg when hot, and the K at which it is halfway between.
_MOST_SULFATE = {"Na": (3.2, 0.7, 535.0), "K": (1.6, 0.7, 535.0), "Ca": (0.08, 0.01, 500.0), "Mg": (3.5, 0.01, 460.0)}
_FALL_K = 30.0
_MOST_CHARGE = 12.0  # mol/kg, of either sign
_BEYOND = 0.15  # of a molality's limit

_GRID_K, _FEWEST_ON_GRID = np.linspace(200, 700, 5001), 500


def _levelled(value: Array | float, limit: Array | float, beyond: Array | float) -> Array:
    """Gives the value itself up to the limit, and above that bends it smoothly towards limit + beyond."""
    return np.asarray(np.minimum(value, limit) + beyond * np.tanh(np.maximum(value - limit, 0) / beyond))


def _at(T: Array) -> Callable[[Row], Array | float]:
    """Evaluates rows of the table at these temperatures."""
    Tr = STANDARD_T_K
    terms = (1 / T - 1 / Tr, np.log(T / Tr), T - Tr, T**2 - Tr**2, T**-2.0 - Tr**-2)
    return lambda row: row[0] + sum(a * term for a, term in zip(row[1:], terms, strict=False) if a)


def _g(x: Array) -> Array:
    return 2 * (1 - (1 + x) * np.exp(-x)) / x**2


@cache
def _unsymmetrical_series() -> Chebyshev:
    """(J(12 u) - J(6 u) / 2 - J(24 u) / 2) / u in ln u, with Pitzer's integral J by quadrature."""
    ln_y = np.linspace(-18, 4, 400)
    y = np.exp(ln_y)

    def J(x: Array) -> Array:
        q = -np.outer(x, np.exp(-y) / y)
        return np.asarray(np.trapezoid((q + q**2 / 2 - np.expm1(q)) * y**3, ln_y) / x)

    def difference(ln_u: Array) -> Array:
        u = np.exp(ln_u)
        return (J(12 * u) - J(6 * u) / 2 - J(24 * u) / 2) / u

    return Chebyshev.interpolate(difference, 20, domain=(-10, 3))


def _excess_energy(T: Array, ions: Ions) -> Callable[[Ions], Array]:
    """The excess Gibbs energy over RT, per kg of water, of brines that hold the same kinds of ion as these."""
    held = {ion for ion, molality in ions._asdict().items() if np.any(molality)}
    T = -_levelled(-_levelled(T, _HOTTEST_K, _BEYOND_K), -_COLDEST_K, _BEYOND_K)
    at, slope = _at(T), 1 / polyval((T - ZERO_CELSIUS_K) / 100, _INVERSE_SLOPE)
    pairs = {}
    for (cation, anion), pair in PAIRS.items():
        if held >= {cation, anion}:
            divalent = _CHARGE[cation] == _CHARGE[anion] == 2
            at_for_pair = _at(_levelled(T, _HOTTEST_DIVALENT_K, _BEYOND_K)) if divalent else at
            pairs[cation, anion] = [at_for_pair(row) for row in pair]
    theta = {names: at(row) for names, row in THETA.items() if held.issuperset(names)}
    psi = {names: at(row) for names, row in PSI.items() if held.issuperset(names)}

    def energy(brine: Ions) -> Array:
        m, charge = brine._asdict(), brine.positive_charge + brine.negative_charge
        strength = np.maximum(brine.ionic_strength, 1e-30)
        root = np.sqrt(strength)
        g = {alpha: _g(alpha * root) for alpha in (_ALPHA1, _ALPHA1_DIVALENT, _ALPHA2)}
        total = -4 * slope * strength / _B * np.log1p(_B * root)
        for (cation, anion), (beta0, beta1, C_phi, beta2) in pairs.items():
            product = _CHARGE[cation] * _CHARGE[anion]
            B = beta0 + beta1 * g[_ALPHA1_DIVALENT if product == 4 else _ALPHA1] + beta2 * g[_ALPHA2]
            total += m[cation] * m[anion] * (2 * B + charge * C_phi / (2 * np.sqrt(product)))
        for (first, second), value in theta.items():
            total += 2 * m[first] * m[second] * value
        for (first, second, third), value in psi.items():
            total += m[first] * m[second] * m[third] * value
        unlike = (brine.Na + brine.K) * (brine.Ca + brine.Mg) + brine.Cl * brine.SO4
        if np.any(unlike):
            series, u = _unsymmetrical_series(), slope * root
            total += unlike / strength * u * series(np.clip(np.log(u), *series.domain))
        return np.asarray(total)

    return energy


def _within_limits(T: Array, ions: Ions) -> Ions:
    """Takes from the brine whatever sulfate, and then whatever salt, lies beyond the range of the coefficients."""
    if np.any(ions.SO4):
        crowding = sum(
            _CHARGE[cation] * getattr(ions, cation) / (hot + (cool - hot) * (1 - np.tanh((T - middle) / _FALL_K)) / 2)
            for cation, (cool, hot, middle) in _MOST_SULFATE.items()
        )
        load = np.maximum(ions.SO4 * crowding / np.maximum(ions.positive_charge, 1e-30), 1e-30)
        sulfate = ions.SO4 * _levelled(load, 1, _BEYOND) / load
        kept = 1 - 2 * (ions.SO4 - sulfate) / np.maximum(ions.negative_charge, 1e-30)
        ions = Ions(kept * ions.Na, kept * ions.K, kept * ions.Ca, kept * ions.Mg, ions.Cl, sulfate)
    load = np.maximum(np.maximum(ions.positive_charge, ions.negative_charge) / _MOST_CHARGE, 1e-30)
    return _scaled(ions, _levelled(load, 1, _BEYOND) / load)


def _scaled(ions: Ions, factor: Array | float) -> Ions:
    return Ions(*(factor * molality if np.any(molality) else 0.0 for molality in ions))


def _osmotic(T: Array, ions: Ions) -> Array:
    ions = _within_limits(T, ions)
    energy = _excess_energy(T, ions)
    more, less = (energy(_scaled(ions, factor)) / factor for factor in (1 + _STEP, 1 - _STEP))
    return np.asarray(1 + (more - less) / (2 * _STEP) / np.maximum(ions.total, 1e-15))


@lru_cache(maxsize=64)  # a large prediction comes in parts, each with the same brine
def _on_grid(function: Callable[[Array, Ions], Array], *molalities: float) -> Array:
    return function(_GRID_K, Ions(*molalities))


def along_temperature(function: Callable[[Array, Ions], Array], T: Array, ions: Ions) -> Array:
    """Evaluates function(T, ions), by interpolation on a fine grid of T where many states share one brine."""
    ions = Ions(*(float(np.max(m)) if np.size(m) and np.min(m) == np.max(m) else m for m in ions))
    if T.size < _FEWEST_ON_GRID or any(map(np.ndim, ions)) or not _GRID_K[0] <= T.min() <= T.max() <= _GRID_K[-2]:
        return function(T, ions)
    table, position = _on_grid(function, *map(float, ions)), (T - _GRID_K[0]) / (_GRID_K[1] - _GRID_K[0])
    node = position.astype(int)
    return np.asarray(table[node] + (position - node) * np.diff(table)[node])


def osmotic_coefficient(T: Array, ions: Ions) -> Array:
    """Gives the osmotic coefficient of the whole brine, on the molal scale. It is 1 with no ions."""
    T = np.broadcast_to(np.asarray(T, dtype=float), np.broadcast(T, *ions).shape)
    return along_temperature(_osmotic, T, ions) if np.any(ions.total) else np.ones(T.shape)


def water_activity(T: Array, ions: Ions) -> Array:
    """Gives the activity relative to pure liquid water at the same temperature. It is exactly 1 with no ions."""
    if not np.any(ions.total):
        return np.ones(np.broadcast(T, *ions).shape)
    return np.asarray(np.exp(-osmotic_coefficient(T, ions) * ions.total / WATER_MOL_KG))


def ln_activity_product(T: Array, ions: Ions, salt: Ions, waters: int = 0) -> Array:
    """Gives ln of the ion activity product of a solid with the ions of `salt` and `waters` waters of hydration.

    The brine must hold each of those ions.
    """
    limited = _within_limits(T, ions)
    energy, step = _excess_energy(T, limited), _STEP * limited.total
    more, less = (
        energy(Ions(*(m + change * count for m, count in zip(limited, salt, strict=True)))) for change in (step, -step)
    )
    ideal = sum(count * np.log(m) for m, count in zip(ions, salt, strict=True) if count)
    hydration = waters * np.log(water_activity(T, limited)) if waters else 0
    return np.asarray(ideal + (more - less) / (2 * step) + hydration)
