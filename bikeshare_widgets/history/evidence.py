"""Which evidence each station's stock rests on at each time: the best that follows the trips."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.progress import Monitor
from ..base.report import counted, listed
from ..calibration.result import Calibration
from .agreement import ids_astray
from .calendar import DAY, QUARTER, Calendar
from .closures import closed_quarters
from .from_status import Coverage, jumps_from_status
from .rides import Rides, rides_of
from .stock import Jumps
from .timeline import Timeline, stations_of, timeline_of

SOURCES = {"status": "status readings", "bikes": "bike ids", "trips": "timing of trips"}
"""The kinds of evidence, the best first."""

Marks = NDArray[np.bool_]
"""A mark on each station, day and quarter of an hour."""

_STATUS_FAULTS = (
    "The status readings stand still, or do not follow the trips,",
    "The status readings are missing",
)
_ID_FAULTS = (
    "Bikes do not start where they last ended, so the ids may not stay with the bikes,",
    "New bike ids keep replacing the old, so the ids may not stay with the bikes,",
    "Over 2% of the trips have no bike id",
)

_MUCH_AT_A_STATION, _MUCH_IN_THE_CITY = 0.05, 0.02
"""Shares of the trips. Where the readings fail for fewer, that time is left as unknown."""

_DAYS_FOR_TRIPS = 7
"""With fewer, trips alone are too rough to fill the gaps in readings."""

_WORTH_NAMING = 0.005
_SPANS_SHOWN, _STATIONS_SHOWN = 3, 10


class Evidence(NamedTuple):
    """The quarters ``by_source``, the best first, and for each fault those that it set aside."""

    by_source: dict[str, Marks]
    faults: dict[str, Marks]

    @property
    def known(self) -> Marks:
        return np.logical_or.reduce([*self.by_source.values()])

    def shares(self, rides: Rides, calendar: Calendar) -> dict[str, float]:
        """Return the share of the known rides that rests on each kind of evidence."""
        if len(self.by_source) == 1:
            return dict.fromkeys(self.by_source, 1.0)
        cells = rides.cells(calendar)
        counts = {s: where.ravel()[cells].sum() + 1e-9 for s, where in self.by_source.items()}
        counts = {s: n for s, n in counts.items() if n >= _WORTH_NAMING * sum(counts.values())}
        return {source: float(n / sum(counts.values())) for source, n in counts.items()}

    def warnings(self, names: Sequence[str], calendar: Calendar) -> Iterator[str]:
        """Say at which stations and on which days each fault lies, and what is used there."""
        for fault, where in self.faults.items():
            instead = [SOURCES[s] for s, used in self.by_source.items() if (used & where).any()]
            remedy = f"The figures there rest on the {' and the '.join(instead)}, and are less sure"
            lengths = where.sum(axis=(1, 2))
            worst = [names[s] for s in np.argsort(-lengths, kind="stable") if lengths[s]]
            stations = f"{counted(len(worst), 'station')} ({listed(worst, _STATIONS_SHOWN)})"
            yield (
                f"{fault} at {'all stations' if len(worst) == len(names) else stations}, "
                f"{_days_in_words(where, calendar)}. "
                f"{remedy if instead else 'No lost rides are counted in that time'}."
            )


def choose_evidence(
    calibration: Calibration,
    best: str,
    calendar: Calendar,
    random: np.random.Generator,
    monitor: Monitor,
) -> tuple[Evidence, Rides, Timeline, list[Jumps]]:
    """Choose the evidence, from ``best`` down. Also return the rides, and any jumps by readings."""
    trips, status = calibration.trips, calibration.status if best == "status" else None

    def lay_out(
        trusted: NDArray[np.bool_] | None, monitor: Monitor
    ) -> tuple[Evidence, Rides, Timeline, list[Jumps]]:
        rides = rides_of(trips, calibration.dropped_rides, calendar, trusted)
        timeline = timeline_of(rides, len(trips.ids), calendar)
        if status is None:
            return Evidence({}, {}), rides, timeline, []
        jumps, coverage = jumps_from_status(
            timeline, status, calendar, trips.time_step, random, monitor
        )
        has_ids = trips.bikes is not None
        return _by_readings(coverage, timeline, calendar, has_ids), rides, timeline, [jumps]

    # Sound readings need no bike ids, which are slow to follow.
    if status is not None:
        found = lay_out(None, monitor.part(0, 0.5))
        if not found[0].faults:
            return found
    ids = None if best == "trips" or trips.bikes is None else ids_astray(trips, calendar)
    trusted = None if ids is None else ~ids.false
    (by_source, faults), rides, timeline, jumps = lay_out(trusted, monitor.part(0.5, 1))
    rest = ~closed_quarters(timeline, calendar) & calendar.covered
    if status is not None:
        rest &= np.logical_or.reduce([np.zeros_like(rest), *faults.values()])
    if ids is not None:
        sound = ~ids.doubted().repeat(4).reshape(calendar.covered.shape)
        by_source["bikes"], rest = rest & sound, rest & ~sound
        for fault, hours in zip(_ID_FAULTS, ids, strict=True):
            faults[fault] = rest & hours.repeat(4).reshape(sound.shape)
    missing = np.sum(rest & faults.get(_STATUS_FAULTS[1], False))
    if status is None or missing > by_source["status"].sum() or calendar.days >= _DAYS_FOR_TRIPS:
        by_source["trips"] = rest
    return (
        Evidence(_any(by_source) or {best: np.zeros_like(rest)}, _any(faults)),
        rides,
        timeline,
        jumps,
    )


def _any(marks: dict[str, Marks]) -> dict[str, Marks]:
    return {name: where for name, where in marks.items() if where.any()}


def _by_readings(
    coverage: Coverage, timeline: Timeline, calendar: Calendar, has_ids: bool
) -> Evidence:
    """Return where readings serve, and the faults that call for other evidence."""
    read, astray, missed, polled = (marks & calendar.covered for marks in coverage)
    if not has_ids and 2 * polled.sum() > calendar.covered.sum():
        missed &= polled  # Trips alone are too rough to add to readings of most of the time.
    if not (astray | missed).any():
        return Evidence({"status": read}, {})
    trips_at, moves = np.zeros_like(read), np.flatnonzero(timeline.step)
    quarters = (timeline.time[moves] / QUARTER).astype(np.int64)
    trips_at.reshape(len(read), -1)[stations_of(timeline, moves), quarters] = True
    # A station that drops out of the feed while nobody uses it is likely closed.
    flat = missed.reshape(len(missed), -1)
    gap = np.cumsum(np.diff(flat, prepend=False) & flat, dtype=np.int32)
    in_use = np.bincount(gap[(missed & trips_at).ravel()], minlength=gap[-1] + 1) > 0
    missed &= in_use[gap].reshape(missed.shape)
    failed, busy = (np.count_nonzero(m & trips_at, (1, 2)) for m in (astray | missed, True))
    matters = failed > _MUCH_AT_A_STATION * busy
    matters |= failed[~matters].sum() > _MUCH_IN_THE_CITY * busy.sum()
    faults = (where & matters[:, None, None] for where in (astray, missed))
    return Evidence(
        {"status": read & ~astray}, _any(dict(zip(_STATUS_FAULTS, faults, strict=True)))
    )


def _days_in_words(where: Marks, calendar: Calendar) -> str:
    """Return ``on 2 April, and from 15 April to 28 April``."""
    days = where.sum(axis=(0, 2)) > 0
    spans = np.flatnonzero(np.diff(days, prepend=False, append=False)).reshape(-1, 2) - [0, 1]
    dates = [[f"{d.day} {d:%B}" for d in calendar.moments(DAY * 1.0 * s).tolist()] for s in spans]
    if len(dates) > _SPANS_SHOWN:
        return f"on {days.sum():,} days from {dates[0][0]} to {dates[-1][1]}"
    return " and ".join(f"on {a}" if a == b else f"from {a} to {b}" for a, b in dates)
