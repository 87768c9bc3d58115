"""A history that is kept as GBFS files, one for each poll, turned into tables."""

import codecs
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import duckdb

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import counted, listed
from ..feeds import is_json
from ..limits import MIB
from ..station_files import StationFile, read_station_file
from ..tables.database import Database, literal
from ..tables.decoding import encoding_of, open_text
from ..tables.sources import Source

_START_BYTES = 16_384
_BATCH_FILES, _BATCH_BYTES = 2_000, 128 * MIB
_COUNTS_BIKES = re.compile(r'"num_(bikes|vehicles)_available"')
_FIELDS = (
    *("station_id", "legacy_id", "stationCode", "num_bikes_available", "num_vehicles_available"),
    *("num_docks_available", "is_installed", "is_renting", "last_reported"),
)
_QUERY = """
    SELECT coalesce(last_updated, lastUpdatedOther, last_reported) AS time, station_id, legacy_id,
        stationCode, coalesce(num_bikes_available, num_vehicles_available) AS num_bikes_available,
        num_docks_available, is_installed, is_renting
    FROM (SELECT last_updated, lastUpdatedOther, unnest(data.stations, recursive := true)
        FROM read_json({file}, format = 'unstructured', hive_partitioning = false,
            columns = {{last_updated: 'VARCHAR', lastUpdatedOther: 'VARCHAR',
                data: 'STRUCT(stations STRUCT({fields})[])'}}))"""


@dataclass
class Tabled:
    """The ``tables`` among some sources and those made from them, and any station information."""

    tables: list[Source] = field(default_factory=list)
    stations: list[StationFile] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def start_of(source: Source) -> str:
    """Return a file's first characters, well enough to see whether it is JSON, and of what."""
    if not isinstance(source.content, Path):
        return ""
    with source.content.open("rb") as file:
        return file.read(_START_BYTES).decode("ascii", "ignore").replace("\0", "")


def is_snapshot(start: str) -> bool:
    """Tell from its start whether a file is a GBFS ``station_status``."""
    return is_json(start) and _COUNTS_BIKES.search(start) is not None


def as_tables(sources: Sequence[Source], database: Database, monitor: Monitor) -> Tabled:
    """Replace the GBFS files among the sources by a few tables. A damaged one is passed over."""
    result, snapshots, other_feeds = Tabled(), [], []
    for source in sources:
        monitor.tick(0)
        start = start_of(source)
        if is_snapshot(start):
            snapshots.append(source)
        elif is_json(start):
            other_feeds.append((source, start))
        else:
            result.tables.append(source)
    damaged: list[str] = []
    for batch, part in monitor.each(_batches(snapshots)):
        part.tick(0)
        result.tables += _convert(batch, database, damaged, part)
    if not result.tables:
        raise InputError(
            f"There is no whole GBFS station_status file in "
            f"{listed([source.name for source in sources], 3)}. Give such files, or a table with "
            "the columns time, station_id and num_bikes_available."
        )
    if damaged:
        result.remarks.append(
            f"Passed over {counted(len(damaged), 'status file')} that cannot be read as GBFS: "
            f"{listed(damaged)}."
        )
    result.stations = _newest_information([s for s, start in other_feeds if '"lat"' in start])
    return result


def _batches(snapshots: Sequence[Source]) -> list[list[Source]]:
    """Group files so that each query is worth its start, and ends soon enough to cancel."""
    batches: list[list[Source]] = []
    size = 0
    for source in snapshots:
        if not batches or size + source.size > _BATCH_BYTES or len(batches[-1]) == _BATCH_FILES:
            batches.append([])
            size = 0
        batches[-1].append(source)
        size += source.size
    return batches


def _convert(
    batch: Sequence[Source], database: Database, damaged: list[str], monitor: Monitor
) -> list[Source]:
    """Return the batch as a table, or as several that leave out the files that stop DuckDB."""
    monitor.tick(0)
    table = _as_parquet(batch, database)
    if table is None and len(batch) > 1:
        halves = batch[: len(batch) // 2], batch[len(batch) // 2 :]
        return [part for half in halves for part in _convert(half, database, damaged, monitor)]
    table = table or _as_parquet([_in_utf8(batch[0])], database)
    if table is None:
        damaged.append(batch[0].name)
        return []
    return [table]


def _as_parquet(batch: Sequence[Source], database: Database) -> Source | None:
    path = Path(f"{batch[0].content}.parquet")
    joined = (
        batch[0].content if len(batch) == 1 else _joined(batch, database.scratch / "polls.json")
    )
    query = _QUERY.format(
        file=literal(joined),
        fields=", ".join(f"{name} VARCHAR" for name in _FIELDS),
    )
    try:
        [(rows,)] = database.connection.execute(f"COPY ({query}) TO {literal(path)}").fetchall()
    except duckdb.InvalidInputException:
        return None
    name = batch[0].name if len(batch) == 1 else f"{batch[0].name} to {batch[-1].name}"
    return Source(name, path, False, path.stat().st_size) if rows else None


def _joined(batch: Sequence[Source], path: Path) -> Path:
    """Write files end to end, since DuckDB takes far longer to open a small one than to read it."""
    with path.open("wb") as file:
        for source in batch:
            assert isinstance(source.content, Path)
            file.write(source.content.read_bytes().removeprefix(codecs.BOM_UTF8) + b"\n")
    return path


def _in_utf8(source: Source) -> Source:
    """Return a copy of a file in UTF-8 without a byte-order mark, as DuckDB needs JSON to be."""
    assert isinstance(source.content, Path)
    copy = source.content.with_suffix(".utf8")
    with open_text(source.content, encoding_of(source.content)) as old, copy.open("wb") as new:
        while text := old.read(MIB):
            new.write(text.encode(errors="replace"))
    return Source(source.name, copy, source.named, source.size)


def _newest_information(sources: Sequence[Source]) -> list[StationFile]:
    """Return the last ``station_information`` that can be read. Archives often hold thousands."""
    for source in sources[:-4:-1]:
        assert isinstance(source.content, Path)
        try:
            return [read_station_file(source.content, source.name)]
        except InputError:
            continue
    return []
