"""The fleet, from the best evidence at hand, and at worst a rough guess from the trips.

A station whose departures run 9 ahead of its arrivals at some time of a day needed 9 bikes that
morning. The sum over the stations is what the day's trips need, if staff even things out overnight
only. That shows none of the bikes that stand idle all day, so each station adds a reserve.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base.errors import Message
from ..base.report import counted
from ..core.network import MAX_BIKES
from ..files.trip_log import TripLog
from .status import Status

RESERVE = 4
"""A station's idle bikes. The known fleets of Edinburgh and Helsinki leave 3 to 5."""

_DAY = np.timedelta64(1, "D")
_MOST_DAYS = 14
_MOST_STATIONS = 0.8
"""A history that counts a smaller share of the stations is worse evidence than bike ids."""

_FEWEST_SHARED = 5
_ONE_RIDE_EACH = 0.8


@dataclass(frozen=True)
class Fleet:
    """A number of bikes, with notes for the network and warnings for the report."""

    bikes: int
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()


def find_fleet(log: TripLog, history: Status | None, stock: NDArray[np.int64] | None) -> Fleet:
    """Count the bikes in a status history, else in a status file, else in the trips, or guess."""
    ids = None if log.bikes is None else int(np.count_nonzero(np.bincount(log.bikes + 1)[1:]))
    ids_last = bool(ids) and not _ids_change(log)
    if history is not None and history.fleet and (history.seen >= _MOST_STATIONS or not ids_last):
        source = "parked or on a ride at a typical moment of the status history."
        if history.seen < _MOST_STATIONS:
            source += f" It counts only {history.seen:.0%} of the stations, so this is rough."
        return _taken(history.fleet, source)
    if stock is not None and stock.any():
        doubt = "Bikes that were out on rides are not counted."
        return _taken(int(stock.sum()), f"at the stations in the status file. {doubt}")
    if ids and ids_last:
        doubt = "Fewer may have been in service at any one time."
        return _taken(ids, f"whose ids are in the trips. {doubt}")
    guess, cause = estimate_fleet(log), "The files do not show the fleet"
    basis = "the stations' daily swings"
    if ids:
        cause = f"The {ids:,} bike ids do not stay with the bikes"
        if ids < _ONE_RIDE_EACH * len(log):
            guess, basis = _bikes_in_a_day(log), "the ids of the busiest day"
    warning = Message(
        f"{cause}, so {counted(guess, 'bike')} is a rough guess from {basis}. The share who find "
        "a bike depends on it.",
        "Give the number of bikes, or a status history.",
        "bikes=, status=, --bikes, --status",
    )
    return Fleet(guess, ["The fleet is guessed from the trips."], [warning])


def _ids_change(log: TripLog) -> bool:
    """Tell whether far fewer of the first trips' bikes are among the last than chance explains."""
    assert log.bikes is not None
    everywhere = np.count_nonzero(np.bincount(log.bikes + 1)[1:])
    for parts in (4, 20):
        size = len(log) // parts + 1
        first, last = (
            np.bincount(part + 1, minlength=log.bikes.max() + 2)[1:] > 0
            for part in (log.bikes[:size], log.bikes[-size:])
        )
        expected = first.sum() * last.sum() / everywhere
        if expected >= _FEWEST_SHARED and np.count_nonzero(first & last) < expected / 5:
            return True
    return False


def _bikes_in_a_day(log: TripLog) -> int:
    """Return the ids in the busiest 24 hours from the hour at which ids change, and idle bikes.

    Chao's estimate of those goes by how many ids have one ride in a busy day, and how many two.
    Half of it counts, since the busiest day leaves fewer idle.
    """
    assert log.bikes is not None
    named = log.bikes >= 0
    bikes, hours = log.bikes[named], log.starts[named].astype("datetime64[h]").view(np.int64)
    spans = pandas.Series(hours).groupby(bikes).agg(["min", "max", "size"])
    first, last, rides = spans.to_numpy().T
    starts = hours[0] + np.arange(-24, np.ptp(hours) // 24 * 24 + 24).reshape(-1, 24)
    ids = np.sort(first).searchsorted(starts + 24) - np.sort(last).searchsorted(starts)
    hour = ids.max(axis=0).argmin()
    days = starts[np.argsort(-ids[:, hour], kind="stable")[: max(len(starts) // 4, 1)], hour]
    counts = [np.bincount(rides[(first < day + 24) & (last >= day)], minlength=3) for day in days]
    idle = np.median([n[1] * (n[1] - 1) / (2 * n[2] + 2) for n in counts]) / 2
    return min(int(counts[0].sum() + idle), MAX_BIKES)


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
