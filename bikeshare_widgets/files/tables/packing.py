"""Containers that hold a hundred million cells in a few bytes each."""

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np
import pandas
from numpy.typing import DTypeLike, NDArray

BLOCK = 1 << 16

_Entry = TypeVar("_Entry")


class Column:
    """Numbers that arrive in batches. They take no room while they are all 0."""

    def __init__(self, kind: DTypeLike) -> None:
        self._kind = np.dtype(kind)
        self._bytes = bytearray()  # Unlike an array, it grows without being copied.

    def write(self, first: int, values: NDArray) -> None:
        if values.any():
            self._pad(first)
            self._bytes += values.astype(self._kind, copy=False).data

    def forget_from(self, first: int) -> None:
        del self._bytes[first * self._kind.itemsize :]

    def array(self, length: int) -> NDArray:
        """Return the numbers, after which no more can be written."""
        if not self._bytes:
            return np.zeros(length, self._kind)
        self._pad(length)
        return np.frombuffer(self._bytes, self._kind)

    def _pad(self, length: int) -> None:
        self._bytes += bytes(length * self._kind.itemsize - len(self._bytes))


class Codebook(Generic[_Entry]):
    """Values that recur, each kept once. A value's code is its position in ``entries``.

    Those that the book begins with have the hashes 0, 1, ….
    """

    def __init__(self, first: Sequence[_Entry] = (), most: float = np.inf) -> None:
        self.entries, self._most = list(first), most
        self._hashes = pandas.Index(np.arange(len(first), dtype=np.uint64))

    def encode(self, hashes: NDArray[np.uint64], value: Callable[[int], _Entry]) -> NDArray:
        """Return a code for each hash. ``value(row)`` is asked only for those that are new.

        Once the book is full, a new value gets -1.
        """
        if not hashes.any():
            return hashes
        codes = self._hashes.get_indexer(hashes)
        room = int(min(self._most - len(self.entries), len(hashes)))
        if room and len(unknown := np.flatnonzero(codes < 0)):
            new, firsts, counts = np.unique(hashes[unknown], return_index=True, return_counts=True)
            commonest = np.argsort(-counts, kind="stable")[:room]
            self.entries += [value(row) for row in unknown[firsts[commonest]].tolist()]
            self._hashes = self._hashes.append(pandas.Index(new[commonest]))
            codes[unknown] = self._hashes.get_indexer(hashes[unknown])
        return codes


def blocks(rows: slice) -> Iterator[slice]:
    """Cut a run of rows into parts that fit the processor's cache."""
    return (slice(n, min(n + BLOCK, rows.stop)) for n in range(rows.start, rows.stop, BLOCK))


def tally(codes: NDArray, size: int) -> NDArray[np.int64]:
    """Return how often each code occurs, without the widened copy that `bincount` would make."""
    counts = np.zeros(size, np.int64)
    for block in blocks(slice(0, len(codes))):
        counts += np.bincount(codes[block], minlength=size)
    return counts
