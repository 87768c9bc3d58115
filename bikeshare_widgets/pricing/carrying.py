"""Prices that were made for one set of stations, applied to another."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.network import Network
from ..core.prices import Prices, as_prices
from .problem import nearest_values


def positions_in(ids: Sequence[str], wanted: Sequence[str]) -> NDArray[np.int64]:
    """Return where each wanted id stands among ``ids``, or −1."""
    positions = {station: position for position, station in enumerate(ids)}
    return np.array([positions.get(station, -1) for station in wanted], np.int64)


def carry(prices: Prices, sources: NDArray[np.int64], network: Network) -> Prices:
    """Return prices for a network whose station i is ``sources[i]`` of the list, or new if −1.

    A ride that the list does not price keeps the base price. The allocation stays, unless only
    route prices can say both.
    """
    if prices.allocation == "uniform":
        return prices
    known, base = sources >= 0, as_prices(network.base_price)
    if prices.allocation == "stock":
        today = nearest_values(network, "origin")[:, None]
        return Prices.by_stock(np.where(known[:, None], prices.values[sources], today))
    base_fits = known.all() or base.allocation in ("uniform", prices.allocation)
    if prices.allocation != "route" and base_fits:
        today = np.resize(base.values, len(known))
        return Prices(prices.allocation, np.where(known, prices.values[sources], today))
    priced = {"origin": known[:, None], "destination": known, "route": known[:, None] & known}
    carried = prices.matrix(len(prices.values))[np.ix_(sources, sources)]
    return Prices.by_route(np.where(priced[prices.allocation], carried, base.matrix(len(known))))


def carry_over(prices: Prices, old: Network, new: Network) -> Prices:
    """Return one network's prices for another, matching the stations on id."""
    return carry(prices, positions_in(old.ids, new.ids), new)
