"""One of a history's equally likely samples, in the form that tapes and policies are cut from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..history.calendar import QUARTER
from ..history.detours import Detours
from ..history.rebuilt import Reconstruction
from ..history.stock import Stock

_MOST_DOCKS = 30_000


class Sample(NamedTuple):
    """The ``stock`` through time, and the ``detours`` from its empty spells.

    Attributes
    ----------
    docks : (quarters, N)
        The docks that worked in each quarter of an hour.
    wanted
        The station that each trip made for: its own end, or a full one near it.
    """

    stock: Stock
    detours: Detours
    docks: NDArray[np.int16]
    wanted: NDArray[np.int16]

    @classmethod
    def of(cls, rebuilt: Reconstruction, number: int, random: np.random.Generator) -> "Sample":
        stock, rides = rebuilt.stock(number), rebuilt.rides
        docks, wanted = _docks(rebuilt, stock), rebuilt.wanted_destinations(stock, random)
        # A rider is sent on only where these docks, which go by the quarter, were full too.
        sent = np.flatnonzero(wanted != rides.destination[: rides.trips])
        full = (
            _level(stock, wanted[sent], rides.end[sent])
            >= docks[_quarter(rides.end[sent], docks), wanted[sent]]
        )
        wanted[sent[~full]] = rides.destination[sent[~full]]
        return cls(stock, rebuilt.detours(stock), docks, wanted)


def _docks(rebuilt: Reconstruction, stock: Stock) -> NDArray[np.int16]:
    """Return the working docks. A station that took in more bikes than that had the room then."""
    listed = np.minimum(rebuilt.docks, _MOST_DOCKS).astype(np.int16)
    docks = (listed - rebuilt.out_of_order().T).repeat(4, axis=0)
    station = np.arange(len(listed), dtype=np.int16).repeat(np.diff(stock.firsts))
    over = np.flatnonzero((stock.level > docks.min(axis=0)[station]) & (stock.changes() > 0))
    np.maximum.at(docks, (_quarter(stock.time[over], docks), station[over]), stock.level[over])
    return np.ascontiguousarray(docks)


def _quarter(times: NDArray[np.float64], table: NDArray) -> NDArray[np.int64]:
    return np.minimum(times // QUARTER, len(table) - 1).astype(np.int64)


def _level(stock: Stock, stations: NDArray[np.int16], times: NDArray[np.float64]) -> NDArray:
    """Return the stock of some stations at some times."""
    levels = np.zeros(len(stations), np.int16)
    for station in np.unique(stations):
        first, end = stock.firsts[station : station + 2]
        passed = stock.time[first:end].searchsorted(times[stations == station], "right")
        levels[stations == station] = stock.level[first + passed - 1]
    return levels
