"""How many bikes each station holds, and where a bike goes when it is full."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from ..base.arrays import Matrix
from ..base.errors import InputError
from ..base.geometry import flatten
from ..core.network import Network
from .records import Integers


class Docks(NamedTuple):
    """The docks at each station, and in each row of ``neighbours`` all stations, nearest first."""

    counts: Integers
    neighbours: Integers

    def spill(self, stock: Integers) -> Integers:
        """Return a stock in which the bikes that do not fit have gone to the nearest room."""
        stock = stock.copy()
        for full in np.flatnonzero(stock > self.counts):
            nearest = self.neighbours[full]
            room = np.maximum(self.counts - stock, 0)[nearest]
            placed = np.minimum(room.cumsum(), stock[full] - self.counts[full])
            stock[nearest] += np.diff(placed, prepend=0)
            stock[full] = self.counts[full]
        return stock


def docks_of(network: Network, finite: bool) -> Docks:
    """Return the network's docks, or else more at each station than the fleet can fill."""
    if not finite:
        return Docks(np.full(len(network.ids), network.bikes + 1), np.empty((0, 0), np.int64))
    if network.docks is None:
        raise InputError(
            "This network does not say how many docks its stations have.",
            "Calibrate it with a stations file, or assume a number.",
            "network.replace(docks=...), --assume-docks",
        )
    if not holds_fleet(network):
        raise InputError(
            f"The network's {network.docks.sum():,} docks cannot hold its {network.bikes:,} "
            "bikes. Give it more docks or fewer bikes, or simulate without finite docks."
        )
    return Docks(network.docks, nearest_stations(network))


def nearest_stations(network: Network) -> Integers:
    """Return in each row all stations, by their distance from one."""
    return np.argsort(_distances(network), axis=1, kind="stable")


def holds_fleet(network: Network) -> bool:
    """Return whether the network has a dock for every bike."""
    return network.docks is not None and bool(network.docks.sum() >= network.bikes)


def _distances(network: Network) -> Matrix:
    """Return distances as the crow flies, or without coordinates the times of routes in use."""
    if network.coordinates is not None:
        places = flatten(network.coordinates)
        return cdist(places, places)
    times = np.where(network.routing > 0, network.ride_times, np.inf)
    return np.where(network.routing > 0, times, times.T)
