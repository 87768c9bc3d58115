"""A folder on the server in which one visitor's work waits while their page reloads."""

import io
import os
import pickle
import re
import secrets
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import IO, Any, NamedTuple

from jupyter_core.paths import jupyter_runtime_dir

from ..base.report import Reported
from ..core.outcome import Outcome, evaluate
from ..core.prices import Prices
from ..files.disk import write_atomically
from ..simulation.settings import Settings
from ..tariffs.tariff import Tariff

FOLDER_VARIABLE = "BIKESHARE_WORK"
"""Names the folder of all sessions. By default they lie among Jupyter's private runtime files."""

_TICKET = re.compile("[0-9a-f]{32}")
_INDEX = "index.pickle"
_KEPT_SECONDS = 7 * 24 * 3600


class _Stored(NamedTuple):
    """A result, the name of its file, and the other results that it refers to."""

    result: object
    name: str
    inner: list[object]


class SessionStore:
    """Holds one value, under a ticket that only the visitor's browser tab knows.

    Networks and results are large and never change, so each is written once, to a file of its
    own. What refers to them, such as a selection or a dragged price, is then written in a moment.
    """

    def __init__(self, ticket: str) -> None:
        if not _TICKET.fullmatch(ticket):
            raise ValueError(f"{ticket[:40]!r} is no ticket.")
        usual = Path(jupyter_runtime_dir(), "bikeshare-widgets")
        sessions = Path(os.environ.get(FOLDER_VARIABLE) or usual)
        sessions.mkdir(0o700, parents=True, exist_ok=True)
        _sweep(sessions)
        self.folder = sessions / ticket
        self.folder.mkdir(0o700, exist_ok=True)
        self._stored: dict[int, _Stored] = {}

    def put(self, value: object) -> None:
        used: dict[int, _Stored] = {}
        self._write(value, _INDEX, used)
        self._stored = used
        names = {stored.name for stored in used.values()}
        for file in self.folder.glob("*.result"):
            if file.name not in names:
                file.unlink(missing_ok=True)

    def take(self) -> Any:
        """Return what was last put here, or None."""
        return self._read(_INDEX, {}).result if (self.folder / _INDEX).exists() else None

    def _write(self, value: object, name: str, used: dict[int, _Stored]) -> _Stored:
        inner, content = [], io.BytesIO()

        def refer(part: object) -> str | None:
            if part is value or not _is_result(part):
                return None
            inner.append(part)
            return self._store(part, used)

        _Pickler(content, refer).dump(value)
        write_atomically(self.folder / name, content.getvalue())
        return _Stored(value, name, inner)

    def _store(self, result: object, used: dict[int, _Stored]) -> str:
        """Return the name of a result's file, which is written unless it is there."""
        if id(result) not in used:
            stored = self._stored.get(id(result))
            # A copy of this tab has the same ticket, and may have cleared the file away.
            if stored is None or not (self.folder / stored.name).exists():
                name = stored.name if stored else f"{secrets.token_hex(8)}.result"
                stored = self._write(result, name, used)
            used[id(result)] = stored
            for part in stored.inner:
                self._store(part, used)
        return used[id(result)].name

    def _read(self, name: str, read: dict[str, _Stored]) -> _Stored:
        if name not in read:
            inner = []

            def look_up(other: str) -> object:
                inner.append(self._read(other, read).result)
                return inner[-1]

            with (self.folder / name).open("rb") as file:
                read[name] = stored = _Stored(_Unpickler(file, look_up).load(), name, inner)
            self._stored[id(stored.result)] = stored
        return read[name]


def _is_result(value: object) -> bool:
    return isinstance(value, Reported) and not isinstance(value, Outcome | Prices | Tariff)


class _Pickler(pickle.Pickler):
    def __init__(self, file: IO[bytes], refer: Callable[[object], str | None]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._refer = refer

    def persistent_id(self, value: object) -> str | None:
        return self._refer(value)

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Outcome):  # It is quicker to work out again than to write.
            return evaluate, (value.network, value.prices)
        if isinstance(value, Settings):  # What steered a finished simulation belongs to its kernel.
            return Settings, astuple(replace(value, executor=None, progress=None, cancel=None))
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: IO[bytes], look_up: Callable[[str], object]) -> None:
        super().__init__(file)
        self._look_up = look_up

    def persistent_load(self, name: str) -> object:
        return self._look_up(name)


def _sweep(sessions: Path) -> None:
    """Remove the sessions that nobody has come back to."""
    for folder in sessions.iterdir():
        with suppress(OSError):  # Another kernel may be sweeping too.
            unused = time.time() - folder.stat().st_mtime
            if _TICKET.fullmatch(folder.name) and unused > _KEPT_SECONDS:
                shutil.rmtree(folder)
