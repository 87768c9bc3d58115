"""The routes that several price lists share, which is what gives them common random numbers.

Requests for a route are drawn at the highest rate that any of the lists gives it. Each list then
keeps its own share of them, so whoever rides at a high price also rides at a lower one. A staff
move from i to j is a route too, with the rate M_ij. Under prices by stock a route has its station's
lowest price, and the stock of the moment thins its requests further.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..base.arrays import Matrix, Vector
from ..core.demand import Demand
from ..core.outcome import Outcome
from ..core.prices import Prices
from .records import BY_STOCK, ROUTE, STAFF_MOVE, Integers, Records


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


def highest_demand(outcome: Outcome) -> Demand:
    """Return the demand at whichever stock has the lowest price."""
    return Demand.of(outcome.network, _lowest(outcome.prices))


def stock_table(outcome: Outcome) -> Records:
    """Return what each stock does to a station's routes. Under fixed prices that is nothing."""
    prices = np.zeros((len(outcome.parked), 1))
    shares = np.ones(prices.shape)
    if outcome.prices.allocation == "stock":
        prices = outcome.prices.values
        margins = outcome.network.limit_price - prices
        shares = margins / margins.max(axis=1, keepdims=True)
    table = np.empty(prices.shape, BY_STOCK)
    table["share"], table["surcharge"] = shares, prices - prices.min(axis=1, keepdims=True)
    return table


def _lowest(prices: Prices) -> Prices:
    return Prices.by_origin(prices.values.min(axis=1)) if prices.allocation == "stock" else prices


def _rates(outcome: Outcome) -> Matrix:
    """Return D above M, as a (2N, N) array."""
    network = outcome.network
    moves = np.outer(network.removals, network.deliveries / (network.deliveries.sum() or 1))
    return np.vstack([highest_demand(outcome).matrix, moves])


def _table(routes: Routes, outcome: Outcome, rates: Vector) -> Records:
    by_staff, origin = np.divmod(routes.source, routes.stations)
    ends = origin, routes.destination
    table = np.empty(len(rates), ROUTE)
    table["origin"], table["destination"] = ends
    table["ride_time"] = np.where(by_staff, STAFF_MOVE, outcome.network.ride_times[ends])
    table["fare"] = _lowest(outcome.prices).matrix(routes.stations)[ends]
    table["share"] = rates / routes.rate
    return table
