"""The staff's jumps from the timing of trips alone, through the chain of `hidden_stock`.

Crews come at a fitted rate, sooner to a station that is nearly empty or full, and leave a stock
near their aim.
"""

from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from .calendar import DAY
from .crews import Crews
from .hidden_stock import Beliefs, Floats, Habits, Stretches, believe, draw_path
from .returns import Returns
from .timeline import Timeline

EAGERNESS = 5.0
"""How many times as often crews come to an empty or full station as to a half-full one."""

SPREAD = 0.25
"""How far the stock that a visit leaves lies from the aim, as a share of the docks."""

_FIRST_GUESS_PER_DAY = 0.5
_FEWEST_DOCKS, _MOST_DOCKS = 3, 100
_DOUBT_IN_DOCKS = 0.4
"""The standard deviation of the logarithm of a station's docks, where they were only assumed."""


class TripSampler:
    """Holds the latest guess. ``levels`` is the stock at the end of each stretch.

    Docks that are only ``assumed`` are drawn too.
    """

    def __init__(
        self,
        timeline: Timeline,
        returns: Returns,
        docks: NDArray[np.int64],
        assumed: NDArray[np.bool_],
        aim: float,
    ) -> None:
        self._timeline, self._returns, self._crews = timeline, returns, Crews(timeline)
        self._given = np.clip(docks, _FEWEST_DOCKS, _MOST_DOCKS)
        self._docks, self._assumed = self._given.copy(), assumed
        self._habits = cache(partial(_habits, aim=aim))
        self._chances = self._crews.lengths * np.float32(_FIRST_GUESS_PER_DAY / DAY)
        self.levels = np.zeros(len(timeline.time), np.int16)

    def draw(self, expected: Floats, random: np.random.Generator) -> NDArray[np.int16]:
        """Draw the paths again, and return the jump in each stretch."""
        firsts, sizes = self._timeline.firsts, np.zeros_like(self.levels)
        coming = self._returns.expected(self.levels, self._docks, random)
        district = Stretches(self._timeline.step, expected, coming, self._chances)
        eagerness = np.empty(len(self._docks), np.float32)
        for station in range(len(self._docks)):
            own = slice(firsts[station], firsts[station + 1])
            stretches = Stretches._make(column[own] for column in district)
            beliefs = self._filter(station, stretches, random)
            habits, path = self._habits(self._docks[station]), (self.levels[own], sizes[own])
            eagerness[station] = draw_path(stretches, habits, beliefs, *path, random)
        visits = np.flatnonzero(sizes)
        visits = visits[self._crews.lengths[visits] > 0]
        self._chances = self._crews.chances(visits) / eagerness.repeat(np.diff(firsts))
        return sizes

    def _filter(self, station: int, stretches: Stretches, random: np.random.Generator) -> Beliefs:
        """Filter a station. Assumed docks take a Metropolis step on the way."""
        docks = self._docks[station]
        beliefs = believe(stretches, self._habits(docks))
        if not self._assumed[station]:
            return beliefs
        other = docks + random.choice((-1, 1)) * random.integers(1, 9)
        if not _FEWEST_DOCKS <= other <= _MOST_DOCKS:
            return beliefs
        rival = believe(stretches, self._habits(other))
        both = np.array([docks, other])
        prior = -0.5 * (np.log(both / self._given[station]) / _DOUBT_IN_DOCKS) ** 2 - np.log(both)
        gain = rival.log_likelihood - beliefs.log_likelihood + prior[1] - prior[0]
        if gain < -random.exponential():
            return beliefs
        self._docks[station] = other
        return rival


def _habits(docks: int, aim: float) -> Habits:
    shares = np.arange(docks + 1) / docks
    eagerness = EAGERNESS ** np.interp(shares, (0.1, 0.35, 0.65, 0.9), (1, 0, 0, 1))
    aims = np.exp(-0.5 * ((shares - aim) / SPREAD) ** 2)
    aims[0] = 0
    return Habits(eagerness.astype(np.float32), (aims / aims.sum()).astype(np.float32))
