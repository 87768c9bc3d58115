"""What the times in a trip file mean.

The scan leaves the text of any date that is not ISO. A file has few distinct dates, so those are
read here, in Python, when all have been seen and can settle whether the day or the month is first.
"""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from ...base.errors import InputError
from ..tables.cells import heading
from .packing import blocks, tally
from .rows import DAY, EARLIEST, ENDS, MINUTE, UNDATED, UNREAD, Rows

Shifts: TypeAlias = list[dict[int, int]]
"""For each file, the microseconds that each stamp adds to a time."""

_EPOCH = datetime.date(1970, 1, 1)
_YEARS = range(1990, 2100)
_MONTHS = (  # English, then how German, Dutch, French, Spanish and Norwegian differ.
    *("jan ene", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mei", "jun juin"),
    *("jul juil", "aug aou ago", "sep", "oct okt", "nov", "dec dez dic des"),
)


def settle_times(rows: Rows, dayfirst: bool | None) -> Shifts:
    """Add each time's date to it, in place, and move it to the commonest UTC offset.

    One offset keeps durations and hours true when the clocks change, and days and rush hours local.
    """
    _check_times_of_day(rows)
    stamps = [_stamps_in(rows, span) for span in rows.spans]
    days: list[Counter[str]] = [Counter() for _ in stamps]
    offsets: Counter[int] = Counter()
    for file, counts in enumerate(stamps):
        for code, (starts, ends) in counts.items():
            day, offset = rows.stamps[code]
            if day is not None:
                days[file][day] += starts + ends
            if offset is not None:
                offsets[offset] += starts  # One that only ends have still enters, with 0.
    usual = max(sorted(offsets), key=offsets.__getitem__, default=0)
    shifts: Shifts = [{} for _ in stamps]
    for file, dates in enumerate(_settle_dates(rows, days, dayfirst)):
        for code in stamps[file]:
            day, offset = rows.stamps[code]
            date = _EPOCH if day is None else dates.get(day)
            midnight = UNDATED + code * DAY if date is None else (date - _EPOCH).days * DAY
            shifts[file][code] = midnight + (0 if offset is None else usual - offset) * MINUTE
        if stamps[file].keys() != {0}:
            _shift(rows, rows.spans[file], shifts[file])
    return shifts


def in_utc(rows: Rows) -> bool:
    """Tell whether some times state their offset from UTC, and it is always 0."""
    return {stamp.offset for stamp in rows.stamps} - {None} == {0}


def _stamps_in(rows: Rows, span: slice) -> dict[int, tuple[int, int]]:
    """Return how many starts and ends of a file have each stamp."""
    starts, ends = (tally(rows.columns[f"{end}_stamp"][span], len(rows.stamps)) for end in ENDS)
    return {code: (starts[code], ends[code]) for code in np.flatnonzero(starts + ends).tolist()}


def _shift(rows: Rows, span: slice, shifts: dict[int, int]) -> None:
    amounts = np.zeros(len(rows.stamps), np.int64)
    amounts[list(shifts)] = list(shifts.values())
    for end, block in product(ENDS, blocks(span)):
        rows.columns[end][block] += amounts.take(rows.columns[f"{end}_stamp"][block])


def _settle_dates(
    rows: Rows, days: Sequence[Counter[str]], dayfirst: bool | None
) -> list[dict[str, datetime.date]]:
    """Return the dates that each file's texts stand for, given how often it uses each."""
    names = rows.files
    uses = {file: dict(sorted(texts.items())) for file, texts in enumerate(days) if texts}
    orders = {file: _order_shown(names[file], list(uses[file]), dayfirst) for file in uses}
    # A file that leaves the order open follows those that punctuate their dates as it does.
    styles = {f: re.sub(r"[\d\s]", "", max(uses[f], key=uses[f].__getitem__)) for f in uses}
    settled: list[dict[str, datetime.date]] = [{} for _ in days]
    for file, order in orders.items():
        shown = {orders[other] for other in uses if styles[other] == styles[file]} - {None}
        usual = shown.pop() if len(shown) == 1 else None
        dates = _read_dates(names[file], list(uses[file]), usual if order is None else order)
        unread = {text: count for text, count in uses[file].items() if text not in dates}
        if sum(unread.values()) >= rows.spans[file].stop - rows.spans[file].start:
            raise _unreadable(names[file], next(iter(unread)))
        settled[file] = dates
    return settled


def read_date(text: str, dayfirst: bool) -> datetime.date | None:
    """Return the date in a text. ``dayfirst`` matters only where the text leaves it open."""
    numbers = re.findall(r"\d+", text)
    words = [heading(word) for word in re.findall(r"[^\W\d_]{3,}", text)]
    months = [m for w in words for m, s in enumerate(_MONTHS, 1) if w.startswith(tuple(s.split()))]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if months and len(numbers) == 2:
        numbers.insert(1, str(months[-1]))
        dayfirst = True
    if len(numbers) != 3 or max(map(len, numbers)) > 4:
        return None
    if len(numbers[0]) == 4:
        year, month, day = map(int, numbers)
    else:
        day, month, year = map(int, numbers if dayfirst else (numbers[1], numbers[0], numbers[2]))
    year += 2000 if year < 100 else 0
    try:
        return datetime.date(year, month, day) if year in _YEARS else None
    except ValueError:
        return None


def _order_shown(name: str, texts: Sequence[str], dayfirst: bool | None) -> bool | None:
    """Return whether the day comes first, if the user says so or some date can only be read so."""
    proofs = {
        order: text
        for text in reversed(texts)
        for order in (True, False)
        if read_date(text, order) and not read_date(text, not order)
    }
    if len(proofs) == 2:
        raise InputError(
            f'"{name}" has the day first in "{proofs[True]}" but the month first in '
            f'"{proofs[False]}", as when a spreadsheet has saved it. Use the original export.'
        )
    if dayfirst is not None and (not dayfirst) in proofs:
        raise InputError(
            f'"{name}" has the date "{proofs[not dayfirst]}", in which the '
            f"{'day' if dayfirst else 'month'} cannot be first. Leave out dayfirst."
        )
    return next(iter(proofs), dayfirst)


def _read_dates(name: str, texts: Sequence[str], dayfirst: bool | None) -> dict[str, datetime.date]:
    for text in texts:
        # Only Americans put the month first, and they do not write dates with points.
        if dayfirst is None and "." not in text and read_date(text, True) != read_date(text, False):
            raise InputError(
                f'No date in "{name}" shows whether the day or the month comes first in "{text}". '
                "Say which with dayfirst=True or False (--dayfirst or --monthfirst)."
            )
    dates = {text: date for text in texts if (date := read_date(text, dayfirst is not False))}
    years, days = {date.year for date in dates.values()}, {date.day for date in dates.values()}
    if len(years) > len(days) and not re.search(r"\d{4}", texts[0]):
        raise InputError(
            f'Dates such as "{texts[0]}" in "{name}" seem to begin with a year of two digits. '
            "Export them with all four."
        )
    return dates


def _check_times_of_day(rows: Rows) -> None:
    """Refuse a file in which a column of times mostly holds something else."""
    for end, (name, span) in product(ENDS, zip(rows.files, rows.spans, strict=True)):
        times = rows.columns[end]
        read = np.count_nonzero(times[span] >= EARLIEST)
        if np.count_nonzero(unread := times[span] == UNREAD) > read:
            raise _unreadable(name, rows.unread[end, span.start + int(unread.argmax())].strip())
        parts = (times[block] for block in blocks(span))
        if read > 1 and not any((part[part >= EARLIEST] % DAY).any() for part in parts):
            raise _unreadable(name, "00:00:00")


def _unreadable(name: str, text: str) -> InputError:
    if re.fullmatch(r"\d\d?:\d\d[.,]\d", text):
        return InputError(
            f'"{name}" has times such as "{text}": a spreadsheet cut them down to minutes and '
            "seconds when it saved the file, and the dates are lost. Use the original export."
        )
    return InputError(
        f'"{name}" has times such as "{text[:40]}", which do not give both a date and a time of '
        'day. Export them like "2024-04-30 17:05:00", or name the right columns for start, end, '
        "start_date and end_date with columns= (--column)."
    )
