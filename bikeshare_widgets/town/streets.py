"""A month in the town's streets: numbered bikes, docks that fill, and crews with trucks."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from ..base.compiled import compiled
from .wishes import DAY, Wishes

Integers: TypeAlias = NDArray[np.int64]

READING_SECONDS = 900
TRUCK_LOAD = 18
_BREAKS = 0.003
_REPAIR_SECONDS = 2 * DAY


class Operator(NamedTuple):
    """How the town is run. Truck k of n looks after the stations k, k + n, k + 2n and so on."""

    docks: Integers
    aims: Integers  # The stock that a visit leaves.
    neighbours: Integers
    trucks: int
    seconds_per_visit: int
    first_hour: int
    hours: int
    on_rounds: bool  # Visit the stations in turn, instead of the one that looks worst.
    newest_first: bool  # Riders take the bike that came last, instead of any.


class Choices(NamedTuple):
    """What the customers weigh, in money.

    For each: the ``worth`` of the ride, to set against a station's price in that hour if they
    ``mind`` it, and the ``bother`` of a usual walk. ``efforts`` counts the usual walks to each of
    the operator's ``neighbours`` that anyone would go to.
    """

    worth: Vector
    bother: Vector
    minds: NDArray[np.bool_]
    prices: Matrix
    efforts: Matrix


class Month(NamedTuple):
    """What happened. For each wish: the bike it rode, or −1, and where it left and docked.

    ``let_down`` marks those who would have ridden from their own station, and found it empty.
    """

    bike: Integers
    left_from: Integers
    let_down: NDArray[np.bool_]
    docked_at: Integers
    readings: NDArray[np.int16]
    empty_seconds: Integers
    moved: int


class _Racks(NamedTuple):
    """The bikes in each station, and then in each truck. ``empty`` adds up the time without one."""

    bikes: Integers
    stock: Integers
    empty: Integers


@compiled
def live(
    wishes: Wishes,
    choices: Choices,
    returns: Integers,
    operator: Operator,
    fleet: Integers,
    settling: int,
    days: int,
) -> Month:
    """Play the wishes, whose rides would end in the order of ``returns``, from a first stock.

    Readings, empty time and moves are those of the ``days`` that follow the ``settling`` ones.
    """
    begin, end = settling * DAY, (settling + days) * DAY
    size, holders = len(fleet), len(fleet) + operator.trucks
    room = max(operator.docks.max(), TRUCK_LOAD)
    racks = _Racks(
        np.zeros((holders, room), np.int64),
        np.zeros(holders, np.int64),
        np.zeros(holders, np.int64),
    )
    for bike, station in enumerate(np.repeat(np.arange(size), fleet)):
        _put(racks, station, bike, 0)
    ridden, docked_at = np.full(len(wishes.start), -1), wishes.destination.copy()
    left_from, let_down = wishes.origin.copy(), np.zeros(len(ridden), np.bool_)
    readings = np.zeros((days * DAY // READING_SECONDS, size), np.int16)
    workshop = [(0, 0) for _ in range(0)]  # When each broken bike is ready, and its number.
    heading = np.arange(operator.trucks)
    wish = back = moved = 0
    before = _empty_until(racks, 0)

    for now in range(0, end, 60):
        if now == begin:
            before, moved = _empty_until(racks, now), 0
        if now >= begin and now % READING_SECONDS == 0:
            readings[(now - begin) // READING_SECONDS] = racks.stock[:size]
        for truck in range(operator.trucks):
            on_shift = (now // 3600 - operator.first_hour) % 24 < operator.hours
            if on_shift and (now + 420 * truck + 60) % operator.seconds_per_visit == 0:
                if workshop and workshop[0][0] < now and racks.stock[size + truck] < TRUCK_LOAD:
                    _put(racks, size + truck, workshop.pop(0)[1], now)
                if heading[truck] >= 0:
                    moved += _visit(racks, heading[truck], size + truck, operator, now)
                heading[truck] = _next_stop(racks, truck, heading[truck], operator)
        while True:
            leaves = wishes.start[wish] if wish < len(ridden) else now + 60
            arrives = wishes.end[returns[back]] if back < len(ridden) else now + 60
            if min(leaves, arrives) >= now + 60:
                break
            if arrives <= leaves:
                ride, back = returns[back], back + 1
                if ridden[ride] >= 0 and wishes.luck[ride] * 1000 % 1 < _BREAKS:
                    workshop.append((arrives + _REPAIR_SECONDS, ridden[ride]))
                elif ridden[ride] >= 0:
                    docked_at[ride] = _nearest_room(racks, docked_at[ride], operator)
                    _put(racks, docked_at[ride], ridden[ride], arrives)
            else:
                home, prices = wishes.origin[wish], choices.prices[leaves // 3600]
                worth, minds = choices.worth[wish], choices.minds[wish]
                let_down[wish] = racks.stock[home] == 0 and worth > minds * prices[home]
                origin, best = -1, 0.0
                for rank in range(choices.efforts.shape[1]):
                    station = operator.neighbours[home, rank]
                    bother = choices.bother[wish] * choices.efforts[home, rank] if rank else 0.0
                    if racks.stock[station] and worth - minds * prices[station] - bother > best:
                        origin, best = station, worth - minds * prices[station] - bother
                if origin >= 0:
                    pick = 0.999 if operator.newest_first else wishes.luck[wish]
                    ridden[wish] = _take(racks, origin, int(pick * racks.stock[origin]), leaves)
                    left_from[wish] = origin
                wish += 1
    empty = (_empty_until(racks, end) - before)[:size]
    return Month(ridden, left_from, let_down, docked_at, readings, empty, moved)


@compiled
def _empty_until(racks: _Racks, now: int) -> Integers:
    return racks.empty + np.where(racks.stock == 0, now, 0)


@compiled
def _put(racks: _Racks, holder: int, bike: int, now: int) -> None:
    if racks.stock[holder] == 0:
        racks.empty[holder] += now
    racks.bikes[holder, racks.stock[holder]] = bike
    racks.stock[holder] += 1


@compiled
def _take(racks: _Racks, holder: int, slot: int, now: int) -> int:
    bike = racks.bikes[holder, slot]
    racks.stock[holder] -= 1
    racks.bikes[holder, slot] = racks.bikes[holder, racks.stock[holder]]
    if racks.stock[holder] == 0:
        racks.empty[holder] -= now
    return bike


@compiled
def _nearest_room(racks: _Racks, wanted: int, operator: Operator) -> int:
    station, rank = wanted, 0
    while racks.stock[station] >= operator.docks[station]:
        station, rank = operator.neighbours[wanted, rank], rank + 1
    return station


@compiled
def _visit(racks: _Racks, station: int, truck: int, operator: Operator, now: int) -> int:
    """Bring a station as near to its aim as the truck allows, and return the bikes delivered."""
    lack = operator.aims[station] - racks.stock[station]
    if abs(lack) < 3:
        return 0
    for _ in range(min(-lack, TRUCK_LOAD - racks.stock[truck])):
        _put(racks, truck, _take(racks, station, 0, now), now)
    delivered = max(min(lack, racks.stock[truck]), 0)
    for _ in range(delivered):
        _put(racks, station, _take(racks, truck, 0, now), now)
    return delivered


@compiled
def _next_stop(racks: _Racks, truck: int, last: int, operator: Operator) -> int:
    """Return where a truck goes next, or −1 if no station that it could help looks bad."""
    size = len(operator.docks)
    if operator.on_rounds:
        return last + operator.trucks if last + operator.trucks < size else truck
    load, best, most = racks.stock[size + truck], -1, 2
    for station in range(truck, size, operator.trucks):
        stock, docks = racks.stock[station], operator.docks[station]
        helped = 0
        if stock <= 0.2 * docks:
            helped = min(operator.aims[station] - stock, load)
        elif stock >= 0.7 * docks:
            helped = min(stock - operator.aims[station], TRUCK_LOAD - load)
        if helped > most:
            best, most = station, helped
    return best
