"""Learning a tariff from tapes.

A ride earns its fare t and has a side effect w: it takes a bike from where it was, to where it may
be worth more or less. Demand falls in a straight line, so the best price is t = (t_l − w) / 2. But
w depends on the prices. Each round plays a tape under the current ones, measures the mean w in each
cell of the tariff, and moves its price part of the way. The last rounds are averaged.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from ..base.progress import Monitor
from ..core.tariff import periods_of_week
from .market import Market
from .playing import Racks, bike_worth, play
from .tape import Tape


@dataclass(frozen=True)
class Method:
    """The learner's constants.

    Attributes
    ----------
    pace
        How far a price moves towards its target in a round.
    trust
        What a measured side effect is multiplied by.
    prior_rides
        A cell's side effect is pulled towards none, as if by so many more rides.
    memory
        The hours over which later fares fade. On a tape, crews come only when they really did, but
        real ones would have undone a lasting change of stock.
    """

    rounds: int = 16
    pace: float = 0.25
    trust: float = 1.1
    prior_rides: float = 60
    memory: float = 14


@dataclass(frozen=True)
class Brief:
    """What is to be learned: ``today``'s price and the bounds at each station, and the bands."""

    market: Market
    racks: Racks
    bands: tuple[int, ...]
    today: Vector
    low: Vector
    high: Vector
    method: Method

    @property
    def extra(self) -> float:
        """How many extra requests a tape needs for each other one."""
        return max(float(self.market.shares(self.low, self.today).max()) - 1, 0)

    def cells(self, tape: Tape) -> NDArray[np.int32]:
        """Return each request's cell. A station has one for each period, and one for members."""
        periods = 2 * len(self.bands)
        period = np.where(tape.pays, periods_of_week(self.bands)[tape.hour_of_week], periods)
        return (tape.origin.astype(np.int32) * (periods + 1) + period).astype(np.int32)

    def terms(self, prices: Matrix) -> tuple[Vector, Vector]:
        """Return the share of requests that remain in each cell, and what each ride is worth."""
        today = self.today[:, None]
        fares = np.hstack([prices, today])
        pays = np.arange(fares.shape[1]) < prices.shape[1]
        worth = self.market.income(fares, today, pays) + self.market.ride_value
        return self.market.shares(fares, today, pays).ravel(), worth.ravel()


def learn(task: Brief, draws: Sequence[Sequence[Tape]], seed: int, monitor: Monitor) -> Matrix:
    """Return a price for each station and period. Each draw has a tape for each run of days."""
    method, market = task.method, task.market
    low, high = task.low[:, None], task.high[:, None]
    # These prices would be the best if bikes never ran out.
    plain = (market.limit - market.ride_value) / 2
    prices = np.clip(np.full((len(low), 2 * len(task.bands)), plain), low, high)
    cells = [[task.cells(tape) for tape in tapes] for tapes in draws]
    course = []
    for done in range(method.rounds):
        monitor.tick(done / method.rounds)
        shares, worth = task.terms(prices)
        totals = np.zeros((2, len(shares)))
        for tape, own in zip(draws[done % len(draws)], cells[done % len(draws)], strict=True):
            [played] = play(tape, task.racks, own, shares, shares - 1, [seed + done])
            totals += bike_worth(tape, played, own, worth, method.memory)[:2]
        rides, effects = totals.reshape(2, len(prices), -1)[:, :, :-1]
        effect = method.trust * effects / (rides + method.prior_rides) + market.ride_value
        prices = prices + method.pace * (np.clip((market.limit - effect) / 2, low, high) - prices)
        course.append(prices)
    return np.mean(course[method.rounds // 2 :], axis=0)
