"""The hours of a week, counted from Monday 00:00."""

import numpy as np
from numpy.typing import NDArray

HOURS_PER_WEEK = 168
DAY_KINDS = ("weekday", "weekend")
HOUR = np.timedelta64(1, "h")
A_MONDAY = np.datetime64("1970-01-05", "us")


def hour_of_week(times: NDArray[np.datetime64]) -> NDArray[np.int64]:
    """Return the hour of the week in which each time lies."""
    # Plain integers divide several times as fast as times do.
    return (times - A_MONDAY).view(np.int64) // 3_600_000_000 % HOURS_PER_WEEK


def kind_of_day(weekdays: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the position in `DAY_KINDS` of each day of the week, with Monday as 0."""
    return (weekdays >= 5).astype(np.int64)
