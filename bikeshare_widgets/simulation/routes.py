"""The routes that several price lists share, which is what gives them common random numbers.

Requests for a route are drawn at the highest rate that any of the lists gives it. Each list then
keeps its own share of them, so whoever rides at a high price also rides at a lower one. A staff
move from i to j is a route too, with the rate M_ij.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..base.arrays import Matrix, Vector
from ..core.demand import Demand
from ..core.outcome import Outcome
from .records import ROUTE, STAFF_MOVE, Integers, Records


class Routes(NamedTuple):
    """Every route in use, in order of source and then destination.

    Source i < N is the customers of station i, and source N + i the staff there.
    """

    stations: int
    source: Integers
    destination: Integers
    rate: Vector


def common_routes(outcomes: Sequence[Outcome]) -> tuple[Routes, list[Records]]:
    """Return the routes, and for each outcome what its network and prices make of them."""
    rates = [_rates(outcome) for outcome in outcomes]
    highest = reduce(np.maximum, rates)
    used = highest.nonzero()
    routes = Routes(highest.shape[1], used[0].copy(), used[1].copy(), highest[used])
    return routes, [
        _table(routes, outcome, rate[used]) for outcome, rate in zip(outcomes, rates, strict=True)
    ]


def _rates(outcome: Outcome) -> Matrix:
    """Return D above M, as a (2N, N) array."""
    network = outcome.network
    moves = np.outer(network.removals, network.deliveries / (network.deliveries.sum() or 1))
    return np.vstack([Demand.of(network, outcome.prices).matrix, moves])


def _table(routes: Routes, outcome: Outcome, rates: Vector) -> Records:
    by_staff, origin = np.divmod(routes.source, routes.stations)
    ends = origin, routes.destination
    table = np.empty(len(rates), ROUTE)
    table["origin"], table["destination"] = ends
    table["ride_time"] = np.where(by_staff, STAFF_MOVE, outcome.network.ride_times[ends])
    table["fare"] = outcome.prices.matrix(routes.stations)[ends]
    table["share"] = rates / routes.rate
    return table
