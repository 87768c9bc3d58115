"""Reading a table of stations, and GBFS ``station_information`` and ``station_status``."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..base.errors import InputError
from ..core.network import MAX_BIKES
from .tables.cells import decimal_mark, find_columns, number, station_id, tidy
from .tables.decoding import encoding_of, guess_remarks, open_text
from .tables.sheets import best_sheet, columns_found

ID_COLUMNS = ("stationid", "id", "stationnumber", "number", "stationcode", "code", "kioskid")
NAME_COLUMNS = ("stationname", "name", "kioskname", "nom", "nombre", "naam", "navn", "nimi")
KEYS = ("id", "short_name", "legacy_id")
"""The facts that trips may know a station by."""

_SYNONYMS = {
    "id": (*ID_COLUMNS, "terminal"),
    "short_name": ("shortname", "terminalname"),
    "legacy_id": ("legacyid",),
    "name": (*NAME_COLUMNS, "station"),
    "longitude": ("longitude", "lon", "lng", "long", "stationlongitude", "x"),
    "latitude": ("latitude", "lat", "stationlatitude", "y"),
    "docks": (
        *("capacity", "docks", "dockcount", "totaldocks", "numberofdocks", "dpcapacity"),
        *("numberofracks", "kapasiteet"),
    ),
    "bikes": ("numbikesavailable", "numvehiclesavailable", "bikesavailable"),
    "free_docks": ("numdocksavailable",),
}
_RANGES = {
    "longitude": (-180, 180),
    "latitude": (-90, 90),
    "docks": (0, MAX_BIKES),
    "bikes": (0, MAX_BIKES),
    "free_docks": (0, MAX_BIKES),
}

Facts = dict[str, Any]
"""What a file says about one station, under the keys of the synonyms. A blank has no entry."""


@dataclass(frozen=True)
class StationFile:
    name: str
    stations: list[Facts]
    remarks: list[str] = field(default_factory=list)


def read_station_file(path: Path) -> StationFile:
    """Read a table or a GBFS feed, whichever the file holds."""
    encoding = encoding_of(path)
    with open_text(path, encoding) as file:
        is_feed = file.read(4096).lstrip().startswith(("{", "["))
    if is_feed:
        with open_text(path, encoding) as file:
            header, rows = _feed_rows(file.read(), path.name)
        name, unit, remarks = path.name, "Station", guess_remarks(path.name, encoding)
    else:
        sheet = best_sheet(path, lambda cells: len(find_columns(cells, _SYNONYMS)))
        name, unit, header, rows = sheet.name, "Row", sheet.header, sheet.fitting_rows()
        remarks = guess_remarks(name, sheet.encoding)
    columns = find_columns(header, _SYNONYMS)
    if len(columns) < 2 or columns.keys().isdisjoint((*KEYS, "name")):
        raise InputError(
            f'"{name}" does not look like a station file. {columns_found(header)} It needs '
            "station_id, and some of name, latitude, longitude and docks."
        )
    key = next(columns[role] for role in (*KEYS, "name") if role in columns)
    if rows and rows[-1][1][key].strip().lower() == "total":
        rows.pop()
    if not rows:
        raise InputError(f'"{name}" has a header but no stations. Export it again, with its rows.')
    stations: list[Facts] = [{} for _ in rows]
    for role, column in columns.items():
        texts = [tidy(cells[column]) for _, cells in rows]
        # Degrees never reach a thousand, so a comma in them is a decimal one.
        in_degrees = role in ("longitude", "latitude") and any("," in text for text in texts)
        mark = "," if in_degrees and "." not in "".join(texts) else decimal_mark(texts)
        for station, (row, _), text in zip(stations, rows, texts, strict=True):
            if text and role in _RANGES:
                station[role] = _measure(text, mark, role, f'{unit} {row:,} of "{name}"')
            elif text:
                station[role] = station_id(text) if role in KEYS else text
    _check_repeats(stations, [row for row, _ in rows], unit, name)
    return StationFile(name, stations, remarks)


def _check_repeats(stations: Sequence[Facts], rows: Sequence[int], unit: str, name: str) -> None:
    """Refuse two entries that have the same ids and name, and disagree on a number."""
    seen: dict[tuple, tuple[int, Facts]] = {}
    for row, station in zip(rows, stations, strict=True):
        labels = tuple(filter(None, map(station.get, (*KEYS, "name"))))
        first, earlier = seen.setdefault(labels, (row, station))
        for role in _RANGES:
            if labels and earlier.get(role) != station.get(role):
                raise InputError(
                    f'{unit}s {first:,} and {row:,} of "{name}" are both station "{labels[0]}", '
                    f"but differ in its {role.replace('_', ' ')}. Keep one."
                )


def _measure(text: str, mark: str | None, role: str, where: str) -> float:
    value, (lowest, highest) = number(text, mark), _RANGES[role]
    is_count = lowest == 0
    if value is None or not lowest <= value <= highest or (is_count and value % 1):
        raise InputError(
            f'{where} has "{text[:40]}" for its {role.replace("_", " ")}. Give '
            f"{'a whole number' if is_count else 'degrees'} from {lowest} to {highest:,}, or "
            "leave it empty."
        )
    return value


def _feed_rows(text: str, name: str) -> tuple[list[str], list[tuple[int, list[str]]]]:
    """Return a GBFS feed's stations as the header and rows of a table."""
    try:
        feed = json.loads(text, parse_float=str, parse_int=str, strict=False)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'"{name}" is cut off or is not valid JSON ({error}). Download it again.'
        ) from None
    for key in ("data", "stations"):
        feed = feed.get(key, feed) if isinstance(feed, dict) else feed
    if not isinstance(feed, list) or not feed or not all(isinstance(s, dict) for s in feed):
        raise InputError(
            f'"{name}" lists no stations under "data". Give the GBFS file station_information or '
            "station_status."
        )
    fields = list(dict.fromkeys(key for station in feed for key in station))
    header = [fields[place] for place in find_columns(fields, _SYNONYMS).values()] or fields[:30]
    return header, list(enumerate(([_text(s.get(key)) for key in header] for s in feed), start=1))


def _text(value: object) -> str:
    """Return a feed's value as text. From version 3, a name is a list of translations."""
    if isinstance(value, list):
        translations: Sequence[dict] = [entry for entry in value if isinstance(entry, dict)]
        value = translations[0].get("text") if translations else None
    return "" if value is None else str(value).encode(errors="replace").decode()
