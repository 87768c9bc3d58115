"""One station's stock as a hidden Markov chain on 0 … docks, and paths drawn from it.

Departures stop when a station is empty, and arrivals when it is full. A stretch in which Λ parties
were expected to leave, and none did, is exp(Λ) times as likely at an empty station as at any other.
A lull in arrivals speaks for a full one in the same way. A stretch has at most one crew's visit.

The method is forward filtering, backward sampling (Carter and Kohn 1994, Frühwirth-Schnatter 1994).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from ..base.compiled import compiled, compiled_loosely, inner

Floats = NDArray[np.float32]

_ONE = np.float32(1)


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


class Filtered(NamedTuple):
    """The odds of each stock as each stretch begins, of a visit in it, and of the whole log.

    A step shifts a row of ``stock``, which has a spare column on either side for that. ``chance``
    is that of a visit at an eagerness of 1: never quite 0, and below 1 for the most eager crew.
    """

    stock: Floats
    visited: Floats
    chance: Floats
    log_likelihood: float


def forward_filter(stretches: Stretches, habits: Habits) -> Filtered:
    """Carry the distribution of one station's stock forwards through its stretches."""
    count, states = len(stretches.steps), len(habits.aims)
    days = stretches.days + np.float32(1e-9)
    chance = days / (_ONE + days * habits.eagerness.max())
    odds = np.zeros((count, states + 2), np.float32)
    odds[0, 1:-1] = habits.aims + 0.5 / states
    visited, totals = np.empty(count, np.float32), np.empty(count)
    _filter(stretches, habits, chance, odds, visited, totals)
    return Filtered(odds, visited, chance, float(np.log(totals).sum()))


@compiled
def _filter(
    stretches: Stretches,
    habits: Habits,
    chance: Floats,
    odds: Floats,
    visited: Floats,
    totals: Vector,
) -> None:
    steps, _, empty, empty_at_first, full, full_at_first = stretches
    (eagerness, aims), top = habits, len(habits.aims) - 1
    for stretch in range(len(steps)):
        now = odds[stretch]
        total, wanting = _sums(now, eagerness)
        totals[stretch] = total
        if stretch + 1 == len(steps):
            break
        wanting += now[1] * eagerness[0] * (empty_at_first[stretch] - _ONE)
        wanting += now[top + 1] * eagerness[top] * (full_at_first[stretch] - _ONE)
        rate, scale = chance[stretch], _ONE / total
        visited[stretch] = rate * wanting
        # An index that cannot be negative lets the compiler take several stocks at a time.
        then, shift = odds[stretch + 1], (1 + steps[stretch + 1]) & 3
        for stock in range(len(aims)):
            then[stock + shift] = now[stock + 1] * scale * (_ONE - rate * eagerness[stock])
        then[shift] *= empty[stretch]
        then[top + shift] *= full[stretch]
        comes = visited[stretch] * scale
        for stock in range(len(aims)):
            then[stock + shift] += comes * aims[stock]


@compiled_loosely
def _sums(odds: Floats, eagerness: Floats) -> tuple[np.float32, np.float32]:
    """Add in 64 bits and round to 32, so that the processor's order of adding does not show."""
    total = wanting = 0.0
    for stock in range(len(eagerness)):
        total += odds[stock + 1]
        wanting += odds[stock + 1] * eagerness[stock]
    return np.float32(total), np.float32(wanting)


def backward_sample(
    stretches: Stretches,
    habits: Habits,
    filtered: Filtered,
    levels: NDArray[np.int16],
    sizes: NDArray[np.int16],
    random: np.random.Generator,
) -> None:
    """Draw one station's stock at the end of each stretch, and the size of the jump in it."""
    uniform, weights = random.random((len(levels), 2)), np.empty(len(habits.aims))
    _sample(stretches, habits, filtered, uniform, weights, levels, sizes)


@compiled
def _sample(
    stretches: Stretches,
    habits: Habits,
    filtered: Filtered,
    uniform: Matrix,
    weights: Vector,
    levels: NDArray[np.int16],
    sizes: NDArray[np.int16],
) -> None:
    steps, days, empty, empty_at_first, full, full_at_first = stretches
    (eagerness, aims), top = habits, len(habits.aims) - 1
    odds, visited, chance, _ = filtered
    for stock in range(len(aims)):
        weights[stock] = odds[-1, stock + 1]
    level = levels[-1] = _pick(weights, uniform[-1, 0])
    for stretch in range(len(levels) - 2, -1, -1):
        level -= steps[stretch + 1]
        levels[stretch] = level
        came = 1.0 * visited[stretch] * aims[level]
        stayed = odds[stretch, level + 1] * (1.0 - chance[stretch] * eagerness[level])
        if level == 0:
            stayed *= empty[stretch]
        elif level == top:
            stayed *= full[stretch]
        if days[stretch] > 0 and uniform[stretch, 0] * (came + stayed) < came:
            for stock in range(len(aims)):
                weights[stock] = odds[stretch, stock + 1] * eagerness[stock]
            weights[0] *= empty_at_first[stretch]
            weights[top] *= full_at_first[stretch]
            before = _pick(weights, uniform[stretch, 1])
            sizes[stretch], level = level - before, before
    sizes[0] = levels[0]


@inner
def _pick(weights: Vector, uniform: float) -> int:
    """Draw an index by inversion. The weights are left as their running sums."""
    for index in range(1, len(weights)):
        weights[index] += weights[index - 1]
    picked = 0
    while picked + 1 < len(weights) and weights[picked] <= uniform * weights[-1]:
        picked += 1
    return picked


def _odds_of_lulls(expected: Floats) -> tuple[Floats, Floats]:
    mass = np.minimum(expected, 25, dtype=float) + 1e-3
    excess = np.expm1(mass)  # In 32 bits its last digit would depend on the processor.
    return (excess + 1).astype(np.float32), (excess / mass).astype(np.float32)
