"""The headings of status histories, and the query that takes a table's readings."""

from ..station_files import SYNONYMS as STATION_SYNONYMS
from ..tables import clocks
from ..tables.naming import Layout, Vocabulary
from ..tables.rows import text_columns

LABELS = ("id", "short_name", "legacy_id", "code", "name")
"""The roles that say which station a reading is of."""

STATES = ("installed", "renting", "status")
"""The roles that say whether a station is open."""

APART = "\x1f"
"""Stands between the cells of several roles that are collected as one text."""

NO_NUMBER = -1.0

_TIMES = (
    *("timestamp", "datetime", "time", "polledat", "polltime", "fetchedat", "fetchtime"),
    *("scrapedat", "scrapetime", "retrievedat", "recordedat", "collectedat", "observedat"),
    *("snapshottime", "executiontime", "lastupdated", "lastupdate", "updatedat", "createdat"),
    *("ts", "hour", "hora", "heure", "horodatage", "zeit", "zeitstempel", "zeitpunkt", "uhrzeit"),
)
_REPORTS = ("lastreported", "lastcommunicationtime", "duedate")


def _also_in_utc(headings: tuple[str, ...]) -> tuple[str, ...]:
    return (*headings, *(f"{heading}{zone}" for zone in ("utc", "local") for heading in headings))


VOCABULARY = Vocabulary(
    "status history",
    "reading",
    synonyms={
        "time": _also_in_utc(_TIMES),
        "reported": _also_in_utc(_REPORTS),
        "date": _also_in_utc(("date", "day", "fecha", "datum")),
        **{role: STATION_SYNONYMS[role] for role in LABELS},
        "bikes": (
            *STATION_SYNONYMS["bikes"],
            *("avlbikes", "availablebikes", "bikesavail", "availbikes", "freebikes", "nbbikes"),
            *("numbikes", "bikecount", "bikes", "vehiclesavailable", "velosdisponibles"),
            *("bicisdisponibles", "bicicletasdisponibles"),
        ),
        "free_docks": (
            *("numdocksavailable", "docksavailable", "availabledocks", "freedocks", "emptydocks"),
            *("nbemptydocks", "spacesavailable", "availablebikestands", "emptyslots", "freeslots"),
            *("freeracks", "slots", "spaces"),
        ),
        "docks": (*STATION_SYNONYMS["docks"], "bikestands", "totalslots", "nbdocks"),
        "installed": ("isinstalled", "installed"),
        "renting": ("isrenting", "renting", "operative", "inservice", "isopen"),
        "status": ("status", "stationstatus", "statusvalue", "state"),
    },
    needed={"time": ("time", "reported", "date"), "station": LABELS, "bikes": ("bikes",)},
    way_out=lambda _: "It needs columns such as time, station_id and num_bikes_available.",
)


def time_role(layout: Layout) -> str:
    """Return the role that dates a reading. A poll's time beats the station's own last report."""
    return next(role for role in VOCABULARY.needed["time"] if role in layout.columns)


def select(relation: str, layout: Layout) -> str:
    """Return the query for a table's readings, as `parsing.Select` describes."""
    cells, role = layout.cells, time_role(layout)
    time = cells[role]
    if role == "time" and "date" in cells:
        time = f"on_date({cells['date']}, {time})"
    rows = clocks.split(relation, "time", time, utc=layout.says_utc(role))
    rows = f"""SELECT *, {_joined(cells, LABELS)} AS labels, {_joined(cells, STATES)} AS states,
        {_count(cells, "bikes")} AS bikes FROM ({rows})"""
    free = _count(cells, "free_docks")
    if "free_docks" not in cells and "docks" in cells:
        docks = _count(cells, "docks")
        free = f"if({docks} > 0 AND bikes >= 0, greatest({docks} - bikes, 0), {NO_NUMBER})"
    return f"""SELECT malformed, is_last, {clocks.time_columns("time")}, bikes,
        ({free})::FLOAT AS free_docks, {text_columns("station", "labels")},
        {text_columns("state", "states")} FROM ({rows})"""


def _joined(cells: dict[str, str], roles: tuple[str, ...]) -> str:
    """Return SQL for the cells of some roles as one text, which ends on the last that is there."""
    parts = [cells.get(role, "''") for role in roles]
    while len(parts) > 1 and parts[-1] == "''":
        parts.pop()
    return parts[0] if len(parts) == 1 else f"concat({f', chr({ord(APART)}), '.join(parts)})"


def _count(cells: dict[str, str], role: str) -> str:
    number = f"try_cast(to_number({cells[role]}) AS FLOAT)" if role in cells else "NULL"
    return f"coalesce({number}, {NO_NUMBER})::FLOAT"
