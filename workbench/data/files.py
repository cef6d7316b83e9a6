"""Where files live, and how they are read and written safely."""

import codecs
import os
import re
import tomllib
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError

from workbench.messages import InputError, log, unknown

PathLike: TypeAlias = str | os.PathLike[str]

_PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries datasets/ inside the package; a checkout has it beside the package.
DATASETS = _PACKAGE / "datasets" if (_PACKAGE / "datasets").is_dir() else _PACKAGE.parent / "datasets"
MAX_BYTES = 100_000_000


def _ordered(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("the lower bound comes first")
    return bounds


Interval: TypeAlias = Annotated[tuple[float, float], AfterValidator(_ordered)]


class Table(BaseModel):
    """A TOML table in which a misspelt key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class Stored(Table):
    format: Literal[1]


class Range(Table):
    T_K: Interval
    P_MPa: Interval

    def contains(self, T: Any, P: Any) -> Any:
        return within(T, self.T_K) & within(P, self.P_MPa)


def within(value: Any, bounds: tuple[float, float]) -> Any:
    """Inclusive, and blind to the last bits that a unit conversion leaves."""
    return (value >= bounds[0] - 1e-9) & (value <= bounds[1] + 1e-9)


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = b"" if path.stat().st_size > MAX_BYTES else file.read(MAX_BYTES + 1)
            if max(len(content), path.stat().st_size) > MAX_BYTES:
                raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 10**6} MB")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error
    return content


def _as_windows(byte: re.Match[str]) -> str:
    return byte[0].encode("utf-8", errors="surrogateescape").decode("cp1252", errors="replace")


def decode(content: bytes, path: Path) -> str:
    """Text from UTF-8, -16 or -32 with or without a byte-order mark, or else Windows-1252."""
    marks = {
        codecs.BOM_UTF32_LE: "utf-32",
        codecs.BOM_UTF32_BE: "utf-32",
        codecs.BOM_UTF16_LE: "utf-16",
        codecs.BOM_UTF16_BE: "utf-16",
    }
    encoding = next((name for mark, name in marks.items() if content.startswith(mark)), "utf-8")
    start = content[:400]
    if encoding == "utf-8" and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        log.info("%s: not Unicode, so read as Windows-1252. Numbers are safe; check accented names", path.name)
        # Byte by byte, so that one stray byte does not spoil a file that is otherwise UTF-8.
        text = re.sub("[\udc80-\udcff]", _as_windows, content.decode("utf-8", errors="surrogateescape"))
    if "\0" in text:
        raise InputError(f"{path}: not a text file. Save it as CSV or xlsx")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


_T = TypeVar("_T", bound=BaseModel)


def load_toml(path: Path, schema: type[_T]) -> _T:
    try:
        content = tomllib.loads(decode(read_bytes(path), path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
    if content.get("format") != 1:
        found = f"has format = {content['format']!r}" if "format" in content else "has no format line"
        raise InputError(f"{path}: {found}, and this version of the workbench reads format = 1")
    try:
        return schema.model_validate(content)
    except ValidationError as error:
        raise InputError(f"{path}: " + "; ".join(_explain(problem) for problem in error.errors()[:5])) from error


def _explain(problem: Any) -> str:
    place = " ".join(str(key + 1 if isinstance(key, int) else key) for key in problem["loc"])
    reason = "unknown key" if problem["type"] == "extra_forbidden" else problem["msg"].removeprefix("Value error, ")
    return f"{place}: {reason}" if place else reason


def locate(name: PathLike, folder: Path, kind: str) -> Path:
    """The bundled TOML file of that name, or else the user's file at that path."""
    bundled = {path.stem: path for path in sorted(folder.glob("*.toml"))}
    if isinstance(name, str) and name in bundled:
        return bundled[name]
    if Path(name).suffix.lower() == ".toml" or Path(name).is_file():
        return Path(name)
    raise unknown(kind, str(name), bundled)


def as_csv(table: Any) -> str:
    """A DataFrame as CSV. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    texts = (name for name in table if table[name].dtype.kind == "O" and table[name].dtype != "category")
    guarded = {name: table[name].replace(r"^([-+=@\t\r])", r"'\1", regex=True) for name in texts}
    return str(table.assign(**guarded).to_csv(index=False, float_format="%.10g", lineterminator="\n"))


def write_atomically(path: Path, content: str | bytes) -> None:
    """Readers see the old file or the new one, never part of either."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from error


def write_all(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    for name, content in contents.items():
        write_atomically(folder / name, content)
    return [folder / name for name in contents]
