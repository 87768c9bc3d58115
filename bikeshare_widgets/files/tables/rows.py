"""The rows of all the files as columns of numbers, with each recurring text kept once."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .clocks import UNREAD
from .database import Batch
from .naming import Layout
from .opening import Table
from .packing import Codebook, Column

_UNREAD_PER_BATCH = 20


class Stamp(NamedTuple):
    """What a time leaves to be settled: the text of its date, and its UTC offset in minutes."""

    day: str | None
    offset: int | None


@dataclass(frozen=True)
class Rows:
    """Everything that was read, in the order of the files.

    Attributes
    ----------
    files, spans, layouts, zones
        Each table's name, its rows, its columns' roles, and the time zone that it notes, if any.
    columns
        Those that were collected, and ``malformed``. A step may pop one that no later step needs.
    times
        The columns that hold times. For each, the column ``<time>_stamp`` indexes ``stamps``.
    unread
        For each time and row, the text of a time that is `UNREAD`. Only the first of a batch's
        are kept, since a file may hold nothing else.
    texts
        For each column of texts, those that it indexes. The first is empty. Those beyond the
        most that were to be kept have the code -1.
    remarks
        On files that were passed over, or had to be guessed at.
    """

    files: list[str]
    spans: list[slice]
    layouts: list[Layout]
    zones: list[datetime.tzinfo | None]
    columns: dict[str, NDArray]
    times: Sequence[str]
    stamps: list[Stamp]
    unread: dict[tuple[str, int], str]
    texts: dict[str, list[str]]
    remarks: Sequence[str]

    def __len__(self) -> int:
        return self.spans[-1].stop


def text_columns(name: str, text: str) -> str:
    """Return the SQL for a column of texts that a `Collector` keeps as codes."""
    return f"if({text} <> '', hash({text}), 0)::UBIGINT AS \"{name}\", {text} AS {name}_text"


class Collector:
    """Packs a query's batches into `Rows`.

    ``times`` names the columns of `clocks.time_columns`, and ``numbers`` gives the type to keep
    other columns in. ``texts`` says for those of `text_columns` how many different texts to keep,
    which is at most 32,767.
    """

    def __init__(
        self, times: Sequence[str], numbers: Mapping[str, DTypeLike], texts: Mapping[str, int]
    ) -> None:
        self.count = 0
        kinds = {
            "malformed": np.bool_,
            **dict.fromkeys(times, np.int64),
            **{f"{time}_stamp": np.int32 for time in times},
            **dict.fromkeys(texts, np.int16),
            **numbers,
        }
        self._columns = {name: Column(kind) for name, kind in kinds.items()}
        self._times = times
        self._tables: list[tuple[str, slice, Layout, datetime.tzinfo | None]] = []
        self._stamps = Codebook([Stamp(None, None)])
        self._texts = {name: Codebook([""], most) for name, most in texts.items()}
        self._unread: dict[tuple[str, int], str] = {}

    @contextmanager
    def table(self, table: Table, layout: Layout) -> Iterator[None]:
        """Take the batches of one table: all of them or, if reading it fails, none."""
        first = self.count
        try:
            yield
        except Exception:
            self.count = first
            self._unread = {at: text for at, text in self._unread.items() if at[1] < first}
            for column in self._columns.values():
                column.forget_from(first)
            raise
        if self.count > first:
            self._tables.append((table.name, slice(first, self.count), layout, table.zone))

    def add(self, batch: Batch) -> None:
        for name, values in self.values(batch).items():
            self._columns[name].write(self.count, values)
        self.count += batch.size

    def values(self, batch: Batch) -> dict[str, NDArray]:
        """Return a batch's columns, with codes for hashes. A reader may add steps of its own."""
        values = {name: batch.numbers(name) for name in self._columns}
        for time in self._times:
            for row in np.flatnonzero(values[time] == UNREAD)[:_UNREAD_PER_BATCH].tolist():
                self._unread[time, self.count + row] = batch.cell(f"{time}_day", row)
            stamp = f"{time}_stamp"
            values[stamp] = self._stamps.encode(values[stamp], partial(_stamp, batch, time))
        for name, book in self._texts.items():
            values[name] = book.encode(values[name], partial(batch.cell, f"{name}_text"))
        return values

    def rows(self, remarks: Sequence[str]) -> Rows:
        """Hand over what was collected."""
        files, spans, layouts, zones = map(list, zip(*self._tables, strict=True))
        columns = {name: self._columns.pop(name).array(self.count) for name in [*self._columns]}
        texts = {name: book.entries for name, book in self._texts.items()}
        stamps, unread = self._stamps.entries, self._unread
        return Rows(
            files, spans, layouts, zones, columns, self._times, stamps, unread, texts, remarks
        )


def _stamp(batch: Batch, time: str, row: int) -> Stamp:
    return Stamp(batch.cell(f"{time}_day", row), batch.cell(f"{time}_offset", row))
