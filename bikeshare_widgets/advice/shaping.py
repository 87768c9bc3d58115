"""From the best price for each cell to a tariff that keeps an operator's rules."""

from copy import copy
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from ..base.errors import InputError
from ..pricing.problem import Problem
from ..pricing.tiers import in_tiers
from .gaps import lowered, raised
from .zoning import clusters

PEAKS = ("apart", "shared")
_SLACK = 1e-9


@dataclass(frozen=True)
class Shape:
    """The rules for a table of prices, (N, periods). ``problem`` has the step and the tiers.

    Attributes
    ----------
    rides
        The paying rides in each cell, and never quite 0.
    ties
        Periods with the same number share a price.
    zones
        How many there may be, or each station's, or None.
    pairs, gap
        The stations that are a short walk apart, and by how much their prices may differ.
    """

    problem: Problem
    low: Matrix
    high: Matrix
    rides: Matrix
    ties: NDArray[np.int64]
    zones: int | NDArray[np.int64] | None = None
    pairs: NDArray[np.int64] | None = None
    gap: float = np.inf

    @property
    def pools(self) -> bool:
        """Whether some cells must share a price."""
        return self.zones is not None or len(set(self.ties)) < len(self.ties)

    @property
    def cent(self) -> float:
        """The step, or else the finest that prices in such money are given in."""
        scale = abs(self.problem.network.limit_price) or 1
        return self.problem.step or 10.0 ** -max(2, 2 - int(np.floor(np.log10(scale))))

    def zones_for(self, best: Matrix) -> NDArray[np.int64]:
        """Return each station's zone, given its best prices. Without zones, each has its own."""
        alone = np.arange(len(best))
        if self.zones is None or isinstance(self.zones, np.ndarray):
            return alone if self.zones is None else self.zones
        tied = replace(self, zones=None).pooled(best, alone)
        found = clusters(tied, self.rides, self.low, self.high, self.zones)
        return np.unique(found, return_inverse=True)[1]

    def pooled(self, best: Matrix, zones: NDArray[np.int64]) -> Matrix:
        """Return the mean price of the cells that must share one, within all their bounds."""
        mean = self.totals(best * self.rides, zones) / self.totals(self.rides, zones)
        return np.clip(mean, *self._bounds(zones))

    def totals(self, figures: Matrix, zones: NDArray[np.int64]) -> Matrix:
        """Return for each cell the sum over all that share its price."""
        cells = self._cells(zones)
        return np.bincount(cells.ravel(), figures.ravel()).astype(float)[cells]

    def allowed(self, best: Matrix, zones: NDArray[np.int64]) -> Matrix:
        """Return the nearest prices that keep every rule."""
        prices, (low, high), cent = self.pooled(best, zones), self._bounds(zones), self.cent
        if self.pairs is not None:
            first, pairs = (
                np.unique(zones, return_index=True)[1],
                np.unique(zones[self.pairs], axis=1),
            )
            gap = cent * np.floor(self.gap / cent + 1e-6)
            low, high = (
                raised(low[first], pairs, gap)[zones],
                lowered(high[first], pairs, gap)[zones],
            )
            self._require(low <= high + _SLACK, "No prices within the limits keep the largest gap")
            middle = (lowered(prices[first], pairs, gap) + raised(prices[first], pairs, gap)) / 2
            prices = np.clip(middle[zones], low, high)
        if self.problem.tiers is not None:
            bounded = copy(self.problem)
            bounded.low, bounded.high = low, high
            prices = in_tiers(bounded, prices, self.rides, self.problem.tiers)
        neat = (cent * np.floor(prices / cent + 0.5)).round(10)
        if self.problem.step is not None:
            prices = np.clip(neat, low, high).round(10)
        else:  # A price that cannot be rounded within its bounds stays, and so does its whole tier.
            outside = (neat < low - _SLACK) | (neat > high + _SLACK)
            prices = np.where(np.isin(prices, prices[outside]), prices, neat)
        if self.pairs is not None:
            prices = lowered(prices[first], pairs, self.gap, np.unique(prices))[zones]
            self._require(prices >= low - _SLACK, "So few tiers cannot keep the largest gap")
        return prices

    def _cells(self, zones: NDArray[np.int64]) -> NDArray[np.int64]:
        return zones[:, None] * len(self.ties) + self.ties

    def _bounds(self, zones: NDArray[np.int64]) -> tuple[Matrix, Matrix]:
        """Return the bounds that all cells with one price have in common."""
        if not self.pools:
            return self.low, self.high
        cells = self._cells(zones)
        low, high = np.full(cells.max() + 1, -np.inf), np.full(cells.max() + 1, np.inf)
        np.maximum.at(low, cells, self.low)
        np.minimum.at(high, cells, self.high)
        self._require((low <= high + _SLACK)[cells], "No one schedule fits all bounds in its zone")
        return low[cells], high[cells]

    def _require(self, holds: NDArray[np.bool_], fault: str) -> None:
        if not holds.all():
            name = self.problem.network.names[int(holds.all(axis=1).argmin())]
            raise InputError(
                f'{fault}, at "{name}".',
                "Widen the limits, keep fewer stations at their prices, or ease another rule.",
                "bounds=, --bounds",
            )


def ties_for(bands: tuple[int, ...], peaks: str | None) -> NDArray[np.int64]:
    """Return which periods share a price. The first band is a peak, and so is every other one."""
    count = len(bands)
    if peaks is None:
        return np.arange(2 * count)
    if count not in (2, 4):
        raise InputError(
            f"Peak and off-peak prices need two or four time bands, not {count}. Give the hours at "
            "which each peak starts and ends, such as 6, 10, 16, 20."
        )
    return np.array([0, 1, 2 * (peaks == "apart"), 1][:count] + [3] * count)
