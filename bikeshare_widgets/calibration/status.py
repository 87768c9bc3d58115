"""A status history beside the trips: on their clock, with the fleet and docks that it shows."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.errors import InputError, Message
from ..base.progress import Monitor
from ..base.report import counted, listed
from ..files.station_files import StationFile
from ..files.status.arranging import arrange
from ..files.status.columns import VOCABULARY
from ..files.status.log import StatusLog
from ..files.status.reading import read_readings
from ..files.tables.naming import Naming
from ..files.trip_log import TripLog
from ..files.trips.cleaning import CleanTrips
from ..files.trips.spellings import without_case
from .doubts import FEWEST_DAYS, too_few_days
from .status_clock import HOUR, Alignment, align, shifted
from .status_fleet import count_fleet
from .status_states import close_by_words, close_offline, forget_false_docks
from .traffic import Traffic

_MOMENTS = 500
_DOCK_SAMPLE = 1_000
_MOST_OF_THE_PERIOD = 0.5


@dataclass(frozen=True)
class Status:
    """What a status history adds to a calibration.

    Attributes
    ----------
    log
        The readings, on the trips' clock.
    fleet
        The bikes that were parked or on a ride at a typical moment, or 0 if it shows none.
    seen
        The share of the stations on whose readings the fleet rests.
    docks
        Each station's usual number of working docks, or 0 where the readings do not show it.
    remarks
        Warnings for the report.
    """

    log: StatusLog
    fleet: int
    seen: float
    docks: NDArray[np.int64]
    remarks: list[str]


def read_status(
    given: object,
    clean: CleanTrips,
    station_files: Sequence[StationFile],
    dayfirst: bool | None,
    monitor: Monitor,
    naming: Naming | None = None,
) -> Status:
    """Read the history that a user gave as ``status=``, for the stations and clock of the trips."""
    trips, labels = clean.log, clean.labels
    naming = naming or Naming(VOCABULARY)
    readings = read_readings(
        given,
        naming,
        labels.answers_to,
        station_files,
        clean.clock.zone,
        dayfirst,
        monitor.part(0, 0.8),
    )
    stations = [(station, labels.names[station]) for station in trips.ids]

    def present_id(label: str) -> str:
        """Return the id under which the trips keep a station that had several."""
        meant = labels.answers_to.get(without_case(label), set())
        return next(iter(meant)) if len(meant) == 1 and label not in labels.names else label

    part = monitor.part(0.8, 0.9)
    log, states, remarks = arrange(readings, stations, present_id, station_files, part)
    name, clock, words = readings.name, readings.clock, readings.words
    remarks = readings.remarks + remarks
    del readings  # It takes as much memory as the log.
    traffic, names = Traffic(trips), [labels.shown[station] for station in trips.ids]
    alignment = align(log, trips, traffic, monitor.part(0.9, 1))
    remarks += _clock_remarks(alignment, in_utc=clock.utc)
    remarks += close_by_words(log, states, words, traffic, alignment)
    remarks += forget_false_docks(log, names)
    remarks += close_offline(log, traffic, alignment, names)
    log = shifted(log, alignment)
    fleet = count_fleet(log, traffic, _moments(log, trips, name))
    return Status(log, *fleet, _docks(log), remarks + _coverage_remarks(log, trips, names))


def _clock_remarks(alignment: Alignment, *, in_utc: bool) -> list[str]:
    """Say what was done about the clock. ``in_utc`` readings met trips that state no zone."""
    way_out = "To be sure, give the city's time zone"
    options = "timezone=, --timezone"
    if not in_utc:
        way_out += ', and add "UTC" to the heading of any times that are in UTC'
    if any(alignment.shifts):
        offsets = _in_words(alignment.shifts[0])
        for change, shift in zip(alignment.changes, alignment.shifts[1:], strict=True):
            day = np.datetime64(change + shift, "s").astype("datetime64[D]")
            offsets += f", and from {day} {_in_words(shift)}"
        if max(map(abs, alignment.shifts)) < HOUR / 2:
            way_out = "No time zone explains so little, but a slow feed or a wrong clock does"
            options = ""
        fact = (
            f"The status history's clock is {offsets}. Its times were moved, since only then do "
            "its changes of stock fit the trips."
        )
        return [Message(fact, f"{way_out}.", options)]
    if alignment.doubtful:
        return [
            "The changes of stock in the status history do not fit the trips, on any clock. Check "
            "that both are of the same system and days, and that the trips are all there."
        ]
    if in_utc and not alignment.confirmed:
        fact = "The status history is in UTC, and too short to show whether the trips are too."
        return [Message(fact, f"{way_out}.", options)]
    return []


def _in_words(shift: int) -> str:
    if shift == 0:
        return "the same as the trips'"
    hours, minutes = divmod(round(abs(shift) / 60, 1), 60)
    if hours and minutes % 15 == 0:
        hours, minutes = hours + minutes / 60, 0
    parts = [(hours, "hour"), (minutes, "minute")]
    length = " and ".join(f"{n:g} {unit}{'' if n == 1 else 's'}" for n, unit in parts if n)
    return f"{length} {'behind' if shift > 0 else 'ahead of'} the trips'"


def _moments(log: StatusLog, trips: TripLog, name: str) -> NDArray[np.datetime64]:
    """Return the times of some readings, spread over the trips' period. Refuse if it has none."""
    first, last = _period(trips)
    within = np.flatnonzero(
        (log.times >= first) & (log.times <= last) & log.open & (log.bikes >= 0)
    )
    # Readings that come on a change crowd into the rush hours, so take one from each hour at most.
    times = np.sort(log.times[within[:: len(within) // (100 * _MOMENTS) + 1]])
    times = times[np.unique(times.astype("datetime64[h]"), return_index=True)[1]]
    if len(trips.gaps):
        times = times[trips.gaps.ravel().searchsorted(times) % 2 == 0]
    if not len(times):
        raise InputError(
            f'"{name}" has no reading of an open station during the trips. It runs from '
            f"{_minute(log.times.min())} to {_minute(log.times.max())}, and they run from "
            f"{_minute(first)} to {_minute(last)}. Give the status history of the same days."
        )
    return times[:: len(times) // _MOMENTS + 1]


def _period(trips: TripLog) -> NDArray[np.datetime64]:
    return trips.starts[[0, -1]].astype("datetime64[s]")


def _minute(moment: np.datetime64) -> str:
    return str(moment.astype("datetime64[m]")).replace("T", " ")


def _coverage_remarks(log: StatusLog, trips: TripLog, names: Sequence[str]) -> list[str]:
    remarks = []
    if lacking := [names[station] for station in np.flatnonzero(np.diff(log.firsts) == 0).tolist()]:
        remarks.append(
            f"The status history lacks {counted(len(lacking), 'station')} ({listed(lacking)})."
        )
    first, last = _period(trips)
    begin, end = max(first, log.times.min()), min(last, log.times.max())
    if end - begin < _MOST_OF_THE_PERIOD * (last - first):
        days = int(np.ptp(np.array([begin, end], "datetime64[D]")).astype(int)) + 1
        fact = f"The status history covers the trips only from {_minute(begin)} to {_minute(end)}"
        if days >= FEWEST_DAYS:
            options = "first_day=, last_day=, --first-day, --last-day"
            remarks.append(Message(f"{fact}.", "Consider choosing those days.", options))
        else:
            way_out = "Add the readings of more days if you can."
            remarks.append(Message(f"{fact}: {too_few_days(days)}.", way_out))
    return remarks


def _docks(log: StatusLog) -> NDArray[np.int64]:
    docks = np.zeros(len(log.firsts) - 1, np.int64)
    for station in range(len(docks)):
        first, last = log.firsts[station : station + 2]
        rows = slice(first, last, (last - first) // _DOCK_SAMPLE + 1)
        bikes, free = log.bikes[rows], log.free_docks[rows]
        # With no dock free, there may be more bikes than docks.
        shown = log.open[rows] & (bikes >= 0) & (free > 0)
        if shown.any():
            docks[station] = round(np.median(bikes[shown].astype(np.int64) + free[shown]))
    return docks
