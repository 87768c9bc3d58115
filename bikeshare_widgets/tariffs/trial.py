"""A price trial: on each of some days, each zone is dearer or cheaper than the prices in force."""

import datetime
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, frozen
from ..base.report import Report, Table, counted
from ..core.prices import Prices, TimedPrices
from .tariff import Moment, Tariff, Terms, moment_of


@dataclass(frozen=True, eq=False, repr=False)
class Trial(TimedPrices):
    """An immutable plan of prices by date and zone. `plan_trial` makes one.

    Attributes
    ----------
    base : Tariff
        The prices that it swings about, which hold on every other day.
    zones : (N,) array
        Each station's zone, from 0, or −1 for one that takes no part.
    dates : (D,) array
    changes : (D, Z) array
        What each zone adds to its prices on each date. No price is taken below 0.
    precision, cost : float
        The half-width that the elasticity's 95% interval should reach, and the share of revenue
        that the trial should cost. NaN if the trial's file does not say.
    """

    base: Tariff
    zones: NDArray[np.int64]
    dates: NDArray[np.datetime64]
    changes: Matrix
    precision: float = np.nan
    cost: float = np.nan
    terms: Terms | None = None
    forecast: Report | None = None

    def __post_init__(self) -> None:
        for array in (self.zones, self.dates, self.changes):
            frozen(array)

    @property
    def ids(self) -> tuple[str, ...] | None:
        return self.base.ids

    @property
    def summary(self) -> str:
        return self.report().title

    def at(self, when: Moment) -> Prices:
        """Return the origin prices in force at a date and time on the city's clock."""
        moment = moment_of(when)
        return Prices.by_origin(self.by_hour(np.datetime64(moment.date()), 1)[moment.hour])

    def by_day(self, first: np.datetime64, days: int) -> Matrix:
        """Return what each station adds to its prices on some days: (days, N)."""
        table = np.zeros((days, self.changes.shape[1] + 1))
        rows = (self.dates - first.astype("datetime64[D]")).astype(int)
        inside = (rows >= 0) & (rows < days)
        table[rows[inside], :-1] = self.changes[inside]
        return table[:, self.zones]

    def by_hour(self, first: np.datetime64, days: int) -> Matrix:
        usual = self.base.by_hour(first, days)
        swung = (usual + self.by_day(first, days).repeat(24, axis=0)).round(10)
        return np.maximum(swung, np.minimum(usual, 0))

    def swings(self, first: np.datetime64, days: int) -> Matrix:
        """Return by how much each station's prices really move on some days: (days, N)."""
        swung = self.by_hour(first, days) - self.base.by_hour(first, days)
        return swung.reshape(days, 24, -1).mean(axis=1).round(10)

    def span(self) -> str:
        first, last = (date.astype(datetime.date) for date in self.dates[[0, -1]])
        return f"from {first.day} {first:%B %Y} to {last.day} {last:%B %Y}"

    def report(self) -> Report:
        sizes = np.bincount(self.zones + 1, minlength=self.changes.shape[1] + 1)[1:]
        rows = [[f"Zone {zone + 1}", f"{size:,}"] for zone, size in enumerate(sizes)]
        title = f"A trial in {counted(len(sizes), 'zone')}, {self.span()}."
        return self.forecast or Report(title, [Table(["", "Stations"], rows)])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Trial):
            return NotImplemented
        arrays = ("zones", "dates", "changes")
        return self.base == other.base and all(
            np.array_equal(getattr(self, name), getattr(other, name)) for name in arrays
        )

    def __hash__(self) -> int:
        return hash((self.base, self.dates.tobytes()))

    def __repr__(self) -> str:
        return f"<Trial in {counted(self.changes.shape[1], 'zone')}, {self.span()}>"
