"""Each station's departures and arrivals in order of time, with a tick on every hour.

Stretch i of a timeline runs from event i to event i + 1. Every station begins with two ticks at
time 0 and ends with two at the end: the empty stretches between those hold the first and last
stock.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled
from .calendar import HOUR, QUARTER, Calendar, Grid
from .rides import Rides


class Timeline(NamedTuple):
    """The events of station s are ``firsts[s]:firsts[s + 1]``.

    ``step`` is −1 for a departure, 1 for an arrival and 0 for a tick, which has no ``ride``.
    """

    firsts: NDArray[np.int64]
    time: Vector
    step: NDArray[np.int8]
    ride: NDArray[np.int32]

    def part(self, stations: range) -> "Timeline":
        """Return the timeline of some consecutive stations, which are numbered from 0 in it."""
        firsts = self.firsts[stations.start : stations.stop + 1]
        events = slice(firsts[0], firsts[-1])
        return Timeline(firsts - firsts[0], self.time[events], self.step[events], self.ride[events])


def timeline_of(rides: Rides, stations: int, calendar: Calendar) -> Timeline:
    inside = [
        np.flatnonzero((station >= 0) & (time > 0) & (time < calendar.end))
        for time, station in ((rides.start, rides.origin), (rides.end, rides.destination))
    ]
    leaving = inside[0][np.argsort(rides.start[inside[0]], kind="stable")]
    coming = inside[1][np.argsort(rides.end[inside[1]], kind="stable")]
    ticks = np.concatenate([[0], np.arange(0, calendar.end + 1, HOUR), [calendar.end]])
    counts = np.bincount(rides.origin[leaving], minlength=stations) + len(ticks)
    counts += np.bincount(rides.destination[coming], minlength=stations)
    size = counts.sum()
    timeline = Timeline(
        np.append(0, counts.cumsum()),
        np.empty(size),
        np.zeros(size, np.int8),
        np.full(size, -1, np.int32),
    )
    departures, arrivals = (
        (leaving, rides.start, rides.origin),
        (coming, rides.end, rides.destination),
    )
    _deal(timeline, timeline.firsts[:-1].copy(), ticks, *departures, *arrivals)
    return timeline


@compiled
def _deal(
    timeline: Timeline,
    free: NDArray[np.int64],
    ticks: Vector,
    leaving: NDArray[np.int64],
    start: Vector,
    origin: NDArray[np.int16],
    coming: NDArray[np.int64],
    end: Vector,
    destination: NDArray[np.int16],
) -> None:
    """Merge the three sorted streams, and put each event in the ``free`` place of its station."""
    left = came = 0
    for tick in ticks:
        while True:
            leaves = start[leaving[left]] if left < len(leaving) else np.inf
            comes = end[coming[came]] if came < len(coming) else np.inf
            if leaves >= tick and comes >= tick:
                break
            if comes <= leaves:
                ride, station, step = coming[came], destination[coming[came]], 1
                came += 1
            else:
                ride, station, step = leaving[left], origin[leaving[left]], -1
                left += 1
            event = free[station]
            timeline.time[event] = comes if step > 0 else leaves
            timeline.step[event], timeline.ride[event] = step, ride
            free[station] += 1
        for each in range(len(free)):
            timeline.time[free[each]] = tick
            free[each] += 1


def stations_of(timeline: Timeline, events: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the station at which each of some events happened."""
    return timeline.firsts.searchsorted(events, side="right") - 1


def expected_in_stretches(timeline: Timeline, rates: Grid) -> NDArray[np.float32]:
    """Add up, over each stretch, what is expected in each quarter of an hour."""
    expected = np.zeros(len(timeline.time), np.float32)
    _integrate(timeline.firsts, timeline.time, rates.reshape(len(rates), -1), QUARTER, expected)
    return expected


@compiled
def _integrate(
    firsts: NDArray[np.int64], time: Vector, rates: Grid, width: int, totals: NDArray[np.float32]
) -> None:
    for station in range(len(rates)):
        for stretch in range(firsts[station], firsts[station + 1] - 1):
            now, end = time[stretch], time[stretch + 1]
            while now < end:
                quarter = int(now / width)
                until = min(end, (quarter + 1.0) * width)
                totals[stretch] += rates[station, quarter] * (until - now) / width
                now = until
