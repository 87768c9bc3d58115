"""The staff's jumps from status readings: what is left over once the trips have moved the stock."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled
from ..base.parallel import in_threads, shares_of
from ..base.progress import Monitor
from ..files.status.log import StatusLog
from .calendar import QUARTER, QUARTERS_PER_DAY, Calendar
from .stock import Jumps
from .timeline import Timeline

_SLACK = 90
"""Two clocks may put a trip this many seconds on the wrong side of a reading."""

_STATIONS_AT_A_TIME = 200
_SHORTEST_OUTAGE = 1800
_MISSED_READINGS = 3.5
_SILENT_CITY = 6 * 3600


def jumps_from_status(
    timeline: Timeline,
    status: StatusLog,
    calendar: Calendar,
    random: np.random.Generator,
    monitor: Monitor,
) -> tuple[Jumps, NDArray[np.bool_]]:
    """Return the jumps, and for each station the quarters that readings of it, open, cover."""
    stations = len(timeline.firsts) - 1
    known = np.zeros((stations, calendar.covered.size), bool)
    districts, parts = shares_of(stations, _STATIONS_AT_A_TIME), []
    for district, part in monitor.each(districts):
        work = partial(_one_station, timeline, status, calendar, known)
        parts += in_threads(work, district, random.spawn(len(district)))
        part.tick(1)
    if status.on_change:
        quarters = (calendar.seconds(status.times) // QUARTER).astype(int)
        inside = (quarters >= 0) & (quarters < known.shape[1])
        known &= ~_silences(np.bincount(quarters[inside], minlength=known.shape[1]) > 0)
    return Jumps.joined(parts), known.reshape(stations, -1, QUARTERS_PER_DAY)


def _one_station(
    timeline: Timeline,
    status: StatusLog,
    calendar: Calendar,
    known: NDArray[np.bool_],
    station: int,
    random: np.random.Generator,
) -> Jumps:
    """Return a station's jumps, and fill in its row of ``known``."""
    rows, events = status.readings_of(station), slice(*timeline.firsts[station : station + 2])
    counted = status.bikes[rows] >= 0
    times = calendar.seconds(status.times[rows][counted])
    bikes, renting = status.bikes[rows][counted], status.open[rows][counted]
    if status.averaged:
        times += status.interval / 2
    moves = timeline.step[events] != 0
    time, step = timeline.time[events][moves], timeline.step[events][moves]

    last = calendar.end if status.on_change else times.max(initial=0) + status.interval
    edges = np.append(times, last)
    trusted = _trusted(edges, time, status) & renting
    # A quarter goes with the reading before its middle.
    quarters = np.clip(np.ceil(edges / QUARTER - 0.5), 0, known.shape[1]).astype(int)
    known[station, quarters[0] : quarters.max()] = trusted.repeat(np.maximum(np.diff(quarters), 0))

    # A closed station's count says nothing, and what it changed belongs to the unknown time.
    trusted[:-1] &= renting[1:]
    times, bikes, trusted = times[renting], bikes[renting], trusted[renting]
    inside = slice(max(times.searchsorted(0, "right") - 1, 0), times.searchsorted(calendar.end))
    slack = status.interval / 2 if status.averaged else _SLACK
    readings = np.maximum(times[inside], 0), bikes[inside], trusted[inside]
    when, size = _jumps(time, step, *readings, slack, status.on_change, random)
    return Jumps(np.full(len(size), station), when, size)


def _trusted(edges: Vector, trips: Vector, status: StatusLog) -> NDArray[np.bool_]:
    """Tell for each reading whether the time up to the next is known, and no outage."""
    longest = max(_MISSED_READINGS * status.interval, _SHORTEST_OUTAGE)
    trusted = np.diff(edges) <= longest
    if status.on_change:  # Silence is then no outage, unless trips went unreported.
        unreported = trips.searchsorted(edges[1:] - longest) - trips.searchsorted(
            edges[:-1] + _SLACK
        )
        trusted |= unreported < 2
    return trusted


def _silences(heard: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark the long runs of quarters in which no station reported."""
    run = np.cumsum(heard)
    return ~heard & (np.bincount(run)[run] > _SILENT_CITY / QUARTER)


@compiled
def _jumps(
    time: Vector,
    step: NDArray[np.int8],
    readings: Vector,
    bikes: NDArray[np.int16],
    trusted: NDArray[np.bool_],
    slack: float,
    on_change: bool,
    random: np.random.Generator,
) -> tuple[Vector, NDArray[np.int64]]:
    """Return when one station's stock jumped, and by how much."""
    when, size = [0.0], [0]
    level, since, event = 0, 0.0, 0
    for reading in range(len(readings) + 1):
        is_read = reading < len(readings)
        now = readings[reading] if is_read else np.inf
        stop, net, lowest = event, 0, 0
        while stop < len(time) and time[stop] < now:
            net += step[stop]
            lowest = min(lowest, net)
            stop += 1
        surplus = bikes[reading] - level - net if is_read else 0
        if is_read and reading and surplus and _is_a_clock(time, step, stop, now, slack, surplus):
            continue

        # What the departures lacked must have come before them, and the rest where it fits.
        lack = max(-level - lowest, 0)
        brought = max(surplus, lack)
        if brought:
            deadline, running = now, level
            for index in range(event, stop):
                running += step[index]
                if running < 0:
                    deadline = time[index]
                    break
            share = 0.99 if on_change else random.uniform(0.01, 0.99)
            if reading == 0 or not trusted[reading - 1]:
                share = min(1e-3 / max(deadline - since, 1e-9), 0.5)
            when.append(since + share * (deadline - since) if reading else 0.0)
            size.append(brought)
        if is_read and brought > surplus:
            earliest, running = max(since, when[-1]), bikes[reading]
            for index in range(stop - 1, event - 1, -1):
                running -= step[index]
                if running < 0:
                    earliest = max(earliest, time[index])
                    break
            late = on_change or reading == 0 or not trusted[reading - 1]
            share = 0.99 if late else random.uniform(0.01, 0.99)
            when.append(earliest + share * (now - earliest))
            size.append(surplus - brought)
        if is_read:
            level, since, event = bikes[reading], now, stop
    return np.array(when), np.array(size)


@compiled
def _is_a_clock(
    time: Vector, step: NDArray[np.int8], stop: int, now: float, slack: float, surplus: int
) -> bool:
    """Tell whether a reading would agree with the trips, if taken a little sooner or later."""
    net, index = 0, stop
    while net != surplus and index < len(time) and time[index] < now + slack:
        net, index = net + step[index], index + 1
    if net == surplus:
        return True
    net, index = 0, stop - 1
    while net != surplus and index >= 0 and time[index] > now - slack:
        net, index = net - step[index], index - 1
    return net == surplus
