"""How many rows each reason took, with the first few and their place in their file."""

from bisect import bisect_right
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .reasons import CODES
from .rows import BLANK, ENDS, UNREAD, Rows
from .times import Shifts

Example: TypeAlias = dict[str, str | int]

_ALWAYS_COUNTED = ("repeated", "incomplete", "too_short_or_long", "outside_largest_group")
_EXAMPLES = 3
_LONGEST_TIME = 40


def account(
    rows: Rows, reasons: NDArray[np.uint8], shifts: Shifts
) -> tuple[dict[str, int], dict[str, list[Example]]]:
    """Return the count for each reason, and its examples."""
    dropped, examples = {}, {}
    for reason, code in CODES.items():
        found = np.flatnonzero(reasons == code)
        if len(found) or reason in _ALWAYS_COUNTED:
            dropped[reason] = len(found)
        if len(found):
            examples[reason] = [_example(rows, row, shifts) for row in found[:_EXAMPLES].tolist()]
    return dropped, examples


def _example(rows: Rows, row: int, shifts: Shifts) -> Example:
    file = bisect_right([span.stop for span in rows.spans], row)
    return {
        "file": rows.files[file],
        "row": row - rows.spans[file].start + 1,
        **{end: _as_written(rows, end, row, shifts[file])[:_LONGEST_TIME] for end in ENDS},
        **{place: rows.labels[rows.columns[place][row]].text for place in ENDS.values()},
    }


def _as_written(rows: Rows, end: str, row: int, shifts: dict[int, int]) -> str:
    time, code = int(rows.columns[end][row]), int(rows.columns[f"{end}_stamp"][row])
    if time in (BLANK, UNREAD):
        return rows.unread.get((end, row), "")
    date, clock = np.datetime_as_string(np.datetime64(time - shifts[code], "us"), "s").split("T")
    return f"{rows.stamps[code].day or date} {clock}"
