"""Spread batches of work over an executor, with progress and a way to stop."""

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import ExitStack
from functools import partial
from threading import Event
from typing import TypeVar

from .errors import InputError
from .progress import Monitor

_Result = TypeVar("_Result")

_POLL_SECONDS = 0.1


def cores() -> int:
    """Return how many cores this process may use."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_threads(work: Callable[..., _Result], *columns: Iterable) -> list[_Result]:
    """Return ``map(work, *columns)``, computed on a thread for each core."""
    with ThreadPoolExecutor(cores()) as threads:
        return list(threads.map(work, *columns))


def shares_of(count: int, size: int) -> list[range]:
    """Cut ``range(count)`` into equal parts of about this size, whatever the number of cores."""
    parts = max(count // size, 1)
    return [range(count * part // parts, count * (part + 1) // parts) for part in range(parts)]


def check_executor(executor: object) -> None:
    """Refuse anything else where an executor may be given."""
    if not isinstance(executor, Executor | None):
        raise InputError(
            f"The executor is a {type(executor).__name__}. Give a "
            "concurrent.futures.Executor, such as a Dask client's get_executor()."
        )


def run_batches(
    work: Callable[[range, Monitor], _Result],
    batches: Sequence[range],
    executor: Executor | None,
    monitor: Monitor,
) -> list[_Result]:
    """Return the result of each batch, in order. Without an executor, use a thread for each core.

    Threads report and stop in mid-batch. Other workers cannot be reached, so when the caller stops
    they finish the batch that they have begun.
    """
    done, stop = [0.0] * len(batches), Event()
    with ExitStack() as cleanup:
        executor = executor or cleanup.enter_context(ThreadPoolExecutor(cores()))
        cleanup.callback(stop.set)
        threaded = isinstance(executor, ThreadPoolExecutor)
        futures, results = [], []
        for index, batch in enumerate(batches):
            monitor.tick(0)
            watcher = Monitor(partial(done.__setitem__, index), stop) if threaded else Monitor()
            futures.append(executor.submit(work, batch, watcher))
            cleanup.callback(futures[-1].cancel)
        for index, future in enumerate(futures):
            while not wait([future], _POLL_SECONDS).done:
                monitor.tick(sum(done) / len(done))
            done[index] = 1.0
            monitor.tick(sum(done) / len(done))
            results.append(future.result())
    return results
