"""Each station's stock through time: −1 at a departure, +1 at an arrival, and the staff's jumps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled
from .calendar import QUARTER, QUARTERS_PER_DAY, Grid
from .timeline import Timeline, stations_of

JUMP = -1
"""Stands for the ride, where staff changed the stock."""

VISIT = 3
"""A jump of this many bikes is a crew's visit. Smaller ones are mostly repairs, or stray clocks."""


class Jumps(NamedTuple):
    """What staff did, in order of station and then time. A first stock is a jump at time 0."""

    station: NDArray[np.int64]
    time: Vector
    size: NDArray[np.int64]

    @classmethod
    def joined(cls, parts: Sequence["Jumps"]) -> "Jumps":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def until(self, stations: NDArray[np.int64], times: Vector) -> NDArray[np.int64]:
        """Return the bikes brought to some stations before some times, less those taken."""
        span, totals = max(self.time.max(initial=0), times.max(initial=0)) + 1, self.size.cumsum()
        keys, totals = self.station * span + self.time, np.append(0, totals)
        first, last = (keys.searchsorted(stations * span + time) for time in (0, times))
        return totals[last] - totals[first]

    def patched(self, other: "Jumps", where: NDArray[np.bool_]) -> "Jumps":
        """Return the jumps that give another sample's stock in some quarters, and else ours."""
        marks, parts = where.reshape(len(where), -1), []
        stations, quarters = np.nonzero(marks[:, 1:] != marks[:, :-1])
        seams = stations, QUARTER * (quarters + 1.0)
        sizes = np.where(marks[stations, quarters], -1, 1) * (
            other.until(*seams) - self.until(*seams)
        )
        parts.append(Jumps(*seams, sizes))
        for jumps, wanted in ((self, False), (other, True)):
            quarters = np.minimum(jumps.time // QUARTER, marks.shape[1] - 1).astype(np.int64)
            kept = marks[jumps.station, quarters] == wanted
            parts.append(Jumps._make(column[kept] for column in jumps))
        whole = Jumps.joined(parts)
        order = np.lexsort((whole.time, whole.station))
        return Jumps._make(column[order] for column in whole)


class Stock(NamedTuple):
    """Every change of stock, and the ``level`` that it left.

    Those of station s begin at ``firsts[s]``, with its first stock at time 0.
    """

    firsts: NDArray[np.int64]
    time: Vector
    level: NDArray[np.int16]
    ride: NDArray[np.int32]

    def changes(self) -> NDArray[np.int16]:
        """Return the size of each change, with 0 for a first stock."""
        sizes = np.diff(self.level, prepend=self.level[:1])
        sizes[self.firsts[:-1]] = 0
        return sizes

    def ends(self, end: float) -> Vector:
        """Return until when each level held."""
        until = np.roll(self.time, -1)
        until[self.firsts[1:] - 1] = end
        return until


def jumps_within(
    timeline: Timeline,
    sizes: NDArray[np.int16],
    levels: NDArray[np.int16],
    expected: NDArray[np.float32],
    random: np.random.Generator,
) -> Jumps:
    """Draw when in its stretch each jump came, given the level after it and the requests expected.

    Nobody left within the stretch, so a station that was empty for part of it likely was for most.
    """
    stretches = np.flatnonzero(sizes)
    after, size = levels[stretches], sizes[stretches].astype(np.int64)
    tilt = expected[stretches] * ((after == size).astype(float) - (after == 0))
    tilt = np.clip(tilt, -50, 50) + 1e-9
    share = np.log1p(random.random(len(size)) * np.expm1(tilt)) / tilt
    begin, end = timeline.time[stretches], timeline.time[stretches + 1]
    time = begin + np.clip(share, 0.01, 0.99) * (end - begin)
    return Jumps(stations_of(timeline, stretches), time, size)


def follow(timeline: Timeline, jumps: Jumps) -> Stock:
    """Return the stock that the rides and the jumps lead to."""
    room = np.count_nonzero(timeline.step) + len(jumps.time) + len(timeline.firsts)
    firsts, time, level, ride = stock = Stock(
        np.zeros_like(timeline.firsts),
        np.zeros(room),
        np.zeros(room, np.int16),
        np.full(room, JUMP, np.int32),
    )
    _add_up(timeline, jumps, stock)
    return Stock(firsts, time[: firsts[-1]], level[: firsts[-1]], ride[: firsts[-1]])


@compiled
def _add_up(timeline: Timeline, jumps: Jumps, stock: Stock) -> None:
    firsts, time, level, ride = stock
    last, jump = -1, 0
    for station in range(len(firsts) - 1):
        last += 1
        for event in range(timeline.firsts[station], timeline.firsts[station + 1]):
            now = timeline.time[event]
            while (
                jump < len(jumps.time)
                and jumps.station[jump] == station
                and jumps.time[jump] <= now
            ):
                if jumps.time[jump] > 0:
                    last += 1
                    time[last], level[last] = jumps.time[jump], level[last - 1]
                level[last] += jumps.size[jump]
                jump += 1
            if timeline.step[event]:
                last += 1
                time[last], ride[last] = now, timeline.ride[event]
                level[last] = level[last - 1] + timeline.step[event]
        firsts[station + 1] = last + 1


def mean_by_quarter(stock: Stock, values: NDArray, days: int) -> Grid:
    """Average over each quarter of an hour a whole number that has a value after each change."""
    means = np.zeros((len(stock.firsts) - 1, days * QUARTERS_PER_DAY), np.float32)
    _average(stock.firsts, stock.time, values.astype(np.int16, copy=False), QUARTER, means)
    return means.reshape(-1, days, QUARTERS_PER_DAY)


@compiled
def _average(
    firsts: NDArray[np.int64], time: Vector, values: NDArray[np.int16], width: int, means: Grid
) -> None:
    for station in range(len(means)):
        stop = firsts[station + 1]
        for change in range(firsts[station], stop):
            now = time[change]
            end = time[change + 1] if change + 1 < stop else 1.0 * width * means.shape[1]
            while values[change] and now < end:
                quarter = int(now / width)
                until = min(end, (quarter + 1.0) * width)
                means[station, quarter] += values[change] * (until - now) / width
                now = until


def took_the_last_bike(stock: Stock, trips: int) -> NDArray[np.bool_]:
    """Mark the trips that left their station empty."""
    rides = stock.ride[stock.level == 0]
    emptied = np.zeros(trips, bool)
    emptied[rides[(rides >= 0) & (rides < trips)]] = True
    return emptied
