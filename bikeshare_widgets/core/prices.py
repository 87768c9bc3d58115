"""Price lists. A ride from i to j costs t, t_i, t_j, t_ij or, with m bikes at i, t_i(m)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError, Message, joined
from ..base.report import Report, Reported, Table, amount

ALLOCATIONS = ("uniform", "origin", "destination", "route", "stock")
BY_ORIGIN = ("uniform", "origin")
"""The allocations under which all rides from one station cost the same."""

LIVE_PRICES = Message(
    "", "For a real city, ask for live prices, which follow the stock too.", "live=True, --live"
)

_WHAT = {
    "uniform": "The {kind}",
    "origin": "The {kind} from {{}}",
    "destination": "The {kind} to {{}}",
    "route": "The {kind} from {{}} to {{}}",
    "stock": "A {kind} by stock from {{}}",
}
_SHAPES = {
    "uniform": "one number",
    "route": "a square table, a row for each origin",
    "stock": "a table with a row for each station: its price with 1, 2, … bikes",
}
_ROWS_SHOWN = 12


def shape_of(allocation: str, stations: int, stocks: int = 1) -> tuple[int, ...]:
    """Return the shape of an allocation's values."""
    shapes = {"uniform": (1,), "route": (stations, stations), "stock": (stations, stocks)}
    return shapes.get(allocation, (stations,))


def name_of(allocation: str) -> str:
    """Return ``origin prices``, or ``prices by stock``."""
    return "prices by stock" if allocation == "stock" else f"{allocation} prices"


def knots(stocks: int) -> list[int]:
    """Return the few stocks that outline a curve of prices: 1, 2, 3, 5, 8, … and the last."""
    chosen, stock, following = [], 1, 2
    while 1.3 * stock < stocks:
        chosen.append(stock)
        stock, following = following, stock + following
    return [*chosen, stocks]


def widened(table: NDArray[np.float64], stocks: int) -> NDArray[np.float64]:
    """Return a new table of prices by stock with this many columns. The last holds for more."""
    return table[:, np.minimum(np.arange(stocks), table.shape[1] - 1)]


def describe(allocation: str, kind: str) -> str:
    """Return the opening of an error about one price, with a ``{}`` for each station."""
    return _WHAT[allocation].format(kind=kind)


def total_by(allocation: str, by_route: Matrix) -> NDArray[np.float64]:
    """Add up a figure of each route over the routes that share a price."""
    if allocation == "route":
        return by_route
    axis = {"uniform": None, "origin": 1, "destination": 0}[allocation]
    return np.atleast_1d(by_route.sum(axis=axis))


@dataclass(frozen=True, eq=False, repr=False)
class Prices(Reported):
    """An immutable price list. A negative price is a reward.

    Attributes
    ----------
    allocation : str
        ``"uniform"``, ``"origin"``, ``"destination"``, ``"route"`` or ``"stock"``.
    values : ndarray
        Of shape (1,), (N,), (N,), (N, N) or (N, M).
    """

    allocation: str
    values: NDArray[np.float64]

    def __post_init__(self) -> None:
        checks.choice(self.allocation, "The allocation", ALLOCATIONS)
        values = checks.array(self.values, "Prices")
        if self.allocation == "uniform" and values.ndim == 0:
            values = values.reshape(1)
        stations, stocks = (len(values), values.shape[-1]) if values.ndim else (0, 0)
        if values.size == 0 or values.shape != shape_of(self.allocation, stations, stocks):
            raise InputError(
                f"The {name_of(self.allocation)} have the shape {values.shape}. "
                f"Give {_SHAPES.get(self.allocation, 'a list with a price for each station')}."
            )
        if not np.abs(values).max() <= checks.LARGEST:
            names = [f"Station {number}" for number in range(1, stations + 1)]
            checks.require(np.True_, values, describe(self.allocation, "price"), names, "")
        object.__setattr__(self, "values", values)

    @classmethod
    def uniform(cls, price: float) -> "Prices":
        """One price for every ride."""
        return cls("uniform", np.array([checks.number(price, "The price")]))

    @classmethod
    def by_origin(cls, prices: ArrayLike) -> "Prices":
        """A price for each station that a ride starts from."""
        return cls("origin", checks.array(prices, "Prices"))

    @classmethod
    def by_destination(cls, prices: ArrayLike) -> "Prices":
        """A price for each station that a ride ends at."""
        return cls("destination", checks.array(prices, "Prices"))

    @classmethod
    def by_route(cls, prices: ArrayLike) -> "Prices":
        """A price for each route: the row is the origin and the column the destination."""
        return cls("route", checks.array(prices, "Prices"))

    @classmethod
    def by_stock(cls, table: ArrayLike) -> "Prices":
        """A row for each station: its price with 1, 2, … bikes. The last holds for more."""
        return cls("stock", checks.array(table, "Prices"))

    def matrix(self, stations: int) -> Matrix:
        """Return the price of every route, as a read-only (N, N) view."""
        check_fixed(self)
        values = self.values[:, None] if self.allocation == "origin" else self.values
        return np.broadcast_to(values, (stations, stations))

    def report(self) -> Report:
        numbers = [str(number) for number in range(1, len(self.values) + 1)]
        names = ["All"] if self.allocation == "uniform" else numbers
        return Report(name_of(self.allocation).capitalize(), self.parts(names))

    def parts(self, names: Sequence[str]) -> list[Table | str]:
        """Return a report's table of the first few stations, under these names."""
        rows = self.values.reshape(len(self.values), -1)
        shown, header = rows[:_ROWS_SHOWN, :_ROWS_SHOWN], ["Station", "Price"]
        if self.allocation == "route":
            header = ["From", *(f"To {j + 1}" for j in range(shown.shape[1]))]
        elif self.allocation == "stock":
            stocks = knots(rows.shape[1])
            shown = rows[:_ROWS_SHOWN, np.subtract(stocks, 1)]
            header = ["With so many bikes", *map(str, stocks)]
        table = Table(
            header, [[name, *map(amount, row)] for name, row in zip(names, shown, strict=False)]
        )
        parts: list[Table | str] = [table]
        if len(shown) < len(rows):
            parts.append(f"The first {len(shown)} of {len(rows):,} stations.")
        return parts

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Prices):
            return NotImplemented
        return self.allocation == other.allocation and np.array_equal(self.values, other.values)

    def __hash__(self) -> int:
        return hash((self.allocation, float(self.values.sum())))

    def __reduce__(self) -> tuple[Any, ...]:
        return Prices, (self.allocation, self.values)

    def __repr__(self) -> str:
        if self.values.size > 8:
            low, high = self.values.min(), self.values.max()
            return f"<{self.values.size:,} {name_of(self.allocation)} from {low:.4g} to {high:.4g}>"
        if self.allocation == "uniform":
            return f"Prices.uniform({self.values[0]:.6g})"
        return f"Prices.by_{self.allocation}({self.values.round(4).tolist()})"


class TimedPrices(Reported):
    """Prices that depend on the time, as a `Tariff` does. The steady state cannot take them."""


def as_prices(prices: Prices | float, what: str = "price") -> Prices:
    """Return a price list, reading a plain number as a uniform price."""
    if isinstance(prices, Prices):
        return prices
    if isinstance(prices, TimedPrices):
        raise InputError(
            "A tariff changes through the day, and here one list must hold at all times. Take the "
            "prices of one moment with tariff.at(...), or replay the tariff on a history."
        )
    if isinstance(prices, list | tuple) or np.ndim(prices) > 0:
        raise InputError(
            f"A list of numbers does not say which rides each {what} is for. Wrap it in "
            "Prices.by_origin, Prices.by_destination or Prices.by_route."
        )
    return Prices.uniform(checks.number(prices, f"The {what}"))


def check_fixed(prices: Prices) -> None:
    """Refuse prices by stock where each ride needs a price that is known beforehand."""
    if prices.allocation == "stock":
        fact = (
            "Prices by stock belong to the steady-state model: evaluate, optimise or simulate "
            "them. They are no base price, and no history or town can charge them."
        )
        raise InputError(joined(fact, LIVE_PRICES))


def prices_at(prices: Prices, stations: Sequence[int] | np.ndarray) -> Prices:
    """Return the part of a price list that covers some of its stations."""
    if prices.allocation == "uniform":
        return prices
    return Prices(prices.allocation, prices.values[np.ix_(*[stations] * prices.values.ndim)])


def check_prices(prices: Prices, names: Sequence[str], limit: float, kind: str = "price") -> None:
    """Refuse prices that are for another number of stations, or that nobody would pay."""
    if prices.values.shape != shape_of(prices.allocation, len(names), prices.values.shape[-1]):
        raise InputError(
            f"The {kind}s are for {len(prices.values):,} stations, but the network has "
            f"{len(names):,}. Give one for each station."
        )
    if prices.values.max() >= limit:
        checks.require(
            prices.values < limit,
            prices.values,
            describe(prices.allocation, kind),
            names,
            Message(
                f"Nobody rides at the limit price of {limit:g} or above:",
                "lower it, or raise the limit.",
                in_app="lower it.",
            ),
        )
