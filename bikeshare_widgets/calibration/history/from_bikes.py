"""The staff's jumps from bike ids.

A bike whose next ride starts elsewhere was taken from one station and brought to another, at
unknown times in between. A Gibbs sampler draws those times, on three kinds of evidence:

- A stretch in which Λ parties were expected and none left has likelihood exp(−Λ) with a bike there,
  and 1 without.
- Crews move bikes in batches: a bike joins a visit of m others with weight (m + 1) q, and starts a
  new one at the rate ρ (1 − q). ρ and q are fitted.
- A bike is seldom passed over for long. A rider who picks at random would pass over one of n with
  chance 1 − 1/n. Real riders have favourite docks, so only a part of that 1/n counts, and none
  where they always take the newest bike.

Before its first ride a bike may have stood there from the start, and after its last to the
end.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Vector
from ...base.compiled import compiled
from .crews import Crews
from .rides import NO_ID, Rides
from .timeline import Timeline, stations_of

_BROUGHT, _TAKEN = 0, 1
_NEGLIGIBLE = 1e-4
_AT_RANDOM = 0.15
_SWEEPS = 2


class _Moves(NamedTuple):
    """Half moves, in the order of their ``anchor``: the stretch beside the bike's ride.

    The bike is there from that to the ``slot`` of the visit, which is no further than ``limit``.
    """

    side: NDArray[np.int64]
    anchor: NDArray[np.int64]
    limit: NDArray[np.int64]
    slot: NDArray[np.int64]
    docks: NDArray[np.int64]


class BikeSampler:
    """Holds the latest guess. ``levels`` is the stock at the end of each stretch."""

    def __init__(
        self, timeline: Timeline, rides: Rides, first: int, docks: NDArray[np.int64]
    ) -> None:
        self._crews, self._lasts = Crews(timeline), timeline.firsts[1:] - 2
        self._moves = moves = _moves_of(timeline, rides, first, docks)
        self._batches = np.zeros((2, len(timeline.time)), np.int16)
        np.add.at(self._batches, (moves.side, moves.slot), 1)
        levels = np.cumsum(timeline.step + self._batches[_BROUGHT] - self._batches[_TAKEN])
        self.levels = levels.astype(np.int16)
        weight = _AT_RANDOM * (1 - _taste_for_the_newest(timeline, rides, self.levels))
        self._picks = np.float32(weight) * (timeline.step < 0)

    def draw(self, expected: NDArray[np.float32], random: np.random.Generator) -> NDArray[np.int16]:
        """Draw the moves again, and return the jump in each stretch."""
        moves = self._moves
        inner = self._crews.lengths[moves.slot] > 0
        for _ in range(_SWEEPS):
            visits = np.unique(2 * moves.slot[inner] + moves.side[inner]) // 2
            again = max(1 - len(visits) / (inner.sum() + 1), 0.2)
            chances = self._crews.chances(visits) * np.float32((1 - again) / 2)
            _sweep(moves, self.levels, self._batches, self._picks, expected, chances, again, random)
            inner = self._crews.lengths[moves.slot] > 0
        sizes = self._batches[_BROUGHT] - self._batches[_TAKEN]
        sizes[self._lasts] = 0  # These bikes stayed to the end.
        return sizes


def _taste_for_the_newest(timeline: Timeline, rides: Rides, levels: NDArray[np.int16]) -> float:
    """Return 1 if riders always take the bike that has just come, and 0 if only by chance."""
    assert rides.same_bike is not None
    arrivals = np.flatnonzero((timeline.step[:-1] > 0) & (timeline.step[1:] < 0))
    taken = rides.same_bike[1, timeline.ride[arrivals]] == timeline.ride[arrivals + 1]
    by_chance = (1 / np.maximum(levels[arrivals], 1)).sum()
    return float(np.clip((taken.sum() - by_chance) / (len(arrivals) - by_chance + 1), 0, 1))


def _moves_of(timeline: Timeline, rides: Rides, first: int, docks: NDArray[np.int64]) -> _Moves:
    """Return every bike that was brought or taken, for a start as late and as early as can be."""
    assert rides.same_bike is not None
    events = np.flatnonzero(timeline.step)
    side = (timeline.step[events] > 0).astype(np.int64)
    other = rides.same_bike[side, timeline.ride[events]]
    station, brought = stations_of(timeline, events), side == _BROUGHT
    there = np.where(brought, rides.destination[other], rides.origin[other])
    then = np.where(brought, rides.end[other], rides.start[other])
    end = timeline.time[-1]
    then = np.where(other >= 0, then, np.where(brought, -1, end + 1))
    # A bike without an id is among those that seem to have been moved, so it must not stay as well.
    then = np.where(other == NO_ID, timeline.time[events], then)
    moved = (there != first + station) | (other < 0) | (then <= 0) | (then >= end)
    side, station, then, anchor = (
        side[moved],
        station[moved],
        then[moved],
        (events - brought)[moved],
    )

    span = end + 3  # This puts the stations' times one after another, for a single search.
    keys = timeline.time + span * np.arange(len(docks)).repeat(np.diff(timeline.firsts))
    limit = keys.searchsorted(np.clip(then, -1, end + 1) + span * station) - 1
    limit = np.clip(limit, timeline.firsts[station], timeline.firsts[station + 1] - 2)
    limit = np.where(side == _BROUGHT, np.minimum(limit, anchor), np.maximum(limit, anchor))
    return _Moves(side, anchor, limit, anchor.copy(), docks[station])


@compiled
def _sweep(
    moves: _Moves,
    levels: NDArray[np.int16],
    batches: NDArray[np.int16],
    picks: NDArray[np.float32],
    expected: NDArray[np.float32],
    chances: NDArray[np.float32],
    again: float,
    random: np.random.Generator,
) -> None:
    """Draw a new slot for each bike, and then for each visit as a whole."""
    side, anchor, limit, slot, docks = moves
    totals = np.empty(len(levels))
    for move in range(len(side)):
        bike = side[move], anchor[move], limit[move], slot[move], 1, docks[move]
        slot[move] = _shift(
            bike, levels, batches, picks, expected, chances, again, totals, random.random()
        )

    order, begin = np.argsort(2 * slot + side, kind="mergesort"), 0
    while begin < len(order):
        lead = order[begin]
        members = order[begin : begin + batches[side[lead], slot[lead]]]
        begin += len(members)
        if len(members) > 1 and chances[slot[lead]] > 0:
            way = 2 * side[lead] - 1
            near, far = way * (way * anchor[members]).max(), way * (way * limit[members]).min()
            visit = side[lead], near, far, slot[lead], len(members), docks[lead]
            new = _shift(
                visit, levels, batches, picks, expected, chances, 0.0, totals, random.random()
            )
            for move in members:
                slot[move] = new


@compiled
def _shift(
    bikes: tuple[int, int, int, int, int, int],
    levels: NDArray[np.int16],
    batches: NDArray[np.int16],
    picks: NDArray[np.float32],
    expected: NDArray[np.float32],
    chances: NDArray[np.float32],
    again: float,
    totals: Vector,
    uniform: float,
) -> int:
    """Draw a new slot for ``count`` bikes. Unless ``again`` is 0, they may join another visit."""
    side, anchor, limit, slot, count, docks = bikes
    way = 2 * side - 1
    batches[side, slot] -= count
    for stretch in range(min(slot, anchor), max(slot, anchor) + 1 - side):
        levels[stretch] -= count

    likelihood, total, tried = 1.0, 0.0, 0
    for stretch in range(anchor, limit + way, way):
        after, others = levels[stretch], batches[side, stretch]
        before = after + batches[_TAKEN, stretch] - batches[_BROUGHT, stretch]
        if chances[stretch] == 0:  # The very start or end, which is no visit.
            weight = others + 1.0 if again else 0.0
        else:
            weight = (others + 1) * again if others else chances[stretch]
        weight *= likelihood
        if before == 0 or after == 0:
            mass, quiet = expected[stretch], _quiet(before, after, expected[stretch])
            weight *= _quiet(before + side * count, after + (1 - side) * count, mass) / quiet
            likelihood *= _quiet(count, count, mass) / quiet
        if picks[stretch + side]:
            likelihood *= 1 - picks[stretch + side] * count / (levels[stretch + side - 1] + count)
        total += weight
        totals[tried], tried = total, tried + 1
        if max(before, after) + count > docks or likelihood < _NEGLIGIBLE * total:
            break

    if total > 0:
        slot = anchor + way * int(np.searchsorted(totals[:tried], uniform * total, side="right"))
    batches[side, slot] += count
    for stretch in range(min(slot, anchor), max(slot, anchor) + 1 - side):
        levels[stretch] += count
    return slot


@compiled
def _quiet(before: int, after: int, expected: float) -> float:
    """Return the chance of no departure in a stretch that begins and ends with these stocks."""
    if before > 0 and after > 0:
        return np.exp(-min(expected, 200.0))
    if before > 0 or after > 0:
        return -np.expm1(-expected - 1e-9) / (expected + 1e-9)
    return 1.0
