"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
from pathlib import Path
from typing import TypeAlias

from workbench.messages import InputError, log

PathLike: TypeAlias = str | os.PathLike[str]
MAX_BYTES = 100_000_000


def as_path(path: PathLike) -> Path:
    """Expands a leading ~, which no shell does for Python, on Windows or after `--out=`."""
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path's own raises an error for ~lock.xlsx)


def read_bytes(path: Path) -> bytes:
    """Reads a whole file or pipe, and raises InputError if it is unreadable or larger than MAX_BYTES."""
    path = as_path(path)
    try:
        size = path.stat().st_size  # 0 for a pipe
        with path.open("rb") as file:
            content = b"" if size > MAX_BYTES else file.read(size or MAX_BYTES + 1)
        if max(len(content), size) > MAX_BYTES:
            raise InputError(f"{path}: larger than the limit of {MAX_BYTES // 10**6} MB")
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from error
    return content


def _as_windows(byte: re.Match[str]) -> str:
    return byte[0].encode("utf-8", errors="surrogateescape").decode("cp1252", errors="replace")


def decode(content: bytes, path: Path) -> str:
    """Decodes UTF-8, -16 or -32 with or without a byte-order mark, or else Windows-1252."""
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
