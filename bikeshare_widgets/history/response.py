"""How riders took a trial's prices: the elasticity.

A plain comparison of dear and cheap days misleads twice. A rider who walks to the cheap zone is not
lost to the city, and an empty station hides demand. So parties' departures are fitted over the time
with a bike, with a slope for the station's own price and others for what its neighbours send it:
riders drawn by a gap in price, and riders who found their own station empty.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from ..base.arrays import Matrix
from ..base.estimate import Estimate
from ..core.riders import SAN_FRANCISCO
from .calendar import HOUR
from .past import Past
from .rates import kinds_by_tide
from .regression import first_slope
from .tally import Hours

FEWEST_PARTIES = 30
_SIZE_IN_PRIOR = 10


@dataclass(frozen=True)
class Swings:
    """A trial on a history's days: what each station adds to its price, and its zone: (days, N).

    ``fare`` is the whole fare in force, as riders feel it.
    """

    changes: Matrix
    zones: NDArray[np.int64]
    fare: float

    @property
    def size(self) -> float:
        """The typical change, as a share of the fare."""
        return float(np.sqrt(np.mean(self.changes[self.changes != 0] ** 2)) / self.fare)


def parties_by_hour(past: Past, riders: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Count the parties among some trips, where the stock is known: (N, days, 24)."""
    cells = past.rides.cells(past.calendar)[riders & (past.parties.rank == 0)]
    counts = np.bincount(cells[past.known.ravel()[cells]] // 4, minlength=past.known.size // 4)
    return counts.reshape(*past.known.shape[:2], 24).astype(np.float32)


def elasticity_under(
    swings: Swings, past: Past, hours: Hours, riders: NDArray[np.bool_]
) -> Estimate | None:
    """Return the elasticity of some trips' riders, or None if too few rode to show any."""
    days = np.flatnonzero(swings.changes.any(axis=1))
    counts = parties_by_hour(past, riders)[:, days]
    if counts.sum() < FEWEST_PARTIES:
        return None
    known, empty = hours.known[:, days], hours.empty[:, days]
    exposure = np.maximum(known - empty, np.float32(1 / HOUR) * counts)
    price = (swings.changes[days].T / swings.fare).astype(np.float32)[:, :, None]
    kinds = kinds_by_tide(hours.rides.sum(axis=0), past.calendar.kinds)[days]
    clusters = np.arange(len(days)) * (swings.zones.max() + 2) + swings.zones[days].T + 1
    regressors = _regressors(past, price, empty, hours.rides[:, days], kinds)
    slope = first_slope(counts, exposure, regressors, kinds, clusters)
    if slope is None:
        return None
    # Demand of 1 − e·x against 1 + e·x has the slope artanh(e·x) / x in its logarithm.
    ends = -slope.value + slope.half_width * np.array([0, -1, 1])
    return Estimate(*(np.tanh(ends * swings.size) / swings.size).tolist())


def _regressors(
    past: Past, price: NDArray, empty: NDArray, rides: NDArray, kinds: NDArray[np.int64]
) -> NDArray[np.float32]:
    stations, ways = past.paths.stations.shape
    nearness = (SAN_FRANCISCO.share(past.paths.metres) ** 2).astype(np.float32)
    rows = ways * np.arange(stations + 1)
    near = csr_array((nearness.ravel(), past.paths.stations.ravel(), rows), (stations, stations))

    def around(grid: NDArray) -> NDArray:
        return (near @ np.broadcast_to(grid, empty.shape).reshape(stations, -1)).reshape(
            empty.shape
        )

    ones = np.ones(empty.shape, np.float32)
    gap = price * around(ones) - around(price)
    emptiness = around(empty)
    return np.array([price * ones, gap, emptiness], np.float32)
