"""The level of a tariff, where the elasticity is known only to lie in a range.

The differences between prices gain at any elasticity, and their level is a bet on it. With n rides
in a cell, a fare f, a side effect w and a margin m, a change Δ gains

    n Δ (1 − (f + Δ + w) / m)

That is enough to find the shift of all prices whose worst gain over the range is highest: Wald's
maximin. The replay then judges it, like any other tariff.
"""

import numpy as np

from ...base.arrays import Matrix
from ...tariffs.tariff import varies_in_time
from .learning import Learner
from .rules import Rules

_SHIFTS = 13
_KEPT_IF_MEASURED = 0.75
"""A measured elasticity is likeliest in the middle of its interval. So its prices shift only until
they have this share of the best worst gain."""

_WORTH_MAKING = 0.9
"""Of the changes to a tariff in force, the largest that bring this share of the gain are made."""


def safest(learner: Learner, rules: Rules, best: Matrix, boldness: float = 1.0) -> Matrix:
    """Return the allowed prices that are safest, given each cell's best at one elasticity.

    Only the share ``boldness`` of the changes that stations and times call for is made.
    """
    belief, change, zones = learner.riders.belief, best - rules.today, rules.zones_for(best)
    spread = (belief.high - belief.low) / (belief.high + belief.low)
    kept = boldness * (1 - learner.caution * spread)
    narrowed = best - (1 - kept) * (change - rules.level_of(change))

    def shifted(shift: float) -> Matrix:
        return _worth_making(rules, rules.allowed_near(narrowed + shift, zones))

    fare, above = learner.rebuilt.bills.felt_fare, rules.today - learner.rebuilt.bills.base
    worth = fare + above + learner.values.ride + 2 * (learner.plain - best)
    margins = [belief.margins(end, fare, above) for end in (belief.low, belief.high)]

    def worst(shift: float) -> float:
        dearer = shifted(shift) - rules.today
        return min(
            float(np.sum(rules.rides * dearer * (1 - (worth + dearer) / m))) for m in margins
        )

    if not belief.is_range:
        return shifted(0)
    centre, reach, tried = 0.0, float(np.max(rules.high - rules.low)) / 2, {}
    for _ in ("roughly", "closer", "finely"):
        for shift in centre + reach * np.linspace(-1, 1, _SHIFTS):
            tried[shift] = worst(shift)
        centre = max(tried, key=lambda shift: (tried[shift], -abs(shift)))
        reach *= 2 / (_SHIFTS - 1)
    if belief.basis == "measured" and tried[centre] > 0:
        enough = _KEPT_IF_MEASURED * tried[centre]
        centre = next(shift for shift in np.linspace(0, centre, _SHIFTS) if worst(shift) >= enough)
    return shifted(centre)


def level_alone(rules: Rules, prices: Matrix) -> Matrix:
    """Return the allowed prices that have the same level, and none of the new differences."""
    free = rules.rides * (rules.low < rules.high) + 1e-12
    usual = rules.today if varies_in_time(rules.today) else np.zeros(prices.shape)
    level = usual + np.average(prices - usual, weights=free)
    return rules.allowed_near(level, rules.zones_for(level))


def _worth_making(rules: Rules, prices: Matrix) -> Matrix:
    """Leave out small changes to a tariff in force, unless a rule would then be broken."""
    today = rules.today
    if not varies_in_time(today) or rules.pools:
        return prices
    if rules.pairs is not None or rules.problem.tiers is not None:
        return prices
    stakes = rules.rides * (prices - today) ** 2
    ranked = np.sort(stakes, axis=None)
    least = ranked[ranked.cumsum().searchsorted((1 - _WORTH_MAKING) * ranked.sum())]
    fits = np.isclose(rules.allowed(today, np.arange(len(today))), today)
    return np.where((stakes < least) & fits, today, prices)
