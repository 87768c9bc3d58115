"""How crews serve each station, drawn from what its trips leave open.

One station is refilled within the hour, and its neighbour waits for days. With one pace for both,
the first would seem empty too long and the second too briefly. So each station has its own traits.
A trait takes one of a few values, and the stations teach one another how common each value is.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from .hidden_stock import Filtered, Floats, Habits, Stretches, forward_filter

_PACES = (0.3, 0.8, 2.0, 5.0, 12.0)
_VALUES = (_PACES, _PACES, (0.05, 0.3, 1.2), (0.04, 0.12, 0.25))
"""The visits a day to a station that is nearly empty, nearly full and half full, and how far from
the aim they leave it, as a share of the docks."""

_STATIONS_IN_PRIOR = 20
_CARELESS_SHARE, _CARELESS_SPREAD = 0.4, 0.25
"""Some visits miss the aim widely at any station, as when the truck runs out."""

_FEWEST_DOCKS, _MOST_DOCKS = 3, 100
_DOUBT_IN_DOCKS = 0.4
"""The standard deviation of the logarithm of a station's docks, where they were only assumed."""


class Service:
    """The latest guess at each station's traits, of which the last is its docks.

    Docks change only where they were ``assumed``. Crews ``aim`` to leave that share of them filled.
    """

    def __init__(self, docks: NDArray[np.int64], assumed: NDArray[np.bool_], aim: float) -> None:
        self._given = np.clip(docks, _FEWEST_DOCKS, _MOST_DOCKS)
        self._assumed, self._aim = assumed, aim
        middles = [np.full(len(docks), values[len(values) // 2]) for values in _VALUES]
        self.traits: Matrix = np.column_stack([*middles, self._given])

    @property
    def docks(self) -> NDArray[np.int64]:
        return self.traits[:, -1].astype(np.int64)

    def redraw(
        self, stations: Sequence[Stretches], random: np.random.Generator
    ) -> Iterator[tuple[Habits, Filtered]]:
        """Take a Metropolis step in each trait, and yield what each station's traits lead to."""
        rows = zip(stations, self.traits, *self._offers(random), strict=True)
        for stretches, traits, offers, hurdles in rows:
            filtered = forward_filter(stretches, self._habits(traits))
            for trait in np.flatnonzero(offers != traits):
                before, traits[trait] = traits[trait], offers[trait]
                rival = forward_filter(stretches, self._habits(traits))
                if rival.log_likelihood - filtered.log_likelihood > hurdles[trait]:
                    filtered = rival
                else:
                    traits[trait] = before
            yield self._habits(traits), filtered

    def _offers(self, random: np.random.Generator) -> tuple[Matrix, Matrix]:
        """Draw other traits, and the gain in log likelihood at which each is taken.

        Values are offered as often as they are expected, so only the docks' prior enters a hurdle.
        """
        offers, docks = np.empty_like(self.traits), self.docks
        hurdles = -random.exponential(size=offers.shape)
        for trait, values in enumerate(_VALUES):
            counts = (self.traits[:, [trait]] == values).sum(axis=0)
            shares = random.dirichlet(counts + _STATIONS_IN_PRIOR / len(values))
            offers[:, trait] = random.choice(values, len(docks), p=shares)
        other = docks + random.choice((-1, 1), len(docks)) * random.integers(1, 9, len(docks))
        possible = self._assumed & (other >= _FEWEST_DOCKS) & (other <= _MOST_DOCKS)
        offers[:, -1] = np.where(possible, other, docks)
        both = np.array([docks, offers[:, -1]])
        prior = -0.5 * (np.log(both / self._given) / _DOUBT_IN_DOCKS) ** 2 - np.log(both)
        hurdles[:, -1] += prior[0] - prior[1]
        return offers, hurdles

    def _habits(self, traits: NDArray[np.float64]) -> Habits:
        *paces, spread, docks = traits.tolist()
        return Habits(_eagerness(int(docks), *paces), _aims(int(docks), self._aim, spread))


@lru_cache(4096)
def _eagerness(docks: int, empty: float, full: float, between: float) -> Floats:
    shares, paces = np.arange(docks + 1) / docks, np.log([empty, between, between, full])
    return np.exp(np.interp(shares, (0.1, 0.35, 0.65, 0.9), paces)).astype(np.float32)


@lru_cache(1024)
def _aims(docks: int, aim: float, spread: float) -> Floats:
    shares = np.arange(1, docks + 1) / docks
    bells = np.exp(-0.5 * ((shares - aim) / np.array([[spread], [_CARELESS_SPREAD]])) ** 2)
    weights = np.array([1 - _CARELESS_SHARE, _CARELESS_SHARE]) / bells.sum(axis=1)
    return np.append(0, weights @ bells).astype(np.float32)
