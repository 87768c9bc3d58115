"""The CSV file that a recording grows. It is only added to, so a crash costs one poll at most."""

import csv
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ...base.errors import InputError
from ..disk import PathLike
from ..limits import MIB
from ..spreadsheet import guarded, unguarded

COLUMNS = (
    *("time", "station_id", "short_name", "num_bikes_available", "num_docks_available"),
    *("is_installed", "is_renting", "last_reported"),
)
HEADER = ",".join(COLUMNS).encode()

_WHOLE_ROW = re.compile(rb".+,.+,[\d-]{10}T[\d:]{8}Z")


class Journal:
    """An open recording. ``stations`` are the ids in its last rows, and none if it is new."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name, self._file = name, file
        self._check_kind()
        self.stations = self._mend_end()
        self._left = os.fstat(file.fileno())

    @property
    def is_as_left(self) -> bool:
        """Whether the name still leads to this file, and nobody else has cut or added to it."""
        try:
            now = Path(self.name).expanduser().stat()
        except OSError:
            return False
        return os.path.samestat(now, self._left) and now.st_size == self._left.st_size

    def add(self, rows: Iterable[Sequence[str]]) -> None:
        """Add one poll's rows, all or none, and see them onto the disk."""
        text = io.StringIO()
        size = self._file.seek(0, os.SEEK_END)
        writer = csv.writer(text, lineterminator="\n")
        if size == 0:
            writer.writerow(COLUMNS)
        writer.writerows(map(guarded, row) for row in rows)
        content = text.getvalue().encode()
        try:
            while content:
                content = content[self._file.write(content) :]
            os.fsync(self._file.fileno())
            self._left = os.fstat(self._file.fileno())
        except OSError as error:
            self._file.truncate(size)
            raise InputError(
                f'Cannot add to "{self.name}": {error.strerror}. Its earlier readings are safe. '
                "Make room, and record again."
            ) from None

    def _check_kind(self) -> None:
        self._file.seek(0)
        start = self._file.read(len(HEADER) + 5).removeprefix(b"\xef\xbb\xbf")
        if not start.startswith((HEADER + b"\n", HEADER + b"\r\n")) and not HEADER.startswith(
            start
        ):
            raise InputError(
                f'"{self.name}" exists, and is not a status history that was recorded this way. '
                "Choose another name."
            )

    def _mend_end(self) -> set[str]:
        """Remove a last line that a crash cut short, and return the ids in the last rows."""
        end = self._file.truncate(whole_length(self._file))
        self._file.seek(max(end - MIB, 0))
        tail = self._file.read()
        if tail and not tail.endswith(b"\n"):
            self._file.write(b"\n")
        lines = tail.split(b"\n")
        rows = csv.reader(line.decode(errors="replace").replace("\r", "") for line in lines[1:])
        return {unguarded(row[1]) for row in rows if len(row) > 1}


def whole_length(file: BinaryIO) -> int:
    """Return a recording's size without a last line that was cut short."""
    end = file.seek(0, os.SEEK_END)
    start, tail = end, b""
    while start and b"\n" not in tail:
        start = file.seek(max(start - MIB, 0))
        tail = file.read(end - start)
    last = tail.rpartition(b"\n")[2]
    return end if _WHOLE_ROW.fullmatch(last) else end - len(last)


@contextmanager
def open_journal(path: PathLike) -> Iterator[Journal]:
    """Open a recording, new or old. A new one that gets no reading leaves no file."""
    target = Path(path).expanduser()
    try:
        is_new = not target.exists()
        if not is_new and not target.is_file():
            raise OSError(0, "it is a folder or a device, not a file")
        file = target.open("a+b", buffering=0)
    except OSError as error:
        raise InputError(f'Cannot write "{path}": {error.strerror}. Choose another path.') from None
    try:
        with file:
            _lock(file, str(path))
            yield Journal(file, str(path))
    finally:
        if is_new and target.is_file() and not target.stat().st_size:
            target.unlink()


def _lock(file: BinaryIO, name: str) -> None:
    """Keep a second recorder from taking the row that is being written for a broken one."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            f'"{name}" is being recorded already. Stop that recording, or choose another name.'
        ) from None
    except OSError:  # Some network drives have no locks, and recording there is still of use.
        return
