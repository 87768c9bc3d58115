"""The staff's jumps from bike ids.

A bike whose next ride starts elsewhere was taken from one station and brought to another, at
unknown times in between, which `move_times` draws. Before its first ride a bike may have stood
there from the start, and after its last to the end.
"""

import numpy as np
from numpy.typing import NDArray

from .crews import Crews, Reaction
from .move_times import BROUGHT, TAKEN, Moves, Weights, sweep
from .rides import NO_ID, Rides
from .timeline import Timeline, stations_of

_AT_RANDOM = 0.25
"""The part of a random pick that counts. Of 0, 0.1, 0.25, 0.5 and 1, this comes closest to the
empty time in San Francisco's readings of September 2013."""

_AGAIN = (0.2, 0.99)
"""The bounds of q. At 1, a guess without visits could never gain one."""

_SWEEPS = 2


class BikeSampler:
    """Holds the latest guess. ``levels`` is the stock at the end of each stretch."""

    def __init__(
        self, timeline: Timeline, rides: Rides, first: int, docks: NDArray[np.int64]
    ) -> None:
        self._crews, self._lasts = Crews(timeline), timeline.firsts[1:] - 2
        self._moves = moves = _moves_of(timeline, rides, first, docks)
        self._seen = _between_ids(timeline, rides) & (self._crews.lengths > 0)
        self._batches = np.zeros((2, len(timeline.time)), np.int16)
        np.add.at(self._batches, (moves.side, moves.slot), 1)
        levels = np.cumsum(timeline.step + self._batches[BROUGHT] - self._batches[TAKEN])
        self.levels = levels.astype(np.int16)
        weight = _AT_RANDOM * (1 - _taste_for_the_newest(timeline, rides, self.levels))
        self._picks = np.float32(weight) * (timeline.step < 0)
        self._reaction = Reaction(timeline.firsts, self.levels, docks)
        self._widths = self._reaction.widths[stations_of(timeline, moves.anchor)]

    def draw(self, expected: NDArray[np.float32], random: np.random.Generator) -> NDArray[np.int16]:
        """Draw the moves again, and return the jump in each stretch."""
        for _ in range(_SWEEPS):
            weights, again = self._fit(expected)
            sweep(self._moves, self.levels, self._batches, weights, again, random)
        sizes = self._batches[BROUGHT] - self._batches[TAKEN]
        sizes[self._lasts] = 0  # These bikes stayed to the end.
        return sizes

    def _fit(self, expected: NDArray[np.float32]) -> tuple[Weights, float]:
        """Fit the crews to the latest guess. Also return q, the chance of one more in a batch."""
        visited = (self._batches > 0) & self._seen
        visits = np.flatnonzero(visited) % len(self.levels)
        again = float(np.clip(1 - len(visits) / (self._batches[visited].sum() + 1), *_AGAIN))
        before = self.levels + self._batches[TAKEN] - self._batches[BROUGHT]
        chances = self._crews.chances(visits) * np.float32((1 - again) / 2)
        eagerness, chances = self._reaction.fit(before, visited, chances, self._seen)
        by_band = eagerness, eagerness.sum(axis=0) / np.float32(1 - again)
        return Weights(self._picks, expected, chances, *by_band, self._widths), again


def _between_ids(timeline: Timeline, rides: Rides) -> NDArray[np.bool_]:
    """Mark the stretches between rides with ids. Beside any other, each bike seems to be moved."""
    assert rides.same_bike is not None
    moves = timeline.step != 0
    named = np.pad(rides.same_bike[0, timeline.ride[moves]] != NO_ID, 1, constant_values=True)
    return (named[:-1] & named[1:])[moves.cumsum()]


def _taste_for_the_newest(timeline: Timeline, rides: Rides, levels: NDArray[np.int16]) -> float:
    """Return 1 if riders always take the bike that has just come, and 0 if only by chance."""
    assert rides.same_bike is not None
    arrivals = np.flatnonzero((timeline.step[:-1] > 0) & (timeline.step[1:] < 0))
    taken = rides.same_bike[1, timeline.ride[arrivals]] == timeline.ride[arrivals + 1]
    by_chance = (1 / np.maximum(levels[arrivals], 1)).sum()
    return float(np.clip((taken.sum() - by_chance) / (len(arrivals) - by_chance + 1), 0, 1))


def _moves_of(timeline: Timeline, rides: Rides, first: int, docks: NDArray[np.int64]) -> Moves:
    """Return every bike that was brought or taken, for a start as late and as early as can be."""
    assert rides.same_bike is not None
    events = np.flatnonzero(timeline.step)
    side = (timeline.step[events] > 0).astype(np.int64)
    other = rides.same_bike[side, timeline.ride[events]]
    station, brought = stations_of(timeline, events), side == BROUGHT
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
    limit = np.where(side == BROUGHT, np.minimum(limit, anchor), np.maximum(limit, anchor))
    return Moves(side, anchor, limit, anchor.copy(), docks[station])
