"""The days whose trips a calibration uses."""

import datetime
import re
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ...base.errors import InputError
from ...base.week import hour_of_week
from ..trip_log import EVERY_DAY

Day: TypeAlias = datetime.date | str
Weekdays: TypeAlias = str | Iterable[str | int]

DAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


@dataclass(frozen=True)
class Period:
    """A trip belongs if it starts from ``first_day`` to ``last_day``, on one of the weekdays."""

    first_day: datetime.date
    last_day: datetime.date
    weekdays: tuple[int, ...]

    @classmethod
    def of(cls, first_day: Day | None, last_day: Day | None, weekdays: Weekdays | None) -> "Period":
        """Return the period that a caller means. None leaves that side open."""
        first = datetime.date.min if first_day is None else day_of(first_day, "first day")
        last = datetime.date.max if last_day is None else day_of(last_day, "last day")
        if first > last:
            raise InputError(f"The first day, {first}, is after the last, {last}. Swap them.")
        return cls(first, last, EVERY_DAY if weekdays is None else _weekdays(weekdays))

    def excludes(self, starts: NDArray[np.datetime64]) -> NDArray[np.bool_]:
        """Tell which trips start on a day that does not belong."""
        outside = starts < np.datetime64(self.first_day, "us")
        outside |= starts >= np.datetime64(self.last_day, "us") + np.timedelta64(1, "D")
        if self.weekdays != EVERY_DAY:
            outside |= ~np.isin(hour_of_week(starts) // 24, self.weekdays)
        return outside


def day_of(day: Day, which: str) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(day).strip()).date()
    except ValueError:
        raise InputError(
            f'The {which} is "{day}". Give a date as year-month-day, such as 2024-04-30.'
        ) from None


def _weekdays(given: Weekdays) -> tuple[int, ...]:
    parts = given.split(",") if isinstance(given, str) else given
    days = set()
    for part in parts if isinstance(parts, Iterable) else [parts]:
        ends = re.split("[-–]", part, maxsplit=1) if isinstance(part, str) else [part]
        first, last = _weekday(ends[0]), _weekday(ends[-1])
        days |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    if not days:
        raise InputError('No day of the week is chosen. Give some, such as "mon-fri".')
    return tuple(sorted(days))


def _weekday(day: object) -> int:
    if isinstance(day, Integral) and day in EVERY_DAY:
        return int(day)
    start = str(day).strip().capitalize()
    for weekday, name in enumerate(DAY_NAMES):
        if len(start) >= 2 and name.startswith(start):
            return weekday
    raise InputError(f'"{day}" is not a day of the week. Give days such as "mon-fri" or "sat,sun".')
