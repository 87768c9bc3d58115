"""What single rides cost, under a price list or a tariff."""

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..core.network import Network
from ..core.outcome import prices_for
from ..core.prices import Prices
from ..core.tariff import Tariff, periods_of_week
from .carrying import tariff_for


def checked_prices(network: Network, prices: Prices | Tariff | float | None) -> Prices | Tariff:
    """Return the price list or tariff that a caller means, on the network's stations."""
    if isinstance(prices, Tariff):
        return tariff_for(network, prices)
    return prices_for(network, prices)


def fares_of(
    prices: Prices | Tariff,
    stations: int,
    origins: NDArray[np.integer],
    destinations: NDArray[np.integer],
    hours_of_week: NDArray[np.integer],
) -> Vector:
    """Return the price of each ride."""
    if isinstance(prices, Tariff):
        return prices.by_period[origins, periods_of_week(prices.bands)[hours_of_week]]
    return prices.matrix(stations)[origins, destinations]
