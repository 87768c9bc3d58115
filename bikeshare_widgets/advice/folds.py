"""Learning on all weeks but one, so that each can judge prices that have not seen it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from ..base.progress import Monitor
from ..history.past import Past
from .learning import Brief, learn
from .scoring import tapes_for
from .tape import Tape, record_tape

FEWEST_DAYS = 14
_FEWEST_WORKING_DAYS = 10
_MOST_FOLDS = 4


def runs_of(days: NDArray[np.int64]) -> list[range]:
    """Cut the usable days into a few runs of about a week or more, or none if they are too few."""
    if len(days) < _FEWEST_WORKING_DAYS:
        return []
    # Two weeks of weekdays span twelve days.
    span = days[-1] - days[0] + 1
    if span < FEWEST_DAYS - 2 or (span == len(days) and span < FEWEST_DAYS):
        return []
    parts = np.array_split(days, min(round(span / 7), _MOST_FOLDS))
    return [range(*pair) for pair in pairwise([*(part[0] for part in parts), days[-1] + 1])]


def learn_without(
    past: Past, task: Brief, runs: Sequence[range], seed: int, fold: range, monitor: Monitor
) -> Matrix:
    """Return the prices learned on all runs of days but one."""
    random = np.random.default_rng([seed, fold.start, 1])
    others = [run for number, run in enumerate(runs) if number not in fold]
    draws: list[list[Tape]] = []
    for draw, part in monitor.part(0, 0.3).each(range(tapes_for(past))):
        stock, tapes = past.stock(fold.start + draw), []
        for run, step in part.each(others):
            tapes.append(record_tape(past, stock, run, task.extra, random))
            step.tick(1)
        draws.append(tapes)
        del stock
    return learn(task, draws, int(random.integers(2**30)), monitor.part(0.3, 1))
