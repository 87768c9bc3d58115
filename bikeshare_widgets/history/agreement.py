"""Where readings and bike ids do not follow the trips.

Each hour, or quarter of one, gets a score: the logarithm of how much likelier it is under some
fault than under sound evidence. A stretch is doubted if its scores add up beyond chance.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_opening, maximum_filter1d

from ..base.arrays import Vector
from ..base.compiled import compiled
from ..files.trip_log import TripLog
from .calendar import HOUR, QUARTER, Calendar, sum_by_hour
from .rides import in_succession

_BEYOND_CHANCE = 14.0
_NEVER = -1e6

_MISSED_CHANGE = 3.0
"""For a quarter of an hour in which the trips changed the stock, and the count stood still."""

_AGREES, _OPPOSES = -0.4, 1.4
"""A sound count seldom moves against the trips, and another station's often does."""

_FOLLOWS_ON, _JUMPS = -1.2, 0.6
"""For a ride that starts where its bike last ended, or elsewhere. They cancel at one in three."""

_NAMED, _UNNAMED = -0.03, 1.4
"""For a ride with a bike id, or without. They cancel at 2% without."""

_FEWEST_IDS = 10


class Steps(NamedTuple):
    """Each station's change of stock in each quarter: (N, quarters). Both are 0 where not read."""

    counted: NDArray[np.int16]
    ridden: NDArray[np.int16]


def readings_astray(steps: Steps, *, rough: bool) -> NDArray[np.bool_]:
    """Mark each station's quarters in which its count is frozen, or moves against the trips.

    Means and rounded times are ``rough``, and often miss a change.
    """
    (counted, ridden), weight = steps, np.float32(0.25 if rough else 1)
    scores = np.where(counted, _NEVER, weight * _MISSED_CHANGE * (ridden != 0))
    # Together the stations show a shorter freeze, but a feed may rest for less than an hour.
    city = _doubted(scores.sum(axis=0, keepdims=True))
    frozen = _doubted(scores) | binary_opening(city, np.ones((1, 4), bool))
    frozen[:, 1:] |= frozen[:, :-1]  # The count catches up in the next quarter.
    ways = np.sign(sum_by_hour(counted)) * np.sign(sum_by_hour(ridden))
    unrelated = _doubted(np.where(ways > 0, _AGREES, -weight * _OPPOSES * ways))
    return frozen | _widened(unrelated, 1).repeat(4, axis=1)


class IdFaults(NamedTuple):
    """The hours in which bike ids are ``false``, are given ``anew``, or are ``missing``."""

    false: NDArray[np.bool_]
    anew: NDArray[np.bool_]
    missing: NDArray[np.bool_]

    def doubted(self) -> NDArray[np.bool_]:
        return self.false | self.anew | self.missing


def ids_astray(trips: TripLog, calendar: Calendar) -> IdFaults:
    """Find ids that do not start where they ended, and ids that are missing or are given anew."""
    assert trips.bikes is not None
    start, count = calendar.seconds(trips.starts), calendar.covered.size * QUARTER // HOUR
    hour, named = (start / HOUR).astype(np.int64), trips.bikes >= 0
    earlier, later = in_succession(trips.bikes, start)

    def doubted(hours: NDArray[np.int64], scores: Vector) -> NDArray[np.bool_]:
        return _doubted(np.bincount(hours, scores, count)[None])[0]

    def up_to(links: NDArray[np.int64]) -> NDArray[np.int64]:
        """Count the rides before each hour that have an id and lack a link."""
        hours = np.bincount(hour[named], minlength=count) - np.bincount(hour[links], None, count)
        return np.pad(hours.cumsum(), (25, 0)).astype(np.int64)

    follows = trips.destinations[earlier] == trips.origins[later]
    unseen = (~calendar.covered).cumsum()[(start / QUARTER).astype(np.int64)]
    watched = unseen[earlier] == unseen[later]  # On days that were left out, bikes went anywhere.
    false = doubted(hour[later], np.where(follows, _FOLLOWS_ON, _JUMPS) * watched)
    # Ids are given anew where many end in the day before, many begin in the next, and few go on.
    begun, ended = (np.pad(up_to(links), (0, 24), "edge") for links in (later, earlier))
    before, now, after = (slice(shift, shift + count) for shift in (0, 24, 48))
    turnover = np.minimum(ended[now] - ended[before], begun[after] - begun[now])
    anew = 2 * turnover > begun[now] - ended[now] + _FEWEST_IDS
    missing = doubted(hour, np.where(named, _NAMED, _UNNAMED))
    return IdFaults(*_widened(np.array([false, anew, missing]), 24))


def _widened(marks: NDArray[np.bool_], by: int) -> NDArray[np.bool_]:
    return maximum_filter1d(marks, 2 * by + 1, axis=1) if marks.any() else marks


def _doubted(scores: NDArray) -> NDArray[np.bool_]:
    """Mark in each row the stretches with the highest total, less a fixed cost for each.

    A stretch begins with a score above 0, and ends before one below.
    """
    marks = np.zeros(scores.shape, bool)
    _viterbi(np.ascontiguousarray(scores, np.float32), np.empty(scores.shape[1]), marks)
    return marks


@compiled
def _viterbi(scores: NDArray[np.float32], lead: Vector, marks: NDArray[np.bool_]) -> None:
    """Find the best path through two states, sound and doubted, by Viterbi's algorithm (1967)."""
    for row in range(len(scores)):
        ahead = -_BEYOND_CHANCE  # Of the best path that ends in doubt, over the best that does not.
        for now in range(len(lead)):
            ahead = lead[now] = min(max(ahead, -_BEYOND_CHANCE), 0.0) + scores[row, now]
        doubt = False
        for now in range(len(lead) - 1, -1, -1):
            doubt = lead[now] > -_BEYOND_CHANCE if doubt else lead[now] >= 0
            marks[row, now] = doubt
