"""One pass backwards over a played tape: the worth of a bike, and what each price does to revenue.

``more[i]`` is the later fares that one more bike at station i would earn, and ``fewer[i]`` those
that one fewer would lose. For a ride to j:

    a rider who wanted i, and gave up       more_i  = fare + more_j, as of the arrival
    one who wanted i, and rode from k       more_i  = price_i − price_k + more_k
    one who took the last bike at i         fewer_i = fare + fewer_j, as of the arrival
    the same, who would else ride from k    fewer_i = price_i − price_k + fewer_k
    an arrival that fills a station         more_j, and if it was full fewer_j, are the neighbour's
    a visit that reaches its aim            more_i  = fewer_i = 0

A bike's worth is the mean of the two. A ride's side effect is that at its destination, less that at
its origin. A higher price earns more from each ride, loses the fares and side effects of riders who
stay away, and sends those whose choice was close to their second station.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from ..base.compiled import compiled
from .playing import NOTHING, NOWHERE, OVERFLOWED, RESTORED, Market, Played, Racks
from .tape import ARRIVES, ASKS, Tape

_LEAST_SHARE = 0.25
"""A ride that few would make stands for many who nearly did, but for no more than 1 / this."""


class Outlook(NamedTuple):
    """How later fares count: with values put on rides, times ``trust``, and fading by the hour."""

    member_value: float
    paying_value: float
    trust: float
    fading: float


class Worth(NamedTuple):
    """For each hour and station: ``more``, and revenue's ``slope`` and ``bend`` in its price."""

    more: Matrix
    slope: Matrix
    bend: Matrix


def worth_in(tape: Tape, racks: Racks, market: Market, played: Played, outlook: Outlook) -> Worth:
    worth, reel = Worth._make(np.zeros((3, *market.prices.shape))), (tape.events, tape.hours)
    _backwards(*reel, tape.requests, racks.paths.stations, market, played, outlook, worth)
    return worth


@compiled
def _backwards(
    events: NDArray[np.void],
    hours: NDArray[np.int64],
    requests: NDArray[np.void],
    ways: NDArray[np.int16],
    market: Market,
    played: Played,
    outlook: Outlook,
    worth: Worth,
) -> None:
    prices, (_, choices, notes), (_, slope, bend) = market.prices, played, worth
    more, fewer = np.zeros(prices.shape[1]), np.zeros(prices.shape[1])
    on_arrival, trust = np.zeros((len(requests), 2), np.float32), outlook.trust
    for hour in range(len(hours) - 2, -1, -1):
        for index in range(hours[hour + 1] - 1, hours[hour] - 1, -1):
            event = events[index]
            kind, station, number = event["kind"], event["station"], event["request"]
            if kind == ARRIVES:
                nearest, note = notes[index] >> 2, notes[index] & 3
                docked = nearest if note == OVERFLOWED else station
                on_arrival[number, 0], on_arrival[number, 1] = more[docked], fewer[docked]
                if note != NOTHING and choices[number]["station"] != NOWHERE:
                    more[station], fewer[station] = more[nearest], fewer[docked]
                continue
            if kind != ASKS:
                if notes[index] == RESTORED:
                    more[station] = fewer[station] = 0.0
                continue

            choice, pays = choices[number], requests[number]["pays"]
            origin, second, wanted = choice["station"], choice["fallback"], choice["wanted"]
            rest = requests[number]["rest_of_fare"]
            rest += outlook.paying_value if pays else outlook.member_value
            gained, lost = on_arrival[number, 0], on_arrival[number, 1]
            instead = rest + gained
            if origin != NOWHERE:
                price, here = pays * prices[hour, origin], (more[origin] + fewer[origin]) / 2
                leaving = market.sensitivity[number] / max(choice["share"], _LEAST_SHARE)
                effect = trust * ((gained + lost) / 2 - here)
                slope[hour, origin] += pays - leaving * (price + rest + effect)
                bend[hour, origin] += 2 * leaving
                if choice["was_close"]:
                    # Half of those who would switch are seen on each side of the tie.
                    switching = market.sensitivity[number] / market.close / 2
                    there = (more[second] + fewer[second]) / 2
                    gain = switching * (prices[hour, second] - price + trust * (here - there))
                    slope[hour, origin] += gain
                    slope[hour, second] -= gain
                    bend[hour, origin] += switching
                    bend[hour, second] += switching
                instead = more[origin] - price
                if choice["took_the_last"] and second == NOWHERE:
                    fewer[origin] = price + rest + lost
                elif choice["took_the_last"]:
                    fewer[origin] = price - pays * prices[hour, second] + fewer[second]
            rank = 0
            while wanted >> rank:
                if (wanted >> rank) & 1:
                    other = ways[station, rank - 1] if rank else station
                    more[other] = pays * prices[hour, other] + instead
                rank += 1
        more *= outlook.fading
        fewer *= outlook.fading
        worth.more[hour] = more
