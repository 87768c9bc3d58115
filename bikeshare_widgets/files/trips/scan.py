"""The query that turns a file's text columns c0, c1, … into what `collecting` keeps."""

import re

from ..feeds import flag
from ..tables import clocks
from ..tables.cells import heading
from ..tables.database import literal
from ..tables.naming import Layout
from ..tables.rows import text_columns
from .columns import ENDS, TYPES, duration_role, has_end

MACROS = r"""
    -- A cast that fails is slow, and only what sorts before the colon can begin a number.
    CREATE MACRO is_number(text) AS
        CASE WHEN text < ':' AND strlen(text) < 16 THEN to_number(text) NOT NULL ELSE false END;
    CREATE MACRO value_hash(text) AS
        if(is_number(text), hash(to_number(text)), hash(coalesce(trim(text), '')));
    CREATE MACRO word_hash(text) AS
        hash(upper(if(strlen(text) = 36 AND text[9] = '-', replace(text, '-', ''), text)));
    -- An id is the same in any case, padding, quotes or grouping, and a UUID without its dashes.
    -- It is 0 if a spreadsheet made it 1.2E+15.
    CREATE MACRO id_hash(text) AS CASE
        WHEN strlen(text) >= 16 AND (text BETWEEN '0' AND ':' OR text BETWEEN 'A' AND '{')
            AND NOT suffix(text, ' ') AND NOT contains(text, '+') THEN word_hash(text)
        WHEN contains(text, ',') AND regexp_full_match(text, '\d{1,3}(,\d{3})+')
            THEN hash(to_number(replace(text, ',', '')))
        WHEN is_number(text) AND NOT contains(text, '+') THEN hash(to_number(text))
        WHEN is_blank(text) OR regexp_matches(text, '\d[Ee]\+\d') THEN 0
        WHEN is_number(trim(text, ' ="''')) THEN hash(to_number(trim(text, ' ="''')))
        ELSE word_hash(trim(text, ' ="''{}')) END::UBIGINT;
    -- Only the whole column shows whether 1,570 is over a thousand.
    CREATE MACRO sure_number(text) AS CASE
        WHEN strlen(text) < 5 OR NOT regexp_full_match(text, ' *[1-9]\d{0,2}[.,]\d{3} *')
        THEN to_number(text) END;
"""
_ROW_COUNTERS = ("", "unnamed0", "indexlevel0")
_TIME_OF_DAY = re.compile(
    r"(1899-12-3\d |1900-01-01 )?\d\d?[:.h]\d\d([:.]\d\d([.,]\d+)?)?[^\d/.-]*"
)
_NULL = "NULL::VARCHAR"


def select(relation: str, layout: Layout) -> str:
    """Return the query for a table, as `parse_tables` asks for it."""
    cells = layout.cells
    rows = _with_times(relation, layout)
    ride, bike = (f"id_hash({cells[role]})" if role in cells else "0" for role in ("ride", "bike"))
    rows = f"SELECT *, {ride}::UBIGINT AS ride, {bike}::UBIGINT AS bike FROM ({rows})"
    unread = (f"if({end}_time IS NULL AND NOT is_blank({end}_day), {end}_day, '')" for end in ENDS)
    columns = [
        *map(clocks.time_columns, ENDS),
        *(_station(layout, role) for role in ENDS.values()),
        *(text_columns(role, _type(layout, role)) for role in TYPES),
        _duration(layout),
    ]
    return f"""
        SELECT malformed, is_last, bike, (ride <> 0)::UTINYINT AS has_id,
            if(ride <> 0, ride, hash({_other_cells(layout)}, {", ".join(unread)})) AS fingerprint,
            {", ".join(columns)}
        FROM ({rows})"""


def _with_times(rows: str, layout: Layout) -> str:
    """Add both times. Without an end, the start stands in until `durations` adds the length."""
    cells = layout.cells
    ends = {"start": "start", "end": "end" if has_end(layout) else "start"}
    for name, end in ends.items():
        date, time = _date_for(layout, end), cells.get(end)
        text = f"on_date({date}, {time})" if date and time else str(date or time)
        utc = layout.says_utc(end if time else f"{end}_date")
        rows = clocks.split(rows, name, text, utc=utc)
    if not {"start", "end"} <= cells.keys():
        return rows
    # With one date for both, an end is on the next day if it is further before the start than a
    # change of the clocks explains.
    overnight = "epoch(start_time::TIME) - epoch(end_time::TIME) > 2 * 3600"
    for end, step in (("end", "+"), ("start", "-")):
        if f"{end}_date" not in cells and _date_for(layout, end):
            moved = f"{end}_time {step} INTERVAL 1 DAY"
            time = f"if(is_time_of_day({cells[end]}) AND {overnight}, {moved}, {end}_time)"
            return f"SELECT * REPLACE ({time} AS {end}_time) FROM ({rows})"
    return rows


def _date_for(layout: Layout, end: str) -> str | None:
    """Return the column with a time's own date, or else with one that it must borrow."""
    cells = layout.cells
    if f"{end}_date" in cells:
        return cells[f"{end}_date"]
    if not _holds_times_of_day(layout, end):
        return None
    for role in ("start_date", "date", "end_date"):
        if role in cells:
            return cells[role]
    return None if _holds_times_of_day(layout, "start") or end == "start" else cells["start"]


def _holds_times_of_day(layout: Layout, role: str) -> bool:
    return any(map(_TIME_OF_DAY.fullmatch, layout.samples(role)))


def _type(layout: Layout, role: str) -> str:
    """Return a type's text. In a column of flags such as ``is_staff``, a yes is its heading."""
    if (cell := layout.cells.get(role)) is None:
        return _NULL
    if role != "role" or not all(flag(text) is not None for text in layout.samples(role)):
        return cell
    name = literal(layout.header[layout.columns[role]])
    return f"if(lower(trim({cell})) IN ('1', '1.0', 'true', 't', 'yes', 'y'), {name}, {cell})"


def _duration(layout: Layout) -> str:
    """Return a duration's columns: a number, or else NaN and a text for `durations` to read."""
    if (role := duration_role(layout)) is None:
        return "0::FLOAT AS duration, 0::UBIGINT AS spelled"
    cell = layout.cells[role]
    # Without its fractions of a second, a time has few enough spellings to read each in Python.
    text = (
        rf"if(sure_number({cell}) IS NULL, regexp_replace({cell}, '(:\d\d:\d\d)\.\d+$', '\1'), '')"
    )
    return f"""coalesce(try_cast(sure_number({cell}) AS FLOAT), sure_number({cell}) * 'inf'::FLOAT,
        'nan')::FLOAT AS duration, {text_columns("spelled", text)}"""


def _station(layout: Layout, role: str) -> str:
    """Return a station's columns. Its name is NULL only where the file has just one for it."""
    cells = layout.cells
    given = [f"coalesce({cells[part]}, '')" for part in (role, f"{role}_name") if part in cells]
    text, name = (*given, _NULL)[:2]
    longitude, latitude = (
        f"coalesce({_degrees(layout, axis)}, 0) AS {axis}"
        for axis in (f"{role}_longitude", f"{role}_latitude")
    )
    is_bike = "false"
    if bike := cells.get("bike"):
        endings = " OR ".join(f"suffix({part}, {bike})" for part in given)
        is_bike = f"coalesce(strlen({bike}) > 2 AND ({endings}), false)"
    return f"""hash({text}, {name}, {is_bike}) AS {role}, {text} AS {role}_text,
        {name} AS {role}_name, {is_bike}::UTINYINT AS {role}_is_bike, {longitude}, {latitude}"""


def _degrees(layout: Layout, role: str) -> str:
    if role not in layout.columns:
        return "NULL::DOUBLE"
    # A column that begins with decimal points is spared the search for commas.
    if any("." in cell for cell in layout.samples(role)):
        return f"try_cast({layout.cells[role]} AS DOUBLE)"
    return f"to_number({layout.cells[role]})"


def _other_cells(layout: Layout) -> str:
    """Return a hash of what, besides its times and stations, tells a row from every other.

    It ignores the order of the columns and the spelling of numbers, so that two exports of one
    trip agree.
    """
    roles = [role for end, station in ENDS.items() for role in (end, f"{end}_date", station)]
    known = {layout.columns.get(role) for role in (*roles, "date")}
    others = sorted(
        (heading(text), column)
        for column, text in enumerate(layout.header)
        if column not in known and heading(text) not in _ROW_COUNTERS
    )
    return f"hash({', '.join(['0', *(f'value_hash(c{column})' for _, column in others)])})"
