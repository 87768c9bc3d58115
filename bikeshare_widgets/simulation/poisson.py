"""Draw requests as Poisson streams, at a cost that does not grow with the network.

All sources together make one stream, whose rate is constant within each hour of the week. A request
draws its source by that hour's rates, and then its route by the source's. Both draws use Walker's
alias method: pick a cell at random, then keep it or take its alias.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..base.arrays import Matrix, Vector
from ..base.compiled import compiled
from .records import DRAWS_AT_A_TIME, Draws, Integers, Records
from .ride_times import whole_rides
from .routes import Routes

_CELL = np.dtype([("keep", np.float64), ("alias", np.int64)])
_FULL = 1 - 1e-9
"""Equal weights make cells of exactly 1. Rounding must not sort them otherwise on another CPU."""


class AliasTable(NamedTuple):
    """Several distributions in a row: number k has the cells from ``bounds[k]`` up to the next."""

    bounds: Integers
    cells: Records


class PoissonRequests:
    """The requests of customers and staff over a duration. Staff ignore the weekly profile."""

    def __init__(
        self, routes: Routes, profile: Matrix | None, duration: float, ride_distribution: str
    ) -> None:
        self.duration, self.ride_distribution = duration, ride_distribution
        sources = 2 * routes.stations
        rates: Matrix = np.bincount(routes.source, routes.rate, sources).astype(float)[None, :]
        if profile is not None:
            rates = rates * np.vstack([profile, np.ones_like(profile)]).T
        self.period = duration if profile is None else 1.0
        self.pace = rates.sum(axis=1)
        self.sources = _alias_table(rates.ravel(), sources * np.arange(len(rates) + 1))
        self.routes = _alias_table(routes.rate, routes.source.searchsorted(np.arange(sources + 1)))

    def draws(self, random: np.random.Generator) -> Iterator[Draws]:
        """Yield the requests of one replication."""
        clock = 0.0
        while clock < self.duration:
            time, period = np.empty(DRAWS_AT_A_TIME), np.empty(DRAWS_AT_A_TIME, np.int64)
            count, clock = _arrive(
                random, self.pace, self.period, clock, self.duration, time, period
            )
            source = _draw(self.sources, period[:count], random.random(count))
            source -= self.sources.bounds[period[:count]]
            route = _draw(self.routes, source, random.random(count))
            stretch = whole_rides(self.ride_distribution, random, count)
            yield Draws(time[:count], route, random.random(count), stretch, clock)


@compiled
def _arrive(
    random: np.random.Generator,
    pace: Vector,
    length: float,
    clock: float,
    end: float,
    times: Vector,
    periods: Integers,
) -> tuple[int, float]:
    """Fill in when requests come, and in which of the repeating periods of a given length.

    Return their number, and the time up to which they reach.
    """
    count = 0
    while clock < end and count < len(times):
        passed = int(clock // length)
        period, close = passed % len(pace), min((passed + 1) * length, end)
        while count < len(times):
            clock += random.standard_exponential() / pace[period]
            if not clock < close:
                clock = close  # The stream has no memory, so the next period may start afresh.
                break
            times[count], periods[count] = clock, period
            count += 1
    return count, clock


def _draw(table: AliasTable, distributions: Integers, uniform: Vector) -> Integers:
    """Return a cell of each of the distributions named."""
    drawn = np.empty_like(distributions)
    _look_up(table, distributions, uniform, drawn)
    return drawn


@compiled
def _look_up(table: AliasTable, distributions: Integers, uniform: Vector, drawn: Integers) -> None:
    for index, distribution in enumerate(distributions):
        first = table.bounds[distribution]
        spot = uniform[index] * (table.bounds[distribution + 1] - first)
        cell = first + int(spot)
        keep, alias = table.cells[cell]["keep"], table.cells[cell]["alias"]
        drawn[index] = cell if spot - int(spot) < keep else alias


def _alias_table(weights: Vector, bounds: Integers) -> AliasTable:
    cells = np.empty(len(weights), _CELL)
    cells["keep"], cells["alias"] = weights, np.arange(len(weights))
    _pair_cells(
        cells["keep"], cells["alias"], bounds, *np.empty((2, np.diff(bounds).max()), np.int64)
    )
    return AliasTable(bounds, cells)


@compiled
def _pair_cells(
    keep: Vector, alias: Integers, bounds: Integers, light: Integers, heavy: Integers
) -> None:
    """Scale each distribution's weights to a mean of 1, and top up light cells from heavy ones.

    This is Vose's alias method (1991). ``light`` and ``heavy`` are room for its two stacks.
    """
    for distribution in range(len(bounds) - 1):
        first, last = bounds[distribution], bounds[distribution + 1]
        total, lights, heavies = 0.0, 0, 0
        for cell in range(first, last):
            total += keep[cell]
        for cell in range(first, last):
            keep[cell] *= (last - first) / total
            if keep[cell] < _FULL:
                light[lights], lights = cell, lights + 1
            else:
                heavy[heavies], heavies = cell, heavies + 1
        while lights and heavies:
            cell, giver = light[lights - 1], heavy[heavies - 1]
            alias[cell] = giver
            keep[giver] -= 1 - keep[cell]
            if keep[giver] < _FULL:
                light[lights - 1], heavies = giver, heavies - 1
            else:
                lights -= 1
