"""The level of a tariff, where the elasticity is known only to lie in a range.

The differences between prices gain at any elasticity, and their level is a bet on it. With n rides
in a cell, a fare f, a side effect w and a margin m, a change Δ gains

    n Δ (1 − (f + Δ + w) / m)

That is enough to find the shift of all prices whose worst gain over the range is highest. The
replay then judges it, like any other tariff.
"""

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Matrix
from ..history.rebuilt import Reconstruction
from ..tariffs.tariff import varies_in_time
from .learning import Brief
from .shaping import Shape

_SHIFTS = 13
_KEPT_IF_MEASURED = 0.75
"""A measured elasticity is likeliest in the middle of its interval. So its prices shift only until
they have this share of the best worst gain."""

_WORTH_MAKING = 0.9
"""Of the changes to a tariff in force, the largest that bring this share of the gain are made."""


@dataclass(frozen=True)
class Hedge:
    """``fare`` is the whole fare at the base price, as riders feel it.

    Only the share ``boldness`` of the changes that stations and times call for is made.
    """

    brief: Brief
    base: float
    fare: float
    boldness: float = 1.0

    @classmethod
    def of(cls, rebuilt: Reconstruction, brief: Brief) -> "Hedge":
        return cls(brief, rebuilt.bills.base, rebuilt.bills.felt_fare)

    def tariff(self, best: Matrix, shape: Shape, zones: np.ndarray) -> Matrix:
        """Return the allowed prices that are safest, given each cell's best at one elasticity."""
        belief, change = self.brief.belief, best - self.brief.today
        spread = (belief.high - belief.low) / (belief.high + belief.low)
        kept = self.boldness * (1 - self.brief.method.caution * spread)
        narrowed = best - (1 - kept) * (change - np.average(change, weights=shape.rides))

        def shifted(shift: float) -> Matrix:
            return self._worth_making(shape.allowed(narrowed + shift, zones), shape)

        def worst(prices: Matrix) -> float:
            return min(self._gain(prices, best, shape, e) for e in (belief.low, belief.high))

        if not belief.is_range:
            return shifted(0)
        centre, reach, tried = 0.0, float(np.max(shape.high - shape.low)) / 2, {}
        for _ in ("roughly", "closer", "finely"):
            for shift in centre + reach * np.linspace(-1, 1, _SHIFTS):
                tried[shift] = worst(shifted(shift))
            centre, reach = max(tried, key=lambda s: (tried[s], -abs(s))), 2 * reach / (_SHIFTS - 1)
        if belief.basis == "measured" and tried[centre] > 0:
            enough = _KEPT_IF_MEASURED * tried[centre]
            centre = next(s for s in np.linspace(0, centre, _SHIFTS) if worst(shifted(s)) >= enough)
        return shifted(centre)

    def _gain(self, prices: Matrix, best: Matrix, shape: Shape, elasticity: float) -> float:
        brief, change = self.brief, prices - self.brief.today
        above, effect = brief.today - self.base, 2 * (brief.plain - best)
        worth = self.fare + above + brief.values.ride + change + effect
        margin = brief.belief.margins(elasticity, self.fare, above)
        return float(np.sum(shape.rides * change * (1 - worth / margin)))

    def _worth_making(self, prices: Matrix, shape: Shape) -> Matrix:
        """Leave out small changes to a tariff in force, unless a rule would then be broken."""
        today = self.brief.today
        if not varies_in_time(today) or shape.pools:
            return prices
        if shape.pairs is not None or shape.problem.tiers is not None:
            return prices
        stakes = shape.rides * (prices - today) ** 2
        ranked = np.sort(stakes, axis=None)
        least = ranked[ranked.cumsum().searchsorted((1 - _WORTH_MAKING) * ranked.sum())]
        fits = np.isclose(shape.allowed(today, np.arange(len(today))), today)
        return np.where((stakes < least) & fits, today, prices)
