"""Friends who ride together, and so ask for several bikes at one moment.

Parties, not riders, come at random. And a party that takes the last bike may have wanted more:
those rides are lost without any time passing at an empty station.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled
from ..base.parallel import in_threads
from .rides import Rides
from .timeline import Timeline

LARGEST = 6
_TOGETHER, _AS_LONG = 150, 180
_FEW = 10


class Parties(NamedTuple):
    """For each trip: the first trip of its party, its rank there from 0, and whether it is last."""

    leader: NDArray[np.int32]
    rank: NDArray[np.int8]
    last: NDArray[np.bool_]

    def chance_of_another(self, emptied: NDArray[np.bool_]) -> Vector:
        """Return for each rank how often one more rider followed, where a bike was left."""
        seen = np.bincount(self.rank[~emptied], minlength=LARGEST)
        followed = np.bincount(self.rank[~emptied & ~self.last], minlength=LARGEST)
        return followed / (seen + 1)


def still_to_come(chance_of_another: Vector) -> Vector:
    """Return how many more riders a party is expected to have, after the one of each rank."""
    return np.array([np.cumprod(chance_of_another[rank:]).sum() for rank in range(LARGEST)])


def left_behind(
    rides: Rides, trips: NDArray[np.int32], before: NDArray[np.int32]
) -> NDArray[np.bool_]:
    """Tell for pairs of trips, or −1, whether one rides with the other, from whichever station."""
    lengths = [rides.end[each] - rides.start[each] for each in (trips, before)]
    return (
        (np.minimum(trips, before) >= 0)
        & (rides.start[trips] - rides.start[before] < _TOGETHER)
        & (rides.destination[trips] == rides.destination[before])
        & (np.abs(lengths[0] - lengths[1]) < _AS_LONG)
    )


def rode_together(
    rides: Rides, trips: NDArray[np.int32], before: NDArray[np.int32]
) -> NDArray[np.bool_]:
    """Tell for pairs of trips, or −1, whether they left together and ended at much one time."""
    return (
        (np.minimum(trips, before) >= 0)
        & (rides.origin[trips] == rides.origin[before])
        & (np.abs(rides.start[trips] - rides.start[before]) < _TOGETHER)
        & (rides.end[trips] - rides.end[before] < _TOGETHER + _AS_LONG)
    )


def find_parties(rides: Rides, timeline: Timeline) -> Parties:
    """Join the trips that leave one station together, for the same other one, and take as long.

    On a busy route, strangers do that too. Trips that left a little further apart show how often,
    and at each station that share of the matches is passed over.
    """
    count, trips = rides.trips, (rides.end - rides.start, rides.destination)
    near, far = np.full((2, count), -1, np.int32)
    in_threads(partial(_match, timeline, *trips), (0, _TOGETHER), (near, far))
    origins, stations = rides.origin[:count], len(timeline.firsts) - 1
    found, by_chance = (
        np.bincount(origins[match >= 0], minlength=stations) for match in (near, far)
    )
    strangers = (by_chance + _FEW * by_chance.sum() / (found.sum() + 1)) / (found + _FEW)
    # Multiples of the golden ratio spread evenly, so no chance is needed.
    near[np.arange(count) * 0.618034 % 1 < strangers[origins]] = -1
    parties = Parties(
        np.arange(count, dtype=np.int32), np.zeros(count, np.int8), np.ones(count, bool)
    )
    _join(parties, near, timeline.ride[timeline.step < 0])
    return parties


@compiled
def _match(
    timeline: Timeline,
    length: Vector,
    destination: NDArray[np.int16],
    lag: int,
    matches: NDArray[np.int32],
) -> None:
    """Note for each trip a like one that left just before it, or ``lag`` seconds before that."""
    time, step, rides = timeline.time, timeline.step, timeline.ride
    trips = len(matches)
    for station in range(len(timeline.firsts) - 1):
        first = timeline.firsts[station]
        for event in range(first, timeline.firsts[station + 1]):
            ride = rides[event]
            if step[event] >= 0 or ride >= trips:
                continue
            for earlier in range(event - 1, first, -1):
                other, apart = rides[earlier], time[event] - time[earlier]
                if apart >= lag + _TOGETHER:
                    break
                if (
                    step[earlier] < 0
                    and other < trips
                    and apart >= lag
                    and destination[other] == destination[ride]
                    and abs(length[other] - length[ride]) < _AS_LONG
                ):
                    matches[ride] = other
                    break


@compiled
def _join(parties: Parties, matches: NDArray[np.int32], departures: NDArray[np.int32]) -> None:
    leader, rank, last = parties
    for ride in departures:
        other = matches[ride] if ride < len(matches) else -1
        if other >= 0 and last[other] and rank[other] < LARGEST - 1:
            last[other], leader[ride], rank[ride] = False, leader[other], rank[other] + 1
