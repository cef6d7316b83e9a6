"""Parameter sets: a model's coefficients and range, published or fitted."""

from typing import Self

import tomli_w
from pydantic import model_validator

from workbench.data import files
from workbench.reading.files import as_path

BUNDLED = files.DATASETS / "parameters"


class Provenance(files.Table):
    version: str
    evaluation: str
    data_sha256: str
    added: tuple[str, ...] = ()
    weights: dict[str, float] = {}  # noqa: RUF012 (pydantic copies defaults)
    options: tuple[str, ...] = ()
    points: dict[str, int]
    statistics: dict[str, float]
    stderr: dict[str, float]


class Uncertainty(files.Table):
    """From resampled studies. A 95 % interval is `coverage_factor` standard deviations each way."""

    resamples: int
    seed: int
    coverage_factor: float
    names: tuple[str, ...]
    covariance: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        if {len(self.covariance), *map(len, self.covariance)} != {len(self.names)}:
            raise ValueError("covariance needs a row and a column for each name")
        return self


class ParameterSet(files.Stored):
    model: str
    source: str
    form: str | None = None
    range: files.Range
    values: dict[str, float]
    fit: Provenance | None = None
    uncertainty: Uncertainty | None = None

    def to_toml(self) -> str:
        return tomli_w.dumps(self.model_dump(exclude_none=True))


def load(model: str, name: files.PathLike) -> ParameterSet:
    """By name, by file, or by the folder that `refit --out` wrote."""
    if (saved := as_path(name) / f"{model}.toml").is_file() and not (BUNDLED / model / f"{name}.toml").is_file():
        name = saved
    return files.load_toml(files.locate(name, BUNDLED / model, f"parameter set of {model}"), ParameterSet)
