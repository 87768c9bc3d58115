"""From the files of a status history to its readings, in the order of the files."""

import datetime
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import counted, listed
from ..station_files import StationFile
from ..tables.clocks import EARLIEST, SECOND
from ..tables.database import Database, open_database
from ..tables.naming import Naming
from ..tables.packing import blocks
from ..tables.parsing import parse_tables
from ..tables.refusals import UnknownColumns
from ..tables.rows import Collector, Rows
from ..tables.sources import Source, gather
from ..tables.times import Clock, settle_times
from . import columns
from .journal import HEADER, whole_length
from .log import UNKNOWN
from .snapshots import as_tables, is_snapshot, start_of

MAX_LABELS = 32_767
"""The different stations in a history, counting each under each of its names."""

MAX_STATUS_FILES = 200_000
"""Over four months of one file a minute."""

_LARGEST_COUNT = 30_000
_FRACTIONS_OF_MEANS = 0.02


@dataclass(frozen=True)
class Readings:
    """Every row of a history. One that cannot be used has the ``station`` 0.

    ``station`` indexes ``labels``, which hold the cells of `columns.LABELS`. ``times`` are in
    seconds. ``reported`` times are the stations' own, and ``stations`` lay among the files.
    """

    name: str
    station: NDArray[np.int16]
    labels: list[list[str]]
    times: NDArray[np.int64]
    bikes: NDArray[np.int16]
    free_docks: NDArray[np.int16]
    open: NDArray[np.bool_]
    reported: bool
    averaged: bool
    clock: Clock
    stations: list[StationFile]
    remarks: list[str]


def read_readings(
    given: object, zone: datetime.tzinfo | None, dayfirst: bool | None, monitor: Monitor
) -> Readings:
    """Read tables, GBFS files, or archives and folders of those, onto the clock of a zone."""
    with open_database() as database:
        sources = gather(given, database.scratch, monitor.part(0, 0), "readings", MAX_STATUS_FILES)
        share = 0.6 if is_snapshot(start_of(sources[len(sources) // 2])) else 0
        found = as_tables(sources, database, monitor.part(0, share))
        tables = list(map(_without_torn_row, found.tables))
        rows = _parse(tables, database, monitor.part(share, 0.85), quickly=True)
        if rows.unread:  # Perhaps only for want of trying every spelling.
            del rows
            rows = _parse(tables, database, monitor.part(0.85, 0.9), quickly=False)
    clock = settle_times(rows, dayfirst, zone)
    monitor.tick(0.95)
    name = sources[0].name if len(sources) == 1 else f"{sources[0].name} to {sources[-1].name}"
    station, remarks = _usable(rows, name)
    times = rows.columns["time"]
    times //= SECOND
    bikes, averaged = _counts(rows.columns.pop("bikes"))
    if bikes.max() == UNKNOWN:
        raise InputError(f'"{name}" has no number in its column of bikes. Export it again.')
    if uncounted := np.count_nonzero(bikes == UNKNOWN):
        remarks.append(
            f"The number of bikes is blank, negative or no number in "
            f"{counted(int(uncounted), 'status reading')}. It counts as unknown there, not as 0."
        )
    return Readings(
        name=name,
        station=station,
        labels=[text.split(columns.APART) for text in rows.texts["station"]],
        times=times,
        bikes=bikes,
        free_docks=_counts(rows.columns.pop("free_docks"))[0],
        open=~rows.columns["closed"],
        reported=any(columns.time_role(layout) == "reported" for layout in rows.layouts),
        averaged=averaged,
        clock=clock,
        stations=found.stations,
        remarks=[*found.remarks, *rows.remarks, *clock.remarks, *remarks],
    )


def _parse(
    tables: Sequence[Source], database: Database, monitor: Monitor, *, quickly: bool
) -> Rows:
    numbers = {"bikes": np.float32, "free_docks": np.float32, "closed": np.bool_}
    collector = Collector(["time"], numbers, {"station": MAX_LABELS})
    naming, select = Naming(columns.VOCABULARY), partial(columns.select, quickly=quickly)
    try:
        return parse_tables(tables, naming, select, collector, database, monitor)
    except UnknownColumns as refusal:  # Only a trip file's columns can be named by the user.
        raise InputError(str(refusal)) from None


def _without_torn_row(source: Source) -> Source:
    """Return a recording without a last row that was cut short when its recorder was killed."""
    if not isinstance(source.content, Path) or not start_of(source).startswith(HEADER.decode()):
        return source
    with source.content.open("rb") as file:
        length = whole_length(file)
    if length in (0, source.size):
        return source
    copy = shutil.copyfile(source.content, source.content.with_suffix(".whole"))
    with copy.open("r+b") as file:
        file.truncate(length)
    return replace(source, content=copy)


def _usable(rows: Rows, name: str) -> tuple[NDArray[np.int16], list[str]]:
    """Return each row's station, or 0 if it lacks one or a time, and a remark on such rows."""
    station = rows.columns["station"]
    if station.min() < 0:
        raise InputError(
            f'"{name}" has over {MAX_LABELS:,} different stations, which is the limit. Check that '
            "its column of station ids holds those, and use one system's readings."
        )
    station[rows.columns["malformed"] | (rows.columns["time"] < EARLIEST)] = 0
    faulty = np.flatnonzero(station == 0)
    if not len(faulty):
        return station, []
    file = next(file for file, span in enumerate(rows.spans) if faulty[0] < span.stop)
    where = f"reading {faulty[0] - rows.spans[file].start + 1:,} of {listed([rows.files[file]])}"
    return station, [
        f"Passed over {counted(len(faulty), 'status reading')} with no station, no readable time "
        f"or too many cells, such as {where}."
    ]


def _counts(values: NDArray[np.float32]) -> tuple[NDArray[np.int16], bool]:
    """Return whole numbers or `UNKNOWN`, and whether enough were fractions to be means."""
    counts, fractions = np.empty(len(values), np.int16), 0
    for block in blocks(slice(0, len(values))):
        part = values[block]
        part = np.where((part >= 0) & (part <= _LARGEST_COUNT), part, UNKNOWN)
        counts[block] = np.rint(part)
        fractions += int(np.count_nonzero(counts[block] != part))
    return counts, fractions > _FRACTIONS_OF_MEANS * len(values)
