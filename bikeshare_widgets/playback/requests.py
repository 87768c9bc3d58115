"""Everyone who might ask for a bike: recorded riders, hidden ones, and extra ones.

Each gets a home, a cost of walking and a range of marks under which, at the prices charged, it does
just what it did. Hidden requests met an empty station and would not walk. Extra ones are copies,
within half an hour, and only a lower price brings them.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..history.calendar import DAY
from ..history.detours import Detours
from ..history.parties import LARGEST, left_behind
from ..history.rebuilt import Reconstruction
from ..tariffs.riders import Walking

Floats: TypeAlias = NDArray[np.float32]

_EXTRA_WITHIN = 1800
_LIKE_RIDES = 20
_CLEAR = 1e-4
"""Marks keep so far from a tie that rounding cannot change a choice."""


class Requests(NamedTuple):
    """Each request has the destination, length and fare of the trip that is its ``model``.

    A ``party`` decides together. Its mark lies from ``lowest`` to ``span`` above that, and
    ``recorded`` says whether the request is its model itself.
    """

    start: Vector
    home: NDArray[np.int16]
    model: NDArray[np.int32]
    party: NDArray[np.int32]
    cost: Floats
    lowest: Floats
    span: Floats
    recorded: NDArray[np.bool_]

    @classmethod
    def of(cls, *columns: NDArray | float) -> "Requests":
        kinds = float, np.int16, np.int32, np.int32, np.float32, np.float32, np.float32, bool
        full = np.broadcast_arrays(*columns)
        return cls._make(c.astype(kind, copy=False) for c, kind in zip(full, kinds, strict=True))


def known_requests(
    rebuilt: Reconstruction, detours: Detours, days: range, random: np.random.Generator
) -> Requests:
    """Return the recorded requests of some days, and a draw of the hidden ones."""
    begin, end = DAY * days.start, DAY * days.stop
    starts = rebuilt.rides.start[: rebuilt.rides.trips]
    trips = np.flatnonzero((starts >= begin) & (starts < end))
    detours = detours.only((detours.since >= begin) & (detours.since < end))
    parts = [_recorded(rebuilt, trips, detours, random), _hidden(rebuilt, trips, detours, random)]
    return Requests._make(map(np.concatenate, zip(*parts, strict=True)))


def with_extras(
    known: Requests, copies: Floats, days: range, walking: Walking, random: np.random.Generator
) -> tuple[Requests, NDArray[np.int32]]:
    """Add about so many copies of each request. Return all in order of time, and each original."""
    begin, end = DAY * days.start, DAY * days.stop
    parts, originals = [known], [np.arange(len(copies), dtype=np.int32)]
    parties = known.party.max(initial=0) + 1
    for layer in range(int(np.ceil(copies.max(initial=0)))):
        copied = np.flatnonzero(random.random(parties, np.float32)[known.party] < copies - layer)
        party = known.party[copied]
        shift = random.uniform(-_EXTRA_WITHIN, _EXTRA_WITHIN, parties)[party]
        moved = begin + (known.start[copied] + shift - begin) % (end - begin)
        same = known.home[copied], known.model[copied], party + (layer + 1) * parties
        cost = walking.costs(parties, random)[party]
        parts.append(Requests.of(moved, *same, cost, 1.0, copies[copied], False))
        originals.append(copied.astype(np.int32))
    columns = list(zip(*parts, strict=True))
    del parts
    order = np.argsort(np.concatenate(columns[0]), kind="stable")
    requests = Requests._make(np.concatenate(columns.pop(0))[order] for _ in Requests._fields)
    return requests, np.concatenate(originals)[order]


def _recorded(
    rebuilt: Reconstruction, trips: NDArray[np.int64], detours: Detours, random: np.random.Generator
) -> Requests:
    """Return the trips, of which some began with a walk from an empty station."""
    rides, leader = rebuilt.rides, rebuilt.parties.leader
    home, metres = rides.origin[: rides.trips].copy(), np.zeros(rides.trips, np.float32)
    pairs = detours.only((detours.taken >= 0) & (rebuilt.walking.willing > 0))
    rates, quarters = rebuilt.rates.ravel(), rebuilt.calendar.covered.size
    # Each possible home of a trip runs a race, at a speed that is the rate of its riders.
    there = pairs.cell + (pairs.target.astype(np.int64) - pairs.home) * quarters
    with np.errstate(divide="ignore"):
        own = random.exponential(size=rides.trips)[pairs.taken] / rates[there]
        times = random.exponential(size=len(own)) / (
            rates[pairs.cell] * pairs.walkers(rebuilt.walking)
        )
    times[left_behind(rides, pairs.taken, pairs.emptier)] = 0
    first = rebuilt.parties.rank[pairs.taken] == 0
    order = np.argsort(-times, kind="stable")
    won = order[(first & (times < own))[order]]
    home[pairs.taken[won]], metres[pairs.taken[won]] = pairs.home[won], pairs.metres[won]
    with_them = np.flatnonzero(~first & (home[leader[pairs.taken]] == pairs.home))
    home[pairs.taken[with_them]] = pairs.home[with_them]
    metres[pairs.taken[with_them]] = pairs.metres[with_them]

    metres, cost = metres[trips], rebuilt.walking.costs(rides.trips, random)[leader[trips]]
    walked, span = np.flatnonzero(metres), np.full(len(trips), 1 - _CLEAR)
    cost[walked] = rebuilt.walking.costs_of_walkers(metres[walked], random)
    span[walked] -= cost[walked] * metres[walked]
    return Requests.of(rides.start[trips], home[trips], trips, leader[trips], cost, 0.0, span, True)


def _hidden(
    rebuilt: Reconstruction, trips: NDArray[np.int64], detours: Detours, random: np.random.Generator
) -> Requests:
    """Draw those who met an empty station, and return the ones who would not walk.

    They are whole parties, and the rest of those that took the last bike.
    """
    expected = rebuilt.rates.ravel()[detours.cell] * detours.quarters()
    whole, cut = (
        np.arange(len(expected)).repeat(random.poisson(expected)),
        rebuilt.cut_short(detours),
    )
    piece, last = np.append(whole, cut), detours.emptier[cut]
    since, length = detours.since[piece], (detours.until - detours.since)[piece]
    time = since + length * random.uniform(0.001, 0.999, len(piece))
    time[len(whole) :] = np.minimum(time, since + 1)[len(whole) :]
    like = _like(rebuilt, trips, detours.home[whole], time[: len(whole)], random)
    model: NDArray[np.int64] = np.append(like, last)
    party = np.append(rebuilt.rides.trips + np.arange(len(whole)), rebuilt.parties.leader[last])
    sizes = _more_riders(
        rebuilt, np.append(np.zeros(len(whole), int), rebuilt.parties.rank[last]), random
    )
    sizes[: len(whole)] += 1

    cost = rebuilt.walking.costs(len(piece), random)
    lowest = np.clip(1 + _CLEAR - cost * detours.metres[piece], 0, 1 - 2 * _CLEAR)
    lost = (model >= 0) & (random.random(len(piece)) > lowest + _CLEAR)
    lost &= cost * detours.metres[piece] > 3 * _CLEAR
    columns = time, detours.home[piece], model, party, cost, lowest, 1 - _CLEAR - lowest
    return Requests.of(*(column.repeat(sizes * lost) for column in columns), False)


def _more_riders(
    rebuilt: Reconstruction, ranks: NDArray, random: np.random.Generator
) -> NDArray[np.int64]:
    """Draw how many riders follow the one of each rank."""
    more, going = np.zeros(len(ranks), int), np.ones(len(ranks), bool)
    for _ in range(LARGEST - 1):
        going &= random.random(len(ranks)) < rebuilt.chance_of_another[ranks + more]
        more += going
    return more


def _like(
    rebuilt: Reconstruction,
    trips: NDArray[np.int64],
    station: NDArray[np.integer],
    time: Vector,
    random: np.random.Generator,
) -> NDArray[np.int64]:
    """Pick for each request a trip from its station at a like time of day, or else −1."""
    kinds = rebuilt.calendar.kinds

    def keys(stations: NDArray, times: Vector) -> NDArray[np.int64]:
        day, second = np.divmod(times.astype(np.int64), DAY)
        return (2 * stations.astype(np.int64) + kinds[day]) * DAY + second

    # A trip's number rides in the low bits of its key, since a plain sort is the quickest.
    known = np.sort(keys(rebuilt.rides.origin[trips], rebuilt.rides.start[trips]) << 24 | trips)
    bounds = known.searchsorted(2 * DAY * np.arange(len(rebuilt.rates) + 1) << 24)
    near = known.searchsorted(keys(station, time) << 24)
    low = np.maximum(near - _LIKE_RIDES // 2, bounds[station])
    high = np.minimum(near + _LIKE_RIDES // 2, bounds[station + 1])
    picked = (low + random.random(len(low)) * (high - low)).astype(int)
    return np.where(high > low, np.append(known, 0)[picked] & (1 << 24) - 1, -1)
