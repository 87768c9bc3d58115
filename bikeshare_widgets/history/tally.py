"""The figures of a history: empty and full time, and who met it, by station, day and hour."""

from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.parallel import in_threads
from .calendar import Grid, sum_by_hour
from .detours import Detours
from .parties import still_to_come
from .rebuilt import Reconstruction
from .stock import JUMP, mean_by_quarter


class Hours(NamedTuple):
    """Totals for each station, day and hour, over the time that is ``known``: (N, days, 24).

    ``known``, ``empty`` and ``full`` are in hours, and ``stock`` in bike-hours. Those who met an
    empty station either ``walked`` or were ``lost``, and at a full one were ``turned_away``.
    """

    known: NDArray[np.float32]
    empty: NDArray[np.float32]
    full: NDArray[np.float32]
    stock: NDArray[np.float32]
    rides: NDArray[np.float32]
    lost: NDArray[np.float32]
    walked: NDArray[np.float32]
    turned_away: NDArray[np.float32]


class Totals(NamedTuple):
    """Means over the samples. ``walks`` has the riders who took each of a station's paths."""

    hours: Hours
    brought: Vector
    taken: Vector
    walks: NDArray[np.float64]


def tally(rebuilt: Reconstruction) -> Totals:
    known, days, count = rebuilt.known, rebuilt.calendar.days, len(rebuilt.samples)
    shape, ways = (*known.shape[:2], 24), rebuilt.paths.stations

    def hourly(grid: Grid) -> Grid:
        return sum_by_hour(grid * known)

    means, moves = np.zeros((6, *shape), np.float32), np.zeros((2, len(known)))
    walks = np.zeros(ways.size)
    for sample in range(count):
        stock = rebuilt.stock(sample)
        station = np.arange(len(known), dtype=np.int16).repeat(np.diff(stock.firsts))
        free = rebuilt.free_docks(stock)
        figures = stock.level == 0, free.level == 0, stock.level
        grids = in_threads(mean_by_quarter, (stock, free, stock), figures, repeat(days))
        means[:3] += np.divide(in_threads(hourly, grids), 4)
        detours = rebuilt.detours(stock)
        met = _customers(rebuilt, detours)
        walked = met * detours.walkers(rebuilt.walking)
        for mean, riders in zip(means[3:5], (met - walked, walked), strict=True):
            mean += np.bincount(detours.cell // 4, riders, mean.size).reshape(shape)
        walks += np.bincount(detours.paths(rebuilt.paths), walked, ways.size)
        sent = rebuilt.sent_on(free)
        means[5] += np.bincount(sent.cell // 4, sent.chance, means[5].size).reshape(shape)
        jumps = (stock.ride == JUMP) | np.isin(stock.ride, rebuilt.rides.logged)
        sizes = stock.changes()[jumps]
        moves += [
            np.bincount(station[jumps], np.maximum(s, 0), len(known)) for s in (sizes, -sizes)
        ]
    empty, full, parked, lost, walked, turned_away = means / count
    trips = np.bincount(rebuilt.rides.cells(rebuilt.calendar), minlength=known.size)
    rides = hourly(trips.astype(np.float32).reshape(known.shape))
    watched = hourly(np.full(1, 0.25, np.float32))
    hours = Hours(watched, empty, full, parked, rides, lost, walked, turned_away)
    brought, taken = moves / count
    return Totals(hours, brought, taken, walks.reshape(ways.shape) / count)


def _customers(rebuilt: Reconstruction, detours: Detours) -> Vector:
    """Return the riders who came in each piece: whole parties, and those that the last bike cut."""
    to_come, cut = still_to_come(rebuilt.chance_of_another), rebuilt.cut_short(detours)
    riders = rebuilt.rates.ravel()[detours.cell] * detours.quarters() * (1 + to_come[0])
    riders[cut] += to_come[rebuilt.parties.rank[detours.emptier[cut]]]
    return riders
