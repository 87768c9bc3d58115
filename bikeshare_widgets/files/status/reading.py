"""From the files of a status history to its readings, in the order of the files."""

import datetime
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import counted, listed
from ..feeds import is_json
from ..snapshot import Vehicles
from ..station_files import StationFile
from ..tables.cells import tidy
from ..tables.clocks import EARLIEST, SECOND
from ..tables.database import open_database
from ..tables.naming import Naming
from ..tables.packing import blocks
from ..tables.parsing import Steps, parse_tables
from ..tables.refusals import UnknownColumns
from ..tables.rows import Rows
from ..tables.sources import Source, gather
from ..tables.times import Clock, settle_times
from .columns import on_the_time, time_role
from .journal import HEADER, whole_length
from .log import CLOSED, FIRST_WORD, OPEN, REFUSED, UNKNOWN
from .reshaping import reshaped, span_of
from .scan import APART, NO_RETURNS, OPPOSITE, StatusCollector, select
from .snapshots import as_tables, start_of
from .wording import says_open

MAX_LABELS = 32_767
"""The different stations in a history, counting each under each of its names."""

MAX_STATUS_FILES = 200_000
"""Over four months of one file a minute."""

_LARGEST_COUNT = 30_000
_FRACTIONS_OF_MEANS = 0.02
_FAULTY_COUNTS = 0.002
_MOST_WORDS = 20


@dataclass(frozen=True)
class Readings:
    """Every row of a history. One that cannot be used has the ``station`` 0.

    ``station`` indexes ``labels``, which hold the cells of `columns.LABELS`. ``times`` are in
    seconds. ``reported`` times are the stations' own, and ``stations`` lay among the files.
    ``words`` are the ``states`` from `FIRST_WORD` on.
    """

    name: str
    station: NDArray[np.int16]
    labels: list[list[str]]
    times: NDArray[np.int64]
    bikes: NDArray[np.int16]
    free_docks: NDArray[np.int16]
    states: NDArray[np.uint8]
    words: list[str]
    reported: bool
    averaged: bool
    clock: Clock
    stations: list[StationFile]
    remarks: list[str]


def read_readings(
    given: object,
    naming: Naming,
    known: Collection[str],
    files: Sequence[StationFile],
    zone: datetime.tzinfo | None,
    dayfirst: bool | None,
    monitor: Monitor,
) -> Readings:
    """Read tables, polls in JSON, or archives and folders of those, onto the clock of a zone.

    ``known`` are the trips' stations, and ``files`` may say which vehicles are bikes.
    """
    with open_database() as database:
        sources = gather(given, database.scratch, monitor.part(0, 0), "readings", MAX_STATUS_FILES)
        share = 0.6 if is_json(start_of(sources[len(sources) // 2])) else 0
        found = as_tables(sources, naming, database, monitor.part(0, share))
        vehicles = Vehicles.listed_in([*files, *found.stations])
        tables = list(map(_without_torn_row, found.tables))
        steps = Steps(monitor.part(share, 0.9))

        def parse(*, quickly: bool) -> Rows:
            query, collector = (
                partial(select, quickly=quickly),
                StatusCollector(MAX_LABELS, vehicles),
            )
            return parse_tables(tables, naming, query, collector, database, steps.next(0.95))

        try:
            rows = parse(quickly=True)
        except UnknownColumns:
            tables = reshaped(tables, naming, known, database, steps.next(0.7))
            rows = parse(quickly=True)
        if rows.unread:  # Perhaps only for want of trying every spelling.
            del rows
            rows = parse(quickly=False)
    try:
        clock = settle_times(rows, dayfirst, zone)
    except InputError as error:
        if "--column" not in error.message.options:
            raise
        raise InputError(error.message.for_app, "", "status_columns=, --status-column") from None
    monitor.tick(0.95)
    name = span_of([source.name for source in sources])
    station, remarks = _usable(rows, name)
    times = rows.columns["time"]
    times //= SECOND
    remarks += [*_settle_kinds(rows), *vehicles.remarks]
    remarks += dict.fromkeys(remark for layout in rows.layouts for remark in on_the_time(layout))
    bikes, averaged = _counts(rows.columns.pop("bikes"))
    if bikes.max() == UNKNOWN:
        raise InputError(f'"{name}" has no number in its column of bikes. Export it again.')
    if uncounted := np.count_nonzero(bikes == UNKNOWN):
        remarks.append(
            f"The number of bikes is blank, negative or no number in "
            f"{counted(int(uncounted), 'status reading')}. It counts as unknown there, not as 0."
        )
    states, words = _states(rows.texts["state"])
    return Readings(
        name=name,
        station=station,
        labels=[text.split(APART) for text in rows.texts["station"]],
        times=times,
        bikes=bikes,
        free_docks=_free_docks(rows.columns.pop("free_docks")),
        states=states[rows.columns.pop("state")],
        words=words,
        reported=any(time_role(layout) == "reported" for layout in rows.layouts),
        averaged=averaged,
        clock=clock,
        stations=found.stations,
        remarks=[*found.remarks, *rows.remarks, *clock.remarks, *remarks],
    )


def _settle_kinds(rows: Rows) -> list[str]:
    """Add electric bikes that are counted apart, and take off scooters that are counted in.

    Headings seldom tell, but a part of the bikes is never more than all of them.
    """
    remarks = []
    for kind, sign, verb in (("electric", 1, "added to"), ("scooters", -1, "taken off")):
        counts = rows.columns.pop(kind)
        tables = [
            (s, layout)
            for s, layout in zip(rows.spans, rows.layouts, strict=True)
            if kind in layout.columns
        ]
        pairs = [(rows.columns["bikes"][span], counts[span].clip(0)) for span, _ in tables]
        present = sum(np.count_nonzero(part) for _, part in pairs)
        more = sum(np.count_nonzero((part > bikes) & (bikes >= 0)) for bikes, part in pairs)
        is_apart = more > _FAULTY_COUNTS * present
        if present and is_apart == (sign > 0):
            for bikes, part in pairs:
                np.copyto(bikes, (bikes + sign * part).clip(0), where=bikes >= 0)
            layout = tables[0][1]
            part_name, whole = (layout.header[layout.columns[role]] for role in (kind, "bikes"))
            remarks.append(
                f'In the status history, "{part_name}" is {verb} "{whole}", since it is '
                f"{'often' if is_apart else 'hardly ever'} the larger."
            )
    return remarks


def _states(texts: Sequence[str]) -> tuple[NDArray[np.uint8], list[str]]:
    """Return the state for each text, with one more for the code -1, and the unknown words."""
    states = []
    words: list[str] = []
    for text in texts:
        cells = [(cell.removeprefix(OPPOSITE), cell[:1] == OPPOSITE) for cell in text.split(APART)]
        unknown = [tidy(cell) for cell, _ in cells if tidy(cell) and says_open(cell) is None]
        if any(tidy(cell) and says_open(cell) is is_opposite for cell, is_opposite in cells):
            states.append(CLOSED)
        else:
            states.append(FIRST_WORD + len(words) if unknown else OPEN)
            words += [", ".join(unknown)] if unknown else []
    codes = np.array([*states, OPEN], np.uint8)
    if len(words) > _MOST_WORDS:  # Then the column is about something else.
        return codes * (codes == CLOSED), []
    return codes, words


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


def _free_docks(values: NDArray[np.float32]) -> NDArray[np.int16]:
    counts = _counts(values)[0]
    counts[values == NO_RETURNS] = REFUSED
    return counts


def _counts(values: NDArray[np.float32]) -> tuple[NDArray[np.int16], bool]:
    """Return whole numbers or `UNKNOWN`, and whether enough were fractions to be means."""
    counts, fractions = np.empty(len(values), np.int16), 0
    for block in blocks(slice(0, len(values))):
        part = values[block]
        part = np.where((part >= 0) & (part <= _LARGEST_COUNT), part, UNKNOWN)
        counts[block] = np.rint(part)
        fractions += int(np.count_nonzero(counts[block] != part))
    return counts, fractions > _FRACTIONS_OF_MEANS * len(values)
