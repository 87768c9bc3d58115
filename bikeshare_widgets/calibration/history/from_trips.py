"""The staff's jumps from the timing of trips alone.

Departures stop when a station is empty, and resume just after an arrival. So the stock is a hidden
Markov chain on 0 … docks: a stretch in which Λ parties were expected and none left has likelihood
exp(−Λ) with a bike, and 1 without. Crews come at a fitted rate, sooner to a station that is nearly
empty or full, and leave a stock near their aim. The sampler filters forwards, and draws backwards.
"""

import numpy as np
from numpy.typing import NDArray

from ...base.compiled import compiled, compiled_loosely
from .calendar import DAY
from .crews import Crews
from .timeline import Timeline

Floats = NDArray[np.float32]

EAGERNESS = 5.0
"""How many times as often crews come to an empty or full station as to a half-full one."""

SPREAD = 0.25
"""How far the stock that a visit leaves lies from the aim, as a share of the docks."""

_FIRST_GUESS_PER_DAY = 0.5
_MOST_DOCKS = 100


class TripSampler:
    """Holds the latest guess. ``levels`` is the stock at the end of each stretch."""

    def __init__(self, timeline: Timeline, docks: NDArray[np.int64], aim: float) -> None:
        self._timeline, self._crews = timeline, Crews(timeline)
        self._docks = np.clip(docks, 3, _MOST_DOCKS)
        self._habits = {size: _habits(size, aim) for size in set(self._docks.tolist())}
        self._chances = self._crews.lengths * np.float32(_FIRST_GUESS_PER_DAY / DAY)
        self.levels = np.zeros(len(timeline.time), np.int16)

    def draw(self, expected: Floats, random: np.random.Generator) -> NDArray[np.int16]:
        """Draw the paths again, and return the jump in each stretch."""
        firsts, sizes = self._timeline.firsts, np.zeros_like(self.levels)
        columns = self._timeline.step, expected, self._chances, self.levels, sizes
        eagerness = np.empty(len(self._docks), np.float32)
        for station, docks in enumerate(self._docks):
            own = [column[firsts[station] : firsts[station + 1]] for column in columns]
            eagerness[station] = _draw_path(*own, *self._habits[docks], random)
        visits = np.flatnonzero(sizes)
        visits = visits[self._crews.lengths[visits] > 0]
        self._chances = self._crews.chances(visits) / eagerness.repeat(np.diff(firsts))
        return sizes


def _habits(docks: int, aim: float) -> tuple[Floats, Floats]:
    """Return for each stock how eager crews are to come, and the chance that they leave it."""
    shares = np.arange(docks + 1) / docks
    eagerness = EAGERNESS ** np.interp(shares, (0.1, 0.35, 0.65, 0.9), (1, 0, 0, 1))
    aims = np.exp(-0.5 * ((shares - aim) / SPREAD) ** 2)
    aims[0] = 0
    return eagerness.astype(np.float32), (aims / aims.sum()).astype(np.float32)


@compiled_loosely
def _draw_path(
    steps: NDArray[np.int8],
    expected: Floats,
    chances: Floats,
    levels: NDArray[np.int16],
    sizes: NDArray[np.int16],
    eagerness: Floats,
    aims: Floats,
    random: np.random.Generator,
) -> float:
    """Draw one station's ``levels`` and ``sizes``, and return how eager crews were on average."""
    count, states, one = len(steps), len(aims), np.float32(1)
    chance = np.minimum(chances + np.float32(1e-9), one / (eagerness.max() + one))
    mass = np.minimum(expected, np.float32(25)) + np.float32(1e-3)
    stocked = np.exp(-mass)  # The likelihood of a stretch with a bike throughout,
    refilled = (one - stocked) / mass  # and of one that began empty.

    # Row i is the belief at the start of stretch i. A step shifts it, into a spare column.
    beliefs = np.zeros((count, states + 2), np.float32)
    beliefs[0, 1:-1] = aims + 0.5 / states
    visited = np.empty(count, np.float32)
    for stretch in range(count - 1):
        total = wanting = np.float32(0)
        for stock in range(1, states):
            total += beliefs[stretch, stock + 1]
            wanting += beliefs[stretch, stock + 1] * eagerness[stock]
        empty, rate = beliefs[stretch, 1], chance[stretch]
        scale = one / (total + empty)
        visited[stretch] = wanting * stocked[stretch] + empty * eagerness[0] * refilled[stretch]
        comes, stays = scale * rate * visited[stretch], scale * stocked[stretch]
        now, then = beliefs[stretch, 1:], beliefs[stretch + 1, 1 + steps[stretch + 1] :]
        for stock in range(states):
            then[stock] = now[stock] * stays * (one - rate * eagerness[stock]) + comes * aims[stock]
        then[0] = empty * scale * (one - rate * eagerness[0])

    level = levels[count - 1] = _pick(beliefs[count - 1, 1:-1], random.random())
    eager = 0.0
    for stretch in range(count - 2, -1, -1):
        level -= steps[stretch + 1]
        levels[stretch], rate = level, chance[stretch]
        eager += chances[stretch] * eagerness[level]
        came = float(rate) * visited[stretch] * aims[level]
        stayed = beliefs[stretch, level + 1] * stocked[stretch] * (1.0 - rate * eagerness[level])
        if chances[stretch] > 0 and random.random() * (came + stayed) < came:
            odds = beliefs[stretch, 1:-1] * eagerness
            odds[0] *= refilled[stretch] / stocked[stretch]
            before = _pick(odds, random.random())
            sizes[stretch], level = level - before, before
    sizes[0] = levels[0]
    return eager / chances.sum()


@compiled
def _pick(odds: Floats, uniform: float) -> int:
    totals = odds.astype(np.float64).cumsum()
    return np.searchsorted(totals, uniform * totals[-1], side="right")
