"""From an operator's files to rows whose times and stations are settled."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ...base.progress import Monitor
from ..station_files import StationFile
from ..tables.database import open_database
from ..tables.naming import Naming
from ..tables.parsing import parse_tables
from ..tables.rows import Rows
from ..tables.sources import gather
from ..tables.times import Clock, settle_times
from . import scan
from .collecting import Label, TripCollector
from .columns import TRIP_FILES
from .durations import settle_durations
from .labels import Labels, settle_stations
from .mentions import Mentions


@dataclass(frozen=True)
class TripRows:
    """Every row of the files. Its origin and destination index the labels as ``written``."""

    rows: Rows
    written: Sequence[Label]
    labels: Labels
    clock: Clock
    remarks: Sequence[str]


def read_rows(
    trips: object,
    columns: Mapping[str, str] | None,
    dayfirst: bool | None,
    zone: datetime.tzinfo | None,
    station_files: Sequence[StationFile],
    monitor: Monitor,
) -> TripRows:
    naming, collector = Naming(TRIP_FILES, columns), TripCollector()
    with open_database() as database:
        database.connection.execute(scan.MACROS)
        sources = gather(trips, database.scratch, monitor.part(0, 0), "trips")
        rows = parse_tables(sources, naming, scan.select, collector, database, monitor)
    clock = settle_times(rows, dayfirst, zone)
    on_durations = settle_durations(rows, collector.durations.entries)
    written = collector.labels.entries
    labels = settle_stations(Mentions(rows, written, collector.sightings), station_files)
    remarks = [*rows.remarks, *clock.remarks, *on_durations, *labels.remarks]
    return TripRows(rows, written, labels, clock, remarks)
