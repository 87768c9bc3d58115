"""The long-run state of a network under one price list.

y      loads, from the balance of rides and staff moves, scaled so that the largest is 1
Z      = Σ y_i D_ij τ_ij                      the delay of all routes together
a_i    = X(y, Z, K) y_i                       the chance that station i has a bike
profit = Σ a_i (Σ_j D_ij t_ij − c removals_i)
"""

from functools import cached_property

import numpy as np

from ..base.arrays import Vector
from .balance import Balance, Moves, anchor_of, moves_of
from .demand import Demand
from .mva import throughputs
from .network import Network
from .prices import BY_ORIGIN, Prices
from .rescaled import Rescaled, balance_by_origin
from .solver import Solution, solve


class SteadyState:
    """The model's own quantities, for prices that have been checked.

    ``moves`` stand in for the network's own staff moves.
    """

    def __init__(self, network: Network, prices: Prices, moves: Moves | None = None) -> None:
        self.network, self.prices = network, prices
        self.demand = demand = Demand.of(network, prices)
        self.moves = moves or moves_of(network)
        self.balance: Balance | Rescaled
        if moves is None and prices.allocation in BY_ORIGIN:
            self.balance = balance_by_origin(network, demand.scale)
        else:
            self.balance = Balance(demand.scale, demand.pattern, self.moves, anchor_of(network))
        self.loads: Vector = self.balance.loads / self.balance.loads.max()
        self.delay = float(self.loads @ demand.ride_hours)

    @cached_property
    def solution(self) -> Solution:
        return solve(self.loads, self.delay, self.network.bikes)

    @cached_property
    def availability(self) -> Vector:
        """The chance that a customer finds a bike at each station."""
        return min(self.solution.throughput, 1.0) * self.loads

    @property
    def parked(self) -> Vector:
        return self.solution.parked

    @property
    def lost(self) -> Vector:
        """The customers per hour who find each station empty."""
        return (1 - self.availability) * self.demand.requests

    def income(self, ride_value: float = 0.0) -> Vector:
        """Return what each station earns per hour while it has a bike."""
        fares = self.demand.fares + ride_value * self.demand.requests
        return fares - self.network.move_cost * self.moves.removals

    def distribution(self, station: int) -> Vector:
        """Return P(q_i = 0 … K), from P(q ≥ n + 1) = P(q ≥ n) · y X(K − n)."""
        one_more = np.append(np.minimum(self.loads[station] * self._throughputs[::-1], 1), 0)
        return np.append(1, np.cumprod(one_more[:-1])) * (1 - one_more)

    def extra_bike(self) -> float:
        """Return the profit per hour that one more bike would add."""
        larger = solve(self.loads, self.delay, self.network.bikes + 1)
        growth = larger.throughput / self.solution.throughput - 1
        return float(self.availability @ self.income() * growth)

    @cached_property
    def _throughputs(self) -> Vector:
        return throughputs(self.loads, self.delay, self.network.bikes)
