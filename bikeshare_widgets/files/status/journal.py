"""The CSV file that a recording grows. It is only added to, so a crash costs one poll at most."""

import csv
import io
import os
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, NamedTuple

from ...base.errors import InputError
from ..disk import PathLike
from ..limits import MIB
from ..spreadsheet import guarded, unguarded

COLUMNS = (
    *("time", "station_id", "short_name", "num_bikes_available", "num_docks_available"),
    *("is_installed", "is_renting", "last_reported"),
)
HEADER = ",".join(COLUMNS).encode()


class Form(NamedTuple):
    """A kind of journal, whose rows begin with a time and a station's id.

    A last row without a line end is kept only if it is a ``whole_row``.
    """

    name: str
    columns: Sequence[str]
    whole_row: re.Pattern[bytes] | None = None


READINGS = Form("status history", COLUMNS, re.compile(rb".+,.+,[\d-]{10}T[\d:]{8}Z"))


class Journal:
    """An open recording. It was opened with ``stations`` in its last rows, and a ``last_time``."""

    def __init__(self, file: BinaryIO, name: str, form: Form) -> None:
        self.name, self._file, self._form = name, file, form
        self._check_kind()
        rows = self._mend_end()
        self.stations = {unguarded(row[1]) for row in rows}
        self.last_time = rows[-1][0] if rows else None
        self._left = os.fstat(file.fileno())

    @property
    def is_as_left(self) -> bool:
        """Whether the name still leads to this file, and nobody else has cut or added to it."""
        try:
            now = Path(self.name).expanduser().stat()
        except OSError:
            return False
        return os.path.samestat(now, self._left) and now.st_size == self._left.st_size

    def add(self, rows: Iterable[Sequence[str | float]]) -> None:
        """Add one poll's rows, all or none, and see them onto the disk."""
        text = io.StringIO()
        size = self._file.seek(0, os.SEEK_END)
        writer = csv.writer(text, lineterminator="\n")
        if size == 0:
            writer.writerow(self._form.columns)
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
                f'Cannot add to "{self.name}": {error.strerror}. Its earlier rows are safe. '
                "Make room, and start again."
            ) from None

    def _check_kind(self) -> None:
        self._file.seek(0)
        header = ",".join(self._form.columns).encode()
        start = self._file.read(len(header) + 5).removeprefix(b"\xef\xbb\xbf")
        is_headed = start.startswith((header + b"\n", header + b"\r\n"))
        if not is_headed and not header.startswith(start):
            raise InputError(
                f'"{self.name}" exists, and is not a {self._form.name} that was recorded this way. '
                "Choose another name."
            )

    def _mend_end(self) -> list[list[str]]:
        """Remove a last line that a crash cut short, and return the last rows."""
        end = self._file.truncate(whole_length(self._file, self._form))
        self._file.seek(max(end - MIB, 0))
        tail = self._file.read()
        if tail and not tail.endswith(b"\n"):
            self._file.write(b"\n")
        lines = tail.split(b"\n")
        rows = csv.reader(line.decode(errors="replace").replace("\r", "") for line in lines[1:])
        return [row for row in rows if len(row) > 1]


def whole_length(file: BinaryIO, form: Form = READINGS) -> int:
    """Return a recording's size without a last line that was cut short."""
    end = file.seek(0, os.SEEK_END)
    start, tail = end, b""
    while start and b"\n" not in tail:
        start = file.seek(max(start - MIB, 0))
        tail = file.read(end - start)
    last = tail.rpartition(b"\n")[2]
    return end if form.whole_row and form.whole_row.fullmatch(last) else end - len(last)


@contextmanager
def open_journal(path: PathLike, form: Form = READINGS) -> Iterator[Journal]:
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
            yield Journal(file, str(path), form)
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
