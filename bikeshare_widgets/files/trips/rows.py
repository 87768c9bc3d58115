"""The rows of all the files as columns of numbers, with each recurring text kept once."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...core.network import MAX_STATIONS
from .database import Batch
from .packing import Codebook, Column
from .riders import OTHER
from .sightings import Sightings, draws_for

ENDS = {"start": "origin", "end": "destination"}

MINUTE = 60_000_000
HOUR = 60 * MINUTE
DAY = 24 * HOUR
EARLIEST = -(2**62)
"""Times are microseconds since 1970. All those below this are no times, but one of three marks."""

BLANK = -(2**63) + 1
UNREAD = BLANK + 1
UNDATED = EARLIEST * 3 // 2
"""From here on, each date that cannot be read has a day of its own, which keeps its rows apart."""

_MOST_LABELS = 30_000
"""It leaves room for renamed stations, and fits in 16 bits."""

_MOST_RIDER_SPELLINGS = 2000
_UNREAD_PER_BATCH = 20
_KINDS = {
    "malformed": np.bool_,
    "fingerprint": np.uint64,
    "bike": np.uint64,
    "rider": np.int16,
    **dict.fromkeys(ENDS, np.int64),
    **dict.fromkeys((f"{end}_stamp" for end in ENDS), np.int32),
    **dict.fromkeys(ENDS.values(), np.int16),
}


class Label(NamedTuple):
    """A station as a row writes it. The name is None where the file has one column for both."""

    text: str
    name: str | None


class Stamp(NamedTuple):
    """What a time leaves to be settled: the text of its date, and its UTC offset in minutes."""

    day: str | None
    offset: int | None


@dataclass(frozen=True)
class Rows:
    """Everything that was read, in the order of the files.

    Attributes
    ----------
    files, spans
        Each table's name, and its rows.
    columns
        Those of `scan.select`. ``origin`` and ``destination`` index ``labels``, and ``start_stamp``
        and ``end_stamp`` index ``stamps``. A step may pop a column that no later one needs.
    unread
        For each end and row, the text of a time that is `UNREAD`. Only the first of a batch's
        are kept, since a file may hold nothing else.
    """

    files: list[str]
    spans: list[slice]
    columns: dict[str, NDArray]
    labels: list[Label]
    stamps: list[Stamp]
    riders: list[str]
    unread: dict[tuple[str, int], str]
    sightings: Sightings

    def __len__(self) -> int:
        return self.spans[-1].stop


class Collector:
    """Packs the batches of `scan.select` into `Rows`."""

    def __init__(self) -> None:
        self.count = 0
        self._files: list[str] = []
        self._spans: list[slice] = []
        self._columns = {name: Column(kind) for name, kind in _KINDS.items()}
        self._labels: Codebook[Label] = Codebook()
        self._stamps: Codebook[Stamp] = Codebook()
        self._stamps.encode(np.zeros(1, np.uint64), lambda _: Stamp(None, None))
        self._riders: Codebook[str] = Codebook(_MOST_RIDER_SPELLINGS)
        self._riders.encode(np.arange(2, dtype=np.uint64), ("", OTHER).__getitem__)
        self._unread: dict[tuple[str, int], str] = {}
        self._sightings = Sightings(np.zeros(_MOST_LABELS, np.int64))

    @contextmanager
    def file(self, name: str) -> Iterator[None]:
        """Take the batches of one table: all of them or, if reading it fails, none."""
        first, sightings = self.count, self._sightings
        try:
            yield
        except Exception:
            self.count, self._sightings = first, sightings
            self._unread = {at: text for at, text in self._unread.items() if at[1] < first}
            for column in self._columns.values():
                column.forget_from(first)
            raise
        self._files.append(name)
        self._spans.append(slice(first, self.count))

    def add(self, batch: Batch) -> None:
        values = {name: batch.numbers(name) for name in _KINDS}
        draws = draws_for(range(self.count, self.count + batch.size))
        for end, place in ENDS.items():
            for row in np.flatnonzero(values[end] == UNREAD)[:_UNREAD_PER_BATCH].tolist():
                self._unread[end, self.count + row] = batch.cell(f"{end}_day", row)
            values[f"{end}_stamp"] = self._stamp_codes(batch, end, values[f"{end}_stamp"])
            values[place] = self._label_codes(batch, place, values[place])
            degrees = (batch.numbers(f"{place}_{axis}") for axis in ("longitude", "latitude"))
            self._sightings = self._sightings.plus(values[place], draws, *degrees)
        if values["rider"].any():
            codes = self._riders.encode(values["rider"], lambda row: batch.cell("rider_text", row))
            values["rider"] = np.where(codes < 0, self._riders.entries.index(OTHER), codes)
        for name, column in self._columns.items():
            column.write(self.count, values[name])
        self.count += batch.size

    def rows(self) -> Rows:
        """Hand over what was collected."""
        columns = {name: self._columns.pop(name).array(self.count) for name in _KINDS}
        texts = (self._labels.entries, self._stamps.entries, self._riders.entries, self._unread)
        return Rows(self._files, self._spans, columns, *texts, self._sightings)

    def _stamp_codes(self, batch: Batch, end: str, hashes: NDArray[np.uint64]) -> NDArray:
        def stamp(row: int) -> Stamp:
            return Stamp(batch.cell(f"{end}_day", row), batch.cell(f"{end}_offset", row))

        return self._stamps.encode(hashes, stamp) if hashes.any() else hashes

    def _label_codes(self, batch: Batch, place: str, hashes: NDArray[np.uint64]) -> NDArray:
        def label(row: int) -> Label:
            if len(self._labels.entries) == _MOST_LABELS:
                raise too_many_stations(f"over {_MOST_LABELS:,}")
            return Label(batch.cell(f"{place}_text", row), batch.cell(f"{place}_name", row))

        return self._labels.encode(hashes, label)


def too_many_stations(count: str) -> InputError:
    return InputError(
        f"The trips name {count} stations, and the limit is {MAX_STATIONS:,}. Calibrate one city "
        "at a time, and check that the origin and destination columns hold docking stations."
    )
