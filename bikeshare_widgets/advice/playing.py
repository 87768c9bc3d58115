"""Play a tape under some prices.

A request chooses as `riders` says, and a rider who meets a full station goes on to the nearest
with room. A crew's visit aims at the stock that it really left, as far as a truck's load allows. A
smaller jump is repeated, and what did not fit is made up later.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from ..base.compiled import compiled
from ..core.network import Network
from ..history.rebuilt import Reconstruction
from ..simulation.docks import nearest_stations
from ..tariffs.riders import Paths
from .requests import Floats
from .tape import ARRIVES, ASKS, VISITS, Tape

FIGURES = FARES, RIDES, PAYING_RIDES, LOST = range(4)
TRUCK_LOAD = 10

_NEIGHBOURS = 40
NOTHING, FILLED, OVERFLOWED, RESTORED = range(4)
"""What is noted of an arrival or a visit, beside four times the nearest station with room."""

NOWHERE = -1

CHOICE = np.dtype(
    [
        ("station", np.int16),  # Where the request rode from, or NOWHERE.
        ("fallback", np.int16),  # Where else it would have, or NOWHERE.
        ("wanted", np.int16),  # A bit for its home and each path: empty stations that it preferred.
        ("took_the_last", np.bool_),
        ("was_close", np.bool_),  # The fallback was nearly as good.
        ("share", np.float32),  # Of those with its home and cost, the share who would ride so.
    ]
)


class Racks(NamedTuple):
    """Each station's docks, its nearest others for a bike to be left at, and its riders' paths."""

    docks: NDArray[np.int32]
    neighbours: NDArray[np.int16]
    paths: Paths

    @classmethod
    def of(cls, network: Network, rebuilt: Reconstruction) -> "Racks":
        nearest = nearest_stations(network)[:, :_NEIGHBOURS].astype(np.int16)
        return cls(rebuilt.docks.astype(np.int32), nearest, rebuilt.paths)


class Market(NamedTuple):
    """Some prices, as a tape's requests meet them.

    Attributes
    ----------
    prices, changes
        For each of the tape's hours and each station, and how far those lie above what was charged.
    sensitivity, surcharge
        For each request: the share that one more unit loses, and any change that goes by route.
        The second may have just one entry, for all.
    shops
        Whether riders walk to a cheaper station when their own has a bike.
    close
        Choices whose surpluses lie nearer than this are noted as close.
    """

    prices: Matrix
    changes: Matrix
    sensitivity: Floats
    surcharge: Floats
    shops: bool = True
    close: float = 0.0


class Played(NamedTuple):
    """The `FIGURES` of each day and station, and what the backward pass must know."""

    sums: NDArray[np.float64]
    choices: NDArray[np.void]
    notes: NDArray[np.int16]


def play(
    tape: Tape, racks: Racks, market: Market, seed: int, turn: float = 0.0, placebo: bool = False
) -> Played:
    """Play a tape once. The ``seed`` draws the marks, and a ``turn`` moves them all round.

    A ``placebo`` has the prices charged, but drops |s − 1| / 2 of the requests and adds as many.
    """
    played = Played(
        np.zeros((len(tape.days), len(tape.first_stock), len(FIGURES))),
        np.empty(len(tape.requests), CHOICE),
        np.zeros(len(tape.events), np.int16),
    )
    reel = tape.events, tape.hours, tape.requests, tape.first_stock.copy()
    _forwards(*reel, racks, market, np.uint64(seed), turn, placebo, played)
    return played


@compiled
def _forwards(
    events: NDArray[np.void],
    hours: NDArray[np.int64],
    requests: NDArray[np.void],
    stock: NDArray[np.int32],
    racks: Racks,
    market: Market,
    seed: np.uint64,
    turn: float,
    placebo: bool,
    played: Played,
) -> None:
    (docks, neighbours, (ways, metres)), (sums, choices, notes) = racks, played
    prices, changes, sensitivities, surcharges, shops, close = market
    owed, truck, surplus = np.zeros(len(stock), np.int32), 0, np.zeros(1 + ways.shape[1])
    for hour in range(len(hours) - 1):
        day, cheapest = hour // 24, changes[hour].min()
        for index in range(hours[hour], hours[hour + 1]):
            event = events[index]
            kind, station, number = event["kind"], event["station"], event["request"]
            if kind == ASKS:
                request, choice = requests[number], choices[number]
                choice["station"], choice["wanted"] = NOWHERE, 0
                sensitivity, surcharge = sensitivities[number], surcharges[number % len(surcharges)]
                change, span = changes[hour, station], request["mark_span"]
                first, second = _uniform(request["party"], seed, turn)
                mark = request["lowest_mark"] + span * first
                if placebo:
                    swapped = abs(min(sensitivity * (change + surcharge), 1.0)) / 2
                    if mark >= 1:
                        mark = span * first / swapped if span * first < swapped else 1.0
                    elif second < swapped:
                        continue
                    sensitivity, surcharge = 0.0, 0.0
                here = 1 - mark - sensitivity * (change + surcharge)
                looks = shops or stock[station] == 0
                saving = sensitivity * (change - cheapest) if looks else 0.0
                if here + saving <= 0:
                    continue

                # The surplus at home and on each path, as far as any could be above 0 or matter.
                best, rival = 0 if stock[station] and here > 0 else NOWHERE, NOWHERE
                surplus[0], tried = here, 1
                enough = max(here - close, 0.0) if stock[station] > 1 else 0.0
                while tried < len(surplus):
                    walk = request["cost"] * metres[station, tried - 1]
                    if not here + saving - walk > enough:
                        break
                    other = ways[station, tried - 1]
                    gap = sensitivity * (change - changes[hour, other])
                    surplus[tried] = here - walk + (gap if looks else min(gap, 0.0))
                    if stock[other] and surplus[tried] > 0:
                        if best == NOWHERE or surplus[tried] > surplus[best]:
                            best, rival = tried, best
                        elif rival == NOWHERE or surplus[tried] > surplus[rival]:
                            rival = tried
                    tried += 1
                for rank in range(tried):
                    if surplus[rank] > (0.0 if best == NOWHERE else surplus[best]):
                        choice["wanted"] |= 1 << rank
                if best == NOWHERE:
                    sums[day, station, LOST] += here > 0
                    continue
                origin = ways[station, best - 1] if best else station
                instead = (
                    ways[station, rival - 1] if rival > 0 else station if rival == 0 else rival
                )
                stock[origin] -= 1
                choice["station"], choice["fallback"] = origin, instead
                choice["took_the_last"], choice["share"] = stock[origin] == 0, surplus[best] + mark
                choice["was_close"] = rival >= 0 and surplus[best] - surplus[rival] < close
                price = prices[hour, origin] - placebo * changes[hour, origin] + surcharge
                sums[day, origin, FARES] += request["rest_of_fare"] + request["pays"] * price
                sums[day, origin, RIDES] += 1
                sums[day, origin, PAYING_RIDES] += request["pays"]
                continue

            # Where the history had more bikes than docks, so may the replay.
            room, bikes = max(docks[station], event["stock_after"]) - stock[station], event["bikes"]
            if kind == ARRIVES:
                rode = choices[number]["station"] != NOWHERE
                if room < 1 + rode and (rode or choices[number]["wanted"]):
                    nearest = station
                    for other in neighbours[station]:
                        if other != station and stock[other] < docks[other]:
                            nearest = other
                            break
                    notes[index] = 4 * nearest + (FILLED if room == 1 else OVERFLOWED)
                    stock[station if room == 1 else nearest] += rode
                else:
                    stock[station] += rode
            elif kind == VISITS:
                wanted = event["stock_after"] - stock[station]
                size = min(max(wanted, bikes + truck - TRUCK_LOAD), bikes + truck + TRUCK_LOAD)
                size = max(min(size, max(room, 0)), -stock[station])
                stock[station] += size
                truck += bikes - size + owed[station]
                owed[station], notes[index] = 0, RESTORED if size == wanted else NOTHING
            else:
                size = max(min(bikes + owed[station], max(room, 0)), -stock[station])
                stock[station] += size
                owed[station] += bikes - size


@compiled
def _uniform(party: int, seed: np.uint64, turn: float) -> tuple[float, float]:
    """Return two uniform numbers that are the same for a party under all prices, by SplitMix64."""
    bits = (np.uint64(party) + (seed << np.uint64(32))) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    shift, mask = np.int64(turn * 2**24), 2**24 - 1
    first, second = np.int64(bits >> np.uint64(40)), np.int64(bits >> np.uint64(16))
    return ((first + shift) & mask) / 2**24, ((second + shift) & mask) / 2**24
