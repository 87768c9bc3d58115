"""A history that is kept as polls in JSON, turned into tables."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

import duckdb

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import counted, listed
from ..feeds import is_json
from ..limits import MIB
from ..station_files import StationFile, read_station_file
from ..tables.database import Database, literal
from ..tables.naming import Naming
from ..tables.opening import read_parquet
from ..tables.refusals import UnknownColumns
from ..tables.sources import Source
from .columns import FILE_DATE, LABELS
from .polls import Piece, mend, parsed, pieces_of
from .reshaping import span_of, time_in_name
from .shapes import PIECE, query_for

_START_BYTES, _LONGEST_FAULT = 16_384, 4 * MIB
_BATCH_FILES, _BATCH_BYTES = 200_000, 128 * MIB
_MOST_SHAPES, _MOST_REFUSALS = 10, 200
_COUNTS_BIKES = re.compile(r'"num_(bikes|vehicles)_available"')
_KEYS_OF_CELLS = re.compile(r'"(?:key"\s*:\s*"(\w+)"|([^"]{1,60})"\s*:\s*["\d])')


@dataclass
class Tabled:
    """The ``tables`` among some sources and those made from them, and any station files."""

    tables: list[Source] = field(default_factory=list)
    stations: list[StationFile] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def start_of(source: Source) -> str:
    """Return a file's first characters, well enough to see whether it is JSON, and of what.

    In a file of joined polls, these follow a first one that is an error page or has lost its head.
    """
    if not isinstance(source.content, Path):
        return ""
    with source.content.open("rb") as file:
        start = file.read(_START_BYTES)
        if re.match(rb"\s*[^\s{\[\xef]", start) and re.search(rb'^\s*<|\w":|\n[{\[]', start):
            head = start + file.read(_LONGEST_FAULT)
            if poll := re.search(rb'\n\[?\s*\{\s*"', head):
                start = head[poll.start() :][:_START_BYTES]
    return start.decode("ascii", "ignore").replace("\0", "")


def is_snapshot(start: str, naming: Naming) -> bool:
    """Tell from its start whether a file is JSON that counts stations' bikes."""
    if not is_json(start):
        return False
    if _COUNTS_BIKES.search(start):
        return True
    return _count_bikes(frozenset(map("".join, _KEYS_OF_CELLS.findall(start))), naming)


@lru_cache(maxsize=64)
def _count_bikes(keys: frozenset[str], naming: Naming) -> bool:
    roles = naming.roles(sorted(keys)).keys()
    return bool(roles & {"bikes", "classic"} and roles & set(LABELS))


def as_tables(
    sources: Sequence[Source], naming: Naming, database: Database, monitor: Monitor
) -> Tabled:
    """Replace the polls among the sources by a few tables. A damaged one is passed over."""
    result, snapshots, unknown = Tabled(), [], []
    information: dict[str, list[Source]] = {"form_factor": [], "station_id": []}
    for source in sources:
        monitor.tick(0)
        start = start_of(source)
        if is_snapshot(start, naming):
            snapshots.append(source)
        elif not is_json(start):
            result.tables.append(source)
        elif '"form_factor"' in start:
            information["form_factor"].append(source)
        elif '"lat"' in start and '"station_id"' in start:
            information["station_id"].append(source)
        else:
            unknown.append(source)
    converter = _Converter(naming, database)
    for batch in _batches(pieces_of(snapshots or ([] if result.tables else unknown), monitor)):
        converter.convert(batch, monitor)
    result.tables += converter.tables
    if not result.tables:
        raise next(iter(converter.refusals), None) or InputError(
            f"There is no whole GBFS station_status file in "
            f"{listed([source.name for source in sources], 3)}. Give such files, or a table with "
            "the columns time, station_id and num_bikes_available."
        )
    if lost := converter.lost:
        result.remarks.append(
            f"Passed over {counted(len(lost), 'poll')} that cannot be read, in "
            f"{listed(list(dict.fromkeys(lost)))}."
        )
    result.stations = [file for files in information.values() for file in _newest(files)]
    return result


def _batches(pieces: Iterable[Piece]) -> Iterator[list[Piece]]:
    """Group polls so that each query is worth its start, and ends soon enough to cancel."""
    batch: list[Piece] = []
    size = 0
    for piece in pieces:
        batch.append(piece)
        size += len(piece.content)
        if size >= _BATCH_BYTES or len(batch) == _BATCH_FILES:
            yield batch
            batch, size = [], 0
    yield batch


@dataclass
class _Converter:
    """``lost`` has the file's name for each poll that gave no readings."""

    naming: Naming
    database: Database
    tables: list[Source] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    refusals: list[UnknownColumns] = field(default_factory=list)

    def convert(self, pieces: Sequence[Piece], monitor: Monitor) -> None:
        """Take the polls that are like the first, then mend the others and go round again."""
        for _ in range(_MOST_SHAPES):
            if not pieces:
                return
            query = next(filter(None, map(partial(self._query_for, monitor), pieces)), None)
            done = self._tabulate(pieces, query) if query else set()
            left = [piece for number, piece in enumerate(pieces) if number not in done]
            pieces = [piece for piece in left if piece.mended]
            if not done:
                self.lost += [piece.source.name for piece in pieces]
                pieces = []
            for piece in filter(lambda piece: not piece.mended, left):
                monitor.check()
                mended = list(mend(piece))
                pieces += filter(None, mended)
                self.lost += [piece.source.name] * mended.count(None)
        self.lost += [piece.source.name for piece in pieces]

    def _query_for(self, monitor: Monitor, piece: Piece) -> str | None:
        monitor.check()
        sample, name = next(filter(None, parsed(piece)), None), piece.source.name
        try:
            return sample and query_for(sample, name, time_in_name(name), self.naming, self._lines)
        except UnknownColumns as refusal:
            self.refusals.append(refusal)
            if len(self.refusals) > _MOST_REFUSALS and not self.tables:
                raise self.refusals[0] from None
            return None

    def _tabulate(self, pieces: Sequence[Piece], query: str) -> set[int]:
        """Make a table of the polls that a query fits, and tell which they are."""
        # DuckDB takes far longer to open a small file than to read it, so they are joined.
        with self._lines.open("wb") as file:
            for number, (source, content, _) in enumerate(pieces):
                file.write(b'{"%b":%d,%b,"poll":' % (PIECE.encode(), number, _about(source.name)))
                file.writelines([content.replace(b"\n", b" "), b"}\n"])
        self.database.set("longest", 16 * MIB + max(len(piece.content) for piece in pieces))
        path = self.database.scratch / f"polls-{len(self.tables)}.parquet"
        run = self.database.connection.execute
        try:
            run(f"COPY ({query}) TO {literal(path)}")
        except (duckdb.InvalidInputException, duckdb.BinderException, duckdb.ParserException):
            return set()
        done = {n for (n,) in run(f"SELECT DISTINCT #1 FROM {read_parquet(path)}").fetchall()}
        if done:
            name = span_of([pieces[number].source.name for number in (min(done), max(done))])
            self.tables.append(Source(name, path, False, path.stat().st_size))
        return done

    @property
    def _lines(self) -> Path:
        return self.database.scratch / "polls.json"


@lru_cache(maxsize=1)
def _about(name: str) -> bytes:
    return f'"{FILE_DATE}":{json.dumps(time_in_name(name) or None)}'.encode()


def _newest(sources: Sequence[Source]) -> list[StationFile]:
    """Return the last of some station files that can be read. Archives often hold thousands."""
    for source in sources[:-4:-1]:
        assert isinstance(source.content, Path)
        try:
            return [read_station_file(source.content, source.name)]
        except InputError:
            continue
    return []
