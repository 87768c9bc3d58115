"""Full stations: the docks that work, and the riders who found none free and rode on.

Such a rider is recorded at the nearest station that had a free dock. While station j has one,
riders arrive there at the rate

    μ_j + Σ μ_i

summed over the full stations i whose nearest free dock is at j. This mirrors `walking`, but
everybody goes on. As in the EM algorithm, each round splits every arrival in proportion to those
terms, and then fits the rates μ to each station's own share, over its time with a free dock.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.progress import Monitor
from ..files.status.log import REFUSED, StatusLog
from .calendar import QUARTER, Calendar, Grid, sum_by_hour
from .detours import Detours
from .parties import rode_together
from .rates import RateFit
from .rides import Rides
from .stock import JUMP, Jumps, Stock, follow
from .timeline import Timeline

MOST_DOCKS = 30_000
"""As good as endless, and still a 16-bit number."""

_ROUNDS = 4
_FRIENDS = 1000.0
"""Stands for the rate, where a friend has just taken the last dock. It outweighs any other."""


def working_docks(
    listed: NDArray[np.int64], status: StatusLog | None, read: NDArray[np.bool_], calendar: Calendar
) -> Stock:
    """Return the docks that work through time, as a ``level``.

    In the quarters that are ``read`` they are a reading's bikes and free docks together, or none
    while the station takes no returns. Otherwise they are as ``listed``.
    """
    size, listed = len(listed), np.minimum(listed, MOST_DOCKS)
    jumps = Jumps(np.arange(size), np.zeros(size), listed)
    if status is not None and read.any():
        parts = [_as_read(status, station, listed[station], calendar) for station in range(size)]
        jumps = jumps.patched(Jumps.joined(parts), read)
        changes = jumps.size != 0
        jumps = Jumps._make(column[changes] for column in jumps)
    ends = np.full(size, calendar.end), np.zeros(size, np.int8), np.full(size, -1, np.int32)
    return follow(Timeline(np.arange(size + 1), *ends), jumps)


def _as_read(status: StatusLog, station: int, listed: int, calendar: Calendar) -> Jumps:
    """Return the changes in one station's working docks. A reading without them changes nothing."""
    rows = status.readings_of(station)
    bikes, free = status.bikes[rows], status.free_docks[rows]
    shown = np.flatnonzero(status.open[rows] & (((bikes >= 0) & (free >= 0)) | (free == REFUSED)))
    docks = np.where(free == REFUSED, 0, np.minimum(bikes.astype(np.int32) + free, MOST_DOCKS))
    sizes = np.diff(np.append(listed, docks[shown]), prepend=0)
    changes = np.flatnonzero(sizes[1:])
    times = np.maximum(calendar.seconds(status.times[rows][shown[changes]]), 0)
    inside = times < calendar.end
    times, sizes = np.append(0.0, times[inside]), np.append(listed, sizes[1:][changes[inside]])
    return Jumps(np.full(len(times), station), times, sizes)


def free_docks(stock: Stock, working: Stock, end: float) -> Stock:
    """Return the free docks through time, as a stock from which each arrival takes one."""
    stations = np.arange(len(stock.firsts) - 1)
    bike_keys, dock_keys = (
        each.time + (end + 1) * stations.repeat(np.diff(each.firsts)) for each in (stock, working)
    )
    later = working.time > 0
    places = bike_keys.searchsorted(dock_keys[later], "right")
    firsts = stock.firsts + working.firsts - np.arange(len(stock.firsts))
    docks_change = np.insert(np.zeros(len(stock.time), bool), places, True)
    docks_change[firsts[:-1]] = True
    bikes = np.insert(stock.level, places, stock.level[places - 1])
    return Stock(
        firsts,
        np.insert(stock.time, places, working.time[later]),
        np.maximum(working.level[docks_change.cumsum(dtype=np.int32) - 1] - bikes, 0),
        np.insert(stock.ride, places, JUMP),
    )


class SentOn(NamedTuple):
    """Pairs of a trip and a full station that may have sent it on, with the ``chance`` of that.

    ``cell`` is where that station lies in a flat `Grid` as the trip ends.
    """

    trip: NDArray[np.int32]
    wanted: NDArray[np.int16]
    cell: NDArray[np.int32]
    chance: Vector

    def draw(self, recorded: NDArray[np.int16], random: np.random.Generator) -> NDArray[np.int16]:
        """Return the station that each trip's rider wanted."""
        order = np.argsort(self.trip, kind="stable")
        trip, chance, wanted = self.trip[order], self.chance[order], recorded.copy()
        _, firsts, group = np.unique(trip, return_index=True, return_inverse=True)
        before = chance.cumsum() - chance
        mark = before[firsts][group] + random.random(len(firsts))[group]
        drawn = (before <= mark) & (mark < before + chance)
        wanted[trip[drawn]] = self.wanted[order][drawn]
        return wanted


def sent_on(full: Detours, rides: Rides, known: NDArray[np.bool_], hourly: Grid) -> SentOn:
    """Split the arrivals, given the spells without a free dock and the ``hourly`` rates μ."""
    pairs = full.only((full.taken >= 0) & known.ravel()[full.cell])
    docked = pairs.cell + (pairs.target.astype(np.int64) - pairs.home) * known[0].size
    rates = hourly.ravel()
    # Friends who come just after the last dock was taken are no chance arrivals.
    follows = rode_together(rides, pairs.taken, pairs.emptier)
    inflow = np.where(follows, _FRIENDS, rates[pairs.cell // 4].astype(float))
    _, trip = np.unique(pairs.taken, return_inverse=True)
    total = rates[docked // 4] + np.bincount(trip, inflow)[trip] + 1e-9
    return SentOn(pairs.taken, pairs.home, pairs.cell, inflow / total * known.ravel()[docked])


def fit_arrivals(
    samples: Sequence[Detours],
    rides: Rides,
    calendar: Calendar,
    known: NDArray[np.bool_],
    monitor: Monitor,
) -> Grid:
    """Return the riders who make for each station in each hour, (N, days, 24)."""
    ends, stations = rides.end[: rides.trips], rides.destination[: rides.trips].astype(np.int64)
    cells = stations * calendar.covered.size + (ends / QUARTER).astype(np.int64)
    arrivals = np.bincount(cells[ends < calendar.end], minlength=known.size).astype(np.float32)
    room = np.ones(known.size, np.float32)
    for full in samples:
        np.subtract.at(room, full.cell, (full.quarters() / len(samples)).astype(np.float32))
    room = np.maximum(room, 0).reshape(known.shape) * known
    fit = RateFit(arrivals.reshape(known.shape) * known, calendar)
    for done in range(_ROUNDS):
        monitor.tick(done / _ROUNDS)
        hourly, own = sum_by_hour(fit.refit(room)), arrivals.copy()
        for full in samples:
            split = sent_on(full, rides, known, hourly)
            np.subtract.at(own, cells[split.trip], (split.chance / len(samples)).astype(np.float32))
        fit.count(np.maximum(own, 0).reshape(known.shape) * known)
    return sum_by_hour(fit.refit(room))
