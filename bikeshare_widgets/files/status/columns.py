"""The headings of status histories, and the query that takes a table's readings."""

import re

from ..station_files import SYNONYMS as STATION_SYNONYMS
from ..tables import clocks
from ..tables.database import literal
from ..tables.naming import Layout, Vocabulary
from ..tables.rows import text_columns
from .quick_times import quick_split

LABELS = ("id", "short_name", "legacy_id", "code", "name")
"""The roles that say which station a reading is of."""

APART = "\x1f"
"""Stands between the cells of `LABELS`, which are collected as one text."""

NO_NUMBER = -1.0

_STATES = ("installed", "renting", "status")
_CLOSED = (
    r"^\s*(f|false|n|no|0|0\.0|cls)\s*$|^\s*(not|out|off)|[\W_]off\s*$|clos|inactiv|maint|planned"
    r"|disab|remov|suspend|unavail|decommis|end.of.life|ferm|cerrad|geschlossen|hors|fuera"
)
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


def select(relation: str, layout: Layout, *, quickly: bool) -> str:
    """Return the query for a table's readings, as `parsing.Select` describes.

    ``quickly`` allows the short cuts of `quick_times`.
    """
    cells, role = layout.cells, time_role(layout)
    time, utc, rows = cells[role], layout.says_utc(role), None
    if role == "time" and "date" in cells:
        time = f"on_date({cells['date']}, {time})"
    elif quickly:
        rows = quick_split(relation, time, layout.samples(role), utc=utc)
    rows = rows or clocks.split(relation, "time", time, utc=utc)
    rows = (
        f"""SELECT *, {_labels(cells)} AS labels, {_count(cells, "bikes")} AS bikes FROM ({rows})"""
    )
    free = _count(cells, "free_docks")
    if "free_docks" not in cells and "docks" in cells:
        docks = _count(cells, "docks")
        free = f"if({docks} > 0 AND bikes >= 0, greatest({docks} - bikes, 0), {NO_NUMBER})"
    return f"""SELECT malformed, is_last, {clocks.time_columns("time")}, bikes,
        ({free})::FLOAT AS free_docks, {text_columns("station", "labels")},
        ({_closed(layout)})::UTINYINT AS closed FROM ({rows})"""


def _closed(layout: Layout) -> str:
    """Return SQL for whether a flag or a word says that the station is closed."""
    tests = []
    for role in _STATES:
        if role in layout.columns:
            cell = layout.cells[role]
            # Most cells are like the first ones, and comparing is far quicker than searching.
            usual = next((s for s in layout.samples(role) if not re.search(_CLOSED, s.lower())), "")
            tests.append(
                f"""CASE WHEN {cell} <> {literal(usual)}
                THEN regexp_matches(lower({cell}), '{_CLOSED}') ELSE false END"""
            )
    return " OR ".join(tests) or "false"


def _labels(cells: dict[str, str]) -> str:
    """Return SQL for the cells of `LABELS` as one text, which ends on the last that is there."""
    parts = [cells.get(role, "''") for role in LABELS]
    while len(parts) > 1 and parts[-1] == "''":
        parts.pop()
    return parts[0] if len(parts) == 1 else f"concat({f', chr({ord(APART)}), '.join(parts)})"


def _count(cells: dict[str, str], role: str) -> str:
    if role not in cells:
        return str(NO_NUMBER)
    # Only a decimal comma needs the slower second try.
    tries = (
        f"try_cast({number} AS FLOAT)" for number in (cells[role], f"to_number({cells[role]})")
    )
    return f"coalesce({', '.join(tries)}, {NO_NUMBER})::FLOAT"
