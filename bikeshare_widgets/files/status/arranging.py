"""From a history's rows to each of the trips' stations' readings, in the order of time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.progress import Monitor
from ..spreadsheet import unguarded
from ..station_files import KEYS, Entry, StationFile
from ..station_matching import join
from ..tables.cells import Station, station_id, station_name
from ..tables.packing import tally
from .columns import LABELS
from .log import StatusLog
from .reading import Readings

_SAMPLED_GAPS = 1_000_000
_LATE = 1.5


def arrange(
    readings: Readings, stations: Sequence[Station], files: Sequence[StationFile], monitor: Monitor
) -> tuple[StatusLog, list[str]]:
    """Return the readings of some stations, and remarks. Of two at one time, the later holds."""
    positions, remarks = _positions(readings, stations, [*files, *readings.stations])
    owners = positions[readings.station]
    ends = tally(owners, len(stations) + 1).cumsum()
    order = np.argsort(owners, kind="stable")[: ends[-2]]
    del owners
    times = np.empty(len(order), np.int64)
    firsts = np.zeros(len(stations) + 1, np.int64)
    for station, rows in enumerate(np.split(order, ends[:-2])):
        monitor.tick(station / len(stations))
        rows, moments = _in_order(rows, readings.times[rows])
        firsts[station + 1] = firsts[station] + len(rows)
        kept = slice(firsts[station], firsts[station + 1])
        order[kept], times[kept] = rows, moments
    repeats, order, times = len(order) - firsts[-1], order[: firsts[-1]], times[: firsts[-1]]
    bikes = readings.bikes[order]
    rhythm = _rhythm(times, bikes, firsts, readings.name)
    log = StatusLog(
        firsts,
        times.view("datetime64[s]"),
        bikes,
        readings.free_docks[order],
        readings.open[order],
        rhythm.interval,
        rhythm.is_on_change or (readings.reported and (repeats > 0 or rhythm.late > 0.02)),
        readings.averaged,
    )
    return log, remarks


def _in_order(
    rows: NDArray[np.intp], times: NDArray[np.int64]
) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    if (times[1:] > times[:-1]).all():
        return rows, times
    order = np.argsort(times, kind="stable")
    order = order[np.append(np.diff(times[order]) > 0, True)]
    return rows[order], times[order]


@dataclass(frozen=True)
class _Rhythm:
    """The usual gap between readings, and the shares of gaps that are longer and that are idle."""

    interval: float
    late: float
    idle: float

    @property
    def is_on_change(self) -> bool:
        # A poll is punctual and often finds the same stock. A change of docks or state may too.
        return (self.late > 0.02 and self.idle < 0.02) or (self.late > 0.25 and self.idle < 0.3)


def _rhythm(
    times: NDArray[np.int64], bikes: NDArray[np.int16], firsts: NDArray[np.int64], name: str
) -> _Rhythm:
    later = np.arange(1, len(times), len(times) // _SAMPLED_GAPS + 1)
    later = later[firsts[firsts.searchsorted(later)] != later]
    if not len(later):
        raise InputError(
            f'"{name}" shows no station at more than one time, so it is no history. Give one '
            "moment's file as a station file (stations=, --stations)."
        )
    gaps = times[later] - times[later - 1]
    interval = float(np.median(gaps))
    idle = bikes[later] == bikes[later - 1]
    return _Rhythm(interval, float(np.mean(gaps > _LATE * interval)), float(idle.mean()))


def _positions(
    readings: Readings, stations: Sequence[Station], files: Sequence[StationFile]
) -> tuple[NDArray[np.int16], list[str]]:
    """Return the position of each label's station, or one past the last if it is none of them."""
    entries, none = _entries(readings.labels), len(stations)
    found = join(stations, StationFile(readings.name, entries), files)
    positions = np.full(len(readings.labels), none, np.int16)
    for station, own in found.entries.items():
        positions[[entry.row for entry in own]] = station
    # One month's file may say 008 and the next one's 8. If both are in use, they are two.
    spare = StationFile(readings.name, [entry for entry in entries if positions[entry.row] == none])
    try:
        twins = join(stations, spare, files).entries
    except InputError:
        return positions, found.remarks
    first, last = _spans(readings)
    for station, others in twins.items():
        own_rows, rows = np.flatnonzero(positions == station), [entry.row for entry in others]
        overlaps = (first[rows, None] <= last[own_rows]) & (first[own_rows] <= last[rows, None])
        if len(own_rows) and not overlaps.any():
            positions[rows] = station
    return positions, found.remarks


def _spans(readings: Readings) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the first and the last time of each label."""
    first = np.full(len(readings.labels), np.iinfo(np.int64).max)
    last = np.zeros(len(readings.labels), np.int64)
    np.minimum.at(first, readings.station, readings.times)
    np.maximum.at(last, readings.station, readings.times)
    return first, last


def _entries(labels: Sequence[list[str]]) -> list[Entry]:
    """Return the labels as a station file's rows. Those with one id share their other ids."""
    shared: dict[str, dict[str, str]] = {}
    entries = []
    for code, cells in enumerate(labels[1:], start=1):
        texts = dict(zip(LABELS, map(unguarded, cells), strict=False))
        keys = {key: label for key in KEYS if (label := station_id(texts.get(key, "")))}
        if "id" in keys:
            shared.setdefault(keys["id"], {}).update(keys)
            keys = shared[keys["id"]]
        entries.append(Entry(code, keys, station_name(texts.get("name", "")), {"bikes": 0}))
    return entries
