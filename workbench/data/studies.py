"""Studies: what a laboratory measured. Each is <id>.toml, with its points in <id>.csv and <id>.brines.csv."""

import os
from functools import lru_cache
from pathlib import Path

import pandas as pd
import platformdirs

from workbench.data import files
from workbench.physics.constants import CO2_STP_CM3_MOL
from workbench.reading import reader
from workbench.reading.files import as_path

BUNDLED = files.DATASETS / "studies"


class Reading(files.Table):
    """How `data add` read the user's file, which it keeps in originals/."""

    file: str = ""
    original: str | None = None  # the name of its copy, unless that is the study's id with the file's suffix
    layout: str | None = None  # the name of its copy in originals/
    sheet: str | None = None
    isotherms: str | None = None
    columns: dict[str, str] = {}  # noqa: RUF012 (pydantic copies defaults)
    where: dict[str, tuple[str, ...]] = {}  # noqa: RUF012
    given: dict[str, str] = {}  # noqa: RUF012

    def original_of(self, study: str) -> str | None:
        """Names the copy of the file in originals/. A study that came from a DataFrame has none."""
        return self.original or (study + Path(self.file).suffix if self.file else None)


class Reference(files.Table):
    """The full reference, as another bibliography gives it."""

    authors: str  # as in BibTeX: "Wiebe, R. and Gaddy, V. L."
    year: int
    title: str
    journal: str
    volume: str = ""
    pages: str = ""
    seen_in: str = ""


class Study(files.Stored):
    citation: str
    doi: str = ""
    via: tuple[str, ...] = ()
    provenance: str = ""
    method: str = ""
    accuracy: str = ""
    accuracy_percent: dict[str, float] = {}  # noqa: RUF012 (by quantity, where `accuracy` gives one)
    equilibration: str = ""
    doubts: tuple[str, ...] = ()
    reference: Reference | None = None
    reading: Reading | None = None


def user_folder() -> Path:
    """Gives the folder of the user's own studies: under CO2_WORKBENCH_HOME, or else with their application data."""
    return as_path(os.environ.get("CO2_WORKBENCH_HOME") or platformdirs.user_data_dir("co2-workbench")) / "studies"


def paths() -> dict[str, Path]:
    """Finds the TOML file of every study, by id. The user's own replaces a bundled one of the same name."""
    by_id = {path.stem: path for folder in (BUNDLED, user_folder()) for path in folder.glob("*.toml")}
    return dict(sorted(by_id.items()))


def describe(path: Path) -> Study:
    """Loads what a study's TOML file says of it: citation, method and doubts."""
    return files.load_toml(path, Study)


def tables_of(path: Path) -> tuple[Path, Path]:
    """Gives the paths of a study's points in pure water and in brines. Either file may be absent."""
    return path.with_suffix(".csv"), path.with_suffix(".brines.csv")


def is_of_brines_alone(path: Path) -> bool:
    """Says whether the study has points in brines and none in pure water."""
    water, brines = tables_of(path)
    return brines.exists() and not water.exists()


def all_points(stp_cm3_mol: float = CO2_STP_CM3_MOL, brines: bool = False) -> pd.DataFrame:
    """Reads every study's points into one long table. `brines` adds those in brines, and the ions' columns."""
    parts = [
        _points(table, table.stat().st_mtime_ns, stp_cm3_mol, bool(place)).assign(study=name)
        for name, path in paths().items()
        for place, table in enumerate(tables_of(path)[: 1 + brines])
        if table.exists()
    ]
    points = pd.concat(parts, ignore_index=True)
    return points.fillna(dict.fromkeys(points.filter(regex="^m_"), 0.0))


@lru_cache(maxsize=1024)
def _points(path: Path, changed: int, stp_cm3_mol: float, brines: bool) -> pd.DataFrame:
    purpose: reader.Purpose = "bundled" if path.parent == BUNDLED else "stored"
    return reader.Input(path, purpose=purpose).long_table(stp_cm3_mol, brines, quiet=True)
