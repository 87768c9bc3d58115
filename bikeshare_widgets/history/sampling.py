"""The staff's jumps and the demand, where each is needed to find the other: draw them by turns."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.parallel import in_threads, shares_of
from ..base.progress import Monitor
from .calendar import Grid
from .rates import RateFit
from .stock import Jumps, follow, jumps_within, mean_by_quarter
from .timeline import Timeline, expected_in_stretches

_SETTLING_ROUNDS = 6
_FEWEST_ACCOUNTS, _MOST_ACCOUNTS = 3, 60
_EVENTS_IN_ACCOUNTS = 4_500_000
"""Each later round leaves an account of the jumps. A small city's chance needs more of them."""

_STATIONS_PER_DISTRICT = 40


class Sampler(Protocol):
    """Draws the jump in each stretch of a timeline, given the parties expected in it."""

    levels: NDArray[np.int16]

    def draw(self, expected: Grid, random: np.random.Generator) -> NDArray[np.int16]: ...


SamplerFor: TypeAlias = Callable[[Timeline, range], Sampler]


def draw_accounts(
    timeline: Timeline,
    sampler_for: SamplerFor,
    demand: RateFit,
    earlier: Sequence[Jumps],
    needed: NDArray[np.bool_],
    known: NDArray[np.bool_],
    random: np.random.Generator,
    monitor: Monitor,
) -> list[Jumps]:
    """Return a few equally likely accounts of the jumps.

    They are drawn where ``needed``. Elsewhere they are the ``earlier`` ones, if there are any.
    """
    most = min(_EVENTS_IN_ACCOUNTS // len(timeline.time), _MOST_ACCOUNTS)
    wanted = max(round(most * needed.sum() / max(known.sum(), 1)), _FEWEST_ACCOUNTS, len(earlier))
    rounds = _SETTLING_ROUNDS + wanted
    districts = [
        stations
        for stations in shares_of(len(known), _STATIONS_PER_DISTRICT)
        if not earlier or needed[stations.start : stations.stop].any()
    ]
    parts, randoms = list(map(timeline.part, districts)), random.spawn(len(districts))

    def stocked_in(part: Timeline, jumps: Jumps) -> Grid:
        stock = follow(part, jumps)
        return mean_by_quarter(stock, stock.level > 0, known.shape[1])

    def draw(district: int) -> Jumps:
        monitor.check()
        part, sampler, stations = parts[district], samplers[district], districts[district]
        rows = slice(stations.start, stations.stop)
        expected = expected_in_stretches(part, rates[rows] * known[rows])
        sizes = sampler.draw(expected, randoms[district])
        jumps = jumps_within(part, sizes, sampler.levels, expected, randoms[district])
        np.copyto(stocked[rows], stocked_in(part, jumps), where=needed[rows])
        return jumps._replace(station=jumps.station + stations.start)

    samplers, accounts, stocked = in_threads(sampler_for, parts, districts), [], known.astype("f4")
    if earlier:
        np.copyto(stocked, stocked_in(timeline, earlier[0]), where=known & ~needed)
    demand.refit(stocked)
    for done in range(rounds):
        monitor.tick(done / rounds)
        rates = demand.refit(stocked, random)
        drawn = in_threads(draw, range(len(districts)))
        if done >= _SETTLING_ROUNDS:
            accounts.append(Jumps.joined(drawn))
    # Neighbouring rounds are alike, and a replay takes only the first few.
    accounts = [accounts[n] for n in random.permutation(wanted)]
    # Unknown time goes with these too, as each seam looks like a move of the staff.
    ours = needed | (~known & needed.any(axis=(1, 2), keepdims=True))
    return [old.patched(new, ours) for old, new in zip(cycle(earlier), accounts)] or accounts
