"""A rough guess at the fleet, for when nothing gives it.

A station whose departures run 9 ahead of its arrivals at some time of a day needed 9 bikes that
morning. The sum over the stations is what the day's trips need, if staff even things out overnight
only. That shows none of the bikes that stand idle all day, so each station adds a reserve.
"""

import math

import numpy as np

from ..core.network import MAX_BIKES
from ..files.trip_log import TripLog

RESERVE = 4
"""A station's idle bikes. The known fleets of Edinburgh and Helsinki leave 3 to 5."""

_DAY = np.timedelta64(1, "D")
_MOST_DAYS = 14


def estimate_fleet(log: TripLog) -> int:
    """Return the fleet that a busy day needs, with a reserve."""
    days = np.arange(*log.starts[[0, -1]].astype("datetime64[D]") + np.array([0, 1]) * _DAY)
    firsts = log.starts.searchsorted(np.append(days, days[-1] + _DAY))
    busiest = np.argsort(-np.diff(firsts), kind="stable")[:_MOST_DAYS]
    needed = max(_needed(log[firsts[day] : firsts[day + 1]]) for day in busiest)
    riding = log.durations.sum(dtype=float) / log.hours if log.hours else 0
    return min(max(needed, math.ceil(riding)) + RESERVE * len(log.ids), MAX_BIKES)


def _needed(day: TripLog) -> int:
    """Return the bikes that must stand ready in the morning, for a day's trips without staff."""
    ends = day.starts + (day.durations * 3.6e9).astype("timedelta64[us]")
    stations = np.append(day.destinations, day.origins)
    order = np.lexsort((np.append(ends, day.starts), stations))
    stations, steps = stations[order], np.where(order < len(day), 1, -1)
    firsts = np.flatnonzero(np.diff(stations, prepend=-1))
    if not len(firsts):
        return 0
    level = steps.cumsum()
    lowest = np.minimum.reduceat(level, firsts) - (level - steps)[firsts]
    return int(-np.minimum(lowest, 0).sum())
