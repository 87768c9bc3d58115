"""Price lists. A ride from i to j costs t, t_i, t_j or t_ij: the four allocations."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError, Message
from ..base.report import Report, Reported, Table, amount

ALLOCATIONS = ("uniform", "origin", "destination", "route")
BY_ORIGIN = ("uniform", "origin")
"""The allocations under which all rides from one station cost the same."""

_WHAT = {
    "uniform": "The {kind}",
    "origin": "The {kind} from {{}}",
    "destination": "The {kind} to {{}}",
    "route": "The {kind} from {{}} to {{}}",
}
_ROWS_SHOWN = 12


def shape_of(allocation: str, stations: int) -> tuple[int, ...]:
    """Return the shape of an allocation's values."""
    return {"uniform": (1,), "route": (stations, stations)}.get(allocation, (stations,))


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
        ``"uniform"``, ``"origin"``, ``"destination"`` or ``"route"``.
    values : ndarray
        Of shape (1,), (N,), (N,) or (N, N).
    """

    allocation: str
    values: NDArray[np.float64]

    def __post_init__(self) -> None:
        checks.choice(self.allocation, "The allocation", ALLOCATIONS)
        values = checks.array(self.values, "Prices")
        if self.allocation == "uniform" and values.ndim == 0:
            values = values.reshape(1)
        stations = len(values) if values.ndim else 0
        if stations == 0 or values.shape != shape_of(self.allocation, stations):
            wanted = {"uniform": "one number", "route": "a square table, a row for each origin"}
            raise InputError(
                f"The {self.allocation} prices have the shape {values.shape}. "
                f"Give {wanted.get(self.allocation, 'a list with a price for each station')}."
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

    def matrix(self, stations: int) -> Matrix:
        """Return the price of every route, as a read-only (N, N) view."""
        values = self.values[:, None] if self.allocation == "origin" else self.values
        return np.broadcast_to(values, (stations, stations))

    def report(self) -> Report:
        rows = self.values.reshape(len(self.values), -1)
        shown = rows[:_ROWS_SHOWN, :_ROWS_SHOWN]
        header = [f"To {j + 1}" for j in range(shown.shape[1])]
        table = Table(
            ["From", *header] if self.allocation == "route" else ["Station", "Price"],
            [
                ["All" if self.allocation == "uniform" else str(i + 1), *map(amount, row)]
                for i, row in enumerate(shown)
            ],
        )
        parts: list[Table | str] = [table]
        if len(shown) < len(rows):
            parts.append(f"The first {len(shown)} of {len(rows):,} stations.")
        return Report(f"{self.allocation.capitalize()} prices", parts)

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
            return f"<{self.values.size:,} {self.allocation} prices from {low:.4g} to {high:.4g}>"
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


def prices_at(prices: Prices, stations: Sequence[int] | np.ndarray) -> Prices:
    """Return the part of a price list that covers some of its stations."""
    if prices.allocation == "uniform":
        return prices
    return Prices(prices.allocation, prices.values[np.ix_(*[stations] * prices.values.ndim)])


def check_prices(prices: Prices, names: Sequence[str], limit: float, kind: str = "price") -> None:
    """Refuse prices that are for another number of stations, or that nobody would pay."""
    if prices.values.shape != shape_of(prices.allocation, len(names)):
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
