"""Play a tape forwards under some prices, and backwards for the worth of a bike.

Forwards, a party comes if its mark is below its cell's share, and a rider who meets a full station
goes on to the nearest with room. A crew's visit aims at the stock that it really left, as far as a
truck's load allows. A smaller jump is repeated, and what did not fit is made up later.

Backwards, ``more[i]`` is the later fares that one more bike at station i would earn, and
``fewer[i]`` those that one fewer would lose:

    a request that found no bike        more_i  = fare + more_j
    a ride that took the last bike      fewer_i = fare + fewer_j, as of its arrival
    an arrival that fills a station     more_j, and if it was full fewer_j, are the neighbour's
    a visit that reaches its aim        more_i  = fewer_i = 0
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from ..base.compiled import compiled
from ..core.network import Network
from ..simulation.docks import nearest_stations
from .tape import ARRIVES, ASKS_IF_CHEAPER, VISITS, Tape

STAYED_AWAY, LOST, RODE, TOOK_THE_LAST = range(4)
"""What became of a request."""

TRUCK_LOAD = 10
_NEIGHBOURS = 40
_NOTHING, _FILLED, _OVERFLOWED, _RESTORED = range(4)


class Racks(NamedTuple):
    """The docks at each station, and its nearest others."""

    docks: NDArray[np.int32]
    neighbours: NDArray[np.int16]

    @classmethod
    def of(cls, network: Network, docks: NDArray[np.int64]) -> "Racks":
        return cls(
            docks.astype(np.int32), nearest_stations(network)[:, :_NEIGHBOURS].astype(np.int16)
        )


class Played(NamedTuple):
    """The fate of each request, and for each event what the backward pass must know of it."""

    fates: NDArray[np.int8]
    notes: NDArray[np.int16]


def play(
    tape: Tape,
    racks: Racks,
    cells: NDArray[np.int32],
    keep: Vector,
    add: Vector,
    seeds: Iterable[int],
) -> Iterator[Played]:
    """Play a tape for each seed. Each cell keeps a share of its requests, and adds a share."""
    shares = np.empty((len(keep), 2), np.float32)
    shares[:, 0], shares[:, 1] = keep, add / (tape.extra or 1)
    for seed in seeds:
        played = Played(np.zeros(len(cells), np.int8), np.zeros(len(tape.events), np.int16))
        _forwards(tape.events, tape.stock.copy(), *racks, cells, shares, np.uint64(seed), *played)
        yield played


def bike_worth(
    tape: Tape, played: Played, cells: NDArray[np.int32], fares: Vector, memory: float
) -> tuple[Vector, Vector, Matrix]:
    """Return each cell's rides and their total side effect, and ``more`` at each hour's start.

    A ride's side effect is the worth of a bike at its destination, less that at its origin. What
    happens ``memory`` hours later counts for 1/e.
    """
    totals, hourly = np.zeros((len(fares), 2)), np.zeros((len(tape.hours), len(tape.stock)))
    _backwards(
        tape.events,
        tape.hours,
        tape.destination,
        *played,
        cells,
        fares,
        totals,
        hourly,
        np.exp(-1 / memory),
    )
    return totals[:, 0], totals[:, 1], hourly


@compiled
def _forwards(
    events: NDArray[np.void],
    stock: NDArray[np.int32],
    docks: NDArray[np.int32],
    neighbours: NDArray[np.int16],
    cells: NDArray[np.int32],
    shares: NDArray[np.float32],
    seed: np.uint64,
    fates: NDArray[np.int8],
    notes: NDArray[np.int16],
) -> None:
    owed, truck = np.zeros(len(stock), np.int32), 0
    for index in range(len(events)):
        event = events[index]
        kind, station, number = event["kind"], event["station"], event["number"]
        if kind <= ASKS_IF_CHEAPER:
            if _mark(event["detail"], seed) < shares[cells[number], kind]:
                bikes = stock[station]
                fates[number] = LOST if bikes == 0 else TOOK_THE_LAST if bikes == 1 else RODE
                stock[station] = max(bikes - 1, 0)
            continue
        # Where the history had more bikes than docks, so may the replay.
        room = max(docks[station], event["detail"]) - stock[station]
        if kind == ARRIVES:
            rode = fates[number] >= RODE
            if rode and room <= 1:
                nearest = station
                for rank in range(neighbours.shape[1]):
                    other = neighbours[station, rank]
                    if other != station and stock[other] < docks[other]:
                        nearest = other
                        break
                notes[index] = 4 * nearest + (_FILLED if room == 1 else _OVERFLOWED)
                stock[station if room == 1 else nearest] += 1
            else:
                stock[station] += rode
        elif kind == VISITS:
            wanted = event["detail"] - stock[station]
            size = min(max(wanted, number + truck - TRUCK_LOAD), number + truck + TRUCK_LOAD)
            size = max(min(size, max(room, 0)), -stock[station])
            stock[station] += size
            truck += number - size + owed[station]
            owed[station], notes[index] = 0, _RESTORED if size == wanted else _NOTHING
        else:
            size = max(min(number + owed[station], max(room, 0)), -stock[station])
            stock[station] += size
            owed[station] += number - size


@compiled
def _mark(party: int, seed: np.uint64) -> float:
    """Return a uniform number that is the same for a party under all prices, by SplitMix64."""
    bits = (np.uint64(party) + (seed << np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits >> np.uint64(40)) / 2**24


@compiled
def _backwards(
    events: NDArray[np.void],
    hours: NDArray[np.int64],
    destinations: NDArray[np.int16],
    fates: NDArray[np.int8],
    notes: NDArray[np.int16],
    cells: NDArray[np.int32],
    fares: Vector,
    totals: Matrix,
    hourly: Matrix,
    fading: float,
) -> None:
    more, fewer = np.zeros(hourly.shape[1]), np.zeros(hourly.shape[1])
    on_arrival = np.zeros((len(fates), 2), np.float32)
    stop = len(events)
    for hour in range(len(hours) - 1, -1, -1):
        for index in range(stop - 1, hours[hour] - 1, -1):
            event = events[index]
            kind, station, number = event["kind"], event["station"], event["number"]
            if kind <= ASKS_IF_CHEAPER:
                fate, cell = fates[number], cells[number]
                if fate == LOST:
                    more[station] = fares[cell] + more[destinations[number]]
                elif fate >= RODE:
                    there = on_arrival[number, 0] + on_arrival[number, 1]
                    totals[cell, 0] += 1
                    totals[cell, 1] += (there - more[station] - fewer[station]) / 2
                    if fate == TOOK_THE_LAST:
                        fewer[station] = fares[cell] + on_arrival[number, 1]
            elif kind == ARRIVES:
                nearest, note = notes[index] >> 2, notes[index] & 3
                docked = nearest if note == _OVERFLOWED else station
                on_arrival[number, 0], on_arrival[number, 1] = more[docked], fewer[docked]
                if note != _NOTHING:
                    more[station], fewer[station] = more[nearest], fewer[docked]
            elif notes[index] == _RESTORED:
                more[station] = fewer[station] = 0.0
        more *= fading
        fewer *= fading
        hourly[hour], stop = more, hours[hour]
