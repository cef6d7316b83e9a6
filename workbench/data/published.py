"""Printed correlations and constants, kept as data in datasets/published/."""

from functools import cache

from workbench.data import files

FOLDER = files.DATASETS / "published"


class Coefficients(files.Table):
    citation: str
    coefficients: tuple[float, ...]


class Correlation(Coefficients):
    form: str
    factor: float = 1.0  # to MPa, where the form's own unit is another
    T_K: files.Interval | None = None


class Enthalpy(files.Table):
    citation: str
    kJ_mol: float
    uncertainty_kJ_mol: float


class DebyeHueckel(files.Table):
    citation: str
    A: tuple[float, ...]
    B: tuple[float, ...]
    ions: dict[str, tuple[float, float, float]]


class Published(files.Stored):
    codata: Enthalpy
    henry: dict[str, Correlation]
    lg_K: dict[str, Coefficients]
    debye_hueckel: DebyeHueckel
    polynomial: dict[str, Coefficients]


@cache
def load() -> Published:
    return files.load_toml(FOLDER / "correlations.toml", Published)
