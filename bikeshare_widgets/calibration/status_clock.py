"""Finding by how much a status history's clock is off from the trips'.

Between two readings a station's stock changes by its arrivals less its departures, unless staff
came. So the readings are slid along the trips, and on the right clock the two agree almost exactly.
On any other, only the day's tides make them somewhat alike.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.progress import Monitor
from ..files.status.log import StatusLog
from ..files.trip_log import TripLog

Seconds = NDArray[np.int64]

QUARTER, HOUR = 900, 3600
FARTHEST = 14 * HOUR
"""No time zone is further from UTC."""

_ENOUGH_STEPS, _FEWEST_STATIONS = 30_000, 8
_LARGEST_CHANGE = 4  # Staff move many bikes at once, and would drown the riders.
_LONGEST_STEP = 6 * HOUR
_LEAST_AGREEMENT = 0.3
_STANDARD_ERRORS = 4
_FEWEST_CHANGES, _ENOUGH_CHANGES = 20, 100


@dataclass(frozen=True)
class Alignment:
    """From each of the ``changes`` on, readings need the next of the ``shifts`` added, in seconds.

    The first shift holds from the start. It is ``confirmed`` if the trips show it to be right, and
    ``doubtful`` if there are many readings, and they do not fit.
    """

    shifts: tuple[int, ...] = (0,)
    changes: tuple[int, ...] = ()
    confirmed: bool = False
    doubtful: bool = False


@dataclass(frozen=True)
class _Evidence:
    """For each hour with readings, sums over its steps x in the stock and y by the trips.

    ``xy`` and ``yy`` have a column for each of the ``shifts``, and ``moves`` counts the x not 0.
    """

    shifts: Seconds
    hours: Seconds
    moves: Vector
    xx: Vector
    xy: NDArray[np.float64]
    yy: NDArray[np.float64]

    def __getitem__(self, part: slice) -> "_Evidence":
        sums = self.moves[part], self.xx[part], self.xy[part], self.yy[part]
        return _Evidence(self.shifts, self.hours[part], *sums)

    @property
    def agreement(self) -> Vector:
        """The correlation of x and y under each shift."""
        return self.xy.sum(axis=0) / np.sqrt(self.xx.sum() * self.yy.sum(axis=0)).clip(1)

    def beats(self, shift: int, rival: int) -> bool:
        """Tell whether one column fits well, and better than another beyond chance."""
        if self.moves.sum() < _FEWEST_CHANGES:
            return False
        good, other = self.agreement[[shift, rival]].clip(-0.99, 0.99)
        # Fisher's transform gives a correlation the standard error 1 / √n.
        lead = (np.arctanh(good) - np.arctanh(other)) * np.sqrt(self.moves.sum() / 2)
        return bool(good >= _LEAST_AGREEMENT and good - other > 0.05 and lead > _STANDARD_ERRORS)


def align(status: StatusLog, trips: TripLog, monitor: Monitor) -> Alignment:
    """Return the shifts that put the readings on the trips' clock, and 0 where unsure."""
    evidence = _evidence(status, trips, monitor)
    if not len(evidence.hours):
        return Alignment()
    cuts = [0, *_clock_changes(evidence), len(evidence.hours)]
    parts = [evidence[first:last] for first, last in pairwise(cuts)]
    shifts = [_shift(part, status.interval) for part in parts]
    if None in shifts:
        cuts, shifts = [0, len(evidence.hours)], [_shift(evidence, status.interval)]
    if shifts == [None]:
        fits = evidence.agreement[evidence.shifts == 0][0] >= _LEAST_AGREEMENT
        return Alignment(doubtful=not fits and evidence.moves.sum() >= _ENOUGH_CHANGES)
    changes = tuple(int(evidence.hours[cut]) * HOUR for cut in cuts[1:-1])
    return Alignment(tuple(shift or 0 for shift in shifts), changes, confirmed=True)


def shifted(status: StatusLog, alignment: Alignment) -> StatusLog:
    """Return the readings on the trips' clock. An hour that comes twice is kept once."""
    if not any(alignment.shifts):
        return status
    seconds = status.times.view(np.int64)
    moved, keep = seconds + alignment.shifts[0], np.ones(len(status), bool)
    for change, (before, after) in zip(alignment.changes, pairwise(alignment.shifts), strict=True):
        moved[seconds >= change] += after - before
        keep &= (seconds >= change) | (seconds < change + after - before)
    return replace(status, times=moved.view(status.times.dtype)).only(keep)


def _shift(evidence: _Evidence, interval: float) -> int | None:
    """Return the best shift, if it beats no shift at all and every quite different one."""
    agreement, shifts = evidence.agreement, evidence.shifts
    best = int(agreement.argmax())
    rivals = np.flatnonzero(abs(shifts - shifts[best]) > max(HOUR, interval))
    if shifts[best] != 0:
        rivals = np.append(rivals, np.flatnonzero(shifts == 0))
    is_clear = len(rivals) > 0 and evidence.beats(best, rivals[agreement[rivals].argmax()])
    return int(shifts[best]) if is_clear else None


def _clock_changes(evidence: _Evidence) -> list[int]:
    """Return the rows at which the best shift moves by an hour, as when summer time begins."""
    if len(evidence.hours) < 2:
        return []
    fit = (2 * evidence.xy - evidence.yy).cumsum(axis=0)  # Less the squared error, but for xx.
    firsts, seconds = np.nonzero(abs(evidence.shifts[:, None] - evidence.shifts) == HOUR)
    totals = fit[:-1, firsts] + fit[-1, seconds] - fit[:-1, seconds]
    pair = int(totals.max(axis=0).argmax())
    first, second = firsts[pair], seconds[pair]
    # Few ride at night, so several hours may fit alike. Clocks change near 03:00, summer time.
    ties = 1 + np.flatnonzero(totals[:, pair] >= totals[:, pair].max() - _LARGEST_CHANGE**2)
    summer = evidence.hours[ties] + evidence.shifts[[first, second]].max() / HOUR
    cut = int(ties[abs((summer + 9) % 24 - 12).argmin()])
    before, after = evidence[:cut], evidence[cut:]
    if not (before.beats(first, second) and after.beats(second, first)):
        return []
    return [*_clock_changes(before), cut, *(cut + later for later in _clock_changes(after))]


def _evidence(status: StatusLog, trips: TripLog, monitor: Monitor) -> _Evidence:
    """Compare the readings and the trips at the busiest stations, under each possible shift."""
    grain = max(QUARTER, trips.time_step, 2 * QUARTER if status.averaged else 0)
    shifts = np.arange(-FARTHEST, FARTHEST + 1, grain)
    shifts = shifts[abs(shifts) != QUARTER]  # That little is a slow feed, and no time zone.
    first, last = trips.starts[[0, -1]].astype("datetime64[s]").astype(np.int64)
    busiest = np.argsort(-np.bincount(trips.origins, minlength=len(trips.ids)), kind="stable")
    steps = {}
    for station in busiest[np.diff(status.firsts)[busiest] > 1].tolist():
        steps[station] = _steps(status, station, first - FARTHEST, last + FARTHEST)
        if (
            len(steps) >= _FEWEST_STATIONS
            and sum(len(x) for _, x in steps.values()) > _ENOUGH_STEPS
        ):
            break
    ends = [np.empty(0, np.int64), *(times[1:] // HOUR for times, _ in steps.values())]
    hours = np.unique(np.concatenate(ends))
    moves, xx = np.zeros((2, len(hours)))
    xy, yy = np.zeros((2, len(hours), len(shifts)))
    sample = np.isin(np.arange(len(trips.ids)), list(steps))
    trips = trips[sample[trips.origins] | sample[trips.destinations]]
    for (station, (times, x)), part in monitor.each(list(steps.items())):
        part.tick(0)
        usable = ~np.isnan(x)
        y = np.diff(_net_arrivals(trips, station, times + shifts[:, None]))[:, usable].T
        x, y = (change.clip(-_LARGEST_CHANGE, _LARGEST_CHANGE) for change in (x[usable], y))
        rows, starts = np.unique(hours.searchsorted(times[1:][usable] // HOUR), return_index=True)
        if len(rows):
            for total, terms in (
                (moves, 1.0 * (x != 0)),
                (xx, x * x),
                (xy, x[:, None] * y),
                (yy, y * y),
            ):
                total[rows] += np.add.reduceat(terms, starts)
    return _Evidence(shifts, hours, moves, xx, xy, yy)


def _steps(status: StatusLog, station: int, first: int, last: int) -> tuple[Seconds, Vector]:
    """Return moments about a quarter of an hour apart, and the stock's change to each next one.

    Shorter steps would fail on clocks that differ by a minute. A step over an outage is NaN.
    """
    rows = status.readings_of(station)
    times, bikes = status.times[rows].view(np.int64), status.bikes[rows]
    usable = (bikes >= 0) & status.open[rows] & (times >= first) & (times <= last)
    times, bikes = times[usable], bikes[usable]
    quarters, picked = np.unique(times // QUARTER, return_index=True)
    if status.on_change and len(times):  # The stock is known between the readings too.
        moments = QUARTER * np.union1d(quarters[1:], quarters + 1)
        times, bikes = moments, bikes[times.searchsorted(moments) - 1]
    else:
        times, bikes = times[picked], bikes[picked]
    if status.averaged:
        times = times + int(status.interval / 2)
    return times, np.where(np.diff(times) <= _LONGEST_STEP, np.diff(bikes), np.nan)


def _net_arrivals(trips: TripLog, station: int, moments: Seconds) -> NDArray[np.int64]:
    """Return the arrivals less the departures at a station up to each moment."""
    # Times that were cut to the minute or the hour are half of that early, on average.
    late = trips.time_step // 2
    leaving, coming = trips[trips.origins == station], trips[trips.destinations == station]
    departures, starts = (
        part.starts.astype("datetime64[s]").astype(np.int64) + late for part in (leaving, coming)
    )
    arrivals = np.sort(starts + np.rint(HOUR * coming.durations).astype(np.int64))
    return arrivals.searchsorted(moments, "right") - departures.searchsorted(moments, "right")
