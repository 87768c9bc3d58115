"""Prices that carry over better to later months.

The optimum trusts every rate, however few trips it was counted from. Here a station with n
departures keeps only n/(n + 2) of its step away from the base price. docs/simulation.md shows
what that gains on trips that the prices have not seen.
"""

import numpy as np

from ..base.errors import InputError
from .problem import Problem
from .search import Attempt, Search

PRIOR_TRIPS = 2


def check_shrinkable(problem: Problem) -> None:
    """Refuse a problem in which shrinking has nothing to go by, or would break a rule."""
    if problem.network.trip_counts is None:
        raise InputError(
            "Shrinking goes by each station's observed trips, and this network has none. "
            "Calibrate it from trips, or do not shrink."
        )
    if problem.allocation not in ("origin", "destination"):
        raise InputError(
            f"Shrinking is not known to help {problem.allocation} prices. Use it for origin or "
            "destination prices."
        )
    if problem.tiers is not None or problem.moves or problem.floor:
        raise InputError(
            "Shrinking would undo tiers, new staff moves and a lowest availability. Leave out "
            "those, or do not shrink."
        )


def shrunk(search: Search, fine: Attempt) -> Attempt:
    """Pull the prices of thinly observed stations towards the base price."""
    problem = search.problem
    trips = np.asarray(problem.network.trip_counts)
    values = problem.start + trips / (trips + PRIOR_TRIPS) * (fine.values - problem.start)
    return search.attempt(np.clip(problem.to_grid(values), problem.low, problem.high))
