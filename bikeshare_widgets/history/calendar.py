"""The days of a history, in quarters of an hour. Its times are seconds from its first midnight."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.week import HOURS_PER_WEEK, hour_of_week, kind_of_day
from ..files.trip_log import TripLog

QUARTER, HOUR, DAY = 900, 3600, 86_400
QUARTERS_PER_DAY = DAY // QUARTER

Grid: TypeAlias = NDArray[np.float32]
"""A number for each station, day and quarter of an hour: (N, days, 96)."""

_SECOND = np.timedelta64(1, "s")


def sum_by_hour(quarters: NDArray) -> NDArray:
    """Add up each four of the last axis, in an order that is the same on every processor."""
    return quarters[..., 0::4] + quarters[..., 1::4] + quarters[..., 2::4] + quarters[..., 3::4]


@dataclass(frozen=True, eq=False)
class Calendar:
    """``covered`` marks the quarters of each day in which trips were looked for."""

    midnight: np.datetime64
    covered: NDArray[np.bool_]

    @classmethod
    def of(cls, trips: TripLog) -> "Calendar":
        midnight = trips.starts[0].astype("datetime64[D]").astype("datetime64[us]")
        first, last = (trips.starts[[0, -1]] - midnight) // (QUARTER * _SECOND)
        covered = np.zeros((last // QUARTERS_PER_DAY + 1, QUARTERS_PER_DAY), bool)
        quarters = covered.reshape(-1)
        quarters[first : last + max(trips.time_step // QUARTER, 1)] = True
        for before, after in (trips.gaps - midnight) // (QUARTER * _SECOND):
            quarters[before + 1 : after] = False
        calendar = cls(midnight, covered)
        covered[~np.isin(calendar.weekdays, trips.weekdays)] = False
        return calendar

    @property
    def days(self) -> int:
        return len(self.covered)

    @property
    def end(self) -> float:
        return float(self.days * DAY)

    @property
    def weekdays(self) -> NDArray[np.int64]:
        """Each day's position in the week, with Monday as 0."""
        return self.hours_of_week(DAY * np.arange(self.days, dtype=float)) // 24

    @property
    def kinds(self) -> NDArray[np.int64]:
        """0 for each weekday, and 1 for each day of a weekend."""
        return kind_of_day(self.weekdays)

    def seconds(self, times: NDArray[np.datetime64]) -> Vector:
        """Return moments as seconds on this clock. NaT becomes NaN."""
        return (times - self.midnight) / _SECOND

    def moments(self, seconds: Vector) -> NDArray[np.datetime64]:
        return self.midnight + (1e6 * seconds).astype("timedelta64[us]")

    def hours_of_week(self, seconds: Vector) -> NDArray[np.int64]:
        first = hour_of_week(np.array([self.midnight]))[0]
        return (first + (seconds / HOUR).astype(np.int64)) % HOURS_PER_WEEK
