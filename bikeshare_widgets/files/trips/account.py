"""How many rows each reason took, with the first few, and the rides among them that moved bikes."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..tables.clocks import BLANK, DAY, EARLIEST, UNREAD
from ..tables.rows import Rows
from ..trip_log import DroppedRides
from .collecting import Label
from .columns import ENDS
from .reasons import CODES

Example: TypeAlias = dict[str, str | int]

_ALWAYS_COUNTED = ("repeated", "incomplete", "too_short_or_long", "outside_largest_group")
_EXAMPLES = 3
_LONGEST_TIME = 40


def account(
    rows: Rows, labels: Sequence[Label], reasons: NDArray[np.uint8]
) -> tuple[dict[str, int], dict[str, list[Example]]]:
    """Return the count for each reason, and its examples."""
    dropped, examples = {}, {}
    for reason, code in CODES.items():
        found = np.flatnonzero(reasons == code)
        if len(found) or reason in _ALWAYS_COUNTED:
            dropped[reason] = len(found)
        if len(found):
            examples[reason] = [_example(rows, labels, row) for row in found[:_EXAMPLES].tolist()]
    return dropped, examples


def dropped_rides(
    rows: Rows,
    reasons: NDArray[np.uint8],
    bikes: NDArray[np.int32] | None,
    positions: NDArray[np.int16],
) -> DroppedRides:
    """Return the dropped rows that moved a bike, given each label's position in the network."""
    found = np.flatnonzero(reasons > CODES["malformed"])
    origins, destinations = (positions[rows.columns[role][found]] for role in ENDS.values())
    ridden = np.full(len(found), -1, np.int32) if bikes is None else bikes[found]
    starts, ends = (
        np.where(times < EARLIEST, np.datetime64("NaT"), times.view("datetime64[us]"))
        for times in (rows.columns[end][found] for end in ENDS)
    )
    moved = np.flatnonzero((origins >= 0) | (destinations >= 0) | (ridden >= 0))
    order = moved[np.argsort(starts[moved], kind="stable")]
    return DroppedRides(
        starts[order],
        ends[order],
        origins[order],
        destinations[order],
        ridden[order],
        reasons[found[order]] == CODES["staff"],
    )


def _example(rows: Rows, labels: Sequence[Label], row: int) -> Example:
    file = bisect_right([span.stop for span in rows.spans], row)
    stations = {role: labels[rows.columns[role][row]] for role in ENDS.values()}
    return {
        "file": rows.files[file],
        "row": row - rows.spans[file].start + 1,
        **{end: _as_read(rows, end, row)[:_LONGEST_TIME] for end in ENDS},
        **{role: label.text or label.name or "" for role, label in stations.items()},
    }


def _as_read(rows: Rows, end: str, row: int) -> str:
    """Return a time as it was understood, or else as it was written."""
    time = int(rows.columns[end][row])
    if time in (BLANK, UNREAD):
        return rows.unread.get((end, row), "")
    if time >= EARLIEST:
        return np.datetime_as_string(np.datetime64(time, "us"), "s").replace("T", " ")
    day = rows.stamps[rows.columns[f"{end}_stamp"][row]].day
    return f"{day} {np.datetime64(time % DAY, 'us').item():%H:%M:%S}"
