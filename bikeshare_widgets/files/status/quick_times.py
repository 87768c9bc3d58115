"""Short cuts for the few ways in which programs write the time of a poll.

`clocks.split` tries each row's time in every spelling, which for a history's narrow rows is half of
all the work, or more. If a table's first times share one of these spellings, only that is tried.
Any other time is then left unread, and the caller reads the files again in the general way.
"""

import re
from collections.abc import Sequence

_DATE_AND_TIME = r"20\d\d[-/]\d\d[-/]\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?"
_UNIX = """CASE WHEN try_cast({text} AS DOUBLE) BETWEEN {unit} * 6e8 AND {unit} * 4e9
    THEN make_timestamp((try_cast({text} AS DOUBLE) * (1e6 / {unit}))::BIGINT) END"""


def quick_split(rows: str, text: str, samples: Sequence[str], *, utc: bool) -> str | None:
    """Return what `clocks.split` does for the name ``time``, or None if there is no short cut."""
    form = _form(text, samples)
    if form is None:
        return None
    time, day, in_utc = form
    offset = "0" if utc or in_utc else "NULL"
    return f"""SELECT *, if(time_time IS NULL, {text}, {day}) AS time_day,
        {offset}::SMALLINT AS time_offset FROM (SELECT *, {time} AS time_time FROM ({rows}))"""


def _form(text: str, samples: Sequence[str]) -> tuple[str, str, bool] | None:
    """Return SQL for the time and for the text of its date, and whether it is in UTC."""

    def all_like(pattern: str) -> bool:
        return bool(samples) and all(re.fullmatch(pattern, sample) for sample in samples)

    if all_like(r"1\d{9}(\.\d+)?"):
        return _UNIX.format(text=text, unit=1), "NULL", True
    if all_like(r"1\d{12}"):
        return _UNIX.format(text=text, unit=1000), "NULL", True
    if all_like(r"\d\d/\d\d/\d{4} \d\d:\d\d:\d\d [AP]M"):
        clock = f"try_strptime({text}[11:], ' %I:%M:%S %p')::TIME"
        return f"DATE '1970-01-01' + {clock}", f"{text}[:10]", False
    for ending in ("", "Z", "+00", "+00:00", " UTC"):
        if all_like(_DATE_AND_TIME + re.escape(ending)) and len(set(map(len, samples))) == 1:
            alike = f"""strlen({text}) = {len(samples[0])} AND starts_with({text}, '20')
                AND ends_with({text}, '{ending}')"""
            return f"if({alike}, try_cast({text} AS TIMESTAMP), NULL)", "NULL", bool(ending)
    return None
