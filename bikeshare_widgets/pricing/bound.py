"""A limit on what any allowed price list can earn.

Flows balance, so charging each ride for its change of place h_j − h_i costs nothing in all.
Charging ν ≥ 0 for each hour of a bike, and paying νK back, costs nothing either. The stations then
no longer depend on each other, and for any h and ν:

    v_ij = h_j − h_i − ν τ_ij
    g_i  = max over allowed prices of Σ_j D_ij (t_ij + v_ij) + Σ_j M_ij (h_j − h_i − c)
    φ_i  = max over allowed a of  a g_i − ν a / (1 − a)      a station that parks a/(1 − a) bikes
    ψ_i  = max over allowed a of  a g_i                      a station that parks none

    objective ≤ νK + Σ φ_i + max_i (ψ_i − φ_i)    and    objective ≤ νK + Σ ψ_i

The first holds because MVA's last step gives Q_i = (1 − δ_i) a_i / (1 − a_i), with δ_i ≥ 0 and
Σ δ_i ≤ 1. The second, the fluid bound, can be the lower one for a few stations. Where staff moves
are free to change, no h may exceed another by more than c, so that no move adds to g.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from ..base.arrays import Matrix, Vector
from ..core.balance import Moves, moves_of
from ..core.demand import row_dot, slopes_of
from ..core.prices import BY_ORIGIN, Prices
from .problem import Problem, Values
from .search import Attempt, Search

_STEPS = 30
_UNIFORM_HALVINGS = 20
_FEW_STATIONS = 30


class Multipliers(NamedTuple):
    """h and ν."""

    bike_values: Vector
    time: float

    @classmethod
    def at(cls, attempt: Attempt) -> "Multipliers":
        """Return an attempt's own shadow prices."""
        gradient = attempt.gradient()
        return cls(gradient.bike_values, gradient.time_value)


def upper_bound(search: Search, best: Attempt) -> float | None:
    """Return a value that no allowed prices exceed, or None where the argument does not hold."""
    problem = search.problem
    if problem.network.demand_rule == "mean" and problem.allocation not in BY_ORIGIN:
        return None
    if problem.allocation != "uniform":
        return Dual(search, problem.low, problem.high).minimise(Multipliers.at(best))[0]

    # The bound lets each station set its own price. Within a narrow range that gains little, so
    # the range with the highest bound is halved, again and again.
    def bounded(low: float, high: float) -> tuple[float, float, float]:
        middle = Attempt(problem, np.array([(low + high) / 2]), best.moves)
        dual = Dual(search, np.array([low]), np.array([high]))
        return dual.minimise(Multipliers.at(middle))[0], low, high

    ranges = [bounded(problem.low[0], problem.high[0])]
    for _ in range(_UNIFORM_HALVINGS):
        _, low, high = ranges.pop()
        middle = (low + high) / 2
        ranges = sorted([*ranges, bounded(low, middle), bounded(middle, high)])
    return ranges[-1][0]


def best_route_prices(
    problem: Problem, multipliers: Multipliers, low: Values, high: Values
) -> tuple[Matrix, Matrix]:
    """Return the route prices (t_l − v)/2 within their bounds, and v with the value of a ride."""
    worth = -multipliers.time * problem.network.ride_times
    worth += multipliers.bike_values
    worth -= (multipliers.bike_values - problem.ride_value)[:, None]
    prices = problem.network.limit_price - worth
    prices *= 0.5
    return np.clip(prices, low, high, out=prices), worth


class _Response(NamedTuple):
    """What the stations do at their best prices: g, and D_ij = scale_i · pattern_ij."""

    gains: Vector
    scale: Vector
    pattern: Matrix
    requests: Vector
    ride_hours: Vector


class Dual:
    """The bound as a function of h and ν, for prices between ``low`` and ``high``."""

    def __init__(self, search: Search, low: Values, high: Values) -> None:
        self.search, self.problem, self.network = search, search.problem, search.problem.network
        self.slopes = slopes_of(self.network)
        stations = len(self.network.ids)
        self.low, self.high = low, high
        if self.problem.allocation == "destination":
            self.low, self.high = (Prices("destination", b).matrix(stations) for b in (low, high))
        idle = Moves(np.zeros(stations), np.zeros(stations))
        self.moves = idle if self.problem.moves else moves_of(self.network)
        self.lowest = np.inf

    def minimise(self, start: Multipliers) -> tuple[float, Multipliers]:
        """Return the lowest bound met in a few steps, and where those steps ended."""
        unit, stations = self.problem.unit, len(self.network.ids)
        # The last variable is √ν, in which φ is smooth.
        scale = np.sqrt(np.append(self.slopes.requests, 4 * self.network.bikes) / unit)
        least_root = 1e-9 / scale[-1]
        low, high, bike_values = -np.inf, np.inf, start.bike_values
        if self.problem.moves:
            low, high = 0.0, self.network.move_cost
            bike_values = bike_values - (bike_values.min() + bike_values.max() - high) / 2
        lows = np.append(np.full(stations, low), least_root)
        highs = np.append(np.full(stations, high), np.inf)

        def loss(point: Vector, fluid: bool) -> tuple[float, Vector]:
            x = np.clip(point / scale, lows, highs)
            value, slopes = self._evaluate(x[:-1], x[-1], fluid)
            return value / unit, slopes / scale / unit

        point = np.clip(np.append(bike_values, max(start.time, 0) ** 0.5), lows, highs) * scale
        for fluid in (True, False) if stations <= _FEW_STATIONS else (False,):
            point = minimize(
                loss,
                point,
                args=(fluid,),
                jac=True,
                method="L-BFGS-B",
                bounds=Bounds(lows * scale, highs * scale),
                options={"ftol": 1e-7, "maxfun": 1 if self.search.stopped else _STEPS},
            ).x
        x = point / scale
        rounding = 1e-12 * (abs(self.lowest) + unit)
        return float(self.lowest + rounding), Multipliers(x[:-1], x[-1] ** 2)

    def _evaluate(self, bike_values: Vector, root: float, fluid: bool) -> tuple[float, Vector]:
        """Note both bounds, and return one of them with its gradient."""
        time, floor, moves = root**2, self.problem.floor, self.moves
        rides = self._respond(Multipliers(bike_values, time))
        gains = rides.gains + moves.removals * (
            bike_values @ moves.shares - bike_values - self.network.move_cost
        )
        empty = np.minimum(root / np.sqrt(np.maximum(gains, time)), 1 - floor)
        queueing = (1 - empty) * (gains - time / empty)
        flowing = np.maximum(gains, floor * gains)
        lucky = np.arange(len(gains)) == (flowing - queueing).argmax()
        rent = time * self.network.bikes
        bounds = rent + np.where(lucky, flowing, queueing).sum(), rent + flowing.sum()
        self.lowest = min(self.lowest, *bounds)

        parks_none = lucky | fluid
        served = np.where(parks_none, np.where(gains > 0, 1, floor), 1 - empty)
        arrivals = (served * rides.scale) @ rides.pattern + served @ moves.removals * moves.shares
        by_place = arrivals - served * (rides.requests + moves.removals)
        held = served @ rides.ride_hours + ((1 - empty) / empty)[~parks_none].sum()
        return bounds[fluid], np.append(by_place, 2 * root * (self.network.bikes - held))

    def _respond(self, multipliers: Multipliers) -> _Response:
        slopes, limit = self.slopes, self.network.limit_price
        if self.problem.allocation in BY_ORIGIN:
            bike_values, time = multipliers
            worth = (slopes.matrix @ bike_values - time * slopes.ride_hours) / slopes.requests
            worth += self.problem.ride_value - bike_values
            prices = np.clip((limit - worth) / 2, self.low, self.high)
            margins = limit - prices
            requests, hours = margins * slopes.requests, margins * slopes.ride_hours
            return _Response(requests * (prices + worth), margins, slopes.matrix, requests, hours)

        prices, worth = best_route_prices(self.problem, multipliers, self.low, self.high)
        worth += prices
        demand = np.subtract(limit, prices, out=prices)
        demand *= slopes.matrix
        hours = row_dot(demand, self.network.ride_times)
        ones = np.ones(len(demand))
        return _Response(row_dot(demand, worth), ones, demand, demand.sum(axis=1), hours)
