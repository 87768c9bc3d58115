"""The query that turns a file's text columns c0, c1, … into what `rows` collects."""

from collections.abc import Mapping, Sequence

from ..tables.cells import heading
from . import clocks
from .rows import BLANK, ENDS, UNREAD

MACROS = """
    CREATE MACRO is_blank(text) AS
        list_contains(getvariable('blanks'), lower(trim(coalesce(text, ''))));
    CREATE MACRO to_number(text) AS
        coalesce(try_cast(text AS DOUBLE), try_cast(replace(text, ',', '.') AS DOUBLE));
    -- Thirty years are as much too long as any more, and cannot overflow a time.
    CREATE MACRO to_length(seconds) AS
        to_seconds(CASE WHEN isfinite(seconds) THEN least(greatest(seconds, -1e9), 1e9) END);
    -- A cast that fails is slow, and only what sorts before the colon can begin a number.
    CREATE MACRO value_hash(text) AS hash(
        CASE WHEN text < ':' AND strlen(text) < 16 THEN to_number(text) END,
        CASE WHEN text < ':' AND strlen(text) < 16 AND to_number(text) NOT NULL THEN ''
            ELSE coalesce(trim(text), '') END);
"""
_ROW_COUNTERS = ("", "unnamed0", "indexlevel0")


def select(table: str, header: Sequence[str], layout: Mapping[str, int], malformed: str) -> str:
    """Return the query, which needs the variables ``blanks``, ``title`` and ``last``.

    The title is the heading of `time_column`: files that were joined end to end repeat it. A row
    with the cells of ``last`` is marked. The query must have no join, nor the long ``IN`` that
    becomes one, or its rows lose their order.
    """
    cells = {role: f"c{place}" for role, place in layout.items()}
    first = f"c{time_column(layout)}"
    filled = " OR ".join(f"trim(c{place}) <> ''" for place in range(len(header)))
    rows = f"""SELECT * FROM {table} WHERE CASE WHEN {first} >= '0'
        THEN {first} <> getvariable('title') AND {first} <> chr(65279) || getvariable('title')
        ELSE {filled} END"""
    has_end = not cells.keys().isdisjoint({"end", "end_date"})
    rows = clocks.split(rows, "start", _time_text(cells, "start"))
    rows = clocks.split(rows, "end", _time_text(cells, "end" if has_end else "start"))
    if not has_end:
        end = f"end_time + to_length({_seconds(cells)})"
        rows = f"SELECT * REPLACE ({end} AS end_time) FROM ({rows})"
    bike = cells.get("bike", "''")
    rows = f"SELECT *, if(is_blank({bike}), 0, value_hash({bike}))::UBIGINT AS bike FROM ({rows})"
    rider = f"nullif({cells['rider']}, '')" if "rider" in cells else "NULL::VARCHAR"
    unread = (f"if({end}_time IS NULL AND NOT is_blank({end}_day), {end}_day, '')" for end in ENDS)
    same = (f"coalesce(c{n}, '') = getvariable('last')[{n + 1}]" for n in range(len(header)))
    return f"""
        SELECT ({malformed})::UTINYINT AS malformed, bike,
            if({rider} IS NULL, 0, hash({rider}))::UBIGINT AS rider, {rider} AS rider_text,
            if({" AND ".join(same)}, 1, 0)::UTINYINT AS is_last,
            hash({_fingerprint(header, layout)}, bike, {", ".join(unread)}) AS fingerprint,
            {", ".join(map(_time, ENDS))}, {", ".join(_station(cells, p) for p in ENDS.values())}
        FROM ({rows})"""


def time_column(layout: Mapping[str, int]) -> int:
    return layout["start" if "start" in layout else "start_date"]


def _time(end: str) -> str:
    """Return a time's columns. Its stamp is a hash of its date and offset, or 0 for neither."""
    time, day, offset = f"{end}_time", f"{end}_day", f"{end}_offset"
    return f"""coalesce(epoch_us({time}), if(is_blank({day}), {BLANK}, {UNREAD})) AS "{end}",
        if({time} IS NULL OR {day} IS NULL AND {offset} IS NULL, 0, hash({day}, {offset}))::UBIGINT
            AS {end}_stamp, {day}, {offset}"""


def _time_text(cells: Mapping[str, str], end: str) -> str:
    date, time = cells.get(f"{end}_date"), cells.get(end)
    return f"on_date({date}, {time})" if date and time else str(date or time)


def _seconds(cells: Mapping[str, str]) -> str:
    if "seconds" in cells:
        return f"to_number({cells['seconds']})"
    return f"60 * to_number({cells['minutes']})"


def _station(cells: Mapping[str, str], place: str) -> str:
    """Return a station's columns. Its name is NULL only where the file has just one for it."""
    given = [f"coalesce({cells[role]}, '')" for role in (place, f"{place}_name") if role in cells]
    text, name = (*given, "NULL::VARCHAR")[:2]
    longitude, latitude = (
        f"coalesce(to_number({cells.get(role, 'NULL::VARCHAR')}), 0) AS {role}"
        for role in (f"{place}_longitude", f"{place}_latitude")
    )
    return f"""hash({text}, {name}) AS {place}, {text} AS {place}_text, {name} AS {place}_name,
        {longitude}, {latitude}"""


def _fingerprint(header: Sequence[str], layout: Mapping[str, int]) -> str:
    """Return a hash of what, besides its times, stations and bike, tells a row from every other.

    It ignores the order of the columns and the spelling of numbers, so that two exports of one
    trip agree. A ride id is enough, unless it may be a blank or a spreadsheet's ``1.2E+15``.
    """
    known = {layout.get(role) for e, p in ENDS.items() for role in (e, f"{e}_date", p)}
    others = sorted(
        (heading(text), place)
        for place, text in enumerate(header)
        if place not in known and heading(text) not in _ROW_COUNTERS
    )
    whole_row = f"hash({', '.join(['0', *(f'value_hash(c{place})' for _, place in others)])})"
    if "ride" not in layout:
        return whole_row
    ride = f"c{layout['ride']}"
    return rf"""CASE WHEN strlen({ride}) >= 16 AND NOT contains({ride}, '+') THEN hash({ride})
        WHEN regexp_full_match({ride}, ' *\d+(\.0)? *') THEN value_hash({ride})
        ELSE {whole_row} END"""
