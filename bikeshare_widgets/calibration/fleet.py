"""How many bikes the trips need at least, for when nothing gives the fleet.

A station that loses 9 bikes by noon and has won back 14 by the evening swings by 14, and its mean
stock lies somewhere above its lowest. Staff can even things out overnight, so each day counts by
itself. At any time the fleet is the bikes on rides plus each station's stock, which is at least its
height above that day's lowest. No swing shows the bikes that stand idle all day, so the estimate
adds a reserve for each station.
"""

import math

import numpy as np

from ..core.network import MAX_BIKES
from ..files.trip_log import TripLog

RESERVE = 2
"""The bikes that a station is taken to have left at its lowest, on an average day."""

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
