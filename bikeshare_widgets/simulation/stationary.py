"""Draw the parked bikes from the model's stationary distribution, exactly.

With a_i the availability and B the mean number of bikes riding, the product form reads

    π(q) ∝ Π_i a_i^q_i · B^r / r!,    where r = K − Σ q_i bikes are riding.

Let G_i(m) add up these weights over all ways to place m bikes on the road and at the first i
stations, so that G_i(m) = G_{i−1}(m) + a_i G_i(m − 1). Given that m are placed there,

    P(q_i ≥ n) = a_i^n G_i(m − n) / G_i(m).

Inverting this from the last station to the first takes one uniform number for each. Two price lists
that use the same numbers get like stocks. Prices by stock put their f_i(n) in place of a_i^n.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import gammaln, xlogy

from ..base.arrays import Matrix, Vector
from ..base.compiled import compiled
from ..base.errors import InputError
from ..base.progress import Monitor
from ..core.network import size_of
from ..core.outcome import Outcome
from ..core.stock import Factors, StockState, factor, running_convolutions
from .records import Integers

MAX_STATIONS_TIMES_BIKES = 10**9
_NEGLIGIBLE = 1e-200


def draw_parked(outcome: Outcome, uniform: Matrix, monitor: Monitor) -> Integers:
    """Return a stock for each row of uniform numbers, which has one for each station."""
    availability, bikes = outcome.availability, outcome.network.bikes
    if len(availability) * bikes > MAX_STATIONS_TIMES_BIKES:
        raise InputError(
            f"A stock for {size_of(outcome.network)} takes too long to draw: their product may "
            f"be {MAX_STATIONS_TIMES_BIKES:,} at most. Start from an even or a given stock."
        )
    if isinstance(outcome.state, StockState):
        return _draw_by_stock(outcome.state.factors, uniform, monitor)
    counts = np.arange(bikes + 1)
    on_the_road = xlogy(counts, outcome.riding.sum()) - gammaln(counts + 1)
    parked, left = np.empty(uniform.shape, np.int64), np.full(len(uniform), bikes)
    tables = _last_first(np.exp(on_the_road - on_the_road.max()), availability)
    for station, weights in zip(reversed(range(len(availability))), tables, strict=True):
        monitor.tick(1 - station / len(availability))
        _invert(weights, availability[station], left, uniform[:, station], parked[:, station])
        left -= parked[:, station]
    return parked


def _draw_by_stock(factors: Factors, uniform: Matrix, monitor: Monitor) -> Integers:
    parked, left = np.empty(uniform.shape, np.int64), np.full(len(uniform), len(factors.road) - 1)
    earlier = running_convolutions(factors)
    for station in reversed(range(len(earlier))):
        monitor.tick(1 - station / len(earlier))
        own = factor(factors, station)
        for bikes in np.unique(left):
            draws = left == bikes
            at_most = (own[: bikes + 1] * earlier[station][bikes::-1]).cumsum()
            levels = (1 - uniform[draws, station]) * at_most[-1]
            parked[draws, station] = at_most.searchsorted(levels)
        left -= parked[:, station]
    return parked


def _last_first(before: Vector, availability: Vector) -> Iterator[Vector]:
    """Yield G_N … G_1 from G_0, keeping log N of them in memory."""
    if len(availability) == 1:
        yield _with_stations(before, availability)
        return
    early, late = np.array_split(availability, 2)
    yield from _last_first(_with_stations(before, early), late)
    yield from _last_first(before, early)


def _with_stations(before: Vector, availability: Vector) -> Vector:
    """Return G after some more stations, scaled to a peak of 1."""
    weights = before.copy()
    _convolve(weights, availability)
    return weights


@compiled
def _convolve(weights: Vector, availability: Vector) -> None:
    """Buzen's convolution algorithm (1973), in place."""
    for load in availability:
        total = peak = 0.0
        for bikes in range(len(weights)):
            total = weights[bikes] + load * total
            if total < _NEGLIGIBLE:  # Arithmetic on the very smallest numbers is slow.
                total = 0.0
            weights[bikes], peak = total, max(peak, total)
        scale = 1 / peak
        for bikes in range(len(weights)):
            weights[bikes] *= scale


@compiled
def _invert(
    weights: Vector, load: float, left: Integers, uniform: Vector, parked: Integers
) -> None:
    """Note, for each draw, the largest n at which P(q ≥ n) exceeds its uniform number."""
    for draw, bikes in enumerate(left):
        count, power, level = 0, load, uniform[draw] * weights[bikes]
        while count < bikes and power * weights[bikes - count - 1] > level:
            count, power = count + 1, power * load
        parked[draw] = count
