"""The order of the search: fine prices first, then steps or tiers, then the staff once more."""

import numpy as np

from ..base.arrays import first_lowest
from ..base.errors import Cancelled, InputError
from ..core.network import Network
from ..core.outcome import Outcome, evaluate
from .climb import climb
from .fine import best_fine_prices, staffings
from .ladder import best_stepped_prices, whole_grid
from .problem import Problem
from .search import Attempt, Search, best_of
from .shrinkage import check_shrinkable, shrunk
from .spaces import Direct, Staff
from .tiers import best_tiered_prices


class UnreachableFloor(InputError):
    """No prices were found that keep every station at the lowest availability asked for."""


def best_attempt(search: Search) -> Attempt:
    """Return the best allowed prices, and never worse ones than an allowed base price."""
    problem = search.problem
    if problem.shrink:
        check_shrinkable(problem)
    base = search.attempt(problem.start)
    best = fine = best_fine_prices(search, base)
    if problem.shrink:
        best = shrunk(search, fine)
    elif problem.tiers is not None:
        best = best_tiered_prices(search, fine, problem.tiers)
    elif problem.step is not None:
        best = best_stepped_prices(search, fine)
    if problem.step is not None and not problem.shrink:
        best = whole_grid(search, best)
    if problem.moves and best is not fine:
        fixed = Direct(problem, best.values, np.zeros_like(problem.free))
        best = best_of(*(climb(search, fixed, best, staff) for staff in staffings(problem, best)))
    if _on_the_ladder(problem, base):
        best = best_of(base, best)
    if best.shortfall:
        raise Cancelled if search.stopped else _unreachable(problem, best)
    return best


def outcome_of(problem: Problem, attempt: Attempt) -> Outcome:
    """Return an attempt's outcome, on a network that has the attempt's staff moves."""
    if attempt.moves is None:
        return Outcome(attempt.state)
    return evaluate(_staffed(problem, attempt), attempt.state.prices)


def _staffed(problem: Problem, attempt: Attempt) -> Network:
    staff = Staff(problem, attempt.state.moves)
    removals, deliveries = np.split(np.where(staff.start > 100 * staff.low, staff.start, 0), 2)
    try:
        return problem.network.replace(removals=removals, deliveries=deliveries)
    except InputError:  # The tiny moves are all that holds the network together.
        removals, deliveries = np.split(staff.start, 2)
        return problem.network.replace(removals=removals, deliveries=deliveries)


def _on_the_ladder(problem: Problem, attempt: Attempt) -> bool:
    stepped = (problem.to_grid(attempt.values) == attempt.values) | (problem.low == problem.high)
    few = problem.tiers is None or len(np.unique(attempt.values)) <= problem.tiers
    return bool(stepped.all()) and few


def _unreachable(problem: Problem, closest: Attempt) -> UnreachableFloor:
    availability = closest.state.availability
    freedoms = ["widen the limits", "add bikes"]
    if problem.step is not None or problem.tiers is not None:
        freedoms.append("allow finer prices")
    if not problem.moves:
        freedoms.append("let the staff moves change")
    worst = problem.network.names[first_lowest(availability)]
    return UnreachableFloor(
        f"No {problem.allocation} prices were found that keep every station's availability at "
        f'{100 * problem.floor:g}%. "{worst}" stands in '
        f"the way: the closest prices leave it at {np.floor(1000 * availability.min()) / 10:g}%. "
        f"Lower the floor, {', '.join(freedoms[:-1])} or {freedoms[-1]}."
    )
