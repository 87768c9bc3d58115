"""The event loop: one tape under one policy.

Every quarter of an hour each station posts its prices. A request chooses both ends as
`tariffs.riders` says, and a rider who meets a full station goes on to the nearest with room. A
crew's visit aims at the stock that it really left, as far as a truck's load allows. A smaller move
is repeated, and what did not fit is made up later.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled_in_place, inner
from ..core.network import Network
from ..history.rebuilt import Reconstruction
from ..simulation.docks import nearest_stations
from .policy import Policy, Pricing
from .requests import Floats
from .tape import Tape

FIGURES = range(10)
FARES, RIDES, PAYING_RIDES, LOST_FARES, LOST, LOST_PAYING, TURNED_AWAY, MOVED, EMPTY, FULL = FIGURES
"""A ride is lost if its rider wanted it without any live price, met no bike and gave up. `MOVED`
counts the bikes that staff brought, and `EMPTY` and `FULL` are in hours."""

NOWHERE = -1
_TRUCK_LOAD = 10
_NEIGHBOURS = 40

CHOICE = np.dtype(
    [
        ("share", np.float32),  # Of those with its home and cost, the share who would ride so.
        ("price", np.float32),  # What it paid, besides the rest of its fare.
        ("origin", np.int16),  # Where the request rode from, or NOWHERE.
        ("fallback", np.int16),  # Where else it would have, or NOWHERE.
        ("wanted", np.int16),  # A bit for its home and each path: empty stations that it preferred.
        ("destination", np.int16),
        ("overflow", np.int16),  # Where a bike goes that does not fit there, if that is at stake.
        ("was_sent_on", np.bool_),
        ("took_the_last", np.bool_),
        ("was_close", np.bool_),  # The fallback was nearly as good.
    ],
    align=True,
)

_STATION = np.dtype(
    [
        ("price", np.float64),  # Of the hour, and then the two live ones.
        ("take", np.float64),
        ("leave", np.float64),
        ("dearer_from", np.float64),  # Than was charged, for a ride from here and for one to here.
        ("dearer_to", np.float64),
        ("stock", np.int32),
        ("docks", np.int32),
        ("owed", np.int32),  # Bikes of small moves that did not fit.
    ],
    align=True,
)


class Streets(NamedTuple):
    """For each station: the others by distance, those within a walk, and the metres to those."""

    neighbours: NDArray[np.int16]
    ways: NDArray[np.int16]
    metres: NDArray[np.float32]

    @classmethod
    def of(cls, network: Network, rebuilt: Reconstruction) -> "Streets":
        nearest = nearest_stations(network)[:, :_NEIGHBOURS]
        return cls._make(map(np.ascontiguousarray, (nearest.astype(np.int16), *rebuilt.paths)))


class Draw(NamedTuple):
    """How the riders of one play are drawn, and how they choose.

    Attributes
    ----------
    seed, turn
        The seed draws the marks, and a turn moves them all round.
    swapped
        The share of the requests that a placebo drops, and replaces by extra ones.
    shop
        Whether riders walk to a cheaper station when their own would do.
    close
        Choices whose surpluses lie nearer than this are noted as close.
    """

    seed: int = 0
    turn: float = 0.0
    swapped: float = 0.0
    shop: bool = True
    close: float = 0.0


class Trace(NamedTuple):
    """What happened in one play.

    Attributes
    ----------
    sums : (days, N, figures)
    stock : (quarters, N)
        As each quarter of an hour began.
    choices, reached
        Each request's `CHOICE`, and whether each stop reached its aim.
    """

    sums: NDArray[np.float64]
    stock: NDArray[np.int16]
    choices: NDArray[np.void]
    reached: NDArray[np.bool_]


def play(tape: Tape, policy: Policy, streets: Streets, sensitivity: Floats, draw: Draw) -> Trace:
    """Play a tape once. ``sensitivity`` is the share that one more unit loses, for each request."""
    size = len(policy.first_stock)
    trace = Trace(
        np.zeros((len(tape.days), size, len(FIGURES))),
        np.empty((len(tape.firsts) - 1, size), np.int16),
        np.empty(len(tape.requests), CHOICE),
        np.zeros(len(policy.stops), bool),
    )
    stations, surplus = np.zeros(size, _STATION), np.zeros(1 + streets.ways.shape[1])
    stations["stock"] = policy.first_stock
    events = tape.events, tape.times, tape.firsts, tape.requests, sensitivity
    _run(tape.days.start, *events, tape.charged, policy, streets, draw, stations, surplus, trace)
    return trace


@compiled_in_place
def _run(
    first_day: int,
    events: NDArray[np.int32],
    times: Vector,
    firsts: NDArray[np.int64],
    requests: NDArray[np.void],
    sensitivities: Floats,
    charged: Pricing,
    policy: Policy,
    streets: Streets,
    draw: Draw,
    stations: NDArray[np.void],
    surplus: Vector,
    trace: Trace,
) -> None:
    (hourly, routes, take, leave, rows), docks, _, stops = policy
    (neighbours, ways, metres), (sums, stock, choices, reached) = streets, trace
    stop = truck = 0
    for quarter in range(len(firsts) - 1):
        # Each station posts its prices.
        day, now = quarter // 96, 96 * first_day + quarter
        hour, row, charged_row = now // 4, rows[now], charged.rows[now]
        cheapest_from = cheapest_to = np.inf
        for number in range(len(stations)):
            station = stations[number]
            bikes = stock[quarter, number] = station["stock"]
            column = bikes if bikes < take.shape[2] else take.shape[2] - 1
            station["docks"], station["price"] = docks[now, number], hourly[hour, number]
            station["take"], station["leave"] = (
                take[row, number, column],
                leave[row, number, column],
            )
            was = charged.hourly[hour, number] + charged.take[charged_row, number, 0]
            station["dearer_from"] = station["price"] + station["take"] - was
            station["dearer_to"] = station["leave"] - charged.leave[charged_row, number, 0]
            cheapest_from = _lower(cheapest_from, station["dearer_from"])
            cheapest_to = _lower(cheapest_to, station["dearer_to"])
            if bikes == 0:
                sums[day, number, EMPTY] += 0.25
            if bikes >= station["docks"]:
                sums[day, number, FULL] += 0.25

        for index in range(firsts[quarter], firsts[quarter + 1] + 1):
            is_the_end = index == firsts[quarter + 1]
            until = 900.0 * (now + 1) - 1e-6 if is_the_end else times[index]
            while stop < len(stops) and stops[stop]["time"] <= until:
                at = stops[stop]["station"]
                brought, truck = _visit(stops[stop], stations[at], truck)
                if brought > 0:
                    sums[day, at, MOVED] += brought
                reached[stop] = stations[at]["stock"] == stops[stop]["aim"]
                stop += 1
            if is_the_end:
                break
            if events[index] < 0:
                choice = choices[-1 - events[index]]
                if choice["origin"] != NOWHERE or choice["wanted"]:
                    _dock(requests[-1 - events[index]], choice, stations, neighbours)
                    if choice["was_sent_on"] and choice["origin"] != NOWHERE:
                        sums[day, choice["destination"], TURNED_AWAY] += 1
                continue

            request, choice = requests[events[index]], choices[events[index]]
            home, end = request["home"], request["destination"]
            choice["origin"], choice["wanted"], choice["destination"] = NOWHERE, 0, end
            choice["overflow"], choice["was_sent_on"] = NOWHERE, False
            slack, sensitivity = 1 - _mark(request, draw), np.float64(sensitivities[events[index]])
            route = routes[home, end] if len(routes) > 1 else 0.0
            dearer = route - (charged.routes[home, end] if len(charged.routes) > 1 else 0.0)
            own, far, highest = stations[home], stations[end], np.float64(request["highest_price"])
            # How far the fare lay below its cap, and how much dearer it is without live prices.
            standing = own["dearer_from"] - own["take"] + far["dearer_to"] - far["leave"] + dearer
            room = highest - (own["price"] + route - standing)
            is_let_down = own["stock"] == 0 and slack > sensitivity * _felt(standing, room)
            if slack > sensitivity * _felt(cheapest_from + cheapest_to + dearer, room):
                if draw.shop and far["dearer_to"] > cheapest_to:
                    end, walk = _destination(
                        request, sensitivity, cheapest_to, stations, ways, metres
                    )
                    choice["destination"], slack = end, slack - walk
                weighed = (
                    slack,
                    sensitivity,
                    dearer + stations[end]["dearer_to"],
                    room,
                    cheapest_from,
                )
                _choose(request, choice, weighed, stations, ways, metres, draw, surplus)

            origin, pays, rest = choice["origin"], request["pays"], request["rest_of_fare"]
            if origin != NOWHERE:
                price = stations[origin]["price"] + (
                    routes[origin, end] if len(routes) > 1 else 0.0
                )
                live = stations[origin]["take"] + stations[end]["leave"]
                if live < 0 and rest + price + live < 0:  # No live price takes a fare below 0.
                    live = _lower(-rest - price, 0.0)
                choice["price"] = price = pays * _lower(price + live, highest)
                sums[day, origin, FARES] += rest + price
                sums[day, origin, RIDES] += 1
                sums[day, origin, PAYING_RIDES] += pays
            elif is_let_down:
                sums[day, home, LOST_FARES] += rest + pays * _lower(own["price"] + route, highest)
                sums[day, home, LOST] += 1
                sums[day, home, LOST_PAYING] += pays


@inner
def _destination(
    request: Any,
    sensitivity: float,
    cheapest: float,
    stations: NDArray[np.void],
    ways: NDArray[np.int16],
    metres: Floats,
) -> tuple[int, float]:
    """Return where a rider would leave the bike, and what the walk from there costs them."""
    wanted = request["destination"]
    best, walk, lowest = wanted, 0.0, sensitivity * stations[wanted]["dearer_to"]
    for rank in range(ways.shape[1]):
        other, further = ways[wanted, rank], request["cost"] * metres[wanted, rank]
        if not further + sensitivity * cheapest < lowest:
            break
        if further + sensitivity * stations[other]["dearer_to"] < lowest:
            best, walk = other, np.float64(further)
            lowest = further + sensitivity * stations[other]["dearer_to"]
    return best, walk


@inner
def _choose(
    request: Any,
    choice: Any,
    weighed: tuple[float, float, float, float, float],
    stations: NDArray[np.void],
    ways: NDArray[np.int16],
    metres: Floats,
    draw: Draw,
    surplus: Vector,
) -> None:
    """Take a bike from the station with the highest surplus, and note the second best.

    Rank 0 is the rider's home, and the others are its paths, as far as any of them could matter.
    """
    slack, sensitivity, dearer, room, cheapest = weighed
    home, stock = request["home"], stations[request["home"]]["stock"]
    here = slack - sensitivity * _felt(stations[home]["dearer_from"] + dearer, room)
    at_best = slack - sensitivity * _felt(cheapest + dearer, room)
    if stock and not draw.shop:
        at_best = here
    enough = here - draw.close if stock > 1 and here > draw.close else 0.0
    best = 0 if stock and here > 0 else NOWHERE
    surplus[0], rival, tried = here, NOWHERE, 1
    while tried < len(surplus):
        walk = request["cost"] * metres[home, tried - 1]
        if not at_best - walk > enough:
            break
        other = stations[ways[home, tried - 1]]
        there = slack - sensitivity * _felt(other["dearer_from"] + dearer, room)
        surplus[tried] = _lower(there, at_best) - walk
        if other["stock"] and surplus[tried] > 0:
            if best == NOWHERE or surplus[tried] > surplus[best]:
                best, rival = tried, best
            elif rival == NOWHERE or surplus[tried] > surplus[rival]:
                rival = tried
        tried += 1
    for rank in range(tried):
        if surplus[rank] > (0.0 if best == NOWHERE else surplus[best]):
            choice["wanted"] |= 1 << rank
    if best == NOWHERE:
        return
    origin = ways[home, best - 1] if best else home
    stations[origin]["stock"] -= 1
    choice["origin"], choice["took_the_last"] = origin, stations[origin]["stock"] == 0
    choice["share"] = surplus[best] + 1 - slack
    choice["fallback"], choice["was_close"] = NOWHERE, False
    if rival != NOWHERE:
        choice["fallback"] = ways[home, rival - 1] if rival else home
        choice["was_close"] = surplus[best] - surplus[rival] < draw.close


@inner
def _dock(
    request: Any, choice: Any, stations: NDArray[np.void], neighbours: NDArray[np.int16]
) -> None:
    """Leave the bike at its destination, or else where the rider did, or else at the nearest room.

    For a request that found no bike, only note where one would have gone.
    """
    end, rode = choice["destination"], choice["origin"] != NOWHERE
    room = stations[end]["docks"] - stations[end]["stock"]
    if room < 1 + rode:
        choice["overflow"], choice["was_sent_on"] = end, room < 1
        first = -1 if end == request["destination"] else 0
        for rank in range(first, neighbours.shape[1]):
            other = request["second_destination"] if rank < 0 else neighbours[end, rank]
            if other != end and stations[other]["stock"] < stations[other]["docks"]:
                choice["overflow"] = other
                break
    stations[choice["overflow"] if choice["was_sent_on"] else end]["stock"] += rode


@inner
def _visit(stop: Any, station: Any, truck: int) -> tuple[int, int]:
    """Make a stop. Return the bikes left, and how many more the trucks then hold than they did."""
    bikes, stock = np.int64(stop["bikes"]), np.int64(station["stock"])
    room = station["docks"] - stock if station["docks"] > stock else 0
    if stop["aim"] < 0:
        size = _within(bikes + station["owed"], -stock, room)
        station["owed"] += bikes - size
    else:
        size = _within(
            stop["aim"] - stock, bikes + truck - _TRUCK_LOAD, bikes + truck + _TRUCK_LOAD
        )
        size = _within(size, -stock, room)
        truck += bikes - size + station["owed"]
        station["owed"] = 0
    station["stock"] += size
    return size, truck


@inner
def _felt(dearer: float, room: float) -> float:
    """Return what a change in price does to a fare that had so much room below its cap."""
    return (dearer if dearer < room else room) - (room if room < 0 else 0.0)


@inner
def _lower(one: float, other: float) -> float:
    """Return the lower number. Numba compiles ``min`` anew for each use, and slowly."""
    return one if one < other else other


@inner
def _within(bikes: Any, fewest: Any, most: Any) -> int:
    return fewest if bikes < fewest else most if bikes > most else bikes


@inner
def _mark(request: Any, draw: Draw) -> float:
    """Return a mark that is the same for a party under all policies: common random numbers.

    The bits are SplitMix64's (Steele, Lea and Flood, 2014).
    """
    bits = np.uint64(request["party"] + (draw.seed << 32)) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    shift, mask = np.int64(draw.turn * 2**24), 2**24 - 1
    first = ((np.int64(bits >> np.uint64(40)) + shift) & mask) / 2**24
    second = ((np.int64(bits >> np.uint64(16)) + shift) & mask) / 2**24
    within = request["mark_span"] * first
    if request["lowest_mark"] >= 1 and within < draw.swapped:
        return within / draw.swapped
    if request["lowest_mark"] < 1 and second < draw.swapped:
        return np.inf
    return request["lowest_mark"] + within
