"""Prices that must come from a ladder of allowed levels: multiples of a step, or a few tiers."""

import itertools
import math

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector, largest
from .problem import Problem, Values
from .search import Attempt, Search, best_of

_WHOLE_GRID = 40_000
"""Every list is tried if the lists times the stations are no more than this, as 6⁵ × 5 is."""

_FEW_PRICES = 64
_MOST_ATTEMPTS = 600
_MOST_WORK = 60_000_000
"""The attempts of one improvement times the N² routes stay below this, if 40 attempts allow it."""


def best_stepped_prices(search: Search, fine: Attempt) -> Attempt:
    """Round the fine optimum in several ways, and improve the best one step at a time."""
    problem = search.problem
    thresholds = (0.5,) if search.stopped else (0.5, 0.35, 0.65, 0.2, 0.8)
    roundings = (
        np.clip(problem.to_grid(fine.values, threshold), problem.low, problem.high)
        for threshold in thresholds
    )
    best = max((search.attempt(values, fine.moves) for values in roundings), key=lambda t: t.rank)
    return improve(search, best, multiples(problem))


def whole_grid(search: Search, best: Attempt) -> Attempt:
    """Try every list of multiples of the step, if there are few enough."""
    problem, ladder = search.problem, multiples(search.problem)
    if problem.free.sum() > math.log2(_WHOLE_GRID):
        return best
    ranges = zip(problem.low[problem.free], problem.high[problem.free], strict=True)
    choices = [ladder[(low <= ladder) & (ladder <= high)] for low, high in ranges]
    if math.prod(map(len, choices)) * len(problem.network.ids) > _WHOLE_GRID:
        return best
    for choice in itertools.product(*choices):
        if search.stopped:
            break
        values = best.values.copy()
        values[problem.free] = choice
        if problem.tiers is None or len(np.unique(values)) <= problem.tiers:
            attempt = search.attempt(values, best.moves)
            if best.shortfall or attempt.ceiling() > best.objective:
                best = best_of(best, attempt)
    return best


def improve(search: Search, best: Attempt, ladder: Vector) -> Attempt:
    """Move prices one rung up or down for as long as that pays.

    The gradient says which moves look best. They are tried in batches that grow while they pay,
    and shrink when they do not. Among a few prices, every single move is tried in the end.
    """
    problem = search.problem
    few = problem.free.sum() <= _FEW_PRICES
    rungs, gains = _promising_moves(problem, best, ladder)
    refused = np.zeros(gains.size, dtype=bool)
    batch = 1
    for _ in range(min(max(_MOST_WORK // len(problem.network.ids) ** 2, 40), _MOST_ATTEMPTS)):
        open_moves = np.flatnonzero((gains > (-np.inf if few else 0)) & ~refused)
        if search.stopped or not open_moves.size:
            break
        batch = min(batch, open_moves.size)
        chosen = open_moves[largest(gains[open_moves], batch)]
        values = best.values.copy()
        values.flat[chosen % values.size] = rungs[chosen]
        attempt = search.attempt(values, best.moves)
        if attempt.rank > best.rank:
            best, batch = attempt, 2 * batch
            rungs, gains = _promising_moves(problem, best, ladder)
            refused &= not few
        elif batch > 1:
            batch //= 2
        else:
            refused[chosen] = True
    return best


def _promising_moves(problem: Problem, attempt: Attempt, ladder: Vector) -> tuple[Vector, Vector]:
    """Return each price's rung below, then each one's rung above, with the gains to expect."""
    availability = attempt.state.availability
    slopes = attempt.gradient(
        np.where(availability < problem.floor, 1e3 * problem.unit, 0.0)
    ).prices()
    padded = np.concatenate([[-np.inf], ladder, [np.inf]])
    below = padded[np.searchsorted(ladder, attempt.values, side="left")]
    above = padded[np.searchsorted(ladder, attempt.values, side="right") + 1]
    rungs: Values = np.stack([below, above])
    allowed: NDArray[np.bool_] = problem.free & (problem.low <= rungs) & (rungs <= problem.high)
    steps = np.where(allowed, rungs - attempt.values, 0)
    gains = steps * (slopes - availability.min() * problem.weights * steps)
    return rungs.ravel(), np.where(allowed, gains, -np.inf).ravel()


def multiples(problem: Problem) -> Vector:
    """Return the multiples of the step, from just below the bounds to just above them."""
    assert problem.step is not None
    low, high = problem.low.min(), problem.high.max()
    return problem.to_grid(np.arange(low - problem.step, high + 2 * problem.step, problem.step))
