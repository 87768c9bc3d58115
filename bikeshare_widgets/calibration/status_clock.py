"""Finding by how much a status history's clock is off from the trips'.

Between two readings a station's stock changes by its arrivals less its departures, unless staff
came. So the readings are slid along the trips, and on the right clock the two agree almost exactly.
On any other, only the day's tides make them somewhat alike.

Quarters of an hour find the time zone. A feed's lag is then found to the second, as the one under
which most changes of stock are exactly those of the trips.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.progress import Monitor
from ..files.status.log import StatusLog
from ..files.trip_log import TripLog
from .traffic import Seconds, Traffic

Counts = dict[int, tuple[Seconds, NDArray[np.int16]]]
"""Some stations' times of reading, and their bikes."""

QUARTER, HOUR = 900, 3600
FARTHEST = 14 * HOUR
"""No time zone is further from UTC."""

_ENOUGH_STEPS, _FEWEST_STATIONS = 30_000, 8
_LARGEST_CHANGE = 4  # Staff move many bikes at once, and would drown the riders.
_LONGEST_STEP = 6 * HOUR
_LEAST_AGREEMENT = 0.3
_STANDARD_ERRORS = 4
_FEWEST_CHANGES, _ENOUGH_CHANGES = 20, 100
_FROZEN = 24 * HOUR
_CHANGES_FOR_A_LAG = 4_000
_SLIGHT_LAG = 45
"""Seconds. Two clocks differ by as much, and the history allows for it."""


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

    def moved(self, seconds: Seconds) -> Seconds:
        """Return readings' times on the trips' clock."""
        moved = seconds + self.shifts[0]
        for change, (before, after) in zip(self.changes, pairwise(self.shifts), strict=True):
            moved[seconds >= change] += after - before
        return moved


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


def align(status: StatusLog, trips: TripLog, traffic: Traffic, monitor: Monitor) -> Alignment:
    """Return the shifts that put the readings on the trips' clock, and 0 where unsure."""
    counts = _busiest(status, trips)
    grain = max(QUARTER, trips.time_step, 2 * QUARTER if status.averaged else 0)
    shifts = np.arange(-FARTHEST, FARTHEST + 1, grain)
    if is_coarse := status.averaged or trips.time_step >= QUARTER:
        shifts = shifts[abs(shifts) != QUARTER]  # That little is within the rounding.
    middle = int(status.interval / 2) if status.averaged else 0
    # Rare polls that are kept only on a change do not tell the stock between them.
    for every_quarter, part in monitor.each([True, False] if status.on_change else [False]):
        steps = {
            station: _steps(times + middle, bikes, every_quarter=every_quarter)
            for station, (times, bikes) in counts.items()
        }
        rough = _rough(_evidence(steps, traffic, shifts, part), status.interval)
        if not rough.doubtful:
            break
    more = 0 if is_coarse else _finer(counts, traffic, rough, _SLIGHT_LAG + trips.time_step)
    return Alignment(tuple(s + more for s in rough.shifts), rough.changes, True) if more else rough


def _rough(evidence: _Evidence, interval: float) -> Alignment:
    if not len(evidence.hours):
        return Alignment()
    cuts = [0, *_clock_changes(evidence), len(evidence.hours)]
    parts = [evidence[first:last] for first, last in pairwise(cuts)]
    shifts = [_shift(part, interval) for part in parts]
    if None in shifts:
        cuts, shifts = [0, len(evidence.hours)], [_shift(evidence, interval)]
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
    moved, keep = alignment.moved(seconds), np.ones(len(status), bool)
    for change, (before, after) in zip(alignment.changes, pairwise(alignment.shifts), strict=True):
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


def _finer(counts: Counts, traffic: Traffic, rough: Alignment, slight: int) -> int:
    """Return the seconds to add to the rough shifts, if that explains clearly more changes."""
    changes, enough = [], 0
    for station, (times, bikes) in counts.items():
        times, x = _steps(times, bikes, every_quarter=False)
        changed = np.flatnonzero(abs(x) > 0)
        changed = changed[:: len(changed) * _FEWEST_STATIONS // _CHANGES_FOR_A_LAG + 1]
        changes.append((station, rough.moved(times[[changed, changed + 1]]), x[changed]))
        if (enough := enough + len(changed)) > _CHANGES_FOR_A_LAG:
            break
    if enough < _FEWEST_CHANGES:
        return 0

    def explained(shifts: Seconds) -> NDArray[np.bool_]:
        """Tell for each shift and each change of stock whether the trips give just that."""
        nets = ((traffic.net(s, ends + shifts[:, None, None]), x) for s, ends, x in changes)
        return np.hstack([net[:, 1] - net[:, 0] == x for net, x in nets])

    def best_of(shifts: Seconds) -> int:
        scores = explained(shifts).sum(axis=1)
        ties = shifts[scores == scores.max()]
        return int(ties[len(ties) // 2])

    def beats(shift: int, rival: int) -> bool:
        ours, theirs = explained(np.array([shift, rival]))
        lead, differing = ours.sum() - theirs.sum(), np.count_nonzero(ours != theirs)
        return ours.mean() >= _LEAST_AGREEMENT and lead > _STANDARD_ERRORS * np.sqrt(differing)

    best = best_of(np.arange(-HOUR, HOUR + 1, 60))
    if abs(best) <= 60 and not beats(best, 0):
        return 0
    best = best_of(best + np.arange(-60, 61))
    if abs(best) <= slight or not beats(best, 0):
        return 0
    # Clocks are off by quarters of an hour, and feeds mostly by whole minutes.
    quarter, minute = (step * round(best / step) for step in (QUARTER, 60))
    if abs(best - quarter) <= slight:
        return quarter
    return best if beats(best, minute) else minute


def _busiest(status: StatusLog, trips: TripLog) -> Counts:
    """Return the times and the bikes of the busiest stations, less counts that seem frozen."""
    first, last = trips.starts[[0, -1]].astype("datetime64[s]").astype(np.int64)
    busiest = np.argsort(-np.bincount(trips.origins, minlength=len(trips.ids)), kind="stable")
    counts, steps = {}, 0
    for station in busiest.tolist():
        rows = status.readings_of(station)
        times, bikes = status.times[rows].view(np.int64), status.bikes[rows]
        usable = (times >= first - FARTHEST) & (times <= last + FARTHEST)
        usable &= (bikes >= 0) & status.open[rows]
        times, bikes = times[usable], bikes[usable]
        edges = np.flatnonzero(np.diff(bikes, prepend=-1, append=-1))
        moves = (times[edges[1:] - 1] - times[edges[:-1]] < _FROZEN).repeat(np.diff(edges))
        if np.count_nonzero(moves) > 1:
            counts[station] = times[moves], bikes[moves]
            steps += len(_steps(*counts[station], every_quarter=status.on_change)[1])
        if len(counts) >= _FEWEST_STATIONS and steps > _ENOUGH_STEPS:
            break
    return counts


def _evidence(
    steps: dict[int, tuple[Seconds, Vector]], traffic: Traffic, shifts: Seconds, monitor: Monitor
) -> _Evidence:
    """Compare some stations' steps with their trips under each shift."""
    ends = [np.empty(0, np.int64), *(times[1:] // HOUR for times, _ in steps.values())]
    hours = np.unique(np.concatenate(ends))
    moves, xx = np.zeros((2, len(hours)))
    xy, yy = np.zeros((2, len(hours), len(shifts)))
    for (station, (times, x)), part in monitor.each(list(steps.items())):
        part.tick(0)
        usable = ~np.isnan(x)
        y = np.diff(traffic.net(station, times + shifts[:, None]))[:, usable].T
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


def _steps(
    times: Seconds, bikes: NDArray[np.int16], *, every_quarter: bool
) -> tuple[Seconds, Vector]:
    """Return moments about a quarter of an hour apart, and the stock's change to each next one.

    Shorter steps would fail on clocks that differ by a minute. A step over an outage is NaN.
    ``every_quarter`` takes the stock to be known between the readings too.
    """
    quarters, picked = np.unique(times // QUARTER, return_index=True)
    if every_quarter:
        moments = QUARTER * np.union1d(quarters[1:], quarters + 1)
        times, bikes = moments, bikes[times.searchsorted(moments) - 1]
    else:
        times, bikes = times[picked], bikes[picked]
    return times, np.where(np.diff(times) <= _LONGEST_STEP, np.diff(bikes), np.nan)
