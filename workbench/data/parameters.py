"""Parameter sets: a model's coefficients and range, published or fitted."""

import math
from typing import Annotated, Self

import numpy as np
import tomli_w
from pydantic import Field, NonNegativeFloat, PositiveFloat, model_validator

from workbench.data import files
from workbench.data.embedded_studies import EmbeddedStudy
from workbench.data.evaluations import Evaluation
from workbench.messages import InputError, some
from workbench.physics.constants import Array, Mask
from workbench.physics.state import State
from workbench.reading.files import as_path, read_bytes

BUNDLED = files.DATASETS / "parameters"
# So little of a salt needs no data of its own: it changes x by a few percent, of which the ions give most.
TRACE_MOL_KG = 0.1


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
    """The covariance of the parameters. A 95 % interval is `coverage_factor` standard deviations each way."""

    resamples: int  # 0 where the covariance was computed, and not simulated
    seed: int
    coverage_factor: float
    names: tuple[str, ...]
    covariance: tuple[tuple[float, ...], ...]

    @model_validator(mode="after")
    def _is_square(self) -> Self:
        if {len(self.covariance), *map(len, self.covariance)} != {len(self.names)}:
            raise ValueError("covariance needs a row and a column for each name")
        return self


class Sizes(files.Table):
    """How far laboratories err in one region: standard deviations, in ln(value)."""

    offset: NonNegativeFloat
    tilt: NonNegativeFloat
    noise: NonNegativeFloat
    laboratories: int  # that measured there

    @property
    def total(self) -> float:
        return math.hypot(self.offset, self.tilt, self.noise)


class Errors(files.Table):
    """The error model of one quantity. 95 % of the measurements lie within `coverage_factor` times a total."""

    coverage_factor: PositiveFloat
    regions: dict[str, Sizes]


class Hull(files.Table):
    """Where one quantity was measured: at each temperature between two pressures, with straight lines in ln P."""

    T_K: Annotated[tuple[float, ...], Field(min_length=2)]
    lowest_MPa: tuple[PositiveFloat, ...]
    highest_MPa: tuple[PositiveFloat, ...]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if not len(self.T_K) == len(self.lowest_MPa) == len(self.highest_MPa) or list(self.T_K) != sorted(self.T_K):
            raise ValueError("T_K must rise, and each needs a lowest and a highest pressure")
        return self

    def contains(self, T: Array, P: Array) -> Mask:
        """Says which states lie inside the hull."""
        inside = np.asarray(files.within(T, (self.T_K[0], self.T_K[-1])) & files.within(P, (0, max(self.highest_MPa))))
        T, P = (np.broadcast_to(values, inside.shape)[inside] for values in (T, P))
        low, high = (np.exp(np.interp(T, self.T_K, np.log(side))) for side in (self.lowest_MPa, self.highest_MPa))
        inside[inside] = (low <= P) & (high >= P)
        return inside


class SaltLimit(files.Table):
    """A set holds for up to so much of one salt, at these states or else throughout its range."""

    most_mol_kg: PositiveFloat
    reach: Hull | None = None  # the states at which so much of it was measured


class Equation(files.Table):
    """What is recorded of a user's own equation. It is text for people, and is never evaluated."""

    quantity: files.QuantityName
    variables: tuple[str, ...]
    constraints: dict[str, str]
    checks: tuple[tuple[float, float, float], ...]  # T_K, P_MPa and the fitted equation's value


class Reference(files.Table):
    """The set that a fit started from, and was compared with."""

    source: str
    form: str | None = None
    range: files.Range
    values: dict[str, float]
    reach: dict[str, Hull] | None = None
    salts: dict[str, tuple[SaltLimit, ...]] | None = None


class SavedRequest(files.Table):
    """With the form, and the weights in `Provenance`, all that it takes to repeat a fit. None is the default."""

    free: tuple[str, ...] = ()
    only: tuple[str, ...] | None = None
    T_K: files.Interval | None = None
    P_MPa: files.Interval | None = None
    reject_rounds: int | None = None
    use_uncertainties: bool = False
    brines: bool | None = None
    resamples: int | None = None
    seed: int = 0
    fix: dict[str, float] = {}  # noqa: RUF012
    reference: Reference
    carried: tuple[EmbeddedStudy, ...] = ()  # the studies that another machine would not have
    evaluation: Evaluation
    digests: dict[str, str]  # of the points of each study that the evaluation weighs


class ParameterSet(files.Stored):
    model: str
    source: str
    form: str | None = None
    range: files.Range
    values: dict[str, float]
    equation: Equation | None = None
    reach: dict[str, Hull] | None = None  # where a fit has measurements; a quantity without any has no entry
    salts: dict[str, tuple[SaltLimit, ...]] | None = None  # by formula; a salt without data has no entry
    fit: Provenance | None = None
    uncertainty: Uncertainty | None = None
    errors: dict[str, Errors] | None = None
    request: SavedRequest | None = None

    def holds_at(self, quantity: str, state: State) -> Mask:
        """Says where the set holds: a published one in the range that its authors state, a fit where it has data."""
        inside: Mask = np.asarray(self.range.contains(state.T, state.P))
        if np.any(state.ions.total):
            inside &= sum(self.shares_of_limits(state).values()) <= 1
        if self.reach is None:
            return inside
        if quantity not in self.reach:
            return np.zeros_like(inside)
        return inside & self.reach[quantity].contains(state.T, state.P)

    def most_salt(self, salt: str, state: State) -> Array:
        """Gives the molality up to which the set holds at each state's temperature and pressure."""
        T, P = state.T, state.P
        most, left = np.zeros(T.size), np.argsort(T)  # in order, since interpolation is then several times faster
        for limit in sorted((self.salts or {}).get(salt, ()), key=lambda limit: -limit.most_mol_kg):
            inside = limit.reach.contains(T[left], P[left]) if limit.reach else np.ones(left.size, dtype=bool)
            most[left[inside]], left = limit.most_mol_kg, left[~inside]
        return most

    def shares_of_limits(self, state: State) -> dict[str, Array]:
        """Divides each salt's molality by `most_salt`. The set holds for a mixture if these sum to 1 or less."""
        # If a fit used no brine data, any amount of salt is beyond it.
        trace, shares = TRACE_MOL_KG if self.salts else 0, {}
        for salt, molality in state.ions.as_salts().items():
            if np.any(counts := np.asarray(molality) > trace):
                shares[salt] = counts * molality / (self.most_salt(salt, state) + 1e-9)
        return shares

    def to_toml(self) -> str:
        """Gives the text of the set's parameter file."""
        return tomli_w.dumps(self.model_dump(exclude_none=True), multiline_strings=True)


def load(model: str, name: files.PathLike) -> ParameterSet:
    """Loads a model's set by its name, its file, or the folder that `refit --out` wrote."""
    if (saved := as_path(name) / f"{model}.toml").is_file() and not (BUNDLED / model / f"{name}.toml").is_file():
        name = saved
    elif (folder := as_path(name)).is_dir() and not (BUNDLED / model / f"{name}.toml").is_file():
        held = some(path.name for path in sorted(folder.glob("*.toml"))) or "no parameter file"
        raise InputError(f"{name} holds {held}, and no {model}.toml")
    return files.load_toml(files.locate(name, BUNDLED / model, f"parameter set of {model}"), ParameterSet)


def load_any(name: files.PathLike) -> ParameterSet:
    """Loads a set of whatever model, from its file or from a folder that holds just one."""
    path = as_path(name)
    if path.is_dir():
        saved = [file for file in sorted(path.glob("*.toml")) if b"\n[values]" in read_bytes(file)]
        if len(saved) != 1:
            raise InputError(f"{path} holds {len(saved)} parameter files. Name the one that you mean")
        path = saved[0]
    return files.load_toml(path, ParameterSet)
