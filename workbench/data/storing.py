"""Stores a user's table as a study in their own folder."""

import re
from dataclasses import asdict
from pathlib import Path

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
    """One study for each in the table, as the long table, beside a copy of the file as it was."""
    folder, known = studies.user_folder(), studies.paths()
    parts = {name: part for name, part in table.groupby("study", sort=False)}  # noqa: C416 (a groupby is no mapping)
    if study and len(parts) > 1:
        raise InputError(f"the table holds {len(parts)} studies, so they cannot all be called {study}")
    planned: dict[Path, str | bytes] = {}
    taken, replaced = {ANCHORS}, []
    for name, part in parts.items():
        identifier = re.sub(r"[^\w-]+", "-", study or name).strip("-")[:80]
        # Some file systems do not tell upper case from lower.
        identifier = next((other for other in known if other.lower() == identifier.lower()), identifier)
        if not identifier or identifier.lower() in taken:
            raise InputError(f"'{study or name}' gives no study name of its own. Rename it, or choose one with --id")
        if _WINDOWS_DEVICE.fullmatch(identifier):
            raise InputError(f"Windows cannot store a file called '{identifier}'. Choose another name with --id")
        taken.add(identifier.lower())
        old = known.get(identifier)
        if old and any(path.exists() for path in studies.tables_of(old)) and not replace:
            raise InputError(f"there is already a study {identifier}. Choose another --id, or pass --replace")
        # A study that the papers list keeps what they say of it.
        kept = (
            studies.describe(old).model_dump(exclude_defaults=True, exclude={"via", "doubts", "reading"}) if old else {}
        )
        description = kept | {
            "format": 1,
            "citation": citation or kept.get("citation", name),
            "provenance": "Added by the user. The CSV is in K, MPa and mole fraction; any gas volumes were converted "
            f"with {CO2_STP_CM3_MOL:g} cm3/mol.",
        }
        reading = {key: value for key, value in asdict(hints).items() if value}
        if hints.layout:
            reading["layout"] = f"{identifier}.layout.toml"
            planned[folder / "originals" / reading["layout"]] = layouts.as_text(hints.layout)
        if not isinstance(source, pd.DataFrame):
            planned[folder / "originals" / (identifier + Path(source).suffix)] = read_bytes(Path(source))
            reading = {"file": Path(source).name} | reading
        if reading:
            description["reading"] = reading
        is_salty = part.filter(regex="^m_").any(axis=1)
        tables = part.loc[~is_salty, reader.COLUMNS], part[is_salty]
        for path, rows in zip(studies.tables_of(folder / f"{identifier}.toml"), tables, strict=True):
            if len(rows):
                planned[path] = files.as_csv(rows.drop(columns="study"))
            else:
                replaced.append(path)
        planned[folder / f"{identifier}.toml"] = tomli_w.dumps(description)  # last: it is what makes the study exist
    with writing.locked(folder):
        writing.commit(dict.fromkeys(replaced) | planned, replaceable={*replaced, *planned})
    stored = [path for path in planned if path.suffix == ".toml" and path.parent == folder]
    for path in stored:
        log.info("Stored %s. Use it with --add %s, or give it a rule in an evaluation", path.stem, path.stem)
    return stored
