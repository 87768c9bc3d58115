"""What is to be maximised, and which price lists are allowed."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base import checks
from ..base.errors import InputError, Message
from ..core.demand import slopes_of
from ..core.network import Network, check_network
from ..core.prices import ALLOCATIONS, Prices, as_prices, describe, shape_of, total_by, widened
from ..core.stock import check_stock_priced

Values = NDArray[np.float64]
"""One number for each price, in the shape of the allocation."""

MAX_STEPS = 1_000_000
_FEWEST_STOCKS, _MOST_STOCKS = 13, 100
_DECIMALS = 10  # Rounding to these makes 51 steps of 0.1 come to 5.1, not 5.1000000000000005.


def default_bounds(network: Network) -> tuple[float, float]:
    """Return 60% of the lowest base price, and 60% of the way from the highest to the limit."""
    base = as_prices(network.base_price).values
    lowest, highest = float(base.min()), float(base.max())
    return lowest - 0.4 * abs(lowest), highest + 0.6 * (network.limit_price - highest)


def stocks_priced(network: Network) -> int:
    """Return how many stocks get a price of their own: up to four times a station's share."""
    usual = math.ceil(4 * network.bikes / len(network.ids))
    return min(max(usual, _FEWEST_STOCKS), _MOST_STOCKS, network.bikes)


@dataclass
class Problem:
    """The arguments of `optimize`, checked once. ``low`` and ``high`` bound each price."""

    network: Network
    allocation: str = "origin"
    bounds: tuple[ArrayLike, ArrayLike] | None = None
    step: float | None = None
    tiers: int | None = None
    ride_value: float = 0.0
    moves: bool = False
    min_availability: float | None = None
    shrink: bool = False
    low: Values = field(init=False)
    high: Values = field(init=False)

    def __post_init__(self) -> None:
        check_network(self.network)
        checks.choice(self.allocation, "The allocation", ALLOCATIONS)
        self.ride_value = checks.number(self.ride_value, "The value of a ride")
        if self.tiers is not None:
            self.tiers = checks.whole_number(self.tiers, "The number of tiers", 1, 100)
        if not 0 <= self.floor < 1:
            raise InputError(
                f"The lowest availability is {self.floor:g}. Give a share from 0 to below 1, "
                "such as 0.8."
            )
        if self.allocation == "stock":
            self._check_by_stock()
        self.low, self.high = self._checked_bounds()
        if self.step is not None:
            self._narrow_to_grid(checks.number(self.step, "The price step"))

    @cached_property
    def floor(self) -> float:
        """The lowest availability allowed at any station."""
        if self.min_availability is None:
            return 0.0
        return checks.number(self.min_availability, "The lowest availability")

    @cached_property
    def weights(self) -> Values:
        """How many requests one unit of each price costs: half the objective's curvature."""
        slopes = slopes_of(self.network)
        if self.allocation == "stock":
            return np.broadcast_to(slopes.requests[:, None], self.low.shape)
        matrix = slopes.matrix
        if self.network.demand_rule == "mean":
            # Here even the price of a route that nobody rides keeps customers away.
            matrix = (matrix + slopes.requests[:, None] / len(matrix)) / 2
        return total_by(self.allocation, matrix)

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        """Marks the prices that can move, and that matter."""
        return (self.low < self.high) & (self.weights > 0)

    @cached_property
    def unit(self) -> float:
        """A typical size of the objective, which makes tolerances free of the currency."""
        slopes = slopes_of(self.network)
        return float(slopes.requests @ slopes.base_margins**2)

    @cached_property
    def start(self) -> Values:
        """The base price, or the nearest that this allocation and its bounds come to it."""
        return np.clip(nearest_values(self.network, self.allocation), self.low, self.high)

    def to_grid(self, values: Values, threshold: float = 0.5) -> Values:
        """Round to multiples of the step, upwards from ``threshold`` of the way to the next."""
        if self.step is None:
            return values
        return np.round(np.floor(values / self.step + 1 - threshold) * self.step, _DECIMALS)

    def _check_by_stock(self) -> None:
        check_stock_priced(self.network)
        others = {
            "tiers": self.tiers,
            "a lowest availability": self.floor,
            "new staff moves": self.moves,
            "shrinking": self.shrink,
        }
        if asked := [rule for rule, value in others.items() if value]:
            raise InputError(
                "The search for prices by stock keeps to bounds, a step and a value of a ride. "
                f"Leave out {' and '.join(asked)}, or choose another allocation."
            )

    def _checked_bounds(self) -> tuple[Values, Values]:
        bounds: Any = default_bounds(self.network) if self.bounds is None else self.bounds
        if not isinstance(bounds, tuple | list | np.ndarray) or len(bounds) != 2:
            raise InputError(
                "The bounds must be a pair (lowest, highest). Each is a number, or a list with "
                "one for each station."
            )
        limit = self.network.limit_price
        low, high = self._spread(bounds[0], "lowest"), self._spread(bounds[1], "highest")
        if self.allocation == "uniform":
            low, high = low.max(keepdims=True), high.min(keepdims=True)
        self._require(np.True_, low, "lowest", "")
        self._require(high < limit, high, "highest", f"Keep it below the limit price, {limit:g}.")
        self._require(low <= high, low, "lowest", "That is above the highest: swap or widen them.")
        return low, high

    def _spread(self, bound: ArrayLike, side: str) -> Values:
        stations = len(self.network.ids)
        values = checks.array(bound, f"The {side} prices")
        shape = shape_of(self.allocation, stations, stocks_priced(self.network))
        if values.shape == (stations,):
            values = values[:, None] if len(shape) == 2 else values
        elif values.size != 1:
            checks.array(values, f"The {side} prices", shape)
        return values.ravel() if self.allocation == "uniform" else np.broadcast_to(values, shape)

    def _narrow_to_grid(self, step: float) -> None:
        span = float(self.high.max() - self.low.min())
        if step < max(span / MAX_STEPS, 1e-8):
            raise InputError(
                f"The price step is {step:g}. Give at least {max(span / MAX_STEPS, 1e-8):g}, or "
                "leave it out for fine prices."
            )
        fixed = self.low == self.high
        low = np.where(fixed, self.low, self.to_grid(self.low, threshold=1e-9))
        high = np.where(fixed, self.high, self.to_grid(self.high, threshold=1 - 1e-9))
        way_out = Message(
            f"No multiple of the step {step:g} lies within the limits.",
            "Widen them.",
            "bounds=, --bounds",
        )
        self._require(low <= high, self.low, "lowest", way_out)
        self.low, self.high = low, high

    def _require(self, holds: Any, values: Values, side: str, way_out: str) -> None:
        # What is wrong everywhere is no single station's fault.
        everywhere = not np.any(holds) and np.ptp(values) == 0
        what = describe("uniform" if everywhere else self.allocation, f"{side} price")
        checks.require(holds, values, what, self.network.names, way_out)


def nearest_values(network: Network, allocation: str, prices: Any = None) -> Values:
    """Return an allocation's closest match to a price list, by default the base price."""
    stations, prices = len(network.ids), as_prices(network.base_price if prices is None else prices)
    if prices.allocation == "stock":
        if allocation == "stock":
            return prices.values
        even_share = min(math.ceil(network.bikes / stations), prices.values.shape[1])
        prices = Prices.by_origin(prices.values[:, even_share - 1])
    if allocation == "stock":
        return widened(nearest_values(network, "origin", prices)[:, None], stocks_priced(network))
    fares = prices.matrix(stations)
    if allocation == "route":
        return np.array(fares)
    axis = {"uniform": None, "origin": 1, "destination": 0}[allocation]
    lowest, highest = np.atleast_1d(fares.min(axis=axis), fares.max(axis=axis))
    if np.array_equal(lowest, highest):
        return lowest
    weights = slopes_of(network).matrix + 1e-300
    means = total_by(allocation, weights * fares) / total_by(allocation, weights)
    return np.clip(means, lowest, highest)
