"""Lets a command finish, and save what it was asked to, although what it prints has nowhere to go."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Pipe(io.FileIO):
    """Keeps its first error for the end. A reader that has stopped, as `| head` does, is no error."""

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            if self.failure is None:
                return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                self.failure = error
        return len(data)


@contextmanager
def outlasting_readers() -> Iterator[None]:
    """Exits with status 2 at the end of the block if stdout is closed, or if it or stderr was full."""
    # Python has None for a stream that is closed. Writing to a file that is open for reading fails as that would.
    sys.stdout = sys.stdout or os.fdopen(os.open(os.devnull, os.O_RDONLY), "w", closefd=False)
    sys.stderr = sys.stderr or os.fdopen(os.open(os.devnull, os.O_WRONLY), "w", closefd=False)
    pipes = {}
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper) and not stream.isatty():
            pipes[name] = _Pipe(stream.fileno(), "w", closefd=False)
            buffer = io.BufferedWriter(pipes[name])
            setattr(sys, name, io.TextIOWrapper(buffer, stream.encoding, stream.errors, line_buffering=True))
    try:
        yield
    finally:
        sys.stdout.flush()
        for name, pipe in pipes.items():
            if pipe.failure:
                print(f"error: {name}: cannot be written ({pipe.failure.strerror})", file=sys.stderr)
                sys.exit(2)
