"""How a ride's price sets the share of today's requests that remain, and what the ride is worth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base import checks
from ..base.arrays import Vector
from ..core.network import Network
from ..core.prices import Prices, as_prices


@dataclass(frozen=True)
class Market:
    """Riders who do not pay ignore the price, and their ride counts as ``member_value``."""

    base: Prices
    limit: float
    member_value: float | None = None
    ride_value: float = 0.0

    @classmethod
    def of(cls, network: Network, member_value: float | None, ride_value: float = 0.0) -> "Market":
        if member_value is not None:
            member_value = checks.number(member_value, "The value of a member's ride")
        return cls(as_prices(network.base_price), network.limit_price, member_value, ride_value)

    def shares(self, fares: Vector, today: Vector, pays: NDArray[np.bool_] | bool = True) -> Vector:
        """Return s = (t_l − t) / (t_l − t₀), or 0 beyond the limit price."""
        return np.where(pays, np.maximum(self.limit - fares, 0) / (self.limit - today), 1.0)

    def income(self, fares: Vector, today: Vector, pays: NDArray[np.bool_] | bool) -> Vector:
        """Return what each ride brings in."""
        return np.where(pays, fares, today if self.member_value is None else self.member_value)
