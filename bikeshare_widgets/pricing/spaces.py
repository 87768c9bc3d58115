"""The variables that the climb moves, and the prices and staff moves that they stand for.

Each variable is scaled by the square root of the objective's curvature along it. The problem then
looks round, and L-BFGS-B needs a few dozen attempts at any size.
"""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..core.balance import Moves
from ..core.demand import row_dot, slopes_of
from ..core.gradient import Gradient
from .bound import Multipliers, best_route_prices
from .problem import Problem, Values

IDLE = 1e-10
"""The share of a station's demand that stands for no staff moves, yet keeps it connected."""


class Space(Protocol):
    """Variables with a starting point, bounds and curvatures."""

    start: Vector
    low: Vector
    high: Vector
    curvature: Vector

    def values(self, x: Vector) -> Values:
        """Return the prices that the variables stand for."""

    def slopes(self, values: Values, gradient: Gradient) -> Vector:
        """Return the objective's gradient in these variables."""


class Direct:
    """The marked prices are the variables. The others stay as they are."""

    def __init__(self, problem: Problem, values: Values, free: NDArray[np.bool_]) -> None:
        self._values, self._free = values, free
        self.start, self.low, self.high = values[free], problem.low[free], problem.high[free]
        self.curvature = 2 * problem.weights[free]

    def values(self, x: Vector) -> Values:
        values = self._values.copy()
        values[self._free] = x
        return values

    def slopes(self, values: Values, gradient: Gradient) -> Vector:
        return gradient.prices()[self._free]


class Tiered:
    """Prices that are equal now stay equal: there is one variable for each tier."""

    def __init__(self, problem: Problem, values: Values) -> None:
        self.start, tiers = np.unique(values, return_inverse=True)
        self._tiers = tiers.reshape(values.shape)
        members = [self._tiers == tier for tier in range(len(self.start))]
        self.low = np.array([problem.low[member].max() for member in members])
        self.high = np.array([problem.high[member].min() for member in members])
        self.curvature = 2 * self._total(problem.weights) + IDLE * problem.weights.sum()

    def values(self, x: Vector) -> Values:
        return x[self._tiers]

    def slopes(self, values: Values, gradient: Gradient) -> Vector:
        return self._total(gradient.prices())

    def _total(self, values: Values) -> Vector:
        return np.bincount(self._tiers.ravel(), values.ravel()).astype(float)


class ShadowPriced:
    """All N² route prices from N + 1 variables: the worth h of each place, and ν of time.

    Under the route rule the best prices have this form, so nothing is lost.
    """

    def __init__(self, problem: Problem, multipliers: Multipliers) -> None:
        self._problem = problem
        self._low = np.where(problem.free, problem.low, problem.start)
        self._high = np.where(problem.free, problem.high, problem.start)
        slopes, times = slopes_of(problem.network), problem.network.ride_times
        self.start = np.append(multipliers.bike_values, multipliers.time)
        self.high = np.full(len(self.start), np.inf)
        self.low = -self.high
        traffic = slopes.requests + slopes.matrix.sum(axis=0)
        hours = row_dot(slopes.matrix * times, times).sum()
        self.curvature = np.append(traffic, hours or 1.0) / 2

    def values(self, x: Vector) -> Values:
        multipliers = Multipliers(x[:-1], x[-1])
        return best_route_prices(self._problem, multipliers, self._low, self._high)[0]

    def slopes(self, values: Values, gradient: Gradient) -> Vector:
        slopes = gradient.prices()
        slopes *= (self._low < values) & (values < self._high)
        by_time = row_dot(slopes, self._problem.network.ride_times).sum()
        return np.append(slopes.sum(axis=1) - slopes.sum(axis=0), by_time) / 2


class Staff:
    """Each station's removals and deliveries, both in bikes per hour."""

    def __init__(self, problem: Problem, moves: Moves) -> None:
        slopes = slopes_of(problem.network)
        demand = np.tile(slopes.requests * slopes.base_margins, 2)
        now = np.concatenate([moves.removals, moves.shares * moves.removals.sum()])
        self.low = IDLE * demand
        # Free moves would otherwise grow without end, for ever smaller gains.
        self.high = np.maximum(now, 10 * demand.sum())
        self.start = np.maximum(now, self.low)
        self.curvature = 2 / np.tile(slopes.requests, 2)

    def moves(self, x: Vector) -> Moves:
        removals, deliveries = np.split(x, 2)
        return Moves(removals, deliveries / deliveries.sum())

    def slopes(self, x: Vector, gradient: Gradient) -> Vector:
        by_removal, by_share = gradient.moves()
        return np.concatenate([by_removal, by_share / np.split(x, 2)[1].sum()])
