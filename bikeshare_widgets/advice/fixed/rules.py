"""The rules that an operator sets for a tariff, and the nearest prices that keep them."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...base import checks
from ...base.arrays import Matrix
from ...base.errors import InputError
from ...core.prices import as_prices
from ...playback.comparison import Setting
from ...pricing.problem import Problem, default_bounds
from ...pricing.tiers import in_tiers
from ...tariffs.tariff import checked_bands, periods_of_week
from ..today import in_force, kept_stations, levels_seen, paying_rides, working_elasticity
from .gaps import lowered, near_pairs, raised
from .zoning import MOST_ZONES, clusters, given_zones

PEAKS = ("apart", "shared")
_SLACK = 1e-9
_MOST_NUDGES = 10
_MOST_ADVISED = 3
"""No advised price is so low that it would bring more times today's demand than this."""

_DEEPEST_CUT = 0.4
"""By default no price falls by more than this share of the mean fare."""


@dataclass(frozen=True)
class Rules:
    """The rules for a table of prices, (N, periods). ``problem`` has the step and the tiers.

    Attributes
    ----------
    today, low, high
        The prices in force, and the bounds.
    levels
        The bounds on the mean price.
    rides
        The paying rides in each cell, and never quite 0.
    ties
        Periods with the same number share a price.
    zones, names
        How many there may be, or each station's and its name, or None.
    pairs, gap
        The stations that are a short walk apart, and by how much their prices may differ.
    """

    problem: Problem
    bands: tuple[int, ...]
    today: Matrix
    low: Matrix
    high: Matrix
    levels: tuple[float, float]
    rides: Matrix
    ties: NDArray[np.int64]
    zones: int | NDArray[np.int64] | None = None
    names: tuple[str, ...] | None = None
    pairs: NDArray[np.int64] | None = None
    gap: float = np.inf

    @classmethod
    def of(
        cls,
        setting: Setting,
        *,
        bands: Iterable[int] | None = None,
        bounds: Any = None,
        step: float | None = None,
        tiers: int | None = None,
        zones: Any = None,
        peaks: str | None = None,
        keep: Any = (),
        max_gap: float | None = None,
    ) -> "Rules":
        """Read the options of `advise`. Rules that clash are refused at once."""
        history = setting.history
        usual = in_force(history, bands)
        bands = usual.bands if bands is None else checked_bands(bands)
        firsts = np.unique(periods_of_week(bands), return_index=True)[1]
        today = usual.by_period[:, periods_of_week(usual.bands)[firsts]]
        problem, low, high = _bounds(setting, today, bounds, step, tiers)
        kept = kept_stations(history, keep)
        low[kept] = high[kept] = today[kept]
        levels = levels_seen(history) if bounds is None else (-np.inf, np.inf)
        peaks = None if peaks is None else checks.choice(peaks, "The peaks", PEAKS)
        rides, ties = paying_rides(history, bands), _ties(bands, peaks)
        rules = cls(problem, bands, today, low, high, levels, rides, ties)
        if isinstance(zones, Number):
            count = checks.whole_number(zones, "The number of zones", 1, MOST_ZONES)
            rules = replace(rules, zones=count)
        elif zones is not None:
            given = enumerate(given_zones(history, zones))
            names = tuple(f"{name}, as today" if n in kept else name for n, name in given)
            rules = replace(rules, zones=np.unique(names, return_inverse=True)[1], names=names)
        if max_gap is not None:
            gap = checks.not_negative(max_gap, "The largest gap")
            rules = replace(rules, pairs=near_pairs(history), gap=gap)
        rules.allowed(today, rules.zones_for(today))
        return rules

    def level_of(self, prices: Matrix) -> float:
        """Return the mean price of today's paying rides."""
        return float(np.sum(prices * self.rides) / self.rides.sum())

    def within_levels(self, prices: Matrix) -> Matrix:
        """Shift all prices, as far as it takes for their mean to keep its bounds."""
        level = self.level_of(prices)
        return prices + np.clip(level, *self.levels) - level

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

    def allowed_near(self, best: Matrix, zones: NDArray[np.int64]) -> Matrix:
        """Return the same, with a mean that keeps its bounds even after rounding."""
        best = self.within_levels(best)
        for _ in range(_MOST_NUDGES):
            prices = self.allowed(best, zones)
            beyond = self.level_of(prices) - self.level_of(self.within_levels(prices))
            if abs(beyond) <= self.cent / 1000:
                break
            best = best - np.sign(beyond) * max(abs(beyond), self.cent / 8)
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


def _ties(bands: tuple[int, ...], peaks: str | None) -> NDArray[np.int64]:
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


def _bounds(
    setting: Setting, today: Matrix, bounds: Any, step: float | None, tiers: int | None
) -> tuple[Problem, Matrix, Matrix]:
    """Return the origin prices' problem, and the lowest and highest price of each cell."""
    history, belief, bills = setting.history, setting.belief, setting.history.rebuilt.bills
    network = history.network_at(belief, working_elasticity(setting))
    if bounds is None:
        lowest, highest = default_bounds(network)
        if history.calibration.pricing.fares:
            lowest = max(bills.base - _DEEPEST_CUT * bills.mean_fare, bills.lowest)
        bounds = min(lowest, today.min()), max(highest, today.max())
    problem = Problem(network, "origin", bounds, step, tiers)
    base = np.resize(as_prices(network.base_price).values, len(today))
    margins = belief.margins(belief.high, bills.felt_fare, base - bills.base)
    cheapest = problem.to_grid(base - (_MOST_ADVISED - 1) * margins, threshold=1e-9)
    if (problem.high < cheapest).any():
        raise InputError(
            f"The highest price allowed, {problem.high.min():g}, would bring over {_MOST_ADVISED} "
            f"times today's demand, which no history can speak for. Raise it."
        )
    ends = np.maximum(problem.low, cheapest), problem.high
    low, high = (np.tile(end[:, None], today.shape[1]) for end in ends)
    return problem, low, high
