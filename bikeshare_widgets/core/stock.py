"""Prices by stock: a ride from station i costs t_i(m) while it holds m bikes.

Requests then come at λ_i(m), and routing does not change. The station is a load-dependent server,
so product form still holds. With visit ratios γ and the delay Z of all routes together:

    f_i(n) = Π_{m=1..n} γ_i / λ_i(m)          f_0(n) = Zⁿ / n!
    G      = f_0 * f_1 * … * f_N              and G₋ᵢ the same without station i
    P(q_i = n) = f_i(n) G₋ᵢ(K − n) / G(K)
    revenue    = Σ_i Σ_n P(q_i = n) λ_i(n) t_i(n)

This is Buzen's convolution algorithm. It adds only positive terms, and so keeps the digits that
load-dependent MVA loses. The last of a station's M prices holds for more bikes, so f_i ends in a
geometric tail, and all stations together cost N·K·M. Any multiple of γ gives the same P: we take
the one at which independent stations would hold K bikes on average, and no term overflows.

With R = Σ_i r_i(q_i) what the town earns in a state, ∂E[R]/∂log f_i(n) = Cov(R, [q_i = n]). All
these covariances come from one more pass, by the complex step: with f_i(n) (1 + iε r_i(n)) in
place of f_i(n), they are Im P / ε.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.blas import get_blas_funcs
from scipy.optimize import brentq
from scipy.special import gammaln, xlogy

from ..base.arrays import Vector
from ..base.errors import InputError, joined
from .balance import moves_of
from .demand import Demand, row_dot, slopes_of
from .network import Network, size_of
from .prices import LIVE_PRICES, Prices
from .rescaled import balance_by_origin

MAX_STATIONS_TIMES_BIKES = 20_000_000
_EPSILON = 1e-20

ByStock = NDArray[np.float64]
"""A row for each station, and a column for each stock. The last stands for that many or more."""


class Factors(NamedTuple):
    """f_0(0 … K), each f_i(0 … M), and the ratio at which each f_i goes on from there."""

    road: Vector
    heads: NDArray[np.inexact]
    ratios: Vector


def factors_of(loads: ByStock, delay: float, bikes: int) -> Factors:
    """Return the factors for the loads γ_i / λ_i(1 … M), each scaled to a peak of 1."""
    stocks, tails = np.arange(loads.shape[1] + 1), loads[:, -1]
    logs = np.column_stack([np.zeros(len(loads)), np.log(loads).cumsum(axis=1)])

    def heads_at(log_scale: float) -> ByStock:
        scaled = logs + log_scale * stocks
        return np.exp(scaled - scaled.max(axis=1, keepdims=True))

    def surplus(log_scale: float) -> float:
        weights, ratios = heads_at(log_scale), np.exp(log_scale) * tails
        weights[:, -1] /= 1 - ratios
        held = weights @ stocks + weights[:, -1] * ratios / (1 - ratios)
        return np.exp(log_scale) * delay + (held / weights.sum(axis=1)).sum() - bikes

    lowest = -np.log(4 * (loads.max(axis=1).sum() + delay))
    log_scale = np.log(bikes / (bikes + 1) / tails.max())
    if surplus(log_scale) > 0:
        log_scale = brentq(surplus, lowest, log_scale, xtol=1 / bikes)
    riding = np.arange(bikes + 1)
    road = xlogy(riding, np.exp(log_scale) * delay) - gammaln(riding + 1)
    return Factors(np.exp(road - road.max()), heads_at(log_scale), np.exp(log_scale) * tails)


def convolve(weights: np.ndarray, head: np.ndarray, ratio: float) -> np.ndarray:
    """Return weights * f_i for 0 … K bikes, scaled to a peak of 1."""
    last = len(head) - 1
    result = np.convolve(weights, head[:last])[: len(weights)]
    result[last:] += head[last] * _geometric(weights[:-last], ratio)
    return result * (1 / result.real.max())


def factor(factors: Factors, station: int) -> Vector:
    """Return f_i(0 … K)."""
    nothing = np.eye(1, len(factors.road))[0]
    return convolve(nothing, factors.heads[station], factors.ratios[station])


def running_convolutions(factors: Factors) -> list[np.ndarray]:
    """Return f_0 * … * f_(i−1) for each station i."""
    results = [factors.road]
    for head, ratio in zip(factors.heads[:-1], factors.ratios[:-1], strict=True):
        results.append(convolve(results[-1], head, ratio))
    return results


def marginals(factors: Factors) -> tuple[np.ndarray, np.ndarray]:
    """Return P(q_i = 0) … P(q_i = M − 1), P(q_i ≥ M), and the mean of max(q_i − M + 1, 0)."""
    road, heads, ratios = factors
    last, earlier = heads.shape[1] - 1, running_convolutions(factors)
    later = np.eye(1, len(road), dtype=heads.dtype)[0]
    chances, beyond = heads.copy(), heads[:, last].copy()
    for i in reversed(range(len(heads))):
        # G₋ᵢ is the stations before i convolved with those after it. Only its end is needed.
        before, tail = earlier.pop(), _geometric(later[:-last], ratios[i])
        chances[i, :last] *= np.convolve(np.append(np.zeros(last - 1), later), before, "valid")[
            ::-1
        ]
        chances[i, last] *= tail[::-1] @ before[:-last]
        beyond[i] *= _geometric(tail, ratios[i])[::-1] @ before[:-last]
        later = convolve(later, heads[i], ratios[i])
    totals = chances.sum(axis=1)
    return chances / totals[:, None], beyond / totals


def _geometric(weights: np.ndarray, ratio: float) -> np.ndarray:
    """Return x(n) = weights(n) + ratio · x(n − 1), which BLAS solves as a banded system."""
    band = np.full((2, len(weights)), -ratio, weights.dtype, order="F")
    return get_blas_funcs("tbsv", [band])(1, band, weights, lower=True, diag=True)


def check_stock_priced(network: Network) -> None:
    """Refuse a network whose prices by stock have no exact answer, or none within memory."""
    if network.removals.any():
        fact = (
            "Prices by stock have no exact answer where staff move bikes: the share of a station's "
            "bikes that leaves by van would depend on its stock, which breaks product form. Take "
            "the staff moves out."
        )
        raise InputError(joined(fact, LIVE_PRICES))
    if len(network.ids) * network.bikes > MAX_STATIONS_TIMES_BIKES:
        raise InputError(
            f"Prices by stock for {size_of(network)} take too much memory: their product may be "
            f"{MAX_STATIONS_TIMES_BIKES:,} at most. Use a smaller network, or origin prices."
        )


class StockState:
    """Offers what `SteadyState` does. ``demand`` is the mean while a station has a bike.

    An empty station shows the price of its last bike, which says how many customers it loses.
    """

    def __init__(self, network: Network, prices: Prices) -> None:
        check_stock_priced(network)
        self.network, self.prices, self.moves = network, prices, moves_of(network)
        slopes = slopes_of(network)
        self.margins = network.limit_price - prices.values[:, : network.bikes]
        self.rates = slopes.requests[:, None] * self.margins
        self.balance = balance_by_origin(network, np.ones(len(network.ids)))
        # A station that bikes only leave gets a trace of them, so that its figures have a limit.
        visits = np.maximum(self.balance.loads / self.balance.loads.max(), 1e-30)
        delay = float(visits @ slopes.ride_hours)
        self.factors = factors_of(visits[:, None] / self.margins, delay, network.bikes)
        with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
            self.chances, beyond = marginals(self.factors)
            self.parked = _mean_stock(self.chances, beyond)
            stocked = self.chances[:, 1:]
            self.availability = np.minimum(stocked.sum(axis=1), 1)
            margin = row_dot(stocked, self.margins) / self.availability
            fares = row_dot(stocked, self.rates * (network.limit_price - self.margins))
            hours = margin * slopes.ride_hours
            self.demand = Demand(
                margin, slopes.matrix, margin * slopes.requests, hours, fares / self.availability
            )
        self.lost = self.chances[:, 0] * self.rates[:, 0]
        if not abs((self.parked.sum() + self.availability @ hours) / network.bikes - 1) < 1e-9:
            raise InputError(
                "These prices by stock swing too far to be worked out exactly. Keep the highest "
                f"further below the limit price of {network.limit_price:g}, or give fewer stocks."
            )

    def income(self, ride_value: float = 0.0) -> Vector:
        """Return what each station earns per hour while it has a bike."""
        return self.demand.fares + ride_value * self.demand.requests

    def distribution(self, station: int) -> Vector:
        """Return P(q_i = 0 … K)."""
        others, heads, ratios = self.factors
        for i in np.delete(np.arange(len(heads)), station):
            others = convolve(others, heads[i], ratios[i])
        own = factor(self.factors, station)
        return own * others[::-1] / (own @ others[::-1])

    def extra_bike(self) -> float:
        """Return the profit per hour that one more bike would add."""
        larger = StockState(self.network.replace(bikes=self.network.bikes + 1), self.prices)
        return float(larger.availability @ larger.income() - self.availability @ self.income())


class StockGradient:
    """Offers what `Gradient` does, for prices by stock."""

    def __init__(self, state: StockState, ride_value: float = 0.0) -> None:
        self._state = state
        self._fares = state.network.limit_price - state.margins + ride_value
        earnings = state.rates * self._fares
        heads = state.factors.heads.astype(complex)
        heads[:, 1:] *= 1 + 1j * _EPSILON * earnings
        chances, beyond = marginals(state.factors._replace(heads=heads))
        self._by_stock, self._beyond = chances.imag / _EPSILON, beyond.imag / _EPSILON

    def prices(self) -> ByStock:
        """Return ∂T/∂t. A dearer m-th bike raises f_i(n) for every n from m on."""
        state = self._state
        # The covariances add up to 0. Summing the less likely side keeps the digits of rare stocks.
        below = self._by_stock.cumsum(axis=1)[:, :-1]
        above = self._by_stock[:, ::-1].cumsum(axis=1)[:, -2::-1]
        kept = np.where(state.chances.cumsum(axis=1)[:, :-1] < 0.5, -below, above)
        kept[:, -1] = self._beyond
        direct = state.chances[:, 1:] * state.rates * (state.margins - self._fares)
        slopes = np.zeros(state.prices.values.shape)
        slopes[:, : kept.shape[1]] = (direct + kept) / state.margins
        return slopes

    @cached_property
    def bike_values(self) -> Vector:
        """h, from ∂T/∂log γ_i: the covariance of R with the bikes at i or riding from it."""
        state = self._state
        gains = _mean_stock(self._by_stock, self._beyond)
        riding = state.availability * state.demand.ride_hours
        gains -= gains.sum() * riding / (riding.sum() or 1)
        return state.balance.values(gains / (state.availability * state.demand.scale))


def _mean_stock(chances: ByStock, beyond: Vector) -> Vector:
    last = chances.shape[1] - 1
    return chances @ np.minimum(np.arange(last + 1), last - 1) + beyond
