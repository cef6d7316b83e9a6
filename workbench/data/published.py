"""Printed correlations and constants, kept as data in datasets/published/."""

from functools import cache

import numpy as np

from workbench.data import files
from workbench.physics.constants import Array, Mask

FOLDER = files.DATASETS / "published"


class Coefficients(files.Table):
    citation: str
    coefficients: tuple[float, ...]


class Correlation(Coefficients):
    form: str
    factor: float = 1.0  # to MPa, where the form's own unit is another
    T_K: files.Interval | None = None

    def holds_at(self, T: Array) -> Mask:
        """Says which temperatures lie in the stated range: all of them, if it is not known."""
        return np.asarray(files.within(T, self.T_K or (0, np.inf)))


class Enthalpy(files.Table):
    citation: str
    kJ_mol: float
    uncertainty_kJ_mol: float

    def admits(self, kJ_mol: float) -> bool:
        """Says whether an enthalpy lies within this one's uncertainty."""
        return abs(kJ_mol - self.kJ_mol) <= self.uncertainty_kJ_mol


class DebyeHueckel(files.Table):
    citation: str
    A: tuple[float, ...]
    B: tuple[float, ...]
    ions: dict[str, tuple[float, float, float]]


class Claim(files.Table):
    """A number or a table that a paper prints, and how to recompute it."""

    claim: str
    compute: str | None = None  # a function in workbench.verification.<paper>
    arguments: dict[str, str | float] = {}  # noqa: RUF012 (pydantic copies defaults)
    at: tuple[float, ...] = ()  # the table's first column
    printed: tuple[float, ...] | None = None  # none where the paper prints a formula, which `compute` evaluates too
    tolerance: float = 0.0
    relative: bool = False
    at_most: bool = False  # the printed number is a bound
    basis: str  # of the tolerance
    is_arithmetic: bool = False  # it follows from the paper's own coefficients or counts, with no data
    note: str = ""  # what may lie behind a difference, or how we read the claim
    needs: str = ""  # what we lack to put the claim to a fair test


class _Claims(files.Stored):
    claim: tuple[Claim, ...]


def claims(paper: str) -> tuple[Claim, ...]:
    """Loads the numbers that a paper prints, which `verify` recomputes."""
    return files.load_toml(FOLDER / f"{paper}.toml", _Claims).claim


class Published(files.Stored):
    codata: Enthalpy
    henry: dict[str, Correlation]
    lg_K: dict[str, Coefficients]
    debye_hueckel: DebyeHueckel
    polynomial: dict[str, Coefficients]


@cache
def load() -> Published:
    """Loads the published correlations and constants."""
    return files.load_toml(FOLDER / "correlations.toml", Published)
