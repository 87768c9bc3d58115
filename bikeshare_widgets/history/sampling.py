"""The staff's jumps and the demand, where each is needed to find the other: draw them by turns.

This is Gibbs sampling (Geman and Geman 1984). After the burn-in, each round leaves one sample.
"""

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

_BURN_IN = 6
_FEWEST_SAMPLES, _MOST_SAMPLES = 3, 60
_EVENTS_IN_SAMPLES = 4_500_000
"""A small city's chance needs more samples."""

_STATIONS_PER_DISTRICT = 40


class Sampler(Protocol):
    """Draws the jump in each stretch of a timeline, given the parties expected in it."""

    levels: NDArray[np.int16]

    def draw(self, expected: Grid, random: np.random.Generator) -> NDArray[np.int16]: ...


SamplerFor: TypeAlias = Callable[[Timeline, range], Sampler]


def draw_samples(
    timeline: Timeline,
    sampler_for: SamplerFor,
    demand: RateFit,
    earlier: Sequence[Jumps],
    needed: NDArray[np.bool_],
    known: NDArray[np.bool_],
    random: np.random.Generator,
    monitor: Monitor,
) -> list[Jumps]:
    """Return a few equally likely samples of the jumps.

    They are drawn where ``needed``. Elsewhere they are the ``earlier`` ones, if there are any.
    """
    most = min(_EVENTS_IN_SAMPLES // len(timeline.time), _MOST_SAMPLES)
    wanted = max(round(most * needed.sum() / max(known.sum(), 1)), _FEWEST_SAMPLES, len(earlier))
    rounds = _BURN_IN + wanted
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

    samplers, stocked = in_threads(sampler_for, parts, districts), known.astype(np.float32)
    samples = []
    if earlier:
        np.copyto(stocked, stocked_in(timeline, earlier[0]), where=known & ~needed)
    demand.refit(stocked)
    for done in range(rounds):
        monitor.tick(done / rounds)
        rates = demand.refit(stocked, random)
        drawn = in_threads(draw, range(len(districts)))
        if done >= _BURN_IN:
            samples.append(Jumps.joined(drawn))
    # Neighbouring rounds are alike, and a replay takes only the first few.
    samples = [samples[n] for n in random.permutation(wanted)]
    # Unknown time goes with these too, as each seam looks like a move of the staff.
    ours = needed | (~known & needed.any(axis=(1, 2), keepdims=True))
    if not earlier:
        return samples
    return [old.patched(new, ours) for old, new in zip(cycle(earlier), samples)]
