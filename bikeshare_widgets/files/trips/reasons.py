"""Why a row is no trip."""

import numpy as np
from numpy.typing import NDArray

from ...base.progress import Monitor
from ..tables.clocks import DAY, EARLIEST, HOUR, MINUTE
from ..tables.packing import blocks
from ..tables.rows import Rows
from .columns import ENDS
from .period import Period
from .repeats import repeats

REASONS = {
    "repeated": "Repeats of an earlier row",
    "malformed": "More cells than the header has",
    "staff": "Bikes that staff moved",
    "incomplete": "Without both stations and both times",
    "too_short_or_long": "Under 1 minute or over 24 hours",
    "outside_period": "Outside the period chosen",
    "left_out": "At a station left out",
    "outside_city": "Outside the city chosen",
    "outside_largest_group": "Outside the largest connected group",
}
"""A row is dropped for the first reason that holds."""

NO_FAULTS = ("staff", "outside_period", "left_out", "outside_city")
CODES = {reason: code for code, reason in enumerate(REASONS, start=1)}


def judge(
    rows: Rows,
    stations: NDArray[np.int16],
    kept: int,
    by_staff: NDArray[np.bool_],
    period: Period,
    monitor: Monitor,
) -> tuple[NDArray[np.uint8], NDArray[np.float32]]:
    """Return each row's code, which is 0 for a trip, and its hours. No city is looked at yet.

    ``stations`` has each label's station, of which those from ``kept`` on are left out.
    """
    reasons, hours = np.zeros(len(rows), np.uint8), np.empty(len(rows), np.float32)
    malformed = rows.columns.pop("malformed")
    for block in blocks(slice(0, len(rows))):
        start, end = (rows.columns[name][block] for name in ENDS)
        leaves, arrives = (stations.take(rows.columns[role][block]) for role in ENDS.values())
        length = end - start
        faults = {
            "malformed": malformed[block],
            "staff": by_staff[block],
            "incomplete": (np.minimum(leaves, arrives) < 0) | (np.minimum(start, end) < EARLIEST),
            "too_short_or_long": (length < MINUTE) | (length > DAY),
            "outside_period": period.excludes(start.view("datetime64[us]")),
            "left_out": np.maximum(leaves, arrives) >= kept,
        }
        reasons[block] = np.select(list(faults.values()), [np.uint8(CODES[f]) for f in faults])
        hours[block] = length / HOUR
        monitor.tick(0.5 * block.stop / len(rows))
    reasons[repeats(rows, stations)] = CODES["repeated"]
    return reasons, hours
