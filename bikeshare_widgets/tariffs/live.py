"""Live prices: one for taking a bike and one for leaving it, from each station's present stock.

They are posted every quarter of an hour. A ride costs today's fare, plus ``take`` at its origin and
``leave`` at its destination as posted when it starts, but no less than 0 and no more than its cap.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base import checks
from ..base.arrays import Vector
from ..base.errors import InputError
from ..base.report import Report, Table, counted, money
from ..core.prices import TimedPrices
from .tariff import Moment, Terms, moment_of, periods_of_days, periods_of_week

HOURS = tuple(range(24))
PERIODS = 2 * len(HOURS)
"""A live tariff has a curve for each hour of a weekday, and then of a weekend day."""

POSTED_EVERY = 900
"""In seconds."""


class Board(NamedTuple):
    """The money added to today's fare at each origin, and at each destination."""

    take: Vector
    leave: Vector


@dataclass(frozen=True, eq=False, repr=False)
class LiveTariff(TimedPrices):
    """Immutable curves of price against stock. ``advise(history, live=True)`` makes them.

    Attributes
    ----------
    take, leave : (48, N, B) arrays
        The money added in each hour of a weekday and then of a weekend day, at each station, while
        it holds 0, 1, … bikes. The last holds for more.
    ids : tuple of str
    """

    take: NDArray[np.float64]
    leave: NDArray[np.float64]
    ids: tuple[str, ...]
    terms: Terms | None = None

    def __post_init__(self) -> None:
        for table in (self.take, self.leave):
            table.flags.writeable = False

    @classmethod
    def none(cls, ids: tuple[str, ...]) -> "LiveTariff":
        """Return the tariff under which every ride costs today's fare."""
        return cls(np.zeros((PERIODS, len(ids), 1)), np.zeros((PERIODS, len(ids), 1)), ids)

    def described(self, *, terms: Terms | None) -> "LiveTariff":
        """Return the same prices with the terms that they were made for."""
        return replace(self, terms=terms)

    def at(self, when: Moment, bikes: ArrayLike) -> Board:
        """Return the prices at a time on the city's clock, given each station's bikes.

        A station whose stock is not known, as NaN, has today's fare.
        """
        moment, stock = moment_of(when), checks.array(bikes, "The bikes", (len(self.ids),))
        known = ~np.isnan(stock)
        stock = np.where(known, stock, 0)
        checks.require(stock >= 0, stock, "The stock at {}", self.ids, "Give 0 or more.")
        period = periods_of_week(HOURS)[24 * moment.weekday() + moment.hour]
        column = np.minimum(stock, self.take.shape[2] - 1).astype(np.int64)
        cells = period, np.arange(len(stock)), column
        return Board(np.where(known, self.take[cells], 0), np.where(known, self.leave[cells], 0))

    def periods(self, first: np.datetime64, days: int) -> NDArray[np.int64]:
        """Return the row of the tables that holds in each quarter of an hour of some days."""
        return periods_of_days(HOURS, first, days).repeat(3600 // POSTED_EVERY)

    def on(self, ids: Iterable[str]) -> "LiveTariff":
        """Return the tariff for other stations, matched on id. A new one has today's fare."""
        ids, positions = tuple(ids), {station: n for n, station in enumerate(self.ids)}
        if ids == self.ids:
            return self
        sources = np.array([positions.get(station, -1) for station in ids])
        if sources.max() < 0:
            raise InputError(
                f'The live tariff is for stations such as "{self.ids[0]}", and here they are such '
                f'as "{ids[0]}". Use a tariff made for this system.'
            )
        known = (sources >= 0)[:, None]
        take, leave = (np.where(known, table[:, sources], 0) for table in (self.take, self.leave))
        return replace(self, take=take, leave=leave, ids=ids)

    def sign(self) -> str:
        """Return the tariff in one sentence, for a rider."""
        currency = self.terms.currency if self.terms else ""
        most_off = -min(self.take.min(), 0) - min(self.leave.min(), 0)
        most_on = max(self.take.max(), 0) + max(self.leave.max(), 0)
        discount = (
            f"up to {money(most_off, currency)} less if you take a bike where there are plenty "
            "and leave it where they are short"
        )
        surcharge = f"up to {money(most_on, currency)} more"
        if most_off and most_on:
            return f"A ride costs {discount}, and {surcharge} the other way round."
        if most_on:
            return (
                f"A ride costs {surcharge} if you take a bike where they are short and leave it "
                "where there are plenty."
            )
        return f"A ride costs {discount}." if most_off else "Every ride costs today's fare."

    def report(self) -> Report:
        currency = self.terms.currency if self.terms else ""
        rows = [
            [label, money(table.min(), currency), money(table.max(), currency)]
            for label, table in (("Taking a bike", self.take), ("Leaving it", self.leave))
        ]
        title = f"A live tariff for {counted(len(self.ids), 'station')}"
        return Report(title, [self.sign(), Table(["Added to the fare", "Least", "Most"], rows)])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, LiveTariff):
            return NotImplemented
        widths = self.take.shape[2], other.take.shape[2]
        ours, theirs = (np.minimum(np.arange(max(widths)), width - 1) for width in widths)
        return (
            self.ids == other.ids
            and np.array_equal(self.take[..., ours], other.take[..., theirs])
            and np.array_equal(self.leave[..., ours], other.leave[..., theirs])
        )

    def __hash__(self) -> int:
        return hash((self.ids, float(self.take[..., 0].sum())))

    def __repr__(self) -> str:
        return f"<LiveTariff for {counted(len(self.ids), 'station')}>"
