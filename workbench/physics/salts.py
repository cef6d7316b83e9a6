"""Whether a brine holds more of a salt than will stay dissolved. Solubility products are those of PHREEQC's pitzer.dat.

Not checked, for want of constants: the hydrates of CaCl2, those of MgCl2 above 117 C, and the double sulfates.
Past the range of Pitzer's coefficients (6 mol/kg of MgCl2, 3.5 of MgSO4) the check errs towards letting a brine pass.
"""

from typing import NamedTuple

import numpy as np

from workbench.physics.constants import ZERO_CELSIUS_K, Array
from workbench.physics.electrolyte import along_temperature, ln_activity_product
from workbench.physics.ions import Ions

# Colder and hotter brines are judged as if they were at these.
_COLDEST_C, _HOTTEST_CHLORIDE_C, _HOTTEST_SULFATE_C = 0, 300, 200


class Solid(NamedTuple):
    """A mineral that a brine can precipitate. The last three fields are our own choices, and not from pitzer.dat."""

    salt: Ions
    waters: int
    log_K: tuple[float, ...]  # coefficients of 1, T, 1/T, log10 T, 1/T^2 and T^2
    margin: float  # in log10 K, for the model's error and for the effect of pressure
    least_strength: float  # mol/kg, of any brine that it can saturate
    hottest_C: float = np.inf  # a hydrate's constant means nothing far above where it gives way to the next

    def saturation_index(self, T: Array, ions: Ions) -> Array:
        """Gives log10 of the ion activity product over the solubility product."""
        hottest = _HOTTEST_SULFATE_C if self.salt.SO4 else _HOTTEST_CHLORIDE_C
        T = np.clip(T, ZERO_CELSIUS_K + _COLDEST_C, ZERO_CELSIUS_K + hottest)
        terms = (np.ones_like(T), T, 1 / T, np.log10(T), T**-2.0, T**2)
        log_K = sum(a * term for a, term in zip(self.log_K, terms, strict=False))
        return np.asarray(ln_activity_product(T, ions, self.salt, self.waters) / np.log(10) - log_K)


_NA2SO4, _MGSO4, _CASO4 = Ions(Na=2, SO4=1), Ions(Mg=1, SO4=1), Ions(Ca=1, SO4=1)
SOLIDS = {
    "halite": Solid(Ions(Na=1, Cl=1), 0, (159.605, 8.4294e-2, -3975.6, -66.857, 0, -4.9364e-5), 0.08, 5.5),
    "sylvite": Solid(Ions(K=1, Cl=1), 0, (-50.571, 9.8815e-2, 1.3135e4, 0, -1.3754e6, -7.393e-5), 0.08, 3.5),
    "bischofite": Solid(Ions(Mg=1, Cl=2), 6, (7.526, -1.114e-2, 115.7), 0.2, 14, 117),
    "carnallite": Solid(Ions(K=1, Mg=1, Cl=3), 6, (24.06, -3.11e-2, -3.09e3), 0.2, 7, 150),
    "mirabilite": Solid(_NA2SO4, 10, (-301.9326, -0.16232, 0, 141.078), 0.1, 0.9, 35),
    "thenardite": Solid(_NA2SO4, 0, (57.185, 8.6024e-2, 0, -30.8341, 0, -7.6905e-5), 0.1, 4),
    "arcanite": Solid(Ions(K=2, SO4=1), 0, (674.142, 0.30423, -18037, -280.236, 0, -1.44055e-4), 0.15, 1),
    "epsomite": Solid(_MGSO4, 7, (4.479, -6.99e-3, -1.265e3), 0.1, 5, 50),
    "hexahydrite": Solid(_MGSO4, 6, (-0.733, -2.80e-3, -8.57e-3), 0.1, 7, 75),
    "kieserite": Solid(_MGSO4, 1, (47.24, -0.12077, -5.356e3, 0, 0, 7.272e-5), 0.2, 0.9),
    "gypsum": Solid(_CASO4, 2, (82.381, 0, -3804.5, -29.9952), 0.5, 0, 100),
    "anhydrite": Solid(_CASO4, 0, (5.009, -2.21e-2, -796.4), 0.5, 0),
}
_NAMES = np.array(["", *SOLIDS])


def past_saturation(T: Array, ions: Ions) -> np.ndarray:
    """Names, for each state, the solid that is furthest past saturation and its margin, or gives "" if none is."""
    shape = np.broadcast(T, *ions).shape
    if not np.any(ions.total):
        return np.zeros(shape, dtype="U1")
    T = np.broadcast_to(T, shape).ravel()
    ions = Ions(*(np.broadcast_to(m, shape).ravel() if np.ndim(m) else float(m) for m in ions))
    strength, worst, worst_code = ions.ionic_strength, np.zeros(T.size), np.zeros(T.size, dtype=np.int8)
    for code, solid in enumerate(SOLIDS.values(), start=1):
        possible = np.asarray(strength > solid.least_strength)
        for molality, count in zip(ions, solid.salt, strict=True):
            possible = possible & (molality > 0) if count else possible
        if not possible.any():
            continue
        rows = np.flatnonzero(possible & (ZERO_CELSIUS_K + solid.hottest_C >= T))
        if rows.size:
            index = along_temperature(solid.saturation_index, T[rows], ions.take(rows))
            excess = (index - solid.margin) / solid.salt.total
            worst_code[rows] = np.where(excess > worst[rows], code, worst_code[rows])
            worst[rows] = np.maximum(excess, worst[rows])
    return np.asarray(_NAMES[worst_code].reshape(shape))
