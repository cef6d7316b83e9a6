"""What the workbench tells its user: errors, progress and warnings."""

import difflib
import logging
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sized
from contextlib import closing
from time import monotonic
from typing import Any, TypeVar

_T = TypeVar("_T")
_SECONDS_BEFORE_A_BAR = 1.0
_SECONDS_BETWEEN_LINES = 10.0
_bars: list[Any] = []  # those begun and not ended. They share one line, since a notebook cannot move the cursor up


class InputError(ValueError):
    """Something the user supplied cannot be used. The message names the cause."""


def printable(text: str) -> str:
    """Spells out the control characters in a text, so that a file cannot drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda m: ascii(m[0])[1:-1], text)


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Builds the error for a name that does not exist, with the nearest ones that do."""
    names = list(known)
    near = difflib.get_close_matches(name, names, n=3)
    if near and len(names) > 12:
        return InputError(f"unknown {kind} '{name}'. Did you mean {' or '.join(near)}?")
    listed = ", ".join(names[:12]) + (", ..." if len(names) > 12 else "")
    return InputError(f"unknown {kind} '{name}'. Known: {listed}")


def some(items: Iterable[object], most: int = 8) -> str:
    """Lists the first few items for a message, and counts the rest."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most} more" if len(texts) > most else "")


def progress(items: Iterable[_T], description: str, total: int | None = None) -> Iterator[_T]:
    """Yields the items. If they take long, shows a bar on a terminal or in a notebook, or else a line at times."""
    if not log.isEnabledFor(logging.INFO):
        yield from items
        return
    if total is None and isinstance(items, Sized):
        total = len(items)
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    watched = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
    with closing((_Bar if watched else _Lines)(printable(description), total)) as meter:
        for done, item in enumerate(items, 1):
            yield item
            if done != total:
                meter.show(done)


class _Lines:
    def __init__(self, description: str, total: int | None) -> None:
        self._description, self._total, self._since = description, total, monotonic()

    def show(self, done: int) -> None:
        if monotonic() - self._since >= _SECONDS_BETWEEN_LINES:
            log.info("%s: %d %s", self._description, done, f"of {self._total}" if self._total else "done")
            self._since = monotonic()

    def close(self) -> None:
        pass


class _Bar:
    def __init__(self, description: str, total: int | None) -> None:
        self._description, self._total, self._since = description, total, monotonic()
        self._bar: Any = None

    def show(self, done: int) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif monotonic() - self._since >= _SECONDS_BEFORE_A_BAR:
            from tqdm import tqdm  # the text bar, which a notebook shows without ipywidgets

            self._bar = tqdm(
                desc=self._description,
                total=self._total,
                initial=done,
                bar_format="{desc}: |{bar}| {n} of {total}, {remaining} left" if self._total else "{desc}: {n} done",
                ncols=_width(),
                nrows=2,
                position=0,
                miniters=1,
                smoothing=0,
                leave=False,
            )
            _bars.append(self._bar)

    def close(self) -> None:
        if self._bar is not None:
            _bars[:] = [bar for bar in _bars if bar is not self._bar]
            self._bar.close()


def _width() -> int:
    try:
        return min(os.get_terminal_size(sys.stderr.fileno()).columns or 80, 100) - 1
    except (OSError, ValueError):
        return 79


class _Stderr(logging.Handler):
    # Looks the stream up at each message: notebooks and test runners replace it after import.
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        for bar in _bars:
            bar.clear()
        print(prefix + printable(record.getMessage()), file=sys.stderr, flush=True)
        if _bars:
            _bars[-1].refresh()


log = logging.getLogger("workbench")
log.addHandler(_Stderr())
log.propagate = False
if log.level == logging.NOTSET:
    log.setLevel(logging.INFO)
