"""The staff's jumps from status readings: what is left over once the trips have moved the stock."""

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Vector
from ...base.compiled import compiled
from ...base.progress import Monitor
from ...files.status.log import StatusLog
from .calendar import QUARTER, QUARTERS_PER_DAY, Calendar
from .stock import Jumps
from .timeline import Timeline

_SLACK = 90
"""Two clocks may put a trip this many seconds on the wrong side of a reading."""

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
    known = np.zeros((stations, calendar.days * QUARTERS_PER_DAY), bool)
    longest = max(_MISSED_READINGS * status.interval, _SHORTEST_OUTAGE)
    heard = np.zeros(known.shape[1], bool)
    parts = []
    for station in range(stations):
        monitor.tick(station / stations)
        rows, events = status.readings_of(station), slice(*timeline.firsts[station : station + 2])
        counted = status.bikes[rows] >= 0
        times = calendar.seconds(status.times[rows][counted])
        bikes, renting = status.bikes[rows][counted], status.open[rows][counted]
        if status.averaged:
            times += status.interval / 2
        moves = timeline.step[events] != 0
        time, step = timeline.time[events][moves], timeline.step[events][moves]
        trusted = _trusted(times, renting, time, longest, status.on_change, calendar.end)
        _mark(known[station], times, np.append(times[1:], calendar.end), trusted)
        if not status.on_change and len(times) and renting[-1]:
            _mark(known[station], times[-1:], times[-1:] + status.interval, np.ones(1, bool))
        heard[(times[(times >= 0) & (times < calendar.end)] / QUARTER).astype(int)] = True
        # A closed station's count says nothing, and what it changed belongs to the unknown time.
        trusted[:-1] &= renting[1:]
        times, bikes, trusted = times[renting], bikes[renting], trusted[renting]
        inside = slice(max(times.searchsorted(0, "right") - 1, 0), times.searchsorted(calendar.end))
        slack = status.interval / 2 if status.averaged else _SLACK
        readings = np.maximum(times[inside], 0), bikes[inside], trusted[inside]
        when, size = _jumps(time, step, *readings, slack, status.on_change, random)
        parts.append(Jumps(np.full(len(size), station), when, size))
    if status.on_change:
        known &= ~_silences(heard)
    return Jumps.joined(parts), known.reshape(stations, -1, QUARTERS_PER_DAY)


def _trusted(
    times: Vector,
    renting: NDArray[np.bool_],
    trips: Vector,
    longest: float,
    on_change: bool,
    end: float,
) -> NDArray[np.bool_]:
    """Tell for each reading whether the time up to the next is known, and no outage or closure."""
    until = np.append(times[1:], end if on_change else np.inf)[: len(times)]
    trusted = until - times <= longest
    if on_change:  # Silence is then no outage, unless trips went unreported.
        unreported = trips.searchsorted(until - longest) - trips.searchsorted(times + _SLACK)
        trusted |= unreported < 2
    return trusted & renting


def _mark(
    known: NDArray[np.bool_], begins: Vector, ends: Vector, chosen: NDArray[np.bool_]
) -> None:
    """Mark the quarters whose middle lies in one of the chosen spans."""
    if len(begins):
        middles = QUARTER * (np.arange(len(known)) + 0.5)
        span = begins.searchsorted(middles, "right") - 1
        known |= (span >= 0) & chosen[span] & (middles < ends[span])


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
