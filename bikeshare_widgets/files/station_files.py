"""Reading a file of stations: a table, GeoJSON, or one of a GBFS feed's files."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from ..base.errors import InputError
from ..core.network import MAX_BIKES
from . import feeds
from .tables.cells import (
    decimal_mark,
    find_columns,
    heading,
    number,
    station_id,
    station_name,
    tidy,
)
from .tables.decoding import encoding_of, guess_remarks, open_text
from .tables.sheets import Row, columns_found, open_sheets

ID_COLUMNS = ("stationid", "id", "stationnumber", "number", "stationcode", "code", "kioskid")
NAME_COLUMNS = ("stationname", "name", "kioskname", "nom", "nombre", "naam", "navn", "nimi")
KEYS = ("id", "short_name", "legacy_id", "code")
"""What trips commonly know a station by."""

SYNONYMS = {
    "id": (*ID_COLUMNS, "terminal", "featureid"),
    "short_name": ("shortname", "terminalname"),
    "legacy_id": ("legacyid",),
    "code": ("stationcode", "stationnumber", "code", "number"),
    "name": (*NAME_COLUMNS, "commonname", "station"),
    "longitude": ("longitude", "lon", "lng", "long", "stationlongitude", "x"),
    "latitude": ("latitude", "lat", "stationlatitude", "y"),
    "docks": (
        *("capacity", "docks", "dockcount", "totaldocks", "numberofdocks", "dpcapacity"),
        *("numberofracks", "kapasiteet"),
    ),
    "bikes": ("numbikesavailable", "numvehiclesavailable", "bikesavailable"),
    "free_docks": ("numdocksavailable",),
    "disabled_bikes": ("numbikesdisabled", "numvehiclesdisabled"),
    "disabled_docks": ("numdocksdisabled",),
    "installed": ("isinstalled",),
    "virtual": ("isvirtualstation",),
}
STATUS_ROLES = ("bikes", "free_docks", "disabled_bikes", "disabled_docks", "installed", "vehicles")
"""The facts that hold for one moment only."""

SPARE = "column "
"""Opens the key of a fact from any other column, which may hold the operator's zones."""

_MOST_SPARE = 40
_DEGREES = {"longitude": 180, "latitude": 90}
_COUNTS = ("docks", "bikes", "free_docks", "disabled_bikes", "disabled_docks")
_FLAGS = ("installed", "virtual")
_LIKE_A_KEY = re.compile(r"(id|code|codigo|number|numero|nummer|num|nr|no|ref|key)$|^(id|cod|num)")
_NOT_A_KEY = re.compile(r"^(fid|gid|objectid|rowid)$|post|zip|phone|bike|dock|vehicle|region")
_DOCKS_BY_TYPE = ("vehicle_docks_capacity", "vehicle_type_capacity")
_ROOM_BY_TYPE = ("vehicle_types_capacity", "vehicle_capacity")

Facts: TypeAlias = dict[str, Any]
"""What is known of one station, under the roles of `SYNONYMS`. A blank has no entry.

``vehicles`` counts what stands there by type of vehicle.
"""


@dataclass(frozen=True)
class Entry:
    """One row of a station file.

    ``keys`` has its ids: under the roles in `KEYS`, and others under their heading in quotes.
    ``fault`` is the error to raise if the trips turn out to use this station.
    """

    row: int
    keys: dict[str, str]
    name: str
    facts: Facts
    fault: str | None = None


@dataclass(frozen=True)
class StationFile:
    """``other_vehicles`` are the types that are not bikes, if this is GBFS ``vehicle_types``."""

    name: str
    entries: list[Entry]
    remarks: list[str] = field(default_factory=list)
    other_vehicles: frozenset[str] | None = None

    @property
    def counts_bikes(self) -> bool:
        return any("bikes" in entry.facts for entry in self.entries)


def read_station_file(path: Path, name: str) -> StationFile:
    """Read a table or a feed, whichever the file holds. Messages call it ``name``."""
    if is_parquet(path):
        return _from_parquet(path, name)
    encoding = encoding_of(path)
    with open_text(path, encoding) as file:
        start = file.read(4096)
        if feeds.is_json(start):
            feed = feeds.parse_feed(start + file.read(), name)
            return _from_feed(feed, name, guess_remarks(name, encoding))
    sheet = max(open_sheets(path, name, _score), key=lambda sheet: _score(sheet.header))
    entries = _entries(sheet.header, list(sheet.rows()), "Row", sheet.name)
    return StationFile(sheet.name, entries, guess_remarks(sheet.name, sheet.encoding))


def is_parquet(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) == b"PAR1"


def _score(cells: Sequence[str]) -> int:
    return len(find_columns(cells, SYNONYMS))


def _from_parquet(path: Path, name: str) -> StationFile:
    # Price tables share this module's headings, and should not wait for DuckDB.
    from .tables.database import open_database
    from .tables.opening import open_tables, text_rows
    from .tables.sources import Source

    with open_database() as database:
        [table] = open_tables(Source(name, path, True, 0), _score, database)
        rows = list(map(list, text_rows(table, database)))
    return StationFile(name, _entries(table.header, list(enumerate(rows, start=1)), "Row", name))


def _from_feed(feed: Any, name: str, remarks: list[str]) -> StationFile:
    if (others := feeds.other_vehicles(feed)) is not None:
        return StationFile(name, [], other_vehicles=others)
    records = feeds.station_records(feed)
    if not records:
        raise InputError(
            f'"{name}" lists no stations. Give the GBFS file station_information or '
            "station_status, or GeoJSON with a point for each station."
        )
    fields = list(dict.fromkeys(key for record in records for key in record))
    used = [*find_columns(fields, SYNONYMS).values(), *_like_keys(fields)[:30]]
    used += [n for n, key in enumerate(fields) if re.search("(?i)zone|region|district", key)][:9]
    header = list(dict.fromkeys(fields[column] for column in used)) or fields[:30]
    rows = [[feeds.text_of(record.get(key)) for key in header] for record in records]
    entries = _entries(header, list(enumerate(rows, start=1)), "Station", name)
    for entry, record in zip(entries, records, strict=True):
        entry.facts.update(_itemised(record, entry.facts))
    return StationFile(name, entries, remarks)


def _itemised(record: feeds.Record, facts: Facts) -> Facts:
    """Return what a GBFS station counts by type of vehicle."""
    found: Facts = {}
    keys = _ROOM_BY_TYPE + _DOCKS_BY_TYPE if facts.get("virtual") else _DOCKS_BY_TYPE
    totals = [sum(feeds.counts_by_type(record.get(key)).values()) for key in keys]
    # Where the totals differ, the larger has counted a dock twice, or room that is no dock.
    if docks := min(filter(None, [facts.get("docks"), *totals]), default=0):
        found["docks"] = min(docks, MAX_BIKES)
    if vehicles := feeds.counts_by_type(record.get("vehicle_types_available")):
        found["vehicles"] = vehicles
    return found


def _like_keys(header: Sequence[str]) -> list[int]:
    """Return the columns whose heading suggests an id, such as ``external_id``."""
    return [
        column
        for column, text in enumerate(map(heading, header))
        if _LIKE_A_KEY.search(text) and not _NOT_A_KEY.search(text)
    ]


def _entries(header: Sequence[str], rows: Sequence[Row], unit: str, name: str) -> list[Entry]:
    columns = find_columns(header, SYNONYMS)
    keys = {role: columns.pop(role) for role in KEYS if role in columns}
    taken = {*keys.values(), *columns.values()}
    keys |= {f'"{header[c].strip()}"': c for c in _like_keys(header) if c not in taken}
    if len(keys) + len(columns) < 2 or not (keys or "name" in columns):
        raise InputError(
            f'"{name}" does not look like a station file. {columns_found(header)} It needs '
            "station_id, and some of name, latitude, longitude and docks."
        )
    if not rows:
        raise InputError(f'"{name}" has a header but no stations. Export it again, with its rows.')
    marks = {
        role: _mark(role, [cells[column] for _, cells in rows])
        for role, column in columns.items()
        if role in _DEGREES or role in _COUNTS
    }
    others = [column for column in range(len(header)) if column not in taken][:_MOST_SPARE]
    spare = {SPARE + heading(header[column]): column for column in others}
    entries = []
    for row, cells in rows:
        labels = {key: label for key, c in keys.items() if (label := station_id(cells[c]))}
        facts, fault = _facts({role: cells[column] for role, column in columns.items()}, marks)
        if any(map(str.strip, cells[len(header) :])):
            fault = "more cells than the header. Put quotes around a name that holds a comma."
        if fault:
            fault = f'{unit} {row:,} of "{name}" has {fault}'
        facts |= {key: text for key, c in spare.items() if (text := station_id(cells[c]))}
        entries.append(Entry(row, labels, facts.get("name", ""), facts, fault))
    return entries


def _mark(role: str, texts: Sequence[str]) -> str | None:
    """Return a column's decimal mark. Degrees never reach a thousand, so theirs is plain."""
    if role in _DEGREES:
        commas, points = (sum(mark in text for text in texts) for mark in ",.")
        return "," if commas > points else "."
    return decimal_mark(texts)


def _facts(cells: Mapping[str, str], marks: Mapping[str, str | None]) -> tuple[Facts, str | None]:
    """Return what a row's cells say, and what is wrong with the first that makes no sense."""
    facts: Facts = {}
    faults = []
    for role, cell in cells.items():
        text = station_name(cell) if role == "name" else tidy(cell)
        if not text:
            continue
        if role == "name":
            facts[role] = text
        elif role in _FLAGS:
            facts[role] = feeds.flag(text)
        elif (value := _measure(text, marks[role], role)) is not None:
            facts[role] = value
        elif not role.startswith("disabled"):  # Those only refine the docks.
            faults.append(f'"{text[:40]}" for its {role.replace("_", " ")}. {_way_out(role)}')
    return facts, next(iter(faults), None)


def _measure(text: str, mark: str | None, role: str) -> float | None:
    value = number(text, mark)
    if value is None:
        return None
    if role in _DEGREES:
        return value if abs(value) <= _DEGREES[role] else None
    return int(value) if 0 <= value <= MAX_BIKES and value.is_integer() else None


def _way_out(role: str) -> str:
    if role in _DEGREES:
        return f"Give degrees from -{_DEGREES[role]} to {_DEGREES[role]}, or leave it empty."
    return f"Give a whole number from 0 to {MAX_BIKES:,}, or leave it empty."
