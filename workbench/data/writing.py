"""The one way in which the workbench writes files."""

import uuid
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from workbench.data.interrupts import uninterrupted
from workbench.messages import InputError
from workbench.reading.files import as_path


def write_atomically(path: Path, content: str | bytes) -> None:
    """Readers see the old file or the new one, never part of either."""
    write_together({path: content})


def write_all(folder: Path, contents: Mapping[str, str | bytes]) -> list[Path]:
    folder = as_path(folder)
    return write_together({folder / name: content for name, content in contents.items()})


def write_together(contents: Mapping[Path, str | bytes]) -> list[Path]:
    """Drafts every file before it moves any into place, so that a full disk or a Ctrl-C leaves one whole set."""
    drafts: dict[Path, Path] = {}
    with uninterrupted():
        try:
            for path, content in contents.items():
                if path.is_dir():
                    raise InputError(f"{path}: cannot be written (Is a directory)")
                path.parent.mkdir(parents=True, exist_ok=True)
                drafts[path] = path.with_name(f".{uuid.uuid4().hex}.tmp")
                drafts[path].write_bytes(content.encode() if isinstance(content, str) else content)
            for path, draft in drafts.items():
                draft.replace(path)
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror})") from error
        finally:
            for draft in drafts.values():
                with suppress(OSError):
                    draft.unlink()
    return list(contents)
