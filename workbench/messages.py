"""What the workbench tells its user: errors, progress and warnings."""

import difflib
import logging
import re
import sys
from collections.abc import Iterable


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the cause."""


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a file cannot drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda m: ascii(m[0])[1:-1], text)


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest ones that do."""
    names = list(known)
    near = difflib.get_close_matches(name, names, n=3)
    if near and len(names) > 12:
        return InputError(f"unknown {kind} '{name}'. Did you mean {' or '.join(near)}?")
    listed = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    return InputError(f"unknown {kind} '{name}'. Known: {listed}")


def some(items: Iterable[object], most: int = 8) -> str:
    """The first few of many, for a message."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


class _Stderr(logging.Handler):
    # Looks the stream up at each message: notebooks and test runners replace it after import.
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        print(prefix + printable(record.getMessage()), file=sys.stderr, flush=True)


log = logging.getLogger("workbench")
log.addHandler(_Stderr())
log.propagate = False
if log.level == logging.NOTSET:
    log.setLevel(logging.INFO)
