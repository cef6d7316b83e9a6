"""The one way in which the workbench writes files."""

import os
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from workbench.data import files
from workbench.data.interrupts import uninterrupted
from workbench.messages import InputError
from workbench.reading.files import as_path


def new_path(path: files.PathLike) -> Path:
    """Refuses a name that is taken, so that a command can find out before it does the work for `write_new`."""
    path = as_path(path)
    if os.path.lexists(path):
        raise _taken(path)
    return path


def write_new(path: Path, text: str) -> None:
    """Writes a file that the user is meant to edit, and that therefore never takes the place of another."""
    with uninterrupted(), _explained(path), ExitStack() as undo:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with path.open("xb") as file:
                undo.callback(_discard, path)
                file.write(text.encode())
        except FileExistsError:
            raise _taken(path) from None
        undo.pop_all()


def _taken(path: Path) -> InputError:
    return InputError(f"{path} exists, and may hold your edits. Name a new file")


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


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from error
