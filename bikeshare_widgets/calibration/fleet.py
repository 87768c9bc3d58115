"""The fleet, from the best evidence at hand, and at worst a rough guess from the trips.

A station whose departures run 9 ahead of its arrivals at some time of a day needed 9 bikes that
morning. The sum over the stations is what the day's trips need, if staff even things out overnight
only. That shows none of the bikes that stand idle all day, so each station adds a reserve.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.report import counted
from ..core.network import MAX_BIKES
from ..files.trip_log import TripLog
from .status import Status

RESERVE = 4
"""A station's idle bikes. The known fleets of Edinburgh and Helsinki leave 3 to 5."""

_DAY = np.timedelta64(1, "D")
_MOST_DAYS = 14


@dataclass(frozen=True)
class Fleet:
    """A number of bikes, with notes for the network and warnings for the report."""

    bikes: int
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def find_fleet(log: TripLog, history: Status | None, stock: NDArray[np.int64] | None) -> Fleet:
    """Count the bikes in a status history, else in a status file, else in the trips, or guess."""
    if history is not None and history.fleet:
        return _taken(
            history.fleet, "parked or on a ride at a typical moment of the status history."
        )
    if stock is not None and stock.any():
        doubt = "Bikes that were out on rides are not counted."
        return _taken(int(stock.sum()), f"at the stations in the status file. {doubt}")
    if log.bikes is not None and (seen := np.count_nonzero(np.bincount(log.bikes + 1)[1:])):
        doubt = "Fewer may have been in service at any one time."
        return _taken(int(seen), f"whose ids are in the trips. {doubt}")
    guess = estimate_fleet(log)
    warning = (
        f"The files do not show the fleet, so {counted(guess, 'bike')} is a rough guess from the "
        "stations' daily swings. The share who find a bike depends on it. Give the number of bikes "
        "(bikes=, --bikes), or a status history (status=, --status)."
    )
    return Fleet(guess, ["The fleet is guessed from the trips."], [warning])


def _taken(bikes: int, source: str) -> Fleet:
    return Fleet(bikes, [f"The fleet is taken to be the {counted(bikes, 'bike')} {source}"])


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
