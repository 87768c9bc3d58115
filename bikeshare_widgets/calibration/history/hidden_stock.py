"""One station's stock as a hidden Markov chain on 0 … docks: filter forwards, draw backwards.

Departures stop when a station is empty, and arrivals when it is full. A stretch in which Λ parties
were expected to leave, and none did, is exp(Λ) times as likely at an empty station as at any other.
A lull in arrivals speaks for a full one in the same way. A stretch has at most one crew's visit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.compiled import compiled, compiled_loosely

Floats = NDArray[np.float32]


class Stretches(NamedTuple):
    """A station's steps, and the departures, arrivals and visits to expect after each."""

    steps: NDArray[np.int8]
    leaving: Floats
    coming: Floats
    visits: Floats


class Habits(NamedTuple):
    """For each stock: how eager crews are to come, and the chance that they leave it."""

    eagerness: Floats
    aims: Floats


class Beliefs(NamedTuple):
    """The odds of each stock as each stretch begins, of a visit in it, and of the whole log.

    A step shifts a row of ``stock``, which has a spare column on either side for that.
    """

    stock: Floats
    visited: Floats
    log_likelihood: float


@compiled_loosely
def believe(stretches: Stretches, habits: Habits) -> Beliefs:
    """Carry the belief about one station's stock forwards through its stretches."""
    (eagerness, aims), steps, one = habits, stretches.steps, np.float32(1)
    count, states, top = len(steps), len(aims), len(aims) - 1
    chance = _chance_of_a_visit(stretches, habits)
    empty, empty_at_first = _odds_of_lulls(stretches.leaving)
    full, full_at_first = _odds_of_lulls(stretches.coming)
    beliefs = np.zeros((count, states + 2), np.float32)
    beliefs[0, 1:-1] = aims + 0.5 / states
    visited, totals = np.empty(count, np.float32), np.empty(count, np.float32)
    for stretch in range(count - 1):
        now, then = beliefs[stretch, 1:], beliefs[stretch + 1, 1 + steps[stretch + 1] :]
        total = wanting = np.float32(0)
        for stock in range(states):
            total += now[stock]
            wanting += now[stock] * eagerness[stock]
        wanting += now[0] * eagerness[0] * (empty_at_first[stretch] - one)
        wanting += now[top] * eagerness[top] * (full_at_first[stretch] - one)
        rate, scale = chance[stretch], one / total
        visited[stretch], totals[stretch] = rate * wanting, total
        for stock in range(states):
            then[stock] = now[stock] * scale * (one - rate * eagerness[stock])
        then[0] *= empty[stretch]
        then[top] *= full[stretch]
        comes = visited[stretch] * scale
        for stock in range(states):
            then[stock] += comes * aims[stock]
    totals[-1] = beliefs[-1, 1:-1].sum()
    return Beliefs(beliefs, visited, np.log(totals).astype(np.float64).sum())


@compiled
def draw_path(
    stretches: Stretches,
    habits: Habits,
    beliefs: Beliefs,
    levels: NDArray[np.int16],
    sizes: NDArray[np.int16],
    random: np.random.Generator,
) -> float:
    """Draw one station's ``levels`` and ``sizes``, and return how eager crews were on average."""
    (eagerness, aims), top, eager = habits, len(habits.aims) - 1, 0.0
    chance = _chance_of_a_visit(stretches, habits)
    empty, empty_at_first = _odds_of_lulls(stretches.leaving)
    full, full_at_first = _odds_of_lulls(stretches.coming)
    level = levels[-1] = _pick(beliefs.stock[-1, 1:-1], random.random())
    for stretch in range(len(levels) - 2, -1, -1):
        level -= stretches.steps[stretch + 1]
        levels[stretch], visits = level, stretches.visits[stretch]
        came = float(beliefs.visited[stretch]) * aims[level]
        stayed = beliefs.stock[stretch, level + 1] * (1.0 - chance[stretch] * eagerness[level])
        if level == 0:
            stayed *= empty[stretch]
        elif level == top:
            stayed *= full[stretch]
        if visits > 0 and random.random() * (came + stayed) < came:
            odds = beliefs.stock[stretch, 1:-1] * eagerness
            odds[0] *= empty_at_first[stretch]
            odds[top] *= full_at_first[stretch]
            before = _pick(odds, random.random())
            sizes[stretch], level = level - before, before
        eager += visits * eagerness[level]  # By now the stock that a crew would have seen.
    sizes[0] = levels[0]
    return eager / stretches.visits.sum()


@compiled
def _chance_of_a_visit(stretches: Stretches, habits: Habits) -> Floats:
    """Return it for a half-full station: never quite 0, and below 1 for the most eager crew."""
    one = np.float32(1)
    return np.minimum(stretches.visits + np.float32(1e-9), one / (habits.eagerness.max() + one))


@compiled
def _odds_of_lulls(expected: Floats) -> tuple[Floats, Floats]:
    """Return how much likelier each lull is if nobody could come: at all, or until a visit."""
    mass = np.minimum(expected, np.float32(25)) + np.float32(1e-3)
    excess = np.expm1(mass)
    return excess + np.float32(1), (excess / mass).astype(np.float32)


@compiled
def _pick(odds: Floats, uniform: float) -> int:
    totals = odds.astype(np.float64).cumsum()
    return np.searchsorted(totals, uniform * totals[-1], side="right")
