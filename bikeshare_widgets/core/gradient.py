"""The exact gradient of T = Σ a_i r_i, for the price of one evaluation.

Two shadow prices carry all that a change does to the rest of the network: ν, the worth of an
hour of a bike's time, and h_i, the worth of a bike at station i. With R = Σ y_i r_i:

    ν   = R (X(K) − X(K−1))
    g_i = R (Q_i(K−1) − Q_i(K)) / y_i + r_i − ν Σ_j D_ij τ_ij
    Σ_j (D + M)_ij (h_i − h_j) = g_i

One more request is then worth its fare and the bike's change of place, less the bike's time:

    ∂T/∂D_ij = a_i (t_ij + h_j − h_i − ν τ_ij)        ∂T/∂M_ij = a_i (h_j − h_i − c)
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from .demand import row_dot
from .prices import BY_ORIGIN, total_by
from .steady_state import SteadyState


class Gradient:
    """How the objective responds to prices and staff moves.

    The objective is profit, plus ``ride_value`` for each ride, plus ``bonus[i]`` times the
    availability of each station.
    """

    def __init__(
        self, state: SteadyState, ride_value: float = 0.0, bonus: Vector | float = 0.0
    ) -> None:
        self._state, self._ride_value = state, ride_value
        solution, loads = state.solution, state.loads
        income = state.income(ride_value) + bonus
        total = float(loads @ income)
        speed_up = solution.throughput - solution.previous_throughput
        # Q_i tends to X y_i at a station that bikes only leave.
        crowding = np.full(len(loads), speed_up)
        np.divide(solution.parked - solution.previous_parked, loads, out=crowding, where=loads > 0)
        self.time_value = total * speed_up
        self._gains = income - total * crowding - self.time_value * state.demand.ride_hours

    @cached_property
    def bike_values(self) -> Vector:
        """h: the worth of a bike at each station, against one at the anchor."""
        return self._state.balance.values(self._gains)

    def prices(self) -> NDArray[np.float64]:
        """Return ∂T/∂t, in the shape of the prices."""
        allocation = self._state.prices.allocation
        if allocation not in BY_ORIGIN:
            return total_by(allocation, self._route_prices())
        slopes = self._origin_prices()
        return slopes if allocation == "origin" else slopes.sum(keepdims=True)

    def moves(self) -> tuple[Vector, Vector]:
        """Return ∂T/∂removals, and ∂T/∂shares for shares that keep adding up to 1."""
        state = self._state
        delivered = self.bike_values - self.bike_values @ state.moves.shares
        by_removal = state.availability * (-delivered - state.network.move_cost)
        return by_removal, float(state.availability @ state.moves.removals) * delivered

    def _origin_prices(self) -> Vector:
        """In O(N): the equation for h already gives Σ_j D_ij (h_j − h_i)."""
        state, demand = self._state, self._state.demand
        worth = demand.fares + self._ride_value * demand.requests
        worth -= self.time_value * demand.ride_hours + self._gains
        if state.moves.removals.any():
            values = self.bike_values
            worth -= state.moves.removals * (values @ state.moves.shares - values)
        return state.availability * (demand.requests - worth / demand.scale)

    def _route_prices(self) -> NDArray[np.float64]:
        state, demand, network = self._state, self._state.demand, self._state.network
        fares = state.prices.matrix(len(state.loads))
        margins = network.limit_price - fares
        worth = fares - self.time_value * network.ride_times
        worth += self.bike_values
        worth -= (self.bike_values - self._ride_value)[:, None]

        # Under the mean rule a dearer route sends its customers to the station's other routes,
        # and every route's price has the same small part in keeping customers away.
        kept_away = np.zeros(len(worth))
        if network.demand_rule == "mean":
            station_worth = demand.scale * row_dot(demand.pattern, worth)
            worth -= (station_worth / demand.requests)[:, None]
            kept_away = state.availability * station_worth / margins.sum(axis=1)

        slopes = np.divide(worth, margins, out=worth)
        slopes -= 1
        slopes *= demand.pattern
        slopes *= -(state.availability * demand.scale)[:, None]
        slopes -= kept_away[:, None]
        return slopes
