"""The staff's jumps and the demand, where each is needed to find the other: draw them by turns."""

from collections.abc import Callable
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
    known: NDArray[np.bool_],
    random: np.random.Generator,
    monitor: Monitor,
) -> list[Jumps]:
    """Return a few equally likely accounts of the jumps."""
    wanted = int(
        np.clip(_EVENTS_IN_ACCOUNTS // len(timeline.time), _FEWEST_ACCOUNTS, _MOST_ACCOUNTS)
    )
    rounds = _SETTLING_ROUNDS + wanted
    districts = shares_of(len(known), _STATIONS_PER_DISTRICT)
    parts, randoms = (
        [timeline.part(stations) for stations in districts],
        random.spawn(len(districts)),
    )
    stocked, accounts = known.astype(np.float32), []

    def draw(district: int) -> Jumps:
        monitor.check()
        part, sampler, stations = parts[district], samplers[district], districts[district]
        rows = slice(stations.start, stations.stop)
        expected = expected_in_stretches(part, rates[rows] * known[rows])
        sizes = sampler.draw(expected, randoms[district])
        jumps = jumps_within(part, sizes, sampler.levels, expected, randoms[district])
        stock = follow(part, jumps)
        stocked[rows] = mean_by_quarter(stock, stock.level > 0, known.shape[1]) * known[rows]
        return jumps._replace(station=jumps.station + stations.start)

    samplers = in_threads(sampler_for, parts, districts)
    demand.refit(stocked)
    for done in range(rounds):
        monitor.tick(done / rounds)
        rates = demand.refit(stocked, random)
        drawn = in_threads(draw, range(len(districts)))
        if done >= _SETTLING_ROUNDS:
            accounts.append(Jumps.joined(drawn))
    # Neighbouring rounds are alike, and a replay takes only the first few.
    return [accounts[n] for n in random.permutation(wanted)]
