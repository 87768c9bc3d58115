"""Everyone who might ask for a bike: recorded riders, hidden ones, and extra ones.

Hidden requests are drawn over the empty spells, so at today's price they all fail. Extra ones are
copies, within half an hour, and only a lower price brings them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..history.calendar import DAY, QUARTER
from ..history.parties import LARGEST
from ..history.past import Past
from ..history.stock import Stock

NOT_RECORDED = -1
_EXTRA_WITHIN = 1800
_LIKE_RIDES = 20


class Requests(NamedTuple):
    """Each request has the route, length and rider of the trip that is its ``model``.

    A ``party`` decides together whether to come. ``trip`` is the model, if that is the request
    itself.
    """

    start: Vector
    model: NDArray[np.int32]
    trip: NDArray[np.int32]
    party: NDArray[np.int32]
    extra: NDArray[np.bool_]


def draw_requests(
    past: Past, stock: Stock, days: range, extra: float, random: np.random.Generator
) -> Requests:
    """Return the requests of some days in order of time, with ``extra`` times as many on top."""
    rides, begin, end = past.rides, DAY * days.start, DAY * days.stop
    starts = rides.start[: rides.trips]
    trips = np.flatnonzero((starts >= begin) & (starts < end))
    zero = np.flatnonzero(stock.level == 0)
    since, until = (
        np.maximum(stock.time[zero], begin),
        np.minimum(stock.ends(past.calendar.end)[zero], end),
    )
    spells = since < until
    zero, since, until = zero[spells], since[spells], until[spells]
    station = stock.firsts.searchsorted(zero, "right") - 1

    # Whole parties that found the station empty.
    time, where = _hidden_parties(past, station, since, until, random)
    model = _like(past, trips, where, time, random)
    time, model = time[model >= 0], model[model >= 0]
    sizes = 1 + _more_riders(past, np.zeros(len(time), int), random)
    hidden = time, model, rides.trips + np.arange(len(time))
    # The rest of a party that took the last bike.
    last = stock.ride[zero]
    cut = (last >= 0) & (last < rides.trips) & (stock.time[zero] >= begin)
    cut[cut] = past.parties.last[last[cut]]
    rest = _more_riders(past, past.parties.rank[last[cut]], random)
    behind = (
        np.minimum(since + 1, (since + until) / 2)[cut],
        last[cut],
        past.parties.leader[last[cut]],
    )

    recorded = starts[trips], trips, past.parties.leader[trips]
    start, model, party = (
        np.concatenate([seen, lost.repeat(sizes), left.repeat(rest)])
        for seen, lost, left in zip(recorded, hidden, behind, strict=True)
    )
    parties, columns = rides.trips + len(time), [(start, model, party)]
    for layer in range(int(np.ceil(extra))):
        copied = np.flatnonzero((random.random(parties) < extra - layer)[party])
        shift = random.uniform(-_EXTRA_WITHIN, _EXTRA_WITHIN, parties)[party[copied]]
        moved = begin + (start[copied] + shift - begin) % (end - begin)
        columns.append((moved, model[copied], party[copied] + (layer + 1) * parties))
    known = len(start)
    start, model, party = map(np.concatenate, zip(*columns, strict=True))
    order = np.argsort(start)
    models = model[order].astype(np.int32)
    trip = np.where(order < len(trips), models, np.int32(NOT_RECORDED))
    return Requests(start[order], models, trip, party[order].astype(np.int32), order >= known)


def _hidden_parties(
    past: Past,
    station: NDArray[np.int64],
    since: Vector,
    until: Vector,
    random: np.random.Generator,
) -> tuple[Vector, NDArray[np.int64]]:
    """Draw when and where parties came within some empty spells, a quarter of an hour at a time."""
    first = (since // QUARTER).astype(int)
    pieces = np.ceil(until / QUARTER).astype(int) - first
    spell = np.arange(len(first)).repeat(pieces)
    quarter = first[spell] + np.arange(len(spell)) - (pieces.cumsum() - pieces)[spell]
    begins = np.maximum(since[spell], quarter * QUARTER)
    lengths = np.minimum(until[spell], (quarter + 1) * QUARTER) - begins
    rates = past.rates.reshape(len(past.rates), -1)[station[spell], quarter]
    piece = np.arange(len(spell)).repeat(random.poisson(rates * lengths / QUARTER))
    time = begins[piece] + lengths[piece] * random.uniform(0.001, 0.999, len(piece))
    return time, station[spell[piece]]


def _more_riders(past: Past, ranks: NDArray, random: np.random.Generator) -> NDArray[np.int64]:
    """Draw how many riders follow the one of each rank."""
    more, going = np.zeros(len(ranks), int), np.ones(len(ranks), bool)
    for _ in range(LARGEST - 1):
        going &= random.random(len(ranks)) < past.chance_of_another[ranks + more]
        more += going
    return more


def _like(
    past: Past,
    trips: NDArray[np.int64],
    station: NDArray[np.int64],
    time: Vector,
    random: np.random.Generator,
) -> NDArray[np.int64]:
    """Pick for each request a trip from its station at a like time of day, or else −1."""
    kinds = past.calendar.kinds

    def keys(stations: NDArray, times: Vector) -> NDArray[np.int64]:
        day, second = np.divmod(times.astype(np.int64), DAY)
        return (2 * stations.astype(np.int64) + kinds[day]) * DAY + second

    # A trip's number rides in the low bits of its key, since a plain sort is the quickest.
    known = np.sort(keys(past.rides.origin[trips], past.rides.start[trips]) << 24 | trips)
    bounds = known.searchsorted(2 * DAY * np.arange(len(past.rates) + 1) << 24)
    near = known.searchsorted(keys(station, time) << 24)
    low = np.maximum(near - _LIKE_RIDES // 2, bounds[station])
    high = np.minimum(near + _LIKE_RIDES // 2, bounds[station + 1])
    picked = (low + random.random(len(low)) * (high - low)).astype(int)
    return np.where(high > low, np.append(known, 0)[picked] & (1 << 24) - 1, -1)
