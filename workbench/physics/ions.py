"""The six ions that the models know. Pure water is the brine with none."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from workbench.physics.brine import CHARGES, molar_mass, salt_of
from workbench.physics.constants import Array, Mask

PURE, MIXED = "none", "mixed"
MOST_IMBALANCE = 0.05  # of the sum of all charges
# Each with its cation and anion, and their numbers in the formula.
SALTS = {
    formula: tuple(counts.items())
    for formula, counts in (salt_of(cation, anion) for anion in ("Cl", "SO4") for cation in ("Na", "K", "Ca", "Mg"))
}
# Other ions are a trace up to this charge in mol/kg, or this share of all charges. They then change x by about 1 %.
_TRACE_CHARGE, _TRACE_SHARE = 0.1, 0.02
_LIKE = {1: "Na", 2: "Ca", 3: "Ca", -1: "Cl", -2: "Cl"}  # carbonate as sulfate would seem to give gypsum


class Ions(NamedTuple):
    """mol per kg of water: each a number for all states, or an array with one for each."""

    Na: Array | float = 0.0
    K: Array | float = 0.0
    Ca: Array | float = 0.0
    Mg: Array | float = 0.0
    Cl: Array | float = 0.0
    SO4: Array | float = 0.0

    @classmethod
    def of(cls, table: Mapping[str, Any]) -> "Ions":
        """Reads whichever of the columns m_Na to m_SO4 a table has. The other ions are 0."""
        return cls(*(np.asarray(table[column], dtype=float) if column in table else 0.0 for column in COLUMNS))

    @classmethod
    def of_salt(cls, salt: str, molality: Array | float) -> "Ions":
        """Gives the ions in a solution of one of `SALTS`, such as "CaCl2"."""
        return cls(**{ion: count * molality for ion, count in SALTS[salt]})

    @property
    def total(self) -> Array | float:
        return self.Na + self.K + self.Ca + self.Mg + self.Cl + self.SO4

    @property
    def positive_charge(self) -> Array | float:
        return self.Na + self.K + 2 * (self.Ca + self.Mg)

    @property
    def negative_charge(self) -> Array | float:
        return self.Cl + 2 * self.SO4

    @property
    def ionic_strength(self) -> Array | float:
        return (self.Na + self.K + self.Cl) / 2 + 2 * (self.Ca + self.Mg + self.SO4)

    def is_salty(self, size: int) -> Mask:
        """Says, for each of `size` states, whether it holds any ions."""
        return np.broadcast_to(np.asarray(self.total) > 0, size)

    @property
    def brine_mass(self) -> Array | float:
        """kg per kg of water."""
        return 1 + sum(m * molar_mass(ion) for ion, m in self._asdict().items() if np.any(m)) / 1000

    @property
    def is_unbalanced(self) -> Mask:
        """Whether the charges differ by more than an analysis may, and by enough to matter."""
        positive, negative = self.positive_charge, self.negative_charge
        return np.asarray(np.abs(positive - negative) > np.maximum(MOST_IMBALANCE * (positive + negative), 0.02))

    def as_salts(self) -> dict[str, Array | float]:
        """Gives the mol/kg of each of `SALTS`, the ions being paired in proportion to their charges."""
        charge = np.maximum((self.positive_charge + self.negative_charge) / 2, 1e-300)
        return {
            salt: getattr(self, cation) * getattr(self, anion) * (CHARGES[anion] / -count) / charge
            for salt, ((cation, count), (anion, _)) in SALTS.items()
        }

    def formula_units(self) -> Array:
        """Gives the mol/kg of all salts, or NaN where the pairing matters: 2 NaCl + MgSO4 is also MgCl2 + Na2SO4."""
        is_ambiguous = np.asarray((self.Na + self.K) * (self.Ca + self.Mg) * self.Cl * self.SO4) > 0
        return np.where(is_ambiguous, np.nan, sum(self.as_salts().values()))

    def labels(self, size: int) -> np.ndarray:
        """Labels each state with PURE, with the formula of the salt that is over 99 % of its salts, or with MIXED."""
        salts = {salt: np.broadcast_to(molality, size) for salt, molality in self.as_salts().items()}
        alone = [molality > 0.99 * sum(salts.values()) for molality in salts.values()]
        return np.select([~self.is_salty(size), *alone], [PURE, *salts], MIXED)

    def columns(self) -> dict[str, Array | float]:
        """Gives the molalities under their column names, m_Na to m_SO4."""
        return dict(zip(COLUMNS, self, strict=True))

    def take(self, rows: Any) -> "Ions":
        """Picks some of the states. A molality that is one number for all stays so."""
        return Ions(*(molality[rows] if isinstance(molality, np.ndarray) else molality for molality in self))


NO_IONS = Ions()
COLUMNS = [f"m_{ion}" for ion in Ions._fields]


class Folded(NamedTuple):
    ions: Ions
    others: list[str]  # the ions present that no model knows
    is_more_than_a_trace: Mask  # of each state


def fold(molalities: Mapping[str, Any]) -> Folded:
    """Reduces a brine to the six ions, counting any other by its charge as Na, Ca or Cl. Keys are as Na or m_Na."""
    given = {name.removeprefix("m_"): np.asarray(molality, dtype=float) for name, molality in molalities.items()}
    major: dict[str, Any] = {ion: given.pop(ion, 0.0) for ion in Ions._fields}
    for ion, molality in given.items():
        like = _LIKE[CHARGES[ion]]
        major[like] = major[like] + molality * CHARGES[ion] / CHARGES[like]
    ions = Ions(**{ion: molality if np.ndim(molality) else float(molality) for ion, molality in major.items()})
    foreign = sum(molality * abs(CHARGES[ion]) for ion, molality in given.items())
    allowed = np.maximum(_TRACE_CHARGE, _TRACE_SHARE * (ions.positive_charge + ions.negative_charge))
    return Folded(ions, [ion for ion, molality in given.items() if molality.any()], np.asarray(foreign > allowed))
