"""Stores a user's table as a study in their own folder."""

import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd
import tomli_w

from workbench.data import files, layouts, studies, writing
from workbench.data.scope import ANCHORS
from workbench.messages import InputError, log
from workbench.physics.constants import CO2_STP_CM3_MOL
from workbench.reading import reader
from workbench.reading.files import read_bytes
from workbench.reading.hints import Hints

_WINDOWS_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)[0-9¹²³]", re.IGNORECASE)


def store(
    table: pd.DataFrame, source: reader.Source, hints: Hints, study: str | None, citation: str | None, replace: bool
) -> list[Path]:
    """Stores each study in the table as the long table, and keeps a copy of the file as it was."""
    folder, parts = studies.user_folder(), _parts(table, study)
    with writing.locked(folder):  # from the look at what is there to the last file, or two could take one id
        known = studies.paths()
        spelt = {name.lower(): name for name in known}  # some file systems do not tell upper case from lower
        parts = {spelt.get(identifier.lower(), identifier): part for identifier, part in parts.items()}
        changes: dict[Path, str | bytes | None] = {}
        replaceable: set[Path] = set()
        for identifier, part in parts.items():
            path, old = folder / f"{identifier}.toml", known.get(identifier)
            if old and any(points.exists() for points in studies.tables_of(old)) and not replace:
                raise InputError(f"there is already a study {identifier}. Choose another --id, or pass --replace")
            if replace and old == path:
                replaceable |= {path, *studies.tables_of(path)}
            reading = {key: value for key, value in asdict(hints).items() if value}
            if hints.layout:
                reading["layout"] = f"{identifier}.layout.toml"
                changes[folder / "originals" / reading["layout"]] = layouts.as_text(hints.layout)
            if not isinstance(source, pd.DataFrame):
                changes[folder / "originals" / (identifier + Path(source).suffix)] = read_bytes(Path(source))
                reading = {"file": Path(source).name} | reading
            replaceable |= {copy for copy in changes if copy.parent != folder}
            changes |= dict(zip(studies.tables_of(path), _tables(part), strict=True))
            changes[path] = _description(part, old, citation, reading)  # last: it is what makes the study exist
        writing.commit(changes, replaceable)
    for identifier in parts:
        log.info("Stored %s. Use it with --add %s, or give it a rule in an evaluation", identifier, identifier)
    return [folder / f"{identifier}.toml" for identifier in parts]


def _parts(table: pd.DataFrame, study: str | None) -> dict[str, pd.DataFrame]:
    """Splits the table into its studies, each under an id that can name a file."""
    groups = table.groupby("study", sort=False)
    if study and len(groups) > 1:
        raise InputError(f"the table holds {len(groups)} studies, so they cannot all be called {study}")
    parts, taken = {}, {ANCHORS}
    for name, part in groups:
        identifier = re.sub(r"[^\w-]+", "-", study or name).strip("-")[:80]
        if not identifier or identifier.lower() in taken:
            raise InputError(f"'{study or name}' gives no study name of its own. Rename it, or choose one with --id")
        if _WINDOWS_DEVICE.fullmatch(identifier):
            raise InputError(f"Windows cannot store a file called '{identifier}'. Choose another name with --id")
        taken.add(identifier.lower())
        parts[identifier] = part
    return parts


def _tables(part: pd.DataFrame) -> list[str | None]:
    """Gives a study's CSV in pure water and that in brines, with None for one that has no rows."""
    is_salty = part.filter(regex="^m_").any(axis=1)
    tables = part.loc[~is_salty, reader.COLUMNS], part[is_salty]
    return [files.as_csv(rows.drop(columns="study")) if len(rows) else None for rows in tables]


def _description(part: pd.DataFrame, old: Path | None, citation: str | None, reading: dict[str, Any]) -> str:
    """Gives a study's TOML. One that the papers list keeps what they say of it."""
    kept = studies.describe(old).model_dump(exclude_defaults=True, exclude={"via", "doubts", "reading"}) if old else {}
    description = kept | {
        "format": 1,
        "citation": citation or kept.get("citation", part["study"].iloc[0]),
        "provenance": "Added by the user. The CSV is in K, MPa and mole fraction; any gas volumes were converted "
        f"with {CO2_STP_CM3_MOL:g} cm3/mol.",
    }
    return tomli_w.dumps(description | {"reading": reading} if reading else description)
