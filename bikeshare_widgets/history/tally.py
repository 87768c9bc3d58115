"""The figures of a history: empty and full time, and lost rides, by station, day and hour."""

from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.parallel import in_threads
from .calendar import Grid
from .parties import still_to_come
from .past import Past
from .stock import JUMP, mean_by_quarter, took_the_last_bike


class Hours(NamedTuple):
    """Totals for each station, day and hour, over the time that is ``known``: (N, days, 24).

    ``known``, ``empty`` and ``full`` are in hours, and ``stock`` in bike-hours.
    """

    known: NDArray[np.float32]
    empty: NDArray[np.float32]
    full: NDArray[np.float32]
    stock: NDArray[np.float32]
    rides: NDArray[np.float32]
    lost: NDArray[np.float32]


def tally(past: Past) -> tuple[Hours, NDArray[np.float64]]:
    """Return the hourly totals, and the bikes that staff brought to and took from each station.

    Each is the mean over the accounts.
    """
    known, days, count = past.known, past.calendar.days, len(past.accounts)
    cells, to_come = past.rides.cells(past.calendar), still_to_come(past.chance_of_another)

    def hourly(grid: Grid) -> Grid:
        return (grid * known).reshape(*known.shape[:2], 24, 4) @ np.ones(4, np.float32)

    def counted(trips: NDArray[np.bool_] | slice, weights: NDArray | None = None) -> Grid:
        totals = np.bincount(cells[trips], weights, known.size)
        return totals.astype(np.float32).reshape(known.shape)

    means, moves = np.zeros((4, *known.shape[:2], 24), np.float32), np.zeros((2, len(known)))
    for account in range(count):
        stock = past.stock(account)
        station = np.arange(len(known), dtype=np.int16).repeat(np.diff(stock.firsts))
        figures = stock.level == 0, stock.level >= past.docks[station], stock.level
        empty, full, parked = in_threads(mean_by_quarter, repeat(stock), figures, repeat(days))
        cut_short = took_the_last_bike(stock, past.rides.trips) & past.parties.last
        lost = counted(cut_short, to_come[past.parties.rank[cut_short]])
        lost += empty * past.rates * np.float32(1 + to_come[0])
        means += in_threads(hourly, (empty, full, parked, lost))
        jumps = stock.ride == JUMP
        sizes = stock.changes()[jumps]
        moves += [
            np.bincount(station[jumps], np.maximum(s, 0), len(known)) for s in (sizes, -sizes)
        ]
    means[:3] /= 4  # From quarters to hours.
    empty, full, parked, lost = means / count
    known_hours = hourly(np.full(known.shape, 0.25, np.float32))
    return Hours(
        known_hours, empty, full, parked, hourly(counted(slice(None))), lost
    ), moves / count
