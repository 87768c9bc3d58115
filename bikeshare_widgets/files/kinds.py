"""Telling trips, stations, status histories and prices apart, from the start of a file."""

import os
import re
import tarfile
import tempfile
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import IO, Generic, Literal, TypeAlias, TypeVar

from ..base.errors import InputError
from ..base.progress import Monitor
from .disk import PathLike
from .feeds import is_json
from .limits import MAX_TABLE_BYTES, MIB
from .price_table import holds_prices
from .station_files import KEYS, SYNONYMS
from .status.columns import LABELS, VOCABULARY
from .status.reshaping import times_beside_stations
from .status.snapshots import is_snapshot, start_of
from .tables.archives import DAMAGE, DEEPEST_NESTING, STREAMS, open_stream, packing_of
from .tables.cells import find_columns, heading
from .tables.database import open_database
from .tables.naming import Naming
from .tables.opening import Table, open_tables
from .tables.refusals import UnknownColumns
from .tables.sheets import Sheet
from .tables.sources import Source, gather, is_litter
from .trips.columns import TRIP_FILES

Kind: TypeAlias = Literal["trips", "stations", "status", "prices"]
Content: TypeAlias = Kind | Literal["snapshot", "dated"]
"""Also one moment's status, and a table with times whose headings are not known."""

_Path = TypeVar("_Path", bound=PathLike)

_READ_FROM_THE_END = (b"PK\x03\x04", b"PAR1", b"\xd0\xcf\x11\xe0")
_MEMBERS_SEEN, _MOST_STATIONS = 8, 10_000
_STATION_KEYS = re.compile(r'"(station_?id|lat|latitude|coordinates|geometry|form_factor)"', re.I)
_NO_STATIONS = re.compile(r'"(bikes|vehicles|geofencing_zones|format|started_at|start_time)"\s*:')
_TIME = re.compile(r"\d[:.h]\d\d[:.]\d\d|\d:\d\d|\d[-/.]\d\d?[-/.]\d\d|^1\d{9}(\d{3})?$")
_WHOLE_POLL = re.compile(rb"[{\[].*[}\]]")
_TRIPS, _STATUS = Naming(TRIP_FILES), Naming(VOCABULARY)


@dataclass
class Sorted(Generic[_Path]):
    """Paths by the argument of `calibrate` that takes them, saved prices, and all others."""

    trips: list[_Path] = field(default_factory=list)
    stations: list[_Path] = field(default_factory=list)
    status: list[_Path] = field(default_factory=list)
    prices: list[_Path] = field(default_factory=list)
    unknown: list[_Path] = field(default_factory=list)


def kind_of(path: PathLike) -> Kind | None:
    """Return what a file, an archive or a folder holds, or None if it is none of the four.

    A table with times and unknown headings counts as trips, whose columns the user can name. One
    moment's status describes the stations. Tariffs and trials are prices.
    """
    return _kind(_content(Path(path).expanduser()), several_snapshots=False)


def sort_files(paths: Iterable[_Path]) -> Sorted[_Path]:
    """Sort paths as `kind_of` does, except that several moments' status make a history."""
    contents = [(path, _content(Path(path).expanduser())) for path in paths]
    several = sum(content == "snapshot" for _, content in contents) > 1
    result: Sorted[_Path] = Sorted()
    for path, content in contents:
        getattr(result, _kind(content, several) or "unknown").append(path)
    return result


def _kind(content: Content | None, several_snapshots: bool) -> Kind | None:
    if content == "snapshot":
        return "status" if several_snapshots else "stations"
    return "trips" if content == "dated" else content


def _together(contents: Sequence[Content | None]) -> Content | None:
    """Return what several files or sheets stand for. Trips often come with a list of stations."""
    if "trips" not in contents and contents.count("snapshot") > 1:
        return "status"
    ranks: tuple[Content, ...] = ("trips", "status", "dated", "snapshot", "stations", "prices")
    return next((content for content in ranks if content in contents), None)


def _content(path: Path, depth: int = 0) -> Content | None:
    with suppress(RuntimeError, ValueError, *DAMAGE):
        if path.is_dir():
            files = [Path(home, name) for home, _, names in os.walk(path) for name in names]
            chosen = _some([str(file.relative_to(path)) for file in files])
            return _together([_content(path / name, depth) for name in chosen])
        if path.is_file() and depth <= DEEPEST_NESTING:
            return _together([_of_member(m, depth) for m in _members(path)] or [_of_plain(path)])
    return None


def _some(names: Iterable[str]) -> list[str]:
    """Return a few names from all over a list, and none of a hidden file."""
    names = sorted(n for n in names if not is_litter(n))
    return [*names[: -1 : len(names) // _MEMBERS_SEEN + 1], *names[-1:]]


def _members(path: Path) -> Iterator[IO[bytes]]:
    """Yield some of the files in an archive, and none for a plain file."""
    packing = packing_of(path)
    if packing == "zip":
        with zipfile.ZipFile(path) as archive:
            yield from map(archive.open, _some(n for n in archive.namelist() if n[-1] != "/"))
    elif packing is not None and tarfile.is_tarfile(path):
        with tarfile.open(path) as tar:
            files = (member for member in tar if member.isfile() and not is_litter(member.name))
            for member in islice(files, _MEMBERS_SEEN):
                yield from filter(None, [tar.extractfile(member)])
                if member.size > 16 * MIB:  # The next lies behind all of this one.
                    return
    elif packing == "stream":
        yield open_stream(path)


def _of_member(member: IO[bytes], depth: int) -> Content | None:
    """Judge a packed file by a copy of its start, or of all of it if its index is at the end."""
    with member, tempfile.TemporaryDirectory() as scratch:
        start, copy = member.read(MIB), Path(scratch, "member")
        with copy.open("wb") as file:
            file.write(start)
            if start.startswith((*_READ_FROM_THE_END, *STREAMS)):
                while file.tell() < MAX_TABLE_BYTES and (block := member.read(MIB)):
                    file.write(block)
            elif len(start) == MIB:
                file.truncate(start.rfind(b"\n") + 1 or MIB)
        return _content(copy, depth + 1)


def _of_plain(path: Path) -> Content | None:
    source = Source(path.name, path, True, 0)
    start = start_of(source)
    if is_snapshot(start, _STATUS):
        # A file with a poll on each line is a history by itself.
        return "status" if _has_a_poll_on_each_line(path) else "snapshot"
    if is_json(start):
        return (
            "stations" if _STATION_KEYS.search(start) and not _NO_STATIONS.search(start) else None
        )
    with suppress(InputError), open_database() as database:
        if start.startswith("PAR1"):  # DuckDB reads a meaning into ``*`` and ``[`` in a name.
            [source] = gather(path, database.scratch, Monitor(), "files")
        sheets = [_of_table(table) for table in open_tables(source, _score, database)]
        # A tariff's or a trial's other sheets have stations and times too.
        return "prices" if "prices" in sheets and "trips" not in sheets else _together(sheets)
    return None


def _has_a_poll_on_each_line(path: Path) -> bool:
    with path.open("rb") as file:
        lines = [file.readline(16 * MIB) for _ in range(4)]
    # One that is cut off, or an error page, may be among them.
    return sum(_WHOLE_POLL.fullmatch(line.strip()) is not None for line in lines) > 1


def _score(header: Sequence[str]) -> int:
    return max(_TRIPS.score(header), _STATUS.score(header), len(find_columns(header, SYNONYMS)))


def _of_table(table: Table) -> Content | None:
    try:
        _TRIPS.layout(table)
        return "trips"
    except UnknownColumns as refusal:
        if {"origin", "destination"}.isdisjoint(refusal.missing):
            return "trips"
        nothing_of_trips = len(refusal.missing) == len(TRIP_FILES.needed)
    except InputError:  # It has all that trips need, and some of it twice.
        return "trips"
    roles = find_columns(table.header, SYNONYMS).keys()
    if holds_prices(table.header) and "latitude" not in roles:
        return "prices"
    missing: Sequence[str] = ()
    try:
        _STATUS.layout(table)
    except InputError as refusal:
        missing = getattr(refusal, "missing", ())
    if set(missing) <= {"time"}:
        is_one = _is_one_moment(table) if isinstance(table.content, Sheet) else bool(missing)
        return "snapshot" if is_one else "status"
    is_labelled = not roles.isdisjoint((*KEYS, "name"))
    if is_labelled and ("docks" in roles or {"latitude", "longitude"} <= roles):
        return "stations"
    if len(table.header) >= 3 and any(_TIME.search(cell) for row in table.preview for cell in row):
        is_history = nothing_of_trips and (len(missing) == 1 or times_beside_stations(table))
        return "status" if is_history else "dated"
    is_priced = any("price" in heading(text) for text in table.header)
    return "stations" if {"id", "name"} <= roles and not is_priced else None


def _is_one_moment(table: Table) -> bool:
    """Tell whether a table of readings has no station twice."""
    assert isinstance(table.content, Sheet)
    columns = _STATUS.roles(table.header)
    column = next(columns[role] for role in LABELS if role in columns)
    labels = [cells[column] for _, cells in islice(table.content.rows(), _MOST_STATIONS)]
    return len(set(labels)) == len(labels) < _MOST_STATIONS
