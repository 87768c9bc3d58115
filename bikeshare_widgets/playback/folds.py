"""Days left out: blocked cross-validation, for any lever that is learned.

The days are cut into a few runs. Each is replayed under what was learned on the others, so no gain
rests on days that the learner has seen.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..history.calendar import DAY, QUARTERS_PER_DAY
from .policy import Lever, Policy, Pricing

FEWEST_DAYS = 14
_FEWEST_WORKING_DAYS = 10
_MOST_FOLDS = 4


def folds_of(days: NDArray[np.int64]) -> list[range]:
    """Cut the usable days into a few runs of about a week or more, or none if they are too few."""
    if len(days) < _FEWEST_WORKING_DAYS:
        return []
    # Two weeks of weekdays span twelve days.
    span = days[-1] - days[0] + 1
    if span < FEWEST_DAYS - 2 or (span == len(days) and span < FEWEST_DAYS):
        return []
    parts = np.array_split(days, min(round(span / 7), _MOST_FOLDS))
    return [range(*pair) for pair in pairwise([*(part[0] for part in parts), days[-1] + 1])]


@dataclass(frozen=True)
class LeftOut:
    """The lever that pulls on each of some ``folds`` the one that was learned without it."""

    folds: Sequence[range]
    levers: Sequence[Lever]

    def __call__(self, policy: Policy) -> Policy:
        policies = [policy, *(lever(policy) for lever in self.levers)]
        of_day = np.zeros(len(policy.docks) // QUARTERS_PER_DAY, np.int64)
        for number, fold in enumerate(self.folds, 1):
            of_day[fold.start : fold.stop] = number
        stops = [
            each.stops[of_day[(each.stops["time"] // DAY).astype(np.int64)] == number]
            for number, each in enumerate(policies)
        ]
        return Policy(
            _spliced_prices([each.pricing for each in policies], of_day),
            _spliced([each.docks for each in policies], of_day),
            policies[1].first_stock,
            np.concatenate(stops)[np.argsort(np.concatenate(stops)["time"], kind="stable")],
        )


def _spliced(tables: Sequence[NDArray], of_day: NDArray[np.int64]) -> NDArray:
    """Take each day's rows from the table whose number it has."""
    spliced, of_row = tables[0].copy(), of_day.repeat(len(tables[0]) // len(of_day))
    for number, table in enumerate(tables):
        spliced[of_row == number] = table[of_row == number]
    return spliced


def _spliced_prices(pricings: Sequence[Pricing], of_day: NDArray[np.int64]) -> Pricing:
    firsts = np.cumsum([0, *(len(each.take) for each in pricings)])
    return Pricing(
        _spliced([each.hourly for each in pricings], of_day),
        pricings[1].routes,
        _stacked([each.take for each in pricings]),
        _stacked([each.leave for each in pricings]),
        _spliced([each.rows + firsts[n] for n, each in enumerate(pricings)], of_day),
    )


def _stacked(tables: Sequence[NDArray[np.float64]]) -> NDArray[np.float64]:
    """Stack tables of live prices, at the width of the widest."""
    width = max(table.shape[2] for table in tables)
    return np.concatenate(
        [t if t.shape[2] == width else t.take(range(width), axis=2, mode="clip") for t in tables]
    )
