"""A month in the town's streets: numbered bikes, docks that fill, and crews with trucks."""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from ..base.compiled import CompiledWhenHot, inner
from .wishes import DAY, Wishes

Integers: TypeAlias = NDArray[np.int64]

READING_SECONDS = 900
TRUCK_LOAD = 18
_BREAKS = 0.003
_REPAIR_SECONDS = 48 * 3600

_WISHES_WORTH_COMPILING = 200_000
"""About four months of the default town. Uncompiled, they take as long as compiling does."""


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
    ``mind`` it, and the ``bother`` of a usual walk. Live prices add between ``least`` and ``most``
    to their fare. ``efforts`` counts the usual walks to each of the operator's ``neighbours`` that
    anyone would go to.
    """

    worth: Vector
    bother: Vector
    minds: NDArray[np.bool_]
    least: Vector
    most: Vector
    prices: Matrix
    cheapest: Vector  # The lowest of each hour's prices.
    efforts: Matrix


class Boards(NamedTuple):
    """Live prices by period, station and stock, and the period of each of the month's readings."""

    take: NDArray[np.float64]
    leave: NDArray[np.float64]
    periods: Integers


class Month(NamedTuple):
    """What happened. For each wish: the bike it rode, or −1, and its stations.

    ``let_down`` marks those who found their own station empty, and would have ridden from it but
    for any live price. A rider who ``docked_at`` another station than they ``made_for`` met a full
    one. ``take`` and ``leave`` are the live prices that were posted at each of the ``readings``.
    """

    bike: Integers
    left_from: Integers
    made_for: Integers
    docked_at: Integers
    let_down: NDArray[np.bool_]
    readings: NDArray[np.int16]
    take: Matrix
    leave: Matrix
    empty_seconds: Integers
    full_seconds: Integers
    delivered: Integers


class _Racks(NamedTuple):
    """The bikes in each station and then in each truck, and the time spent empty and full.

    That time is counted from when the month ``begins``.
    """

    bikes: Integers
    stock: Integers
    room: Integers
    empty: Integers
    full: Integers
    begins: int


class _Depot(NamedTuple):
    """Where each truck is ``heading``, and a queue of the rides whose bike broke."""

    heading: Integers
    broken: Integers


def play_month(
    wishes: Wishes,
    choices: Choices,
    boards: Boards,
    operator: Operator,
    fleet: Integers,
    settling: int,
    days: int,
) -> Month:
    """Play the wishes from a first stock.

    Live prices, readings and totals are those of the ``days`` that follow the ``settling`` ones.
    """
    size, count, length = len(fleet), len(wishes.start), days * DAY
    stock = np.append(fleet, np.zeros(operator.trucks, np.int64))
    room = np.append(operator.docks, np.full(operator.trucks, TRUCK_LOAD))
    bikes = (stock.cumsum() - stock)[:, None] + np.arange(room.max())
    racks = _Racks(bikes, stock, room, np.zeros_like(stock), np.zeros_like(stock), settling * DAY)
    table = length // READING_SECONDS, size
    month = Month(
        bike=np.full(count, -1),
        left_from=wishes.origin.copy(),
        made_for=wishes.destination.copy(),
        docked_at=wishes.destination.copy(),
        let_down=np.zeros(count, bool),
        readings=np.zeros(table, np.int16),
        take=np.zeros(table),
        leave=np.zeros(table),
        empty_seconds=racks.empty[:size],
        full_seconds=racks.full[:size],
        delivered=np.zeros(operator.trucks, np.int64),
    )
    depot = _Depot(np.arange(operator.trucks), np.zeros(count, np.int64))
    returns = np.argsort(wishes.end, kind="stable")
    _run(count, wishes, choices, boards, returns, operator, racks, depot, month)
    racks.empty[stock == 0] += length
    racks.full[stock == room] += length
    return month


def _play(
    wishes: Wishes,
    choices: Choices,
    boards: Boards,
    returns: Integers,
    operator: Operator,
    racks: _Racks,
    depot: _Depot,
    month: Month,
) -> None:
    """Go minute by minute. The wishes' rides would end in the order of ``returns``."""
    size, count = len(operator.docks), len(returns)
    wish = back = broken = mended = 0
    reading = -1
    for now in range(0, racks.begins + READING_SECONDS * len(month.readings), 60):
        if now >= racks.begins and now % READING_SECONDS == 0:
            reading += 1
            _post(racks.stock, boards, month, reading)
        on_shift = (now // 3600 - operator.first_hour) % 24 < operator.hours
        for truck in range(operator.trucks if on_shift else 0):
            if (now + 420 * truck + 60) % operator.seconds_per_visit:
                continue
            ride, stop = depot.broken[mended] if mended < broken else -1, depot.heading[truck]
            is_mended = ride >= 0 and wishes.end[ride] + _REPAIR_SECONDS < now
            if is_mended and racks.stock[size + truck] < TRUCK_LOAD:
                _put(racks, size + truck, month.bike[ride], now)
                mended += 1
            if stop >= 0:
                delivered = _visit(racks, stop, size + truck, operator.aims[stop], now)
                month.delivered[truck] += delivered if reading >= 0 else 0
            depot.heading[truck] = _next_stop(racks.stock, truck, stop, operator)
        while True:
            leaves = wishes.start[wish] if wish < count else now + 60
            arrives = wishes.end[returns[back]] if back < count else now + 60
            if leaves >= now + 60 and arrives >= now + 60:
                break
            if leaves < arrives:
                origin = _choose(
                    wish, leaves // 3600, reading, choices, operator.neighbours, racks.stock, month
                )
                if origin >= 0:
                    pick = 0.999 if operator.newest_first else wishes.luck[wish]
                    month.bike[wish] = _take(racks, origin, int(pick * racks.stock[origin]), leaves)
                wish += 1
                continue
            ride, back = returns[back], back + 1
            if month.bike[ride] < 0:
                continue
            if wishes.luck[ride] * 1000 % 1 < _BREAKS:
                depot.broken[broken], broken = ride, broken + 1
                continue
            station, rank = month.made_for[ride], 0
            while racks.stock[station] >= racks.room[station]:
                station, rank = operator.neighbours[month.made_for[ride], rank], rank + 1
            month.docked_at[ride] = station
            _put(racks, station, month.bike[ride], arrives)


_run = CompiledWhenHot(_play, _WISHES_WORTH_COMPILING)


@inner
def _post(stock: Integers, boards: Boards, month: Month, reading: int) -> None:
    """Note each station's stock, and the live prices that hold until the next reading."""
    for station in range(month.readings.shape[1]):
        month.readings[reading, station] = stock[station]
        if len(boards.periods):
            period, bikes = boards.periods[reading], stock[station]
            month.take[reading, station] = boards.take[period, station, bikes]
            month.leave[reading, station] = boards.leave[period, station, bikes]


@inner
def _choose(
    wish: int,
    hour: int,
    reading: int,
    choices: Choices,
    neighbours: Integers,
    stock: Integers,
    month: Month,
) -> int:
    """Note the pair of stations that leaves a customer best off. Return the first, or −1."""
    home, goal = month.left_from[wish], month.made_for[wish]
    worth, minds, bother = choices.worth[wish], choices.minds[wish], choices.bother[wish]
    least, most, ways = choices.least[wish], choices.most[wish], choices.efforts.shape[1]
    month.let_down[wish] = stock[home] == 0 and worth > minds * choices.prices[hour, home]
    origin, best = -1, 0.0
    for way_in in range(ways):
        start = neighbours[home, way_in]
        walk = bother * choices.efforts[home, way_in] if way_in else 0.0
        if worth - minds * choices.cheapest[hour] - walk - least <= best:
            break  # No discount would pay for this walk, or a longer one.
        if stock[start] == 0:
            continue
        gain = worth - minds * choices.prices[hour, start] - walk
        for way_out in range(ways):
            surplus = gain - bother * choices.efforts[goal, way_out] if way_out else gain
            if surplus - least <= best:
                break
            end = neighbours[goal, way_out]
            if least < most:
                added = month.take[reading, start] + month.leave[reading, end]
                surplus -= least if added < least else most if added > most else added
            if surplus > best:
                origin, best = start, surplus
                month.left_from[wish], month.made_for[wish], month.docked_at[wish] = start, end, end
    return origin


@inner
def _put(racks: _Racks, holder: int, bike: int, now: int) -> None:
    stock, elapsed = racks.stock[holder], now - racks.begins if now > racks.begins else 0
    if stock == 0:
        racks.empty[holder] += elapsed
    if stock + 1 == racks.room[holder]:
        racks.full[holder] -= elapsed
    racks.bikes[holder, stock], racks.stock[holder] = bike, stock + 1


@inner
def _take(racks: _Racks, holder: int, slot: int, now: int) -> int:
    stock, elapsed = racks.stock[holder], now - racks.begins if now > racks.begins else 0
    if stock == 1:
        racks.empty[holder] -= elapsed
    if stock == racks.room[holder]:
        racks.full[holder] += elapsed
    bike = racks.bikes[holder, slot]
    racks.bikes[holder, slot], racks.stock[holder] = racks.bikes[holder, stock - 1], stock - 1
    return bike


@inner
def _visit(racks: _Racks, station: int, truck: int, aim: int, now: int) -> int:
    """Bring a station as near to its aim as the truck allows, and return the bikes delivered."""
    lack = aim - racks.stock[station]
    if -3 < lack < 3:
        return 0
    giver, taker = (truck, station) if lack > 0 else (station, truck)
    moved = 0
    while racks.stock[station] != aim and racks.stock[giver] > 0:
        if racks.stock[taker] == racks.room[taker]:
            break
        _put(racks, taker, _take(racks, giver, 0, now), now)
        moved += 1
    return moved if lack > 0 else 0


@inner
def _next_stop(stocks: Integers, truck: int, last: int, operator: Operator) -> int:
    """Return where a truck goes next, or −1 if no station that it could help looks bad."""
    size = len(operator.docks)
    if operator.on_rounds:
        return last + operator.trucks if last + operator.trucks < size else truck
    load, best, most = stocks[size + truck], -1, 2
    for station in range(truck, size, operator.trucks):
        stock, docks = stocks[station], operator.docks[station]
        helped = 0
        if stock <= 0.2 * docks:
            helped = min(operator.aims[station] - stock, load)
        elif stock >= 0.7 * docks:
            helped = min(stock - operator.aims[station], TRUCK_LOAD - load)
        if helped > most:
            best, most = station, helped
    return best
