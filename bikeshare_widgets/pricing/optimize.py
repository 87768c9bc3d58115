"""Finding the prices that earn most."""

import warnings
from threading import Event

from numpy.typing import ArrayLike

from ..base.progress import Monitor, Progress
from ..core.network import Network
from .bound import upper_bound
from .optimum import Optimum
from .plan import best_attempt, outcome_of
from .problem import Problem
from .search import Search
from .stock import best_by_stock


def optimize(
    network: Network,
    allocation: str = "origin",
    *,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    step: float | None = None,
    tiers: int | None = None,
    ride_value: float = 0.0,
    moves: bool = False,
    min_availability: float | None = None,
    shrink: bool = False,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Optimum:
    """Return the prices with the highest profit, and a bound on all others.

    The result is the same on every run, and never worse than the base price if that is allowed.

    Parameters
    ----------
    allocation : "uniform", "origin", "destination", "route" or "stock"
        What a ride's price depends on. Prices by stock take bounds, a step and a ride value only.
    bounds : (lowest, highest)
        Each is a number, or has one for each station (for routes: each origin, or each route).
        Equal bounds fix a price. By default 0.6·t₀ and t₀ + 0.6·(t_l − t₀).
    step : number
        Prices that are free to move are multiples of this.
    tiers : int
        The list holds at most this many different prices.
    ride_value : number
        Counts each ride as worth this much on top of its fare, which trades money for rides.
    moves : bool
        Also choose the staff moves, at the network's ``move_cost``.
    min_availability : number
        At every station, at least this share of customers finds a bike.
    shrink : bool
        Pull the origin or destination prices of thinly observed stations towards the base price.
        They earn a little less by formula, and tend to earn more in later months.
    progress : callable
        Called with the share of the work that is done.
    cancel : threading.Event
        Set it to stop early and keep the best prices so far. If none of those meets
        ``min_availability`` yet, `Cancelled` is raised.
    """
    problem = Problem(
        network, allocation, bounds, step, tiers, ride_value, moves, min_availability, shrink
    )
    best = find_optimum(problem, Monitor(progress, cancel))
    for warning in best.warnings:
        warnings.warn(warning, stacklevel=2)
    return best


def find_optimum(problem: Problem, monitor: Monitor) -> Optimum:
    """Solve a problem, leaving it to the caller to show the result's warnings."""
    search = Search(problem, monitor)
    if problem.allocation == "stock":
        best = Optimum(problem, best_by_stock(search), None, search.stopped)
    else:
        attempt = best_attempt(search)
        outcome, cancelled = outcome_of(problem, attempt), search.stopped
        best = Optimum(problem, outcome, upper_bound(search, attempt), cancelled)
    search.report(1.0)
    return best
