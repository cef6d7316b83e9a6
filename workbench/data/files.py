"""Where files live, and how they are loaded."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from workbench.messages import InputError, unknown
from workbench.quantities import READABLE
from workbench.reading.files import PathLike as PathLike
from workbench.reading.files import as_path, decode, read_bytes

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries datasets/ inside the package; a checkout has it beside the package.
DATASETS = _PACKAGE / "datasets" if (_PACKAGE / "datasets").is_dir() else _PACKAGE.parent / "datasets"


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("the lower bound comes first")
    return bounds


def _readable(name: str) -> str:
    if name not in READABLE:
        raise ValueError(f"must be one of {', '.join(READABLE)}")
    return name


QuantityName: TypeAlias = Annotated[str, AfterValidator(_readable)]
Interval: TypeAlias = Annotated[tuple[float, float], AfterValidator(_ordered)]


class Table(BaseModel):
    """A TOML table in which a misspelt key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Stored(Table):
    format: Literal[1]


class Range(Table):
    T_K: Interval
    P_MPa: Interval

    @classmethod
    def around(cls, T: Any, P: Any) -> "Range":
        """Gives the smallest range that holds these temperatures and pressures."""
        return cls(T_K=(T.min(), T.max()), P_MPa=(P.min(), P.max()))

    def __str__(self) -> str:
        return "{:g} to {:g} K and {:.4g} to {:.4g} MPa".format(*self.T_K, *self.P_MPa)

    def contains(self, T: Any, P: Any) -> Any:
        """Says which states lie in the range, its ends included."""
        return within(T, self.T_K) & within(P, self.P_MPa)


def within(value: Any, bounds: tuple[float, float]) -> Any:
    """Says which values lie between the bounds or on them, ignoring the last bits that a unit conversion leaves."""
    return (value >= bounds[0] - 1e-9) & (value <= bounds[1] + 1e-9)


_T = TypeVar("_T", bound=BaseModel)


def load_toml(path: Path, schema: type[_T]) -> _T:
    """Reads a TOML file and checks it against the schema. An error names the file and the key."""
    try:
        content = tomllib.loads(decode(read_bytes(path), path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
    if content.get("format") != 1:
        complaint = f"has format = {content['format']!r}" if "format" in content else "has no format line"
        raise InputError(f"{path}: {complaint}, and this version of the workbench reads format = 1")
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{path}: " + "; ".join(_explain(problem) for problem in error.errors()[:5])) from error


def _explain(problem: Any) -> str:
    place = " ".join(str(key + 1 if isinstance(key, int) else key) for key in problem["loc"])
    reason = "unknown key" if problem["type"] == "extra_forbidden" else problem["msg"].removeprefix("Value error, ")
    return f"{place}: {reason}" if place else reason


def locate(name: PathLike, folder: Path, kind: str) -> Path:
    """Finds the bundled TOML file of that name, or else the user's file at that path."""
    bundled = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    if isinstance(name, str) and name in bundled:
        return bundled[name]
    path = as_path(name)
    if path.suffix.lower() == ".toml" or path.is_file():
        return path
    raise InputError(f"{unknown(kind, str(name), bundled)}. There is no file of that name either")


def as_csv(table: Any) -> str:
    """Formats a DataFrame as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = (name for name in table if table[name].dtype.kind == "O" and table[name].dtype != "category")
    guarded = {name: table[name].replace(r"^([-+=@\t\r])", r"'\1", regex=True) for name in texts}
    return str(table.assign(**guarded).to_csv(index=False, float_format="%.10g", lineterminator="\n"))
