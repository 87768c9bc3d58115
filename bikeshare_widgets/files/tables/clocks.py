"""SQL that splits the text of a time into the time, the text of its date and its UTC offset.

An ISO time is read whole, and leaves no date text. Any other becomes a time of day on 1 January
1970, to which `times` adds the date. Where no time can be read, all the text is kept as the date.
"""

from .cells import BLANKS

SECOND = 1_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
EARLIEST = -(2**62)
"""Times are microseconds since 1970. All those below this are no times, but one of three marks."""

BLANK = -(2**63) + 1
UNREAD = BLANK + 1
UNDATED = EARLIEST * 3 // 2 // DAY * DAY
"""From here on, each date that cannot be read has a day of its own, which keeps its rows apart."""

_SPACE = r"[\s\x{a0}\x{202f}]"
_CLOCK = (
    r"(\d\d?)[:.h](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))?"
    rf"{_SPACE}*(?:([ap])\.?{_SPACE}?m\.?)?{_SPACE}*([a-z]*) ?(?:([+-])(\d\d?):?(\d\d)?)?{_SPACE}*$"
)
_BETWEEN = rf"[.日일]?(?:{_SPACE}|[T,_]|at|um|klo?\.?)+"
_ISO = r"(199|20\d)\d-\d\d-\d\d[ T]\d\d:\d\d(:\d\d(\.\d+)?)?"

MACROS = rf"""
    CREATE MACRO is_blank(text) AS list_contains(
        [{", ".join(f"'{word}'" for word in BLANKS)}], lower(trim(coalesce(text, ''))));
    CREATE MACRO to_number(text) AS
        coalesce(try_cast(text AS DOUBLE), try_cast(replace(text, ',', '.') AS DOUBLE));

    -- Numbers are a spreadsheet's days since 1900, or Unix time in seconds or milliseconds.
    CREATE MACRO from_number(n) AS make_timestamp(1000 * round(CASE
        WHEN n BETWEEN 3e4 AND 8e4 THEN (n - 25569) * 864e5
        WHEN n BETWEEN 6e8 AND 4e9 THEN n * 1e3
        WHEN n BETWEEN 6e11 AND 4e12 THEN n END)::BIGINT)::VARCHAR;
    CREATE MACRO spelled(text) AS coalesce(
        from_number(to_number(text)) || if(to_number(text) > 8e4, 'Z', ''),
        regexp_replace(text, '^ *(\d{{8}})[T ]?(\d\d)(\d\d)(\d\d)', '\1 \2:\3:\4'));

    CREATE MACRO parts_of(text) AS regexp_extract(text, '(?i)^(.*\d){_BETWEEN}{_CLOCK}',
        ['day', 'hour', 'minute', 'second', 'half', 'zone', 'sign', 'hours', 'minutes']);
    CREATE MACRO part(text) AS if(text = '', 0, to_number(text));
    CREATE MACRO clock_of(p) AS CASE
        WHEN p.day <> '' AND part(p.hour) <= 24 AND p.minute < '60' AND p.second < '61'
        THEN make_timestamp(round(1e6 * (part(p.second) + 60 * part(p.minute) + 3600 * CASE
            WHEN p.half = '' OR part(p.hour) > 12 THEN part(p.hour)
            ELSE part(p.hour) % 12 + if(lower(p.half) = 'p', 12, 0) END))::BIGINT) END;
    CREATE MACRO offset_of(p) AS CASE
        WHEN p.sign <> '' THEN if(p.sign = '-', -1, 1) * (60 * part(p.hours) + part(p.minutes))
        WHEN upper(p.zone) IN ('Z', 'UTC', 'GMT') THEN 0 END::SMALLINT;

    CREATE MACRO day_in(date) AS CASE
        WHEN contains(date, ':') THEN regexp_replace(date, '(?i)(\d){_BETWEEN}{_CLOCK}', '\1')
        WHEN strlen(date) = 5 THEN coalesce(from_number(try_cast(date AS DOUBLE))[:10], date)
        ELSE date END;
    -- A workbook holds a time of day as a moment on its day 0.
    CREATE MACRO is_time_of_day(time) AS
        regexp_matches(time, '(?i)^ *{_CLOCK}|^1899-12-3|^1900-01-01');
    CREATE MACRO on_date(date, time) AS CASE
        WHEN regexp_matches(time, '(?i)^ *{_CLOCK}') THEN day_in(date) || ' ' || time
        WHEN regexp_matches(time, '^1899-12-3|^1900-01-01') THEN day_in(date) || time[11:]
        ELSE coalesce(time, date) END;
"""

# The last form reads them all, but takes ten times as long as those before it, the common ones.
_FORMS = (  # Each has its test, and then its time, date text and offset.
    (
        "{text} LIKE '20__-__-_____:__:__.___' OR {text} LIKE '20__-__-_____:__:__' "
        f"OR regexp_full_match({{text}}, '{_ISO}')",
        ("try_cast({text} AS TIMESTAMP)", "NULL", "NULL"),
    ),
    (
        rf"regexp_full_match({{text}}, '{_ISO}[+-]\d\d:\d\d')",
        (
            "try_cast({text}[:-7] AS TIMESTAMP)",
            "NULL",
            "60 * {text}[-6:-4]::SMALLINT + if({text}[-6] = '-', -1, 1) * {text}[-2:]::SMALLINT",
        ),
    ),
    (
        f"regexp_full_match({{text}}, '{_ISO}(Z|[+]00| UTC)')",
        ("try_cast({text} AS TIMESTAMP)", "NULL", "0"),
    ),
    (
        r"regexp_full_match({text}, '[\d/.-]+\d \d\d?:\d\d(:\d\d)?')",
        (
            "DATE '1970-01-01' + try_cast(split_part({text}, ' ', 2) AS TIME)",
            "split_part({text}, ' ', 1)",
            "NULL",
        ),
    ),
    ("true", ("clock_of({parts})", "{parts}.day", "offset_of({parts})")),
)


def split(rows: str, name: str, text: str, *, utc: bool = False) -> str:
    """Add the columns ``<name>_time``, ``<name>_day`` and ``<name>_offset`` to a query.

    ``utc`` says that a time without an offset is in UTC.
    """
    tests = " ".join(f"WHEN {test} THEN {form}" for form, (test, _) in enumerate(_FORMS))
    time, day, offset = (
        "CASE {form} " + " ".join(f"WHEN {n} THEN {sql}" for n, sql in enumerate(part)) + " END"
        for part in zip(*(parts for _, parts in _FORMS), strict=True)
    )
    steps = {
        "form": f"CASE {tests} END",
        "parts": f"CASE WHEN {{form}} = {len(_FORMS) - 1} THEN parts_of(spelled({{text}})) END",
        "time": time,
        "day": f"if({{time}} IS NULL, {{text}}, {day})",
        "offset": f"coalesce({offset}, {0 if utc else 'NULL'})::SMALLINT",
    }
    names = {step: f"{name}_{step}" for step in ("text", *steps)}
    rows = f"SELECT *, {text} AS {names['text']} FROM ({rows})"
    for step, sql in steps.items():
        rows = f"SELECT *, {sql.format(**names)} AS {names[step]} FROM ({rows})"
    return rows


def time_columns(name: str) -> str:
    """Return the SQL for a time that was `split`, as a `Collector` takes it.

    Its stamp is a hash of its date and offset, or 0 for neither.
    """
    time, day, offset = f"{name}_time", f"{name}_day", f"{name}_offset"
    return f"""coalesce(epoch_us({time}), if(is_blank({day}), {BLANK}, {UNREAD})) AS "{name}",
        if({time} IS NULL OR {day} IS NULL AND {offset} IS NULL, 0, hash({day}, {offset}))::UBIGINT
            AS {name}_stamp, {day}, {offset}"""
