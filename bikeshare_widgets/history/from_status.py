"""The staff's jumps from status readings: what is left over once the trips have moved the stock."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled, inner
from ..base.parallel import in_threads, shares_of
from ..base.progress import Monitor
from ..files.status.log import StatusLog
from .agreement import Steps, readings_astray
from .calendar import QUARTER, QUARTERS_PER_DAY, Calendar
from .closures import closed_quarters
from .stock import VISIT, Jumps
from .timeline import Timeline

_SLACK = 90
"""Two clocks may put a trip this many seconds on the wrong side of a reading."""

_LAGS = (390.0, 990.0, 1890.0)
_MANY_SMALL, _FEWER = 0.05, 0.7
_STATIONS_AT_A_TIME = 200
_SHORTEST_OUTAGE = 1800
_MISSED_READINGS = 3.5
_SILENT_CITY = 6 * 3600
_POLLED, _CLOSED, _EMPTY, _STOCKED = 1, 2, 3, 4


class Coverage(NamedTuple):
    """Marks on each station's quarters.

    Readings of it, open, cover those that are ``read``, though some go ``astray`` of the trips.
    Those that are ``missed`` lack a count, and the feed does not say closed. All are
    while it is not ``polled``.
    """

    read: NDArray[np.bool_]
    astray: NDArray[np.bool_]
    missed: NDArray[np.bool_]
    polled: NDArray[np.bool_]


class _Readings(NamedTuple):
    """One station's counts. The time from a ``trusted`` one to the next is known."""

    times: Vector
    bikes: NDArray[np.int16]
    trusted: NDArray[np.bool_]


def jumps_from_status(
    timeline: Timeline,
    status: StatusLog,
    calendar: Calendar,
    time_step: int,
    random: np.random.Generator,
    monitor: Monitor,
) -> tuple[Jumps, Coverage]:
    """Return the jumps that the readings imply, and where those can be trusted."""
    shape = len(timeline.firsts) - 1, calendar.covered.size
    heard, steps = np.zeros(shape, np.int8), Steps(*np.zeros((2, *shape), np.int16))
    districts, parts = shares_of(shape[0], _STATIONS_AT_A_TIME), []
    for district, part in monitor.each(districts):
        work = partial(_one_station, timeline, status, calendar, heard, steps)
        parts += in_threads(work, district, random.spawn(len(district)))
        part.tick(1)
    polled = heard.any(axis=0)
    if status.on_change:
        quarters = (calendar.seconds(status.times) // QUARTER).astype(int)
        inside = (quarters >= 0) & (quarters < shape[1])
        polled = ~_silences(np.bincount(quarters[inside], minlength=shape[1]) > 0)
    # A station that is merely empty still has arrivals.
    heard[(heard == _EMPTY) & closed_quarters(timeline, calendar).reshape(shape)] = _CLOSED
    read, missed = (heard > _CLOSED) & polled, (heard <= _POLLED) | ~polled
    for step in steps:
        step *= read
    astray = read & readings_astray(steps, rough=status.averaged or time_step >= QUARTER)
    marks = read, astray, missed, polled
    return Jumps.joined(parts), Coverage._make(
        m.reshape(*m.shape[:-1], -1, QUARTERS_PER_DAY) for m in marks
    )


def _one_station(
    timeline: Timeline,
    status: StatusLog,
    calendar: Calendar,
    heard: NDArray[np.int8],
    steps: Steps,
    station: int,
    random: np.random.Generator,
) -> Jumps:
    """Return a station's jumps, and fill in its rows of what was ``heard`` and of the ``steps``."""
    rows, events = status.readings_of(station), slice(*timeline.firsts[station : station + 2])
    times = calendar.seconds(status.times[rows]) + status.averaged * status.interval / 2
    bikes, renting = status.bikes[rows], status.open[rows]
    moves = timeline.step[events] != 0
    time, step = timeline.time[events][moves], timeline.step[events][moves]

    def hear(times: Vector, states: NDArray | int) -> NDArray[np.bool_]:
        """Give each quarter the state of the reading before its middle, but for outages."""
        last = calendar.end if status.on_change else times.max(initial=0) + status.interval
        edges = np.append(times, last)
        trusted = _trusted(edges, time, status)
        quarters = np.clip(np.ceil(edges / QUARTER - 0.5), 0, heard.shape[1]).astype(int)
        span = heard[station, quarters[0] : quarters.max()]
        span[:] = np.maximum(span, (trusted * states).repeat(np.maximum(np.diff(quarters), 0)))
        return trusted

    if not (counted := (bikes >= 0) | ~renting).all():
        hear(times, _POLLED)
        times, bikes, renting = times[counted], bikes[counted], renting[counted]
    trusted = hear(times, _CLOSED + renting.view(np.int8) + (renting & (bikes > 0))) & renting

    # A closed station's count says nothing, and what it changed belongs to the unknown time.
    trusted[:-1] &= renting[1:]
    times, bikes, trusted = times[renting], bikes[renting], trusted[renting]
    if len(times):
        found = _steps(
            time, step, _Readings(times, bikes, trusted), status.on_change, heard.shape[1]
        )
        steps.counted[station], steps.ridden[station] = found
    inside = slice(max(times.searchsorted(0, "right") - 1, 0), times.searchsorted(calendar.end))
    slack = status.interval / 2 if status.averaged else _SLACK
    readings = _Readings(np.maximum(times[inside], 0), bikes[inside], trusted[inside])
    shares = random.uniform(0.01, 0.99, len(readings.times) + 1)
    when, size = _jumps(time, step, readings, slack, status.on_change, shares)
    # A count that is late by an uneven time makes up small jumps, which soon undo each other.
    for lag in _LAGS:
        if lag > slack and np.count_nonzero(abs(size) < VISIT) > _MANY_SMALL * len(time):
            patient = _jumps(time, step, readings, lag, status.on_change, shares)
            if abs(patient[1]).sum() < _FEWER * abs(size).sum():
                when, size = patient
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


def _steps(
    time: Vector, step: NDArray[np.int8], readings: _Readings, on_change: bool, quarters: int
) -> Steps:
    """Return by how much the count changed in each quarter, and the trips between its readings."""
    edges = QUARTER * np.arange(quarters + 1.0)
    latest = np.maximum(readings.times.searchsorted(edges, "right") - 1, 0)
    moments = np.maximum(edges, readings.times[0]) if on_change else readings.times[latest]
    ridden = np.append(0, step.cumsum())[time.searchsorted(moments)]
    return Steps(np.diff(readings.bikes[latest]), np.diff(ridden))


def _jumps(
    time: Vector,
    step: NDArray[np.int8],
    readings: _Readings,
    slack: float,
    on_change: bool,
    shares: Vector,
) -> tuple[Vector, NDArray[np.int64]]:
    """Return when one station's stock jumped, and by how much.

    ``shares`` has a chance number for each gap between readings, to say how far into it.
    """
    when, size = np.empty(2 * len(shares) + 1), np.empty(2 * len(shares) + 1, np.int64)
    count = _find_jumps(time, step, readings, float(slack), on_change, shares, when, size)
    return when[:count].copy(), size[:count].copy()


@compiled
def _find_jumps(
    time: Vector,
    step: NDArray[np.int8],
    readings: _Readings,
    slack: float,
    on_change: bool,
    shares: Vector,
    when: Vector,
    size: NDArray[np.int64],
) -> int:
    times, bikes, trusted = readings
    when[0], size[0], count = 0.0, 0, 1
    level, since, event = 0, 0.0, 0
    for reading in range(len(times) + 1):
        is_read = reading < len(times)
        now = times[reading] if is_read else np.inf
        stop, net, lack, deadline = event, 0, 0, now
        while stop < len(time) and time[stop] < now:
            net += step[stop]
            if level + net + lack < 0:  # A departure found no bike, so staff brought one before.
                lack, deadline = lack + 1, min(deadline, time[stop])
            stop += 1
        surplus = bikes[reading] - level - net if is_read else 0
        if is_read and reading and surplus and _is_a_clock(time, step, stop, now, slack, surplus):
            continue

        is_watched = reading > 0 and trusted[reading - 1]
        share = 0.99 if on_change or not is_watched else shares[reading]
        brought = surplus if surplus > lack else lack
        if brought:
            wait = share * (deadline - since) if is_watched else min(1e-3, (deadline - since) / 2)
            when[count], size[count] = since + wait if reading else 0.0, brought
            count += 1
        if is_read and brought > surplus:
            earliest, running = max(since, when[count - 1]), bikes[reading]
            for index in range(stop - 1, event - 1, -1):
                running -= step[index]
                if running < 0:
                    earliest = max(earliest, time[index])
                    break
            when[count], size[count] = earliest + share * (now - earliest), surplus - brought
            count += 1
        if is_read:
            level, since, event = bikes[reading], now, stop
    return count


@inner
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
