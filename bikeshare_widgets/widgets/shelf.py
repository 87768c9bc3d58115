"""A folder on the server in which one visitor's work waits while their page reloads."""

import io
import os
import pickle
import re
import secrets
import shutil
import time
from contextlib import suppress
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from jupyter_core.paths import jupyter_runtime_dir

from ..base.report import Reported
from ..core.outcome import Outcome, evaluate
from ..core.prices import Prices
from ..files.disk import write_atomically
from ..simulation.settings import Settings

FOLDER_VARIABLE = "BIKESHARE_WORK"
"""Names the folder of all shelves. By default they lie among Jupyter's private runtime files."""

_TICKET = re.compile("[0-9a-f]{32}")
_KEPT_SECONDS = 7 * 24 * 3600


class Shelf:
    """Holds one value, under a ticket that only the visitor's browser tab knows.

    Networks and results are large and seldom change, so they have a file of their own. What
    refers to them, such as a selection or a dragged price, is then written in a moment.
    """

    def __init__(self, ticket: str) -> None:
        if not _TICKET.fullmatch(ticket):
            raise ValueError(f"{ticket[:40]!r} is no ticket.")
        usual = Path(jupyter_runtime_dir(), "bikeshare-widgets")
        shelves = Path(os.environ.get(FOLDER_VARIABLE) or usual)
        shelves.mkdir(0o700, parents=True, exist_ok=True)
        _sweep(shelves)
        self.folder = shelves / ticket
        self.folder.mkdir(0o700, exist_ok=True)
        self._index = self.folder / "index.pickle"
        self._results: list[object] = []
        self._results_file = self.folder / "none"

    def put(self, value: object) -> None:
        results: list[object] = []
        rest = _pickled(value, results)
        same = list(map(id, results)) == list(map(id, self._results))
        file = self._results_file
        if not same or not file.exists():
            file = self.folder / f"{secrets.token_hex(8)}.results"
            write_atomically(file, _pickled(results))
        write_atomically(self._index, pickle.dumps((file.name, rest)))
        self._results, self._results_file = results, file
        for outdated in set(self.folder.glob("*.results")) - {file}:
            outdated.unlink(missing_ok=True)

    def take(self) -> Any:
        """Return what was last put here, or None."""
        if not self._index.exists():
            return None
        name, rest = pickle.loads(self._index.read_bytes())
        self._results_file = self.folder / name
        self._results = pickle.loads(self._results_file.read_bytes())
        return _Unpickler(rest, self._results).load()


class _Pickler(pickle.Pickler):
    """Moves networks and results to ``aside``, if that is given, and writes only their index."""

    def __init__(self, file: io.BytesIO, aside: list[object] | None) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._aside = aside

    def persistent_id(self, value: object) -> int | None:
        is_result = isinstance(value, Reported) and not isinstance(value, Outcome | Prices)
        if self._aside is None or not is_result:
            return None
        if id(value) not in map(id, self._aside):
            self._aside.append(value)
        return list(map(id, self._aside)).index(id(value))

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, Outcome):  # It is quicker to work out again than to write.
            return evaluate, (value.network, value.prices)
        if isinstance(value, Settings):  # What steered a finished simulation belongs to its kernel.
            return Settings, astuple(replace(value, executor=None, progress=None, cancel=None))
        return NotImplemented


class _Unpickler(pickle.Unpickler):
    def __init__(self, content: bytes, aside: list[object]) -> None:
        super().__init__(io.BytesIO(content))
        self._aside = aside

    def persistent_load(self, index: int) -> object:
        return self._aside[index]


def _pickled(value: object, aside: list[object] | None = None) -> bytes:
    file = io.BytesIO()
    _Pickler(file, aside).dump(value)
    return file.getvalue()


def _sweep(shelves: Path) -> None:
    """Remove the shelves that nobody has come back to."""
    for folder in shelves.iterdir():
        with suppress(OSError):  # Another kernel may be sweeping too.
            unused = time.time() - folder.stat().st_mtime
            if _TICKET.fullmatch(folder.name) and unused > _KEPT_SECONDS:
                shutil.rmtree(folder)
