"""What the operator decides: prices, docks, where the fleet starts, and the crews' stops.

A lever is a function from one policy to another. A history has a policy for each of its samples,
and one lever changes them all alike.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from ..history.calendar import DAY
from ..history.rebuilt import Reconstruction
from ..history.stock import JUMP, VISIT, Stock
from ..tariffs.applying import AnyPrices, timetable_of
from ..tariffs.live import LiveTariff
from .sample import Sample

STOP = np.dtype(
    [
        ("time", np.float64),
        ("station", np.int16),
        ("bikes", np.int16),  # Left there, or taken if negative.
        ("aim", np.int16),  # The stock that a crew tries to leave, or −1 to move just those bikes.
    ],
    align=True,
)


class Pricing(NamedTuple):
    """The price of a ride, in parts that add up.

    Attributes
    ----------
    hourly : (hours, N)
        By the hour of the history and the origin.
    routes : (N, N) or (1, 1)
    take, leave : (rows, N, B)
        Live prices at the origin and the destination, by its stock. The last holds for more.
    rows
        The row of those that holds in each quarter of an hour.
    """

    hourly: Matrix
    routes: Matrix
    take: NDArray[np.float64]
    leave: NDArray[np.float64]
    rows: NDArray[np.int64]

    @classmethod
    def fixed(cls, hourly: Matrix, routes: Matrix | None = None) -> "Pricing":
        """Return prices that are known in advance. Copies have the layout that the loop expects."""
        routes = np.zeros((1, 1)) if routes is None else np.array(routes, order="C")
        nothing, quarters = np.zeros((1, hourly.shape[1], 1)), 4 * len(hourly)
        return cls(
            np.array(hourly, order="C"), routes, nothing, nothing, np.zeros(quarters, np.int64)
        )

    def by_route(self, origins: NDArray[np.integer], ends: NDArray[np.integer]) -> NDArray:
        return self.routes[origins, ends] if len(self.routes) > 1 else self.routes[0]

    def extremes(self) -> tuple[Matrix, Matrix]:
        """Return the lowest and the highest price from each station in each hour."""
        rows = self.rows.reshape(-1, 4)

        def extreme(reduce: Callable[..., Matrix]) -> Matrix:
            live = reduce(self.take, axis=2) + reduce(self.leave, axis=(1, 2))[:, None]
            return self.hourly + reduce(self.routes, axis=1) + reduce(live[rows], axis=1)

        return extreme(np.min), extreme(np.max)


class Policy(NamedTuple):
    """Arrays only, so that the loop is compiled once.

    Attributes
    ----------
    docks : (quarters, N)
        The docks that work in each quarter of an hour.
    first_stock : (N,)
    stops
        The crews' `STOP` records, in order of time.
    """

    pricing: Pricing
    docks: NDArray[np.int16]
    first_stock: NDArray[np.int32]
    stops: NDArray[np.void]


Lever: TypeAlias = Callable[[Policy], Policy]


@dataclass(frozen=True)
class Reprice:
    """The lever that charges other prices."""

    pricing: Pricing

    def __call__(self, policy: Policy) -> Policy:
        return policy._replace(pricing=self.pricing)


def pricing_of(rebuilt: Reconstruction, prices: AnyPrices | LiveTariff | None = None) -> Pricing:
    """Return some prices on a history's days, by default those in force. Live ones add to those."""
    charges, days = rebuilt.charges, rebuilt.calendar.days
    if isinstance(prices, LiveTariff):
        rows = prices.periods(charges.first_day, days)
        take, leave = (np.array(table, order="C") for table in (prices.take, prices.leave))
        return pricing_of(rebuilt)._replace(take=take, leave=leave, rows=rows)
    prices = charges.in_force if prices is None else prices
    return Pricing.fixed(*timetable_of(prices, len(rebuilt.docks), charges.first_day, days))


def as_charged(rebuilt: Reconstruction) -> Pricing:
    """Return the prices that the history's riders saw."""
    charges = rebuilt.charges
    pricing = Pricing.fixed(charges.hourly, charges.routes)
    if charges.posted is None:
        return pricing
    take, leave = (np.array(table[..., None], order="C") for table in charges.posted)
    return pricing._replace(take=take, leave=leave, rows=np.arange(len(take)))


def as_operated(rebuilt: Reconstruction, sample: Sample, days: range) -> Policy:
    """Return the policy under which some days play out as they did, in one sample."""
    stock, begin, end = sample.stock, DAY * days.start, DAY * days.stop
    passed = np.add.reduceat(stock.time <= begin, stock.firsts[:-1], dtype=np.int64)
    first_stock = stock.level[stock.firsts[:-1] + passed - 1].astype(np.int32)
    stops = _stops(rebuilt, stock, begin, end)
    return Policy(as_charged(rebuilt), sample.docks, first_stock, stops)


def _stops(rebuilt: Reconstruction, stock: Stock, begin: float, end: float) -> NDArray[np.void]:
    """Return the staff's moves. Dropped rides, and those under way at first, count among them."""
    changes = np.flatnonzero((stock.time > begin) & (stock.time < end))
    ride = stock.ride[changes]
    is_a_request = (ride >= 0) & (ride < rebuilt.rides.trips) & (rebuilt.rides.start[ride] >= begin)
    changes = changes[~is_a_request]
    changes = changes[np.argsort(stock.time[changes], kind="stable")]
    stops = np.zeros(len(changes), STOP)
    stops["time"], stops["bikes"] = stock.time[changes], stock.changes()[changes]
    stops["station"] = stock.firsts.searchsorted(changes, "right") - 1
    is_a_visit = (stock.ride[changes] == JUMP) & (np.abs(stops["bikes"]) >= VISIT)
    stops["aim"] = np.where(is_a_visit, stock.level[changes], -1)
    return stops
