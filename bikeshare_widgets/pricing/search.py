"""Scoring price lists, while reporting progress and watching for a request to stop."""

from functools import cached_property

import numpy as np

from ..base.arrays import Vector, frozen
from ..base.progress import Monitor
from ..core.balance import Moves
from ..core.gradient import Gradient
from ..core.prices import Prices
from ..core.steady_state import SteadyState
from .problem import Problem, Values

_TYPICAL_ATTEMPTS = 40


class Attempt:
    """One price list, with staff moves of its own if ``moves`` is given."""

    def __init__(self, problem: Problem, values: Values, moves: Moves | None) -> None:
        self._problem, self.moves = problem, moves
        prices = Prices(problem.allocation, frozen(values))
        self.values = prices.values
        self.state = SteadyState(problem.network, prices, moves)
        self._income = self.state.income(problem.ride_value)

    @cached_property
    def objective(self) -> float:
        """Profit, plus the value of the rides."""
        return float(self.state.availability @ self._income)

    @cached_property
    def shortfall(self) -> float:
        """How far availability falls short of the floor, summed over the stations."""
        return float(np.maximum(self._problem.floor - self.state.availability, 0).sum())

    @property
    def rank(self) -> tuple[float, float]:
        """Orders attempts from worst to best: the floor comes first, then the objective."""
        return -self.shortfall, self.objective

    def ceiling(self) -> float:
        """Return a limit on the objective that needs no solver: no bike ever has to queue."""
        state = self.state
        throughput = min(1, state.network.bikes / (state.delay + state.loads.sum()))
        return max(float(state.loads @ self._income), 0) * throughput

    def gradient(self, bonus: Vector | float = 0.0) -> Gradient:
        return Gradient(self.state, self._problem.ride_value, bonus)


def best_of(*attempts: Attempt) -> Attempt:
    """Return the best attempt, and among equals the first."""
    return max(attempts, key=lambda attempt: attempt.rank)


class Search:
    """A problem being worked on. Every stage ends early, with its best, once `stopped`."""

    def __init__(self, problem: Problem, monitor: Monitor) -> None:
        self.problem, self.monitor = problem, monitor
        self.attempts = 0

    @property
    def stopped(self) -> bool:
        return self.monitor.cancel is not None and self.monitor.cancel.is_set()

    def attempt(self, values: Values, moves: Moves | None = None) -> Attempt:
        """Score a price list."""
        self.count()
        return Attempt(self.problem, values, moves)

    def count(self) -> None:
        """Note one more attempt."""
        self.attempts += 1
        # Nobody knows how many attempts are to come, so the share only approaches 1.
        self.report(self.attempts / (self.attempts + _TYPICAL_ATTEMPTS))

    def report(self, done: float) -> None:
        if self.monitor.progress is not None:
            self.monitor.progress(done)
