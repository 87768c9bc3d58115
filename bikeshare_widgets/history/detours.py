"""Where the customers of an empty station could go: to the nearest other one that has a bike.

Given free docks in place of bikes, the same goes for the riders who reach a full station.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from ..base.arrays import Vector
from ..base.compiled import compiled
from ..base.geometry import in_metres
from ..core.network import Network
from ..files.trip_log import TripLog
from ..tariffs.riders import Paths, Walking
from .calendar import QUARTER, Calendar
from .stock import Stock

_SHORT_RIDE, _DOCKING = 8.0, 1.5
_METRES_A_MINUTE = 150
"""Without coordinates, rides of a few minutes show which stations are near, as the crow flies."""


class Detours(NamedTuple):
    """The empty spells, cut wherever a quarter of an hour ends or a near station's stock changes.

    Attributes
    ----------
    home, cell
        The empty station, and where the piece lies in a flat `Grid`.
    target, rank, metres
        The nearest station with a bike, its place among the home's paths, and the way to it. If
        none is within reach: −1, 0 and infinity.
    taken, emptier
        The trip that left the target as the piece ended, and the one that took the last bike at
        home. Either may be −1.
    """

    home: NDArray[np.int16]
    cell: NDArray[np.int32]
    since: Vector
    until: Vector
    target: NDArray[np.int16]
    rank: NDArray[np.int8]
    metres: NDArray[np.float32]
    taken: NDArray[np.int32]
    emptier: NDArray[np.int32]

    def only(self, which: NDArray) -> "Detours":
        return Detours._make(column[which] for column in self)

    def quarters(self) -> Vector:
        """Return each piece's length, in quarters of an hour."""
        return (self.until - self.since) / QUARTER

    def paths(self, paths: Paths) -> NDArray[np.int64]:
        """Return where each piece's path lies in the flat table of them."""
        return self.home.astype(np.int64) * paths.stations.shape[1] + self.rank

    def walkers(self, walking: Walking) -> Vector:
        """Return the share of each piece's customers who walk on."""
        return walking.share(self.metres.astype(float))


def paths_of(network: Network, trips: TripLog) -> Paths:
    """Return the walks between stations, from their coordinates or else from the shortest rides."""
    if network.coordinates is not None:
        places = in_metres(network.coordinates)
        return Paths.within_reach(cdist(places, places))
    short = trips[60 * trips.durations < _SHORT_RIDE]
    tables = short.route_counts, short.route_totals(of_durations=True), trips.route_counts
    rides, hours, all_rides = (table + table.T for table in tables)
    minutes = 60 * hours / np.maximum(rides, 1) - _DOCKING
    return Paths.within_reach(np.where(rides > all_rides / 2, _METRES_A_MINUTE * minutes, np.inf))


def detours_of(stock: Stock, paths: Paths, calendar: Calendar, trips: int) -> Detours:
    kinds = np.int16, np.int32, float, float, np.int16, np.int8, np.float32, np.int32, np.int32
    count, latest = 0, np.zeros(paths.stations.shape[1], np.int64)
    reach = np.isfinite(paths.metres).sum(axis=1)
    for _ in ("count them", "note them"):
        detours = Detours._make(np.empty(count, kind) for kind in kinds)
        count = _cut(stock, paths, reach, latest, calendar.covered.size, QUARTER, trips, detours)
    return detours


@compiled
def _cut(
    stock: Stock,
    paths: Paths,
    reach: NDArray[np.int64],
    latest: NDArray[np.int64],
    quarters: int,
    width: int,
    trips: int,
    detours: Detours,
) -> int:
    """Return the number of pieces, and note them if there is room.

    ``latest`` keeps the last change at each of the stations within a home's ``reach``.
    """
    firsts, time, level, ride = stock
    count, end = 0, 1.0 * quarters * width
    for home in range(len(firsts) - 1):
        for rank in range(reach[home]):
            latest[rank] = firsts[paths.stations[home, rank]]
        for change in range(firsts[home], firsts[home + 1]):
            now, ends = time[change], time[change + 1] if change + 1 < firsts[home + 1] else end
            while level[change] == 0 and now < ends:
                quarter = int(now / width)
                until, found, taken = min(ends, (quarter + 1.0) * width), -1, -1
                for rank in range(reach[home]):
                    at, stop = latest[rank], firsts[paths.stations[home, rank] + 1]
                    while at + 1 < stop and time[at + 1] <= now:
                        at += 1
                    latest[rank] = at
                    if at + 1 < stop and time[at + 1] <= until:
                        left = level[at + 1] < level[at] and ride[at + 1] < trips
                        until, taken = time[at + 1], ride[at + 1] if left else -1
                    if level[at] > 0:
                        found = rank
                        break
                if len(detours.home):
                    detours.home[count], detours.cell[count] = home, home * quarters + quarter
                    detours.since[count], detours.until[count] = now, until
                    detours.target[count] = paths.stations[home, found] if found >= 0 else -1
                    detours.metres[count] = paths.metres[home, found] if found >= 0 else np.inf
                    detours.rank[count], detours.taken[count] = found if found >= 0 else 0, taken
                    detours.emptier[count] = ride[change] if ride[change] < trips else -1
                count, now = count + 1, until
    return count
