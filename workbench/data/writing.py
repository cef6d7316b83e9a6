"""The one way in which the workbench writes files: all of a set or none, and never at the cost of a user's own.

`save` puts a result into a folder. A hidden record there has the hash of each file that we wrote, by which our own
unedited output is known again. The record is only ever asked about names that the caller gives, so whatever it holds,
it cannot lead to another file.
"""

import errno
import hashlib
import itertools
import json
import os
import uuid
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock
from pydantic import ValidationError

from workbench.data import files
from workbench.data.interrupts import uninterrupted
from workbench.messages import InputError, log
from workbench.reading.files import as_path, read_bytes

RECORD = ".co2-workbench.json"
TRACKED_RECORD = ".co2-workbench.tracked.json"
_LOCK = ".co2-workbench.lock"


class _Entry(files.Table):
    result: str
    sha256: str


class _Record(files.Stored):
    files: dict[str, _Entry]


def save(
    folder: files.PathLike,
    result: str,
    contents: Mapping[str, str | bytes],
    companions: Collection[str] = (),
    tracked: Collection[str] = (),
) -> list[Path]:
    """Writes the files of one result, by name, and returns their paths.

    result: what a later result of the same kind will also be called, such as "refit consensus".
    companions: the files that this kind of result has at some times and not at others. Old ones are removed.
    tracked: the files that may be kept in a repository without the rest. They get a record of their own, which
        changes only when they do and can be kept with them.
    """
    folder = as_path(folder)
    with locked(folder):
        record = _read_records(folder, tracked)
        stale = [name for name in companions if name not in contents and os.path.lexists(folder / name)]
        removed = [name for name in stale if _is_unedited(folder, name, record) and record[name].result == result]
        commit(folder, result, {**contents, **dict.fromkeys(removed)}, tracked)
        for name in stale:
            if name in removed:
                log.info("Removed %s, which belonged to the earlier result", folder / name)
            else:
                log.warning("%s was there before, and does not belong with the new files", folder / name)
    return [folder / name for name in contents]


def commit(folder: Path, result: str, changes: Mapping[str, str | bytes | None], tracked: Collection[str] = ()) -> None:
    """Makes every change or none, in order, in a folder that the caller has `locked`. None removes a file.

    Whatever is in the way and is not our own unedited output is kept under another name, with a warning.
    """
    record = _read_records(folder, tracked)
    ours = [name for name in changes if _is_unedited(folder, name, record)]
    for name, content in changes.items():
        if content is None:
            record.pop(name, None)
        else:
            record[name] = _Entry(result=result, sha256=hashlib.sha256(_as_bytes(content)).hexdigest())
    records = {TRACKED_RECORD: _record_text({name: record.pop(name) for name in tracked})} if tracked else {}
    records[RECORD] = _record_text(record)
    _apply(
        {folder / name: content for name, content in {**changes, **records}.items()},
        replaceable={folder / name for name in (*ours, *records)},
    )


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


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Waits until no other command is writing to the folder. Inside the block, others wait, and so does Ctrl-C."""
    with ExitStack() as stack:
        with _explained(folder):
            folder.mkdir(parents=True, exist_ok=True)
        with _explained(folder / _LOCK):
            try:
                stack.enter_context(FileLock(folder / _LOCK, mode=0o666))  # colleagues may share the folder
            except OSError as error:
                if error.errno not in (errno.ENOLCK, errno.EOPNOTSUPP):  # as some network drives answer
                    raise
                log.warning("%s cannot be locked, so let only one command write there at a time", folder)
        with uninterrupted():
            yield


def _apply(changes: Mapping[Path, str | bytes | None], replaceable: Collection[Path]) -> None:
    drafts: dict[Path, Path | None] = {}
    backups = {}
    with ExitStack() as tidy, ExitStack() as undo:

        def temporary(beside: Path) -> Path:
            path = beside.with_name(f".{uuid.uuid4().hex}.tmp")
            tidy.callback(_discard, path)
            return path

        # Only these drafts take room, so a full disk stops the work before any file has changed.
        for path, content in changes.items():
            with _explained(path):
                if path.is_dir() and not path.is_symlink():
                    raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
                if content is None:
                    drafts[path] = None
                elif not holds(path, _as_bytes(content)):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    drafts[path] = unfinished = temporary(path)
                    unfinished.write_bytes(_as_bytes(content))

        # A move can still fail, as on Windows for a workbook that is open in Excel.
        for path, draft in drafts.items():
            with _explained(path):
                if not os.path.lexists(path):
                    undo.callback(_discard, path)
                elif path in replaceable:
                    undo.callback(_restore, _second_name(path, temporary(path)), path)
                else:
                    backups[path] = path.rename(_backup_name(path))
                    undo.callback(_restore, backups[path], path)
                if draft:
                    draft.replace(path)
                else:
                    path.unlink(missing_ok=True)
        undo.pop_all()
    for path, backup in backups.items():
        log.warning("%s was not known to be unedited output of the workbench, so it is kept as %s", path, backup)


def holds(path: Path, content: bytes) -> bool:
    """Says whether a file with exactly these bytes is there."""
    try:
        return path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content
    except OSError:
        return False


def _is_unedited(folder: Path, name: str, record: Mapping[str, _Entry]) -> bool:
    """Says whether the file is as we wrote it. A link is the user's, and so is anything in a linked subfolder."""
    if name not in record:
        return False
    path = folder / name
    try:
        if not path.is_file() or path.is_symlink() or not path.resolve().is_relative_to(folder.resolve()):
            return False
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest() == record[name].sha256
    except OSError:
        return False


def _read_records(folder: Path, tracked: Collection[str]) -> dict[str, _Entry]:
    return _read_record(folder / RECORD) | (_read_record(folder / TRACKED_RECORD) if tracked else {})


def _read_record(path: Path) -> dict[str, _Entry]:
    """Reads the record of what we wrote. A damaged one counts as empty."""
    try:
        return _Record.model_validate_json(read_bytes(path)).files if path.is_file() else {}
    except (OSError, InputError, ValidationError):
        return {}


def _record_text(entries: dict[str, _Entry]) -> str:
    return json.dumps(_Record(format=1, files=entries).model_dump(), indent=1, sort_keys=True) + "\n"


def _backup_name(path: Path) -> Path:
    """Finds a free name that ends in .bak, so that a backup is not taken for a parameter file or a study."""
    endings = itertools.chain([".bak"], (f".{number}.bak" for number in itertools.count(2)))
    return next(name for ending in endings if not os.path.lexists(name := path.with_name(path.name + ending)))


def _second_name(path: Path, other: Path) -> Path:
    """Keeps the old file as `other`: by a hard link if possible, so that a reader finds it until it is replaced."""
    try:
        os.link(path, other, follow_symlinks=False)
    except (OSError, NotImplementedError):
        path.rename(other)
    return other


def _restore(kept: Path, path: Path) -> None:
    try:
        if not (path.exists() and path.samefile(kept)):
            kept.replace(path)
    except OSError as error:
        log.warning("%s could not be put back as it was (%s)", path, error.strerror)


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def _as_bytes(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror})") from error
