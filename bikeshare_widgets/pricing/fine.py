"""The best prices when any number within the bounds will do."""

from collections.abc import Iterator

import numpy as np

from ..core.balance import Moves
from ..core.prices import BY_ORIGIN
from .bound import Dual, Multipliers
from .climb import climb
from .problem import Problem, Values
from .search import Attempt, Search, best_of
from .spaces import Direct, ShadowPriced, Space, Staff

MANY_PRICES = 2_500
"""Above this many route prices, the climb moves the N + 1 shadow prices instead."""


def best_fine_prices(search: Search, start: Attempt) -> Attempt:
    """Climb from ``start``, and from elsewhere too if there may be several optima."""
    problem = search.problem
    if problem.allocation == "origin":
        start = best_of(start, search.attempt(_evening_out(problem, start)))
    best = climb(search, _space(search, start), start)
    for values in _other_starts(problem):
        if search.stopped:
            break
        other = search.attempt(values)
        best = best_of(best, climb(search, _space(search, other), other))
    if problem.moves:
        space = _space(search, best)
        best = best_of(*(climb(search, space, best, staff) for staff in staffings(problem, best)))
    return best


def staffings(problem: Problem, attempt: Attempt) -> Iterator[Staff]:
    """Yield the staff moves to climb from: the attempt's own, and those that even out its demand.

    Starting from no moves at all would not do, since deliveries then have no gradient.
    """
    yield Staff(problem, attempt.state.moves)
    demand = attempt.state.demand
    surplus = demand.scale @ demand.pattern - demand.requests
    deficit = np.maximum(-surplus, 0)
    if deficit.any():
        yield Staff(problem, Moves(np.maximum(surplus, 0), deficit / deficit.sum()))


def _evening_out(problem: Problem, attempt: Attempt) -> Values:
    """Return origin prices that would make all loads equal, if the bounds allowed it.

    Where a few stations swallow the fleet, only the fullest has a gradient. A climb from there
    would have to find them one by one.
    """
    limit = problem.network.limit_price
    flows = attempt.state.loads * (limit - attempt.values)
    margins = flows / (flows / (limit - problem.low)).max()
    return np.clip(limit - margins, problem.low, problem.high)


def _space(search: Search, attempt: Attempt) -> Space:
    problem = search.problem
    by_route = problem.allocation == problem.network.demand_rule == "route"
    if not by_route or problem.free.sum() <= MANY_PRICES:
        return Direct(problem, attempt.values, problem.free)
    # The bound is convex, so it finds good shadow prices from afar, where the objective is flat.
    start = Multipliers(np.zeros(len(attempt.values)), Multipliers.at(attempt).time)
    return ShadowPriced(problem, Dual(search, problem.low, problem.high).minimise(start)[1])


def _other_starts(problem: Problem) -> Iterator[Values]:
    """Under the mean rule, prices that depend on the destination have several local optima."""
    if problem.network.demand_rule == "route" or problem.allocation in BY_ORIGIN:
        return
    low, high, weights = problem.low, problem.high, problem.weights
    yield np.where(weights > weights.mean(axis=-1, keepdims=True), high, low)
    random = np.random.default_rng(0)
    for _ in range(8 if problem.start.size <= MANY_PRICES and len(low) <= 100 else 0):
        yield random.uniform(low, high)
