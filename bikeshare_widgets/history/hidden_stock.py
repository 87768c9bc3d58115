"""One station's stock as a hidden Markov chain on 0 … docks: filter forwards, draw backwards.

Departures stop when a station is empty, and arrivals when it is full. A stretch in which Λ parties
were expected to leave, and none did, is exp(Λ) times as likely at an empty station as at any other.
A lull in arrivals speaks for a full one in the same way. A stretch has at most one crew's visit.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.compiled import compiled, compiled_loosely

Floats = NDArray[np.float32]


class Stretches(NamedTuple):
    """A station's steps, and what is known of the stretch after each.

    ``days`` is the crews' working time in it. The rest say how much likelier its lull is at a
    station that was empty or full: all through, or at first and until a visit.
    """

    steps: NDArray[np.int8]
    days: Floats
    empty: Floats
    empty_at_first: Floats
    full: Floats
    full_at_first: Floats

    @classmethod
    def of(
        cls, steps: NDArray[np.int8], days: Floats, leaving: Floats, coming: Floats
    ) -> "Stretches":
        """Build them from the parties expected to leave and to come in each."""
        return cls(steps, days, *_odds_of_lulls(leaving), *_odds_of_lulls(coming))

    def part(self, which: slice) -> "Stretches":
        return Stretches._make(column[which] for column in self)


class Habits(NamedTuple):
    """For each stock: the crews' visits a day while it lasts, and the chance that one leaves it."""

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
    steps, _, empty, empty_at_first, full, full_at_first = stretches
    (eagerness, aims), one = habits, np.float32(1)
    count, states, top = len(steps), len(aims), len(aims) - 1
    chance = _chance_of_a_visit(stretches, habits)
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
) -> None:
    """Draw one station's stock at the end of each stretch, and the size of the jump in it."""
    steps, days, empty, empty_at_first, full, full_at_first = stretches
    (eagerness, aims), top = habits, len(habits.aims) - 1
    chance = _chance_of_a_visit(stretches, habits)
    level = levels[-1] = _pick(beliefs.stock[-1, 1:-1], random.random())
    for stretch in range(len(levels) - 2, -1, -1):
        level -= steps[stretch + 1]
        levels[stretch] = level
        came = float(beliefs.visited[stretch]) * aims[level]
        stayed = beliefs.stock[stretch, level + 1] * (1.0 - chance[stretch] * eagerness[level])
        if level == 0:
            stayed *= empty[stretch]
        elif level == top:
            stayed *= full[stretch]
        if days[stretch] > 0 and random.random() * (came + stayed) < came:
            odds = beliefs.stock[stretch, 1:-1] * eagerness
            odds[0] *= empty_at_first[stretch]
            odds[top] *= full_at_first[stretch]
            before = _pick(odds, random.random())
            sizes[stretch], level = level - before, before
    sizes[0] = levels[0]


@compiled
def _chance_of_a_visit(stretches: Stretches, habits: Habits) -> Floats:
    """Return it at an eagerness of 1: never quite 0, and below 1 for the most eager crew."""
    days = stretches.days + np.float32(1e-9)
    return days / (np.float32(1) + days * habits.eagerness.max())


@compiled
def _pick(odds: Floats, uniform: float) -> int:
    totals = odds.astype(np.float64).cumsum()
    return np.searchsorted(totals, uniform * totals[-1], side="right")


def _odds_of_lulls(expected: Floats) -> tuple[Floats, Floats]:
    mass = np.minimum(expected, np.float32(25)) + np.float32(1e-3)
    excess = np.expm1(mass)
    return excess + np.float32(1), np.divide(excess, mass, dtype=np.float32)
