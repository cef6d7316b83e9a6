"""Printed correlations, kept as data in datasets/published/."""

from functools import cache

from workbench.data import files


class Correlation(files.Table):
    citation: str
    form: str
    coefficients: tuple[float, ...]
    factor: float = 1.0  # to MPa, where the form's own unit is another
    T_K: files.Interval | None = None


class _Correlations(files.Stored):
    henry: dict[str, Correlation]


@cache
def henry_correlations() -> dict[str, Correlation]:
    return files.load_toml(files.DATASETS / "published" / "correlations.toml", _Correlations).henry
