"""Why a row is no trip."""

import numpy as np
import pandas
from numpy.typing import NDArray

from ...base.progress import Monitor
from .labels import Labels
from .packing import blocks
from .period import Period
from .rows import DAY, EARLIEST, ENDS, HOUR, MINUTE, Rows

REASONS = {
    "repeated": "Repeats of an earlier row",
    "malformed": "More cells than the header has",
    "incomplete": "Without both stations and both times",
    "too_short_or_long": "Under 1 minute or over 24 hours",
    "outside_period": "Outside the period chosen",
    "left_out": "At a station left out",
    "outside_largest_group": "Outside the largest connected group",
}
"""A row is dropped for the first reason that holds."""

CODES = {reason: code for code, reason in enumerate(REASONS, start=1)}


def judge(
    rows: Rows, labels: Labels, period: Period, monitor: Monitor
) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
    """Return each row's code, which is 0 for a trip, and its hours.

    No group is looked at yet. The columns ``malformed`` and ``fingerprint`` are used up.
    """
    reasons, hours = np.zeros(len(rows), np.uint8), np.empty(len(rows), np.float32)
    malformed, fingerprints = rows.columns.pop("malformed"), rows.columns.pop("fingerprint")
    for block in blocks(slice(0, len(rows))):
        start, end = (rows.columns[name][block] for name in ENDS)
        leaves, arrives = (labels.stations.take(rows.columns[p][block]) for p in ENDS.values())
        length = end - start
        faults = {
            "malformed": malformed[block],
            "incomplete": (np.minimum(leaves, arrives) < 0) | (np.minimum(start, end) < EARLIEST),
            "too_short_or_long": (length < MINUTE) | (length > DAY),
            "outside_period": period.excludes(start.view("datetime64[us]")),
            "left_out": np.maximum(leaves, arrives) >= labels.kept,
        }
        reasons[block] = np.select(list(faults.values()), [np.uint8(CODES[f]) for f in faults])
        hours[block] = length / HOUR
        # Only now can two spellings of one time or one station be seen to agree.
        for part in (start, end, (leaves.astype(np.int64) << 16) + arrives):
            fingerprints[block] = pandas.util.hash_array(fingerprints[block] ^ part.view(np.uint64))
        monitor.tick(0.7 * block.stop / len(rows))
    reasons[_repeats(fingerprints)] = CODES["repeated"]
    return reasons, hours


def _repeats(fingerprints: NDArray[np.uint64]) -> NDArray[np.bool_]:
    """Tell which rows have the fingerprint of an earlier one."""
    # Sorting finds the few that recur in a fraction of the time and room of a table of them all.
    ordered = np.sort(fingerprints)
    recurring = pandas.Index(ordered[1:][ordered[1:] == ordered[:-1]])
    del ordered
    recurring = recurring.unique()
    repeats, seen = np.zeros(len(fingerprints), bool), np.zeros(len(recurring), bool)
    if recurring.empty:
        return repeats
    for block in blocks(slice(0, len(fingerprints))):
        found = recurring.get_indexer(fingerprints[block])
        which = found[found >= 0]
        repeats[block][found >= 0] = seen[which] | pandas.Index(which).duplicated()
        seen[which] = True
    return repeats
