"""Shares work among processes, and leaves Ctrl-C to their parent."""

import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing import resource_tracker
from typing import Any, TypeVar

import joblib

from workbench.data.interrupts import uninterrupted

_T = TypeVar("_T")


def in_parallel(function: Callable[..., _T], tasks: Sequence[tuple[Any, ...]], workers: int) -> Iterator[_T]:
    """Yields `function(*task)` for each task, in order, as the results come."""
    workers = min(joblib.effective_n_jobs(workers), joblib.cpu_count(), len(tasks))
    if workers <= 1:
        yield from (function(*task) for task in tasks)
        return
    with joblib.Parallel(n_jobs=workers, return_as="generator") as pool:
        results = None
        try:
            with uninterrupted(), deaf_children():
                results = pool(joblib.delayed(function)(*task) for task in tasks)
            for result in results:  # noqa: UP028 (`yield from` would close it before the warning is off)
                yield result
        finally:
            if results is not None:
                with warnings.catch_warnings(action="ignore"):  # that tasks were cancelled
                    results.close()


@contextmanager
def deaf_children() -> Iterator[None]:
    """Keeps Ctrl-C from the processes that are started in the block.

    A terminal sends it to every process, and a worker that is starting or idle would print a traceback.
    """
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # joblib would start it below, and that unblocks the signal
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)
