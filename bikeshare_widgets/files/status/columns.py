"""Which column of a status history means what."""

import re
from collections.abc import Collection, Sequence

from ...base.errors import Message
from ..station_files import SYNONYMS as STATION_SYNONYMS
from ..tables.cells import heading
from ..tables.naming import Layout, Vocabulary, how_to_name
from ..tables.opening import Table
from .wording import reword

LABELS = ("station", "short_name", "legacy_id", "code", "name")
"""The roles that say which station a reading is of."""

FILE_DATE = "file_date"
"""Heads a column that is added for the date or the time in a file's name."""

_TIMES = (
    *("timestamp", "datetime", "time", "polledat", "polltime", "fetchedat", "fetchtime"),
    *("scrapedat", "scrapetime", "retrievedat", "recordedat", "collectedat", "observedat"),
    *("snapshottime", "executiontime", "lastupdated", "lastupdatedother", "updatedat", "createdat"),
    *("ts", "hour", "hora", "heure", "horodatage", "zeit", "zeitstempel", "zeitpunkt", "uhrzeit"),
)
_REPORTS = ("lastreported", "lastupdate", "lastcommunicationtime", "duedate")
_TOTALS = ("numbikesavailable", "numvehiclesavailable", "totalbikesavailable", "nbbikes")
"""Headings that are known to include electric bikes."""

_MOMENT = re.compile(r"\d[-/.]\w+[-/.]\d.*\d:\d\d.*|^1\d{9}(\d{3}|\.\d+)?$")
_TIME_OF_DAY = re.compile(r"(1899-12-3\d |1900-01-01 )?\d\d?[:h]\d\d(:[\d.]+)? ?([AaPp][Mm])?")


def is_moment(cell: str) -> bool:
    """Tell whether a cell has both a date and a time."""
    return _MOMENT.search(cell.strip()) is not None and not is_time_of_day(cell)


def is_time_of_day(cell: str) -> bool:
    return _TIME_OF_DAY.fullmatch(cell.strip()) is not None


def time_role(layout: Layout) -> str:
    """Return the role that dates a reading. A poll's time beats the station's own last report."""
    return next(role for role in VOCABULARY.needed["time"] if role in layout.columns)


def on_the_time(layout: Layout) -> list[str]:
    """Return a remark if it is not certain which column has the time of the poll."""
    role, options = time_role(layout), how_to_name(["time"], VOCABULARY.argument)
    used = layout.header[layout.columns[role]]
    if role == "likely_time":
        return [
            Message(
                f'"{used}" is taken for the time of each poll.', "If it is not, name that.", options
            )
        ]
    if role == "reported" and (others := _other_times(layout.preview, layout.columns.values())):
        return [
            Message(
                f'The status readings are dated by "{used}", each station\'s own last report.',
                f'If "{layout.header[others[0]]}" is the time of the poll, name it.',
                f"{options}",
            )
        ]
    return []


def _settle(table: Table, found: dict[str, int], named: Collection[str]) -> dict[str, int]:
    """Drop the columns that are of no use alone, and look for a poll's time in other words."""
    columns = dict(found)

    def cells(role: str) -> list[str]:
        return [row[columns[role]] for row in table.preview]

    lacks_total = "bikes" not in columns or ("classic" in named and "bikes" not in named)
    if lacks_total and {"classic", "electric"} <= columns.keys():
        columns["bikes"], columns["more_bikes"] = columns.pop("classic"), columns.pop("electric")
    total = heading(table.header[columns["bikes"]]) if "bikes" in columns else ""
    unused = (
        {"electric", "scooters"}
        if "bikes" in named
        else {"electric"}
        if total in _TOTALS
        else set()
    )
    for role in {"classic", *unused.difference(named)}:
        columns.pop(role, None)
    for role in ("time", "reported"):
        if role in columns and "date" not in columns and any(map(is_time_of_day, cells(role))):
            del columns[role]
    if "reported" in columns and "time" not in columns:
        others = _other_times(table.preview, [columns["reported"]])
        label = next((role for role in LABELS if role in columns), "reported")
        if columns.get("date") in others:
            columns["time"] = columns.pop("date")
        elif len(others) == 1 and _is_a_clock([r[others[0]] for r in table.preview], cells(label)):
            columns["likely_time"] = others[0]
    return columns


def _other_times(preview: Sequence[list[str]], taken: Collection[int]) -> list[int]:
    columns = enumerate(zip(*preview, strict=True))
    return [n for n, cells in columns if n not in taken and all(map(is_moment, cells))]


def _is_a_clock(times: list[str], stations: list[str]) -> bool:
    """A poll's time runs one way and is new for each station's next row. Its founding is not."""
    runs_one_way = sorted(times) in (times, times[::-1])
    return runs_one_way and len(set(zip(times, stations, strict=True))) == len(times)


def _also_in_utc(headings: tuple[str, ...]) -> tuple[str, ...]:
    return (*headings, *(f"{heading}{zone}" for zone in ("utc", "local") for heading in headings))


VOCABULARY: Vocabulary = Vocabulary(
    "status history",
    "reading",
    synonyms={
        "time": _also_in_utc(_TIMES),
        "reported": _also_in_utc(_REPORTS),
        "date": _also_in_utc(("date", "day", "fecha", "datum", "dateofreport", "filedate")),
        "station": STATION_SYNONYMS["id"],
        "short_name": STATION_SYNONYMS["short_name"],
        "legacy_id": (*STATION_SYNONYMS["legacy_id"], "uid"),
        "code": STATION_SYNONYMS["code"],
        "name": STATION_SYNONYMS["name"],
        "bikes": (
            *_TOTALS,
            *("bikesavailable", "avlbikes", "availablebikes", "bikesavail", "availbikes"),
            *("freebikes", "numbikes", "bikecount", "bikes", "vehiclesavailable"),
            *("velosdisponibles", "bicisdisponibles", "bicicletasdisponibles"),
        ),
        "classic": ("classic",),
        "electric": ("electric",),
        "scooters": ("scooters",),
        "vehicle_types": ("vehicletypesavailable",),
        "free_docks": (
            *("numdocksavailable", "docksavailable", "availabledocks", "freedocks", "emptydocks"),
            *("nbemptydocks", "spacesavailable", "availablebikestands", "emptyslots", "freeslots"),
            *("freeracks", "slots", "spaces", "stands"),
        ),
        "docks": (*STATION_SYNONYMS["docks"], "bikestands", "totalslots", "nbdocks"),
        "installed": ("isinstalled", "installed"),
        "renting": ("isrenting", "renting", "operative", "inservice", "isopen", "open"),
        "returning": ("isreturning", "returning"),
        "status": ("status", "stationstatus", "statusvalue", "state"),
        "closed": ("isclosed", "closed", "locked", "islocked", "outofservice"),
    },
    needed={
        "time": ("time", "likely_time", "reported", "date"),
        "station": LABELS,
        "bikes": ("bikes",),
    },
    argument="status_columns",
    reword=reword,
    settle=_settle,
    way_out=lambda missing: Message(
        "", "Name the right ones.", how_to_name(missing, "status_columns")
    ),
)
