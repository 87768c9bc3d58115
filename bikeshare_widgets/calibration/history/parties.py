"""Friends who ride together, and so ask for several bikes at one moment.

Parties, not riders, come at random. And a party that takes the last bike may have wanted more:
those rides are lost without any time passing at an empty station.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Vector
from ...base.compiled import compiled
from .rides import Rides
from .timeline import Timeline

LARGEST = 6
_APART_AT_THE_START, _APART_AT_THE_END = 150, 240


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


def find_parties(rides: Rides, timeline: Timeline) -> Parties:
    """Join the trips that leave one station together and reach another together."""
    count = rides.trips
    parties = Parties(
        np.arange(count, dtype=np.int32), np.zeros(count, np.int8), np.ones(count, bool)
    )
    _join(parties, timeline, rides.end, rides.destination)
    return parties


@compiled
def _join(
    parties: Parties, timeline: Timeline, end: Vector, destination: NDArray[np.int16]
) -> None:
    time, step, rides = timeline.time, timeline.step, timeline.ride
    for station in range(len(timeline.firsts) - 1):
        first = timeline.firsts[station]
        for event in range(first, timeline.firsts[station + 1]):
            ride, earlier = rides[event], event - 1
            if step[event] >= 0 or ride >= len(parties.rank):
                continue
            while earlier >= first and time[event] - time[earlier] < _APART_AT_THE_START:
                other = rides[earlier]
                if (
                    step[earlier] < 0
                    and other < len(parties.rank)
                    and parties.last[other]
                    and parties.rank[other] < LARGEST - 1
                    and destination[other] == destination[ride]
                    and abs(end[other] - end[ride]) < _APART_AT_THE_END
                ):
                    parties.last[other], parties.leader[ride] = False, parties.leader[other]
                    parties.rank[ride] = parties.rank[other] + 1
                    break
                earlier -= 1
