"""A Gibbs sampler for when staff brought and took each bike, on three kinds of evidence.

- A stretch in which Λ parties were expected and none left has likelihood exp(−Λ) with a bike there,
  and 1 without.
- Crews move bikes in batches: a bike joins a visit of m others with weight (m + 1) q, and starts a
  new one at the rate ρ (1 − q). ρ and q are fitted, and ρ depends on the stock: see `crews`.
- A bike is seldom passed over for long. A rider who picks at random would pass over one of n with
  chance 1 − 1/n. Real riders have favourite docks, so only a part of that 1/n counts, and none
  where they always take the newest bike.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled, inner

BROUGHT, TAKEN = 0, 1
_NEGLIGIBLE = 1e-4


class Moves(NamedTuple):
    """Half moves, in the order of their ``anchor``: the stretch beside the bike's ride.

    The bike is there from that to the ``slot`` of the visit, which is no further than ``limit``.
    """

    side: NDArray[np.int64]
    anchor: NDArray[np.int64]
    limit: NDArray[np.int64]
    slot: NDArray[np.int64]
    docks: NDArray[np.int64]


class Weights(NamedTuple):
    """For each stretch: the weight of a rider's pick, the parties to expect, and a visit's chance.

    ``eagerness`` scales that chance, by side and band of stock, and ``visits`` scales it to all the
    visits to expect in a band. ``widths`` holds the bikes in a band, for each move.
    """

    picks: NDArray[np.float32]
    expected: NDArray[np.float32]
    chances: NDArray[np.float32]
    eagerness: NDArray[np.float32]
    visits: NDArray[np.float32]
    widths: NDArray[np.float32]


def sweep(
    moves: Moves,
    levels: NDArray[np.int16],
    batches: NDArray[np.int16],
    weights: Weights,
    again: float,
    random: np.random.Generator,
) -> None:
    """Draw a new slot for each bike, and then for each visit as a whole."""
    count, totals = len(moves.side), np.empty(len(levels))
    _shift_all(
        moves, np.arange(count), levels, batches, weights, again, totals, random.random(count)
    )
    order = np.argsort(2 * moves.slot + moves.side, kind="stable")
    _shift_all(moves, order, levels, batches, weights, 0.0, totals, random.random(count))


@compiled
def _shift_all(
    moves: Moves,
    order: NDArray[np.int64],
    levels: NDArray[np.int16],
    batches: NDArray[np.int16],
    weights: Weights,
    again: float,
    totals: Vector,
    uniform: Vector,
) -> None:
    """Shift the moves in some order: singly, or if ``again`` is 0 by whole visits of several."""
    side, anchor, limit, slot, docks = moves
    end = 0
    while end < len(order):
        begin, lead = end, order[end]
        count = 1 if again else batches[side[lead], slot[lead]]
        end = min(begin + count, len(order))
        if not again and (end - begin == 1 or weights.chances[slot[lead]] <= 0):
            continue
        near, far, way = anchor[lead], limit[lead], 2 * side[lead] - 1
        for member in range(begin + 1, end):
            near = way * max(way * near, way * anchor[order[member]])
            far = way * min(way * far, way * limit[order[member]])
        bikes = side[lead], near, far, slot[lead], end - begin, docks[lead], weights.widths[lead]
        new = _shift(bikes, levels, batches, weights, again, totals, uniform[begin])
        for member in range(begin, end):
            slot[order[member]] = new


@inner
def _shift(
    bikes: tuple[int, int, int, int, int, int, float],
    levels: NDArray[np.int16],
    batches: NDArray[np.int16],
    weights: Weights,
    again: float,
    totals: Vector,
    uniform: float,
) -> int:
    """Draw a new slot for ``count`` bikes. Unless ``again`` is 0, they may join another visit."""
    side, anchor, limit, slot, count, docks, width = bikes
    picks, expected, chances, eagerness, visits, _ = weights
    way, top = 2 * side - 1, len(visits) - 1
    batches[side, slot] -= count
    for stretch in range(min(slot, anchor), max(slot, anchor) + 1 - side):
        levels[stretch] -= count

    likelihood, total, tried = 1.0, 0.0, 0
    for stretch in range(anchor, limit + way, way):
        after, others = levels[stretch], batches[side, stretch]
        before = after + batches[TAKEN, stretch] - batches[BROUGHT, stretch]
        # The band of stock that a crew would see, without these bikes and with them.
        low = min(int(max(before, 0) / width), top)
        high = min(int(max(before + count, 0) / width), top)
        seen = 1.0  # How much likelier what crews did in this stretch is with them.
        if low != high and chances[stretch] > 0:
            seen = math.exp(1.0 * chances[stretch] * (visits[low] - visits[high]))
            for kind in (BROUGHT, TAKEN):
                if batches[kind, stretch]:
                    seen *= eagerness[kind, high] / eagerness[kind, low]
        if chances[stretch] == 0:  # The very start or end, which is no visit.
            weight = others + 1.0 if again else 0.0
        elif others:
            weight = (others + 1) * again
        else:
            weight = chances[stretch] * eagerness[side, high if side == TAKEN else low]
        weight *= likelihood * (seen if side == TAKEN else 1.0)
        likelihood *= seen
        if before == 0 or after == 0:
            mass, quiet = expected[stretch], _quiet(before, after, expected[stretch])
            weight *= _quiet(before + side * count, after + (1 - side) * count, mass) / quiet
            likelihood *= _quiet(count, count, mass) / quiet
        if picks[stretch + side]:
            likelihood *= 1 - picks[stretch + side] * count / (levels[stretch + side - 1] + count)
        total += weight
        totals[tried], tried = total, tried + 1
        if max(before, after) + count > docks or likelihood < _NEGLIGIBLE * total:
            break

    if total > 0:
        picked = 0
        while picked + 1 < tried and totals[picked] <= uniform * total:
            picked += 1
        slot = anchor + way * picked
    batches[side, slot] += count
    for stretch in range(min(slot, anchor), max(slot, anchor) + 1 - side):
        levels[stretch] += count
    return slot


@inner
def _quiet(before: int, after: int, expected: float) -> float:
    """Return the chance of no departure in a stretch that begins and ends with these stocks."""
    if before > 0 and after > 0:
        return math.exp(-min(expected, 200.0))
    if before > 0 or after > 0:
        return -math.expm1(-expected - 1e-9) / (expected + 1e-9)
    return 1.0
