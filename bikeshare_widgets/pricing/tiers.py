"""The best list with only a few different prices: what fits on a sign."""

import math
from itertools import combinations

import numpy as np

from ..base.arrays import Vector
from ..base.errors import InputError
from .climb import climb
from .ladder import improve, multiples
from .problem import Problem, Values
from .search import Attempt, Search, best_of
from .spaces import Tiered

_MOST_ROUNDS = 6
_EVERY_SET, _SETS_IMPROVED, _FAR_RUNGS = 400, 8, 12
_MOST_ATTEMPTS, _MOST_WORK = 5_000, 100_000_000
"""The attempts on other sets of levels stay below the one, and times the N² routes the other."""


def best_tiered_prices(search: Search, fine: Attempt, tiers: int) -> Attempt:
    """Cluster the fine optimum, then move the tiers' prices and their members by turns."""
    problem = search.problem
    clustered = in_tiers(problem, fine.values, problem.weights, tiers)
    attempt = best = search.attempt(clustered, fine.moves)
    for _ in range(_MOST_ROUNDS):
        if search.stopped:
            break
        attempt = climb(search, Tiered(problem, attempt.values), attempt)
        if problem.step is not None:
            space = Tiered(problem, attempt.values)
            levels = np.clip(problem.to_grid(space.start), space.low, space.high)
            attempt = search.attempt(space.values(levels), attempt.moves)
        attempt = improve(search, attempt, np.unique(attempt.values))
        if attempt.rank <= best.rank:
            break
        best = attempt
    best = best_of(best, attempt)
    return best if problem.step is None else _on_other_levels(search, fine, best, tiers)


def _on_other_levels(search: Search, fine: Attempt, best: Attempt, tiers: int) -> Attempt:
    """Try other sets of levels, since rounding to a step can merge two tiers or misplace one.

    Each set is judged with every price at its nearest level, and the best few are improved.
    """
    problem = search.problem
    limit = search.attempts + min(_MOST_WORK // len(problem.network.ids) ** 2, _MOST_ATTEMPTS)
    tried: set[tuple[float, ...]] = set()
    before = None
    while best is not before:
        before, ranks = best, {}
        for levels in _sets_near(problem, np.unique(best.values), tiers):
            if search.stopped or search.attempts > limit:
                break
            values = _assign(problem, fine.values, np.array(levels))
            if levels not in tried and np.isfinite(values).all():
                attempt = search.attempt(values, best.moves)
                best, ranks[levels] = best_of(best, attempt), attempt.rank
        for levels in sorted(ranks, key=ranks.__getitem__, reverse=True)[:_SETS_IMPROVED]:
            if search.stopped or search.attempts > limit:
                break
            tried.add(levels)
            start = search.attempt(_assign(problem, fine.values, np.array(levels)), best.moves)
            best = best_of(best, improve(search, start, np.array(levels)))
    return best


def _sets_near(problem: Problem, levels: Vector, tiers: int) -> list[tuple[float, ...]]:
    """Return every set of levels if they are few, or else those that differ from these in one."""
    rungs = np.union1d(multiples(problem), levels)
    rungs = rungs[(rungs >= problem.low.min()) & (rungs <= problem.high.max())]
    if math.comb(len(rungs), min(tiers, len(rungs))) <= _EVERY_SET:
        return list(combinations(rungs.tolist(), min(tiers, len(rungs))))
    near = (rungs.searchsorted(levels) + np.array([[-1], [1]])).clip(0, len(rungs) - 1)
    others = rungs[np.append(near, np.linspace(0, len(rungs) - 1, _FAR_RUNGS, dtype=int))]
    kept = list(combinations(levels.tolist(), min(len(levels), tiers - 1)))[:_FAR_RUNGS]
    sets = (tuple(sorted({*rest, other})) for other in others.tolist() for rest in kept)
    return list(dict.fromkeys(sets))[:_EVERY_SET]


def in_tiers(problem: Problem, fine: Values, weights: Values, tiers: int) -> Values:
    """Return the nearest prices on a few levels. ``fine`` may hold a list in each row."""
    return _assign(problem, fine, _levels(problem, fine, weights, tiers))


def _levels(problem: Problem, fine: Values, weights: Values, tiers: int) -> Vector:
    """Return at most ``tiers`` prices near the fine ones, with one within each price's bounds."""
    levels = problem.to_grid(_cluster(fine.ravel(), weights.ravel(), tiers))
    if np.isfinite(_assign(problem, fine, levels)).all():
        return levels
    needed = _fewest_levels(problem)
    if len(needed) > tiers:
        raise InputError(
            f"The limits call for at least {len(needed)} different prices, more than the "
            f"{tiers} tiers.",
            "Allow more tiers, or widen the limits.",
            "bounds=, --bounds",
        )
    spare = _cluster(fine.ravel(), weights.ravel(), tiers - len(needed))
    return np.append(needed, problem.to_grid(spare))


def _cluster(values: Vector, weights: Vector, count: int) -> Vector:
    """Return the centres of Lloyd's weighted k-means, from an even spread."""
    centres = np.linspace(values.min(), values.max(), 2 * count + 1)[1::2]
    for _ in range(20 if count else 0):
        members = np.searchsorted((centres[1:] + centres[:-1]) / 2, values)
        mass = np.bincount(members, weights, count)
        np.divide(np.bincount(members, weights * values, count), mass, out=centres, where=mass > 0)
    return np.clip(centres, values.min(), values.max())


def _fewest_levels(problem: Problem) -> Vector:
    """Return the fewest prices that put one within each pair of bounds."""
    levels: list[float] = []
    unmet = np.ones(problem.low.shape, dtype=bool)
    while unmet.any():
        levels.append(problem.high[unmet].min())
        unmet &= problem.low > levels[-1]
    return np.array(levels)


def _assign(problem: Problem, fine: Values, levels: Vector) -> Values:
    """Give each price the nearest level within its bounds, or infinity if there is none."""
    values = np.full(fine.shape, np.inf)
    for level in levels:
        allowed = (problem.low <= level) & (level <= problem.high)
        values[allowed & (np.abs(level - fine) < np.abs(values - fine))] = level
    return values
