"""How prices set the rate of requests D_ij for each route.

Demand falls in a straight line to nothing at the limit price. So with the margin m_ij = t_l − t_ij
and the slope W_ij, the requests that one unit of price costs a route:

    route rule   D_ij = W_ij m_ij
    mean rule    the same, with each row rescaled to add up to (Σ_j W_ij) · mean_j m_ij

Where all rides from a station cost the same, both rules only rescale the rows of W.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..base.arrays import Matrix, Vector
from .network import Network, once_per_network
from .prices import BY_ORIGIN, Prices, as_prices


class Slopes(NamedTuple):
    """W_ij, with its sums Σ_j W_ij and Σ_j W_ij τ_ij, and each origin's mean base margin."""

    matrix: Matrix
    requests: Vector
    ride_hours: Vector
    base_margins: Vector


@once_per_network
def slopes_of(network: Network) -> Slopes:
    """Return how many requests one unit of price costs each route."""
    margins = network.limit_price - as_prices(network.base_price).matrix(len(network.ids))
    mean_margins = margins.mean(axis=1)
    slopes = network.request_rates[:, None] * network.routing / margins
    if network.demand_rule == "mean":
        base_requests = network.request_rates * network.routing.sum(axis=1)
        slopes *= (base_requests / mean_margins / slopes.sum(axis=1))[:, None]
    return Slopes(slopes, slopes.sum(axis=1), row_dot(slopes, network.ride_times), mean_margins)


def row_dot(left: Matrix, right: Matrix) -> Vector:
    """Return Σ_j left_ij right_ij without building the product."""
    return np.einsum("ij,ij->i", left, right)


@dataclass(frozen=True)
class Demand:
    """D_ij = scale_i · pattern_ij, and what the customers of each station want per hour."""

    scale: Vector
    pattern: Matrix
    requests: Vector
    ride_hours: Vector
    fares: Vector

    @classmethod
    def of(cls, network: Network, prices: Prices) -> "Demand":
        """Return the demand at these prices, in O(N) where they go by origin."""
        slopes = slopes_of(network)
        fares = prices.matrix(len(network.ids))
        if prices.allocation in BY_ORIGIN:
            scale = network.limit_price - fares[:, 0]
            requests = scale * slopes.requests
            hours = scale * slopes.ride_hours
            return cls(scale, slopes.matrix, requests, hours, requests * fares[:, 0])

        pattern = network.limit_price - fares
        wanted = slopes.requests * pattern.mean(axis=1) if network.demand_rule == "mean" else None
        pattern *= slopes.matrix
        totals = pattern.sum(axis=1)
        scale = np.ones(len(totals)) if wanted is None else wanted / totals
        hours = scale * row_dot(pattern, network.ride_times)
        return cls(scale, pattern, scale * totals, hours, scale * row_dot(pattern, fares))

    @cached_property
    def matrix(self) -> Matrix:
        """D itself, built only when it is asked for."""
        return self.scale[:, None] * self.pattern
