"""From a history's rows to each of the trips' stations' readings, in the order of time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.progress import Monitor
from ..spreadsheet import unguarded
from ..station_files import KEYS, Entry, StationFile
from ..station_matching import join
from ..tables.cells import Station, station_id, station_name
from ..tables.packing import blocks, tally
from .log import CLOSED, StatusLog
from .reading import Readings

_SAMPLED_GAPS = 1_000_000
_LATE, _RARE = 1.5, 0.02
_MANY_CLASHES = 0.1


def arrange(
    readings: Readings,
    stations: Sequence[Station],
    present_id: Callable[[str], str],
    files: Sequence[StationFile],
    monitor: Monitor,
) -> tuple[StatusLog, NDArray[np.uint8], list[str]]:
    """Return the readings of some stations, their states, and remarks.

    ``present_id`` turns the former id of a renumbered station into the one among ``stations``.
    """
    entries = _entries(readings.labels, present_id)
    positions, remarks = _positions(readings, entries, stations, [*files, *readings.stations])
    given: list[NDArray] = [readings.times, readings.bikes, readings.free_docks, readings.states]
    bounds, columns = _by_station(
        positions[readings.station], len(stations), given, monitor.part(0, 0.8)
    )
    firsts, clashes = _in_order_of_time(bounds, columns, monitor.part(0.8, 1))
    times, bikes, free_docks, states = (column[: firsts[-1]] for column in columns)
    rhythm = _rhythm(times, bikes, firsts, readings.name)
    # A station that only ever repeats one time is dead, and says nothing of the others.
    repeats = (np.diff(firsts) < np.diff(bounds)) & (np.diff(firsts) > 1)
    repeats_reports = readings.reported and (repeats.any() or rhythm.late > _RARE)
    if clashes > _MANY_CLASHES * bounds[-1]:
        remarks.append(
            f"{clashes / bounds[-1]:.0%} of the status readings have another's station and time, "
            "but other bikes. Only the last is used. Check that the times are whole, and that one "
            "row has all of a station's bikes."
        )
    log = StatusLog(
        firsts,
        times.view("datetime64[s]"),
        bikes,
        free_docks,
        states != CLOSED,
        rhythm.interval,
        bool(rhythm.is_on_change or repeats_reports),
        readings.averaged,
    )
    return log, states, remarks


def _by_station(
    owners: NDArray[np.int16], count: int, columns: Sequence[NDArray], monitor: Monitor
) -> tuple[NDArray[np.int64], list[NDArray]]:
    """Return where each station's rows begin, and the columns so grouped, less other stations'.

    One sort of all the rows would jump about in memory, and take twice as long as sorting blocks.
    """
    bounds = np.append(0, tally(owners, count + 1)[:count].cumsum())
    grouped = [np.empty(bounds[-1], column.dtype) for column in columns]
    filled = bounds[:-1].copy()
    for block in blocks(slice(0, len(owners))):
        monitor.tick(block.start / len(owners))
        sizes = np.bincount(owners[block], minlength=count + 1)[:count]
        order = np.argsort(owners[block], kind="stable")[: sizes.sum()]
        targets = np.arange(len(order)) + (filled + sizes - sizes.cumsum()).repeat(sizes)
        for old, new in zip(columns, grouped, strict=True):
            new[targets] = old[block].take(order)
        filled += sizes
    return bounds, grouped


def _in_order_of_time(
    bounds: NDArray[np.int64], columns: Sequence[NDArray], monitor: Monitor
) -> tuple[NDArray[np.int64], int]:
    """Sort each station's rows by the first column, in place. Of two at one time, the later holds.

    Return the bounds, and how many rows were dropped that differ in the second column.
    """
    firsts, clashes = np.zeros_like(bounds), 0
    for station, (first, last) in enumerate(pairwise(bounds)):
        monitor.tick(station / len(bounds))
        times = columns[0][first:last]
        rows: slice | NDArray[np.intp] = slice(first, last)
        if (times[1:] <= times[:-1]).any():
            order = np.argsort(times, kind="stable")
            is_new = np.diff(times[order]) > 0
            rows = first + order[np.append(is_new, True)]
            clashes += int(np.count_nonzero(np.diff(columns[1][first + order])[~is_new]))
        for column in columns:
            kept = column[rows]
            firsts[station + 1] = firsts[station] + len(kept)
            column[firsts[station] : firsts[station + 1]] = kept
    return firsts, clashes


@dataclass(frozen=True)
class _Rhythm:
    """The usual gap between readings, and the shares of gaps that are longer and that are idle."""

    interval: float
    late: float
    idle: float

    @property
    def is_on_change(self) -> bool:
        # A poll is punctual and often finds the same stock. A change of docks or state may too.
        return (self.late > _RARE > self.idle) or (self.late > 0.25 and self.idle < 0.3)


def _rhythm(
    times: NDArray[np.int64], bikes: NDArray[np.int16], firsts: NDArray[np.int64], name: str
) -> _Rhythm:
    later = np.arange(1, len(times), len(times) // _SAMPLED_GAPS + 1)
    later = later[firsts[firsts.searchsorted(later)] != later]
    if not len(later):
        raise InputError(
            f'"{name}" shows no station at more than one time, so it is no history.',
            "Give one moment's file as a station file.",
            "stations=, --stations",
        )
    gaps = times[later] - times[later - 1]
    interval = float(np.median(gaps))
    idle = bikes[later] == bikes[later - 1]
    return _Rhythm(interval, float(np.mean(gaps > _LATE * interval)), float(idle.mean()))


def _positions(
    readings: Readings,
    entries: list[Entry],
    stations: Sequence[Station],
    files: Sequence[StationFile],
) -> tuple[NDArray[np.int16], list[str]]:
    """Return the position of each label's station, or one past the last if it is none of them."""
    none = len(stations)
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


def _entries(labels: Sequence[list[str]], present_id: Callable[[str], str]) -> list[Entry]:
    """Return cells of `LABELS` as a station file's rows. Those of one id share their others."""
    shared: dict[str, dict[str, str]] = {}
    entries = []
    for code, cells in enumerate(labels[1:], start=1):
        texts = dict(zip((*KEYS, "name"), map(unguarded, cells), strict=False))
        keys = {key: present_id(label) for key in KEYS if (label := station_id(texts.get(key, "")))}
        if "id" in keys:
            shared.setdefault(keys["id"], {}).update(keys)
            keys = shared[keys["id"]]
        entries.append(Entry(code, keys, station_name(texts.get("name", "")), {"bikes": 0}))
    return entries
