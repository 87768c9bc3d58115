"""The best prices by stock, by damped policy iteration on the exact gradient.

With S_i the requests that one unit of price costs, and Δ_i(m) what a station's m-th bike is worth
to the town, the objective has the gradient

    ∂T/∂t_i(m) = P(q_i = m) S_i (t_l − 2 t_i(m) − ride value + Δ_i(m)).

Howard's improvement step moves each price to where that is 0 for the present Δ. Unlike a climb, it
also gives sound prices for the stocks that hardly ever occur. All stations move at once and may
overshoot, so a step that does not pay is halved.
"""

from dataclasses import replace

import numpy as np

from ..base.progress import Monitor
from ..core.outcome import Outcome
from ..core.prices import Prices
from ..core.stock import StockGradient, StockState
from .plan import best_attempt
from .problem import Problem, Values
from .search import Search

_MOST_STEPS = 200
_SHORTEST_STEP = 1e-3
_SETTLED = 1e-9


def best_by_stock(search: Search) -> Outcome:
    """Return the best curves, and never worse ones than the best origin prices."""
    problem = search.problem
    bounds = problem.low.min(axis=1), problem.high.max(axis=1)
    by_origin = replace(problem, allocation="origin", bounds=bounds)
    fixed = best_attempt(Search(by_origin, Monitor(cancel=search.monitor.cancel))).values
    flat = _state(search, fixed[:, None])
    best = _iterate(search, flat, on_grid=False)
    if problem.step is not None:
        starts = flat, _state(search, problem.to_grid(best.prices.values))
        start = max(starts, key=lambda state: _objective(problem, state))
        best = _iterate(search, start, on_grid=True)
    return Outcome(best)


def _iterate(search: Search, state: StockState, on_grid: bool) -> StockState:
    problem, length = search.problem, 1.0
    for _ in range(_MOST_STEPS):
        if search.stopped:
            break
        curvature = 2 * problem.weights * np.maximum(state.chances[:, 1:], 1e-250)
        step = StockGradient(state, problem.ride_value).prices() / curvature
        gain = -np.inf
        while gain < 0:
            if length < _SHORTEST_STEP or search.stopped:
                return state
            values = state.prices.values + length * step
            moved = _state(search, problem.to_grid(values) if on_grid else values)
            gain = _objective(problem, moved) - _objective(problem, state)
            length = length / 2 if gain < 0 else min(1.5 * length, 1)
        state = moved
        if gain < _SETTLED * problem.unit:
            break
    return state


def _state(search: Search, values: Values) -> StockState:
    problem = search.problem
    search.count()
    return StockState(problem.network, Prices.by_stock(np.clip(values, problem.low, problem.high)))


def _objective(problem: Problem, state: StockState) -> float:
    return float(state.availability @ state.income(problem.ride_value))
