"""What the dates in a file mean.

The scan leaves the text of any date that is not ISO. A file has few distinct dates, so those are
read here, in Python, when all have been seen and can settle whether the day or the month is first.
"""

import datetime
import re
from collections import Counter
from collections.abc import Collection, Sequence

from ...base.errors import InputError
from .cells import heading

_YEARS = range(1990, 2100)
_MONTHS = (  # English, then how German, Dutch, French, Spanish and Norwegian differ.
    *("jan ene", "feb fev", "mar mrz mrt maa", "apr avr abr", "may mai mei", "jun juin"),
    *("jul juil", "aug aou ago", "sep", "oct okt", "nov", "dec dez dic des"),
)
_MONTHS_GAINED = 3


def settle_dates(
    names: Sequence[str], sizes: Sequence[int], days: Sequence[Counter[str]], dayfirst: bool | None
) -> list[dict[str, datetime.date]]:
    """Return the dates that each file's texts stand for, given its rows and the texts' uses."""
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
        if sum(unread.values()) >= sizes[file]:
            raise unreadable(names[file], next(iter(unread)))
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
            f"{'day' if dayfirst else 'month'} cannot be first.",
            "Let the file show the order.",
            "dayfirst=None, or neither --dayfirst nor --monthfirst",
        )
    return next(iter(proofs), dayfirst)


def _read_dates(name: str, texts: Sequence[str], dayfirst: bool | None) -> dict[str, datetime.date]:
    for text in texts:
        # Only Americans put the month first, and they do not write dates with points.
        if dayfirst is None and "." not in text and read_date(text, True) != read_date(text, False):
            raise InputError(
                f'No date in "{name}" shows whether the day or the month comes first in "{text}".',
                "Say which.",
                "dayfirst=True or False, --dayfirst or --monthfirst",
            )
    dates = {text: date for text in texts if (date := read_date(text, dayfirst is not False))}
    years, days = {date.year for date in dates.values()}, {date.day for date in dates.values()}
    if len(years) > len(days) and not re.search(r"\d{4}", texts[0]):
        raise InputError(
            f'Dates such as "{texts[0]}" in "{name}" seem to begin with a year of two digits. '
            "Export them with all four."
        )
    return dates


def check_not_swapped(
    name: str, iso: Collection[datetime.date], spelled: Collection[datetime.date]
) -> list[str]:
    """Refuse a file whose days 1 to 12 were taken for months, or remark that they may have been.

    A spreadsheet that expects the other order converts the dates that it can, which then come as
    ``iso``, and leaves the later days of the month as they were ``spelled``.
    """
    dates = {*iso, *spelled}
    swapped = {date: _swap(date) for date in sorted(dates) if date.day <= 12}
    moved = [date for date in swapped if swapped[date] != date]
    months = _months(dates)
    months_meant = _months(dates - swapped.keys() | set(swapped.values()))
    if not moved or months_meant > months:
        return []
    split = bool(spelled) and swapped.keys() == set(iso) and swapped.keys().isdisjoint(spelled)
    scattered = months - months_meant >= _MONTHS_GAINED
    cause = (
        "a spreadsheet has swapped the day and the month for days 1 to 12, so that "
        f"{moved[0]:%d %B %Y} stands for {swapped[moved[0]]:%d %B %Y}"
    )
    if split or (scattered and len(swapped) < len(dates)):
        raise InputError(f'In "{name}" {cause}. Use the original export.')
    if months >= max(_MONTHS_GAINED, 2 * months_meant):
        return [
            f'"{name}" has the same few days of each month. Perhaps {cause}. '
            "If so, use the original export."
        ]
    return []


def _swap(date: datetime.date) -> datetime.date:
    return date.replace(month=date.day, day=date.month)


def _months(dates: Collection[datetime.date]) -> int:
    return len({(date.year, date.month) for date in dates})


def unreadable(name: str, text: str) -> InputError:
    if re.fullmatch(r"\d\d?:\d\d[.,]\d", text):
        return InputError(
            f'"{name}" has times such as "{text}": a spreadsheet cut them down to minutes and '
            "seconds when it saved the file, and the dates are lost. Use the original export."
        )
    return InputError(
        f'"{name}" has times such as "{text[:40]}", which do not give both a date and a time of '
        "day.",
        'Export them like "2024-04-30 17:05:00", or name the right columns for the times and '
        "their dates.",
        "columns=, --column",
    )
