"""One or more price lists, ready to play the same requests side by side.

An experiment holds only arrays, so that it travels to other processes and machines. Each
replication has a generator of its own, so results do not depend on who plays which.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..base.arrays import Vector
from ..base.progress import Monitor
from .docks import Docks
from .event_loop import advance
from .records import STATION, Draws, Records, Snapshots, Tally
from .start import Start


class Requests(Protocol):
    """Where the requests come from: Poisson streams, or recorded trips."""

    def draws(self, random: np.random.Generator) -> Iterator[Draws]: ...


class Side(NamedTuple):
    """What belongs to one price list."""

    routes: Records
    by_stock: Records
    docks: Docks
    start: Start


@dataclass(frozen=True, repr=False)
class Experiment:
    """The requests, the sides that play them, and the times at which to note the stock."""

    requests: Requests
    sides: Sequence[Side]
    times: Vector
    ride_distribution: str
    seed: int

    def replicate(self, replications: range, monitor: Monitor) -> list[Tally]:
        """Play some of the replications, and return what happened on each side."""
        stations = len(self.sides[0].docks.counts)
        tallies = [
            Tally(
                np.zeros((len(replications), stations), STATION),
                np.zeros((len(self.times), stations), np.int64),
            )
            for _ in self.sides
        ]
        for row, replication in enumerate(replications):
            for clock in self._replicate(replication, tallies, row):
                monitor.tick((row + clock / self.times[-1]) / len(replications))
        return tallies

    def _replicate(self, replication: int, tallies: list[Tally], row: int) -> Iterator[float]:
        """Play one replication into a row of the tallies, yielding the clock as it goes."""
        seeds = np.random.SeedSequence(self.seed, spawn_key=(replication,)).spawn(2)
        states, riders = [], []
        for side, tally in zip(self.sides, tallies, strict=True):
            stations = tally.stations[row]
            stations["docks"] = side.docks.counts
            stations["stock"] = side.docks.spill(side.start.parked[replication])
            random = np.random.default_rng(seeds[0])
            riders.append(side.start.riders(replication, self.ride_distribution, random))
            snapshots = Snapshots(self.times, tally.stock, np.zeros(1, np.int64))
            states.append((side.routes, side.by_stock, side.docks.neighbours, stations, snapshots))

        for drawn in self.requests.draws(np.random.default_rng(seeds[1])):
            riders = [
                advance(drawn, out, *state) for out, state in zip(riders, states, strict=True)
            ]
            yield drawn.until

        for tally in tallies:
            tally.stations[row]["bike_hours"] += tally.stations[row]["stock"] * self.times[-1]
