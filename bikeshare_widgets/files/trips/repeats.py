"""Which rows are another row's trip again."""

import numpy as np
import pandas
from numpy.typing import NDArray

from ..tables.clocks import HOUR, MINUTE, SECOND
from ..tables.packing import blocks
from ..tables.rows import Rows
from .columns import ENDS

_ZONE_STEP = 15 * MINUTE
_WIDEST_ZONE = 14 * HOUR
_STEPS = (HOUR, 30 * MINUTE, 15 * MINUTE, 10 * MINUTE, 5 * MINUTE, MINUTE)


def repeats(rows: Rows, stations: NDArray[np.int16]) -> NDArray[np.intp]:
    """Return the rows that repeat an earlier one. The columns that serve only for this are used up.

    Rows without a ride id must agree in everything. Rows with one must agree in it, in their
    stations and bikes, and nearly in their times: some operators count from 1 again each month.
    """
    fingerprints, has_id = rows.columns.pop("fingerprint"), rows.columns.pop("has_id")
    for block in blocks(slice(0, len(rows))):
        # Only now can two spellings of one time or one station be seen to agree.
        leaves, arrives = (stations.take(rows.columns[role][block]) for role in ENDS.values())
        parts = [(leaves.astype(np.int64) << 16) + arrives]
        if not has_id[block].all():
            parts += [np.where(has_id[block], 0, rows.columns[end][block]) for end in ENDS]
        mixed = _mixed(fingerprints[block], parts[0])
        fingerprints[block] = mixed
        for part in parts[1:]:
            mixed = _mixed(mixed, part)
        np.copyto(fingerprints[block], mixed, where=~has_id[block])
    suspects = _recurring(fingerprints)
    if not len(suspects):
        return suspects
    starts, ends, bikes = (rows.columns[name][suspects] for name in (*ENDS, "bike"))
    files = np.searchsorted([span.stop for span in rows.spans], suspects, "right")
    return suspects[_seen_before(fingerprints[suspects], starts, ends, bikes, files)]


def _mixed(hashes: NDArray[np.uint64], part: NDArray[np.int64]) -> NDArray[np.uint64]:
    return pandas.util.hash_array(hashes ^ part.view(np.uint64))


def _recurring(fingerprints: NDArray[np.uint64]) -> NDArray[np.intp]:
    """Return the rows whose fingerprint another has too."""
    # Sorting finds the few that recur in a fraction of the time and room of a table of them all.
    ordered = np.sort(fingerprints)
    recurring = pandas.Index(ordered[1:][ordered[1:] == ordered[:-1]])
    del ordered
    if recurring.empty:
        return np.empty(0, np.intp)
    recurring = recurring.unique()
    found = (
        block.start + np.flatnonzero(recurring.get_indexer(fingerprints[block]) >= 0)
        for block in blocks(slice(0, len(fingerprints)))
    )
    return np.concatenate(list(found))


def _seen_before(
    fingerprints: NDArray[np.uint64],
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
    bikes: NDArray[np.uint64],
    files: NDArray[np.intp],
) -> NDArray[np.bool_]:
    """Tell which rows have an earlier one's fingerprint and bike, and nearly its times."""
    # Friends who share a booking's id have a bike each, but only some exports show it.
    has_bikes = ~np.isin(fingerprints, fingerprints[bikes == 0])
    keys = np.where(has_bikes, fingerprints ^ bikes, fingerprints)
    order = np.lexsort((starts, keys))
    starts, ends, in_other_file = starts[order], ends[order], np.diff(files[order]) != 0
    later = np.diff(starts)
    same_start = (abs(later) < SECOND) | (np.diff(starts // MINUTE) == 0)
    same_length = abs(np.diff(ends - starts)) <= MINUTE
    # Another export may have rounded its times, corrected the end, or be in another time zone.
    steps = _step_of(starts)
    rounded = abs(later) < _of_either(steps)
    shifted = ((later + MINUTE) % _ZONE_STEP < 2 * MINUTE) & (abs(later) <= _WIDEST_ZONE + MINUTE)
    exported_again = in_other_file & (same_start | rounded | (shifted & same_length))
    # Within a file an id may be a booking's, so it must have just these two starts, and like ends.
    same_key = np.diff(keys[order]) == 0
    group = np.cumsum(~same_key)
    is_pair = np.bincount(group, same_key & (later != 0))[group] == 1
    step = _of_either(np.minimum(steps, _step_of(ends)))
    both_rounded = np.maximum(abs(later), abs(np.diff(ends))) < step
    rounded_here = is_pair & (both_rounded | (rounded & same_length & (abs(later) < _ZONE_STEP)))
    same_ride = (same_start & same_length) | exported_again | rounded_here
    begins = np.append(True, ~(same_key & same_ride))
    seen = np.ones(len(order), bool)
    seen[np.minimum.reduceat(order, np.flatnonzero(begins))] = False
    return seen


def _step_of(times: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the coarsest step to which each time may be rounded."""
    return np.select([times % step == 0 for step in _STEPS], _STEPS, SECOND)


def _of_either(steps: NDArray[np.int64]) -> NDArray[np.int64]:
    return np.maximum(steps[1:], steps[:-1])
