"""Stores a user's table as a study in their own folder."""

import re
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import tomli_w

from workbench.data import files, layouts, studies, writing
from workbench.data.originals import Originals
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
        originals = Originals(parts)
        reading = _reading(source, hints, list(parts), originals)
        changes: dict[Path, str | bytes | None] = {**originals.changes}
        replaced = {}
        for identifier, part in parts.items():
            path, old = folder / f"{identifier}.toml", known.get(identifier)
            if old and any(points.exists() for points in studies.tables_of(old)):
                if not replace:
                    other = "Rename that study in the table" if len(parts) > 1 else "Choose another --id"
                    raise InputError(f"there is already a study {identifier}. {other}, or pass --replace")
                replaced[identifier] = _what_is_replaced(old, keeps_citation=not citation)
            changes |= dict(zip(studies.tables_of(path), _tables(part), strict=True))
            changes[path] = _description(identifier, part, old, citation, reading)  # last: it makes the study exist
        writing.commit(folder, "data add", {path.relative_to(folder).as_posix(): new for path, new in changes.items()})
    for identifier in parts:
        log.info("Stored %s. Use it with --add %s, or give it a rule in an evaluation", identifier, identifier)
        if identifier in replaced:
            log.warning("%s %s", identifier, replaced[identifier])
    return [folder / f"{identifier}.toml" for identifier in parts]


def _what_is_replaced(old: Path, keeps_citation: bool) -> str:
    kinds = zip(("pure water", "brines"), studies.tables_of(old), strict=True)
    points = f"points in {' and in '.join(kind for kind, table in kinds if table.exists())}"
    if old.parent == studies.BUNDLED:
        effect = f"hides the bundled study's {points}, until you delete it from {studies.user_folder()}"
    else:
        effect = f"has lost its earlier {points}"
    return f"{effect}. It keeps its citation, which --citation changes" if keeps_citation else effect


def _parts(table: pd.DataFrame, study: str | None) -> dict[str, pd.DataFrame]:
    """Splits the table into its studies, each under an id that can name a file."""
    groups = table.groupby("study", sort=False)
    if study and len(groups) > 1:
        raise InputError(f"the table holds {len(groups)} studies, so they cannot all be called {study}")
    parts, taken = {}, {ANCHORS}
    for name, part in groups:
        identifier = _as_stem(study or name)
        if not identifier or identifier.lower() in taken:
            raise InputError(f"'{study or name}' gives no study name of its own. Rename it, or choose one with --id")
        if _WINDOWS_DEVICE.fullmatch(identifier):
            raise InputError(f"Windows cannot store a file called '{identifier}'. Choose another name with --id")
        taken.add(identifier.lower())
        parts[identifier] = part
    return parts


def _as_stem(name: str) -> str:
    return re.sub(r"[^\w-]+", "-", name).strip("-")[:80]


def _reading(source: reader.Source, hints: Hints, identifiers: list[str], originals: Originals) -> studies.Reading:
    """Records how the studies were read, and keeps the file and its layout. A single study gives them its name."""
    stated = {key: value for key, value in asdict(hints).items() if value}
    stem = identifiers[0]
    if not isinstance(source, pd.DataFrame):
        file = Path(source)
        if len(identifiers) > 1 and (file_stem := _as_stem(file.stem)) and not _WINDOWS_DEVICE.fullmatch(file_stem):
            stem = file_stem
        stated |= {"file": file.name, "original": originals.keep(read_bytes(file), stem, file.suffix)}
    if hints.layout:
        stated["layout"] = originals.keep(layouts.as_text(hints.layout).encode(), stem, ".layout.toml")
    return studies.Reading(**stated)


def _tables(part: pd.DataFrame) -> list[str | None]:
    """Gives a study's CSV in pure water and that in brines, with None for one that has no rows."""
    is_salty = part.filter(regex="^m_").any(axis=1)
    tables = part.loc[~is_salty, reader.COLUMNS], part[is_salty]
    return [files.as_csv(rows.drop(columns="study")) if len(rows) else None for rows in tables]


def _description(
    identifier: str, part: pd.DataFrame, old: Path | None, citation: str | None, reading: studies.Reading
) -> str:
    """Gives a study's TOML. One that the papers list keeps what they say of it."""
    kept = studies.describe(old).model_dump(exclude_defaults=True, exclude={"via", "doubts", "reading"}) if old else {}
    description = kept | {
        "format": 1,
        "citation": citation or kept.get("citation", part["study"].iloc[0]),
        "provenance": "Added by the user. The CSV is in K, MPa and the quantity's unit; any gas volumes were converted "
        f"with {CO2_STP_CM3_MOL:g} cm3/mol.",
    }
    if reading.original == identifier + Path(reading.file).suffix:
        reading = reading.model_copy(update={"original": None})
    if stated := reading.model_dump(exclude_defaults=True):
        description["reading"] = stated
    return tomli_w.dumps(description)
