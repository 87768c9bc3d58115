"""From times as the files write them to times on one clock."""

import datetime
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import NDArray

from .clocks import DAY, EARLIEST, MINUTE, UNDATED, UNREAD
from .dates import check_not_swapped, settle_dates, unreadable
from .packing import blocks, tally
from .rows import Rows
from .zones import Offsets, name_of

_EPOCH = datetime.date(1970, 1, 1)
_SAMPLE = 100_000


@dataclass(frozen=True)
class Clock:
    """The clock that settled times are on.

    Attributes
    ----------
    zone
        The time zone that was given or that a file notes, else the commonest offset that the times
        state, else None. To put other files on this clock, settle their times with it.
    name
        The zone's name, unless it is only that commonest offset.
    utc
        Whether the clock is UTC for want of a zone.
    remarks
        Doubts about the dates.
    dayfirst
        What the user said of dates such as 01/02/2024, if anything.
    """

    zone: datetime.tzinfo | None
    name: str | None
    utc: bool
    remarks: Sequence[str]
    dayfirst: bool | None = None


def settle_times(
    rows: Rows,
    dayfirst: bool | None,
    zone: datetime.tzinfo | None,
    *,
    may_be_midnights: bool = False,
) -> Clock:
    """Add each time's date to it, in place, and put it on one clock.

    A row's first time goes on the wall clock of the zone, and the others keep their true distance
    from it. Without a zone, times that state an offset all move to the commonest one.
    """
    _check_times_of_day(rows, may_be_midnights)
    stamps = [_stamps_in(rows, span) for span in rows.spans]
    days: list[Counter[str]] = [Counter() for _ in stamps]
    offsets: Counter[int] = Counter()
    for file, counts in enumerate(stamps):
        for code, uses in counts.items():
            day, offset = rows.stamps[code]
            if day is not None:
                days[file][day] += sum(uses)
            if offset is not None:
                offsets[offset] += uses[0]  # One that only later times have still enters, with 0.
    zone = zone or next((z for z in rows.zones if z and name_of(z).upper() != "UTC"), None)
    usual = 0 if zone else max(sorted(offsets), key=offsets.__getitem__, default=0)
    sizes, remarks = [span.stop - span.start for span in rows.spans], []
    for file, dates in enumerate(settle_dates(rows.files, sizes, days, dayfirst)):
        iso = _iso_dates(rows, rows.spans[file])
        remarks += check_not_swapped(rows.files[file], iso, set(dates.values()))
        if stamps[file].keys() != {0}:
            _shift(rows, rows.spans[file], _shifts(rows, dates, usual))
    if zone:
        _to_wall_clock(rows, zone)
        return Clock(zone, name_of(zone), False, remarks, dayfirst)
    fixed = datetime.timezone(datetime.timedelta(minutes=usual)) if offsets else None
    return Clock(fixed, None, offsets.keys() == {0}, remarks, dayfirst)


def _stamps_in(rows: Rows, span: slice) -> dict[int, list[int]]:
    """Return how often each of a file's stamps occurs in each column of times."""
    size = len(rows.stamps)
    if size == 1:
        return {0: [span.stop - span.start for _ in rows.times]}
    uses = np.array([tally(rows.columns[f"{time}_stamp"][span], size) for time in rows.times])
    return {code: uses[:, code].tolist() for code in np.flatnonzero(uses.any(axis=0)).tolist()}


def _iso_dates(rows: Rows, span: slice) -> set[datetime.date]:
    """Return the dates that a sample of a file's rows gives in ISO form."""
    sample = slice(span.start, span.stop, (span.stop - span.start) // _SAMPLE + 1)
    times = rows.columns[rows.times[0]][sample]
    days = np.unique(times[times > 2 * DAY] // DAY)  # Other times have no date yet.
    return {_EPOCH + datetime.timedelta(day) for day in days.tolist()}


def _shifts(rows: Rows, dates: Mapping[str, datetime.date], usual: int) -> NDArray[np.int64]:
    """Return the microseconds that each stamp adds to a time."""
    shifts = np.zeros(len(rows.stamps), np.int64)
    for code, (day, offset) in enumerate(rows.stamps):
        date = _EPOCH if day is None else dates.get(day)
        midnight = UNDATED + code * DAY if date is None else (date - _EPOCH).days * DAY
        shifts[code] = midnight + (0 if offset is None else usual - offset) * MINUTE
    return shifts


def _shift(rows: Rows, span: slice, shifts: NDArray[np.int64]) -> None:
    for time, block in product(rows.times, blocks(span)):
        rows.columns[time][block] += shifts.take(rows.columns[f"{time}_stamp"][block])


def _to_wall_clock(rows: Rows, zone: datetime.tzinfo) -> None:
    """Move times that are in UTC, if they stated an offset, or else local."""
    columns = [rows.columns[time] for time in rows.times]
    last = max(int(column.max()) for column in columns)
    if last < EARLIEST:
        return
    first = min(int(column.min(where=column >= EARLIEST, initial=last)) for column in columns)
    offsets = Offsets.of(zone, first, last)
    states_offset = np.array([stamp.offset is not None for stamp in rows.stamps])
    for block in blocks(slice(0, len(rows))):
        times = np.array([column[block] for column in columns])
        read = times >= EARLIEST
        stated = states_offset[[rows.columns[f"{time}_stamp"][block] for time in rows.times]]
        utc = np.where(stated, times, _local_in_utc(times, offsets))
        leading = np.where(read[0], utc[0], utc)
        settled = np.where(stated[0] | ~read[0], offsets.at_utc(leading), times[0] - utc[0]) + utc
        for column, new, old, known in zip(columns, settled, times, read, strict=True):
            column[block] = np.where(known, new, old)


def _local_in_utc(times: NDArray[np.int64], offsets: Offsets) -> NDArray[np.int64]:
    """Return local times in UTC. In an hour that comes twice, a row's are as close as can be."""
    early, late = (times - offsets.at_wall(times, later=later) for later in (False, True))
    complete = times.min(axis=0) >= EARLIEST
    utc = np.where(complete & (early < early[0]), late, early)
    utc[0] = np.where(complete & (late[0] < utc[-1]), late[0], early[0])
    return utc


def _check_times_of_day(rows: Rows, may_be_midnights: bool) -> None:
    """Refuse a file in which a column of times mostly holds something else."""
    for time, (name, span) in product(rows.times, zip(rows.files, rows.spans, strict=True)):
        times = rows.columns[time]
        read = np.count_nonzero(times[span] >= EARLIEST)
        if np.count_nonzero(unread := times[span] == UNREAD) > read:
            raise unreadable(name, rows.unread[time, span.start + int(unread.argmax())].strip())
        if may_be_midnights:
            continue
        parts = (times[block] for block in blocks(span))
        if read > 1 and not any((part[part >= EARLIEST] % DAY).any() for part in parts):
            raise unreadable(name, "00:00:00")
