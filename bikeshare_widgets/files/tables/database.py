"""A private DuckDB database that stays off the network, and hands over its results in batches."""

import os
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from threading import Event
from typing import Any

import duckdb
import nanoarrow
import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.progress import Monitor
from .clocks import MACROS

_MOST_THREADS = 8
_POLL_SECONDS = 0.1
_FAULTS = {"Out of Memory Error": duckdb.OutOfMemoryException, "IO Error": duckdb.IOException}


class Batch:
    """Consecutive rows of a result. A text becomes a Python string only when it is asked for."""

    def __init__(self, rows: nanoarrow.Array) -> None:
        names = (field.name for field in rows.schema.fields)
        self._columns = dict(zip(names, rows.iter_children(), strict=True))
        self._numbers: dict[str, NDArray] = {}
        self.size = len(rows)

    def numbers(self, column: str) -> NDArray:
        """Return a column that has no NULL."""
        if column not in self._numbers:
            self._numbers[column] = np.asarray(self._columns[column].to_pysequence())
        return self._numbers[column]

    def cell(self, column: str, row: int) -> Any:
        return self._columns[column][row].as_py()


class Database:
    """A connection whose long queries report their progress, and a folder that goes with it."""

    def __init__(self, connection: duckdb.DuckDBPyConnection, scratch: Path) -> None:
        self.connection, self.scratch = connection, scratch

    def set(self, name: str, value: object) -> None:
        """Give users' text to later queries, which read it with ``getvariable``."""
        self.connection.execute(f"SET VARIABLE {name} = $value", {"value": value})

    def stream(self, sql: str, take: Callable[[Batch], object], monitor: Monitor) -> None:
        """Pass on a query's rows in order, on another thread. This one attends to the monitor."""
        stopped = Event()

        def read() -> None:
            with nanoarrow.ArrayStream(self.connection.sql(sql)) as stream:
                for rows in _with_own_errors(stream):
                    if stopped.is_set():
                        return
                    take(Batch(rows))

        with ThreadPoolExecutor(1) as worker:
            running = worker.submit(read)
            try:
                done = 0.0
                while not wait([running], _POLL_SECONDS).done:
                    monitor.tick(done := max(done, self.connection.query_progress() / 100))
            finally:
                if not running.done():
                    stopped.set()
                    self.connection.interrupt()
        running.result()


def literal(text: object) -> str:
    """Return SQL for a text."""
    return "'" + str(text).replace("'", "''").replace("\0", "") + "'"


def _with_own_errors(stream: nanoarrow.ArrayStream) -> Iterator[nanoarrow.Array]:
    """Raise a fault far down a file as DuckDB raises one at its top. Arrow keeps only its text."""
    try:
        yield from stream
    except RuntimeError as error:
        message = getattr(error, "message", str(error))
        raise _FAULTS.get(message.partition(":")[0], duckdb.InvalidInputException)(
            message
        ) from None


@contextmanager
def open_database() -> Iterator[Database]:
    settings: dict[str, Any] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "memory_limit": "1100MiB",
        # Each thread has buffers of its own, which must all fit the memory limit.
        "threads": min(os.cpu_count() or 1, _MOST_THREADS),
    }
    with (
        tempfile.TemporaryDirectory() as scratch,
        duckdb.connect(config=settings | {"temp_directory": f"{scratch}/spill"}) as connection,
    ):
        connection.execute(
            """SET TimeZone = 'UTC'; SET max_streaming_buffer_size = '64MiB';
            SET enable_progress_bar = true; SET enable_progress_bar_print = false"""
        )
        connection.execute(MACROS)
        try:
            yield Database(connection, Path(scratch))
        except (duckdb.OutOfMemoryException, duckdb.IOException, OSError) as error:
            raise InputError(
                f"There is not enough room to read these files ({str(error).splitlines()[0]}). "
                "Free some space in the temporary folder, or use fewer months at once."
            ) from None
