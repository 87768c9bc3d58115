"""From the options of `advise` to what the learner is told, and the rules that a tariff keeps."""

from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError
from ..core.outcome import position_of
from ..core.prices import BY_ORIGIN, Prices, as_prices
from ..core.station_checks import texts
from ..history.calendar import HOUR
from ..history.result import History
from ..pricing.problem import Problem, default_bounds
from ..tariffs.tariff import (
    DEFAULT_BANDS,
    Tariff,
    checked_bands,
    periods_of_days,
    periods_of_week,
    varies_in_time,
)
from .gaps import near_pairs
from .judging import Setting
from .learning import Brief, Method
from .shaping import PEAKS, Shape, ties_for
from .zoning import MOST_ZONES, given_zones

_TRUST_IN_TRIPS_ALONE = 1.0
"""Made-up towns would bear the usual trust, but in real ones trips alone rank stations poorly."""

_MOST_ADVISED = 3
"""No advised price is so low that it would bring more times today's demand than this."""

_DEEPEST_CUT = 0.4
"""By default no price falls by more than this share of the mean fare."""


@dataclass(frozen=True)
class Rules:
    """The options of `advise` that say which tariffs are allowed, as the user gave them."""

    bands: Iterable[int] | None = None
    bounds: Any = None
    step: float | None = None
    tiers: int | None = None
    zones: Any = None
    peaks: str | None = None
    keep: Any = ()
    max_gap: float | None = None


def in_force(history: History, bands: Iterable[int] | None = None) -> Tariff:
    """Return today's prices as a tariff. One in force has bands of its own, which it keeps."""
    prices, ids = history.rebuilt.charges.in_force, history.network.ids
    if isinstance(prices, Tariff) and varies_in_time(prices.by_period):
        return prices
    if isinstance(prices, Prices) and prices.allocation not in BY_ORIGIN:
        raise InputError(
            f"Today's prices go by {prices.allocation}, and a tariff goes by origin. "
            f"Calibrate with one base price, or with one for each origin."
        )
    starts = checked_bands(DEFAULT_BANDS if bands is None else bands)
    own = (
        prices.by_period[:, 0] if isinstance(prices, Tariff) else np.resize(prices.values, len(ids))
    )
    return Tariff(np.tile(own[:, None, None], (2, len(starts))), starts, ids)


def brief_for(setting: Setting, rules: Rules) -> Brief:
    """Return the learner's brief. In a range, it works where today's level is hardest to beat."""
    history, belief, bills = setting.history, setting.belief, setting.history.rebuilt.bills
    usual = in_force(history, rules.bands)
    bands = usual.bands if rules.bands is None else checked_bands(rules.bands)
    firsts = np.unique(periods_of_week(bands), return_index=True)[1]
    today = usual.by_period[:, periods_of_week(usual.bands)[firsts]]
    level = history.rebuilt.price_in_force()
    above = level - bills.base
    worth = bills.felt_fare + above + setting.values.ride
    hardest = (bills.felt_fare + belief.anchor) / max(worth + above - belief.anchor, 1e-9)
    is_a_guess = belief.is_range and belief.basis != "measured"
    value = float(np.clip(hardest, belief.low, belief.high)) if is_a_guess else belief.mean
    if not history.calibration.pricing.fares:  # A base price of 0 or less is not what is felt.
        worth = level + setting.values.ride
    margin = float(belief.margins(value, bills.felt_fare, above))
    plain = level + (margin - worth) / 2, max((margin + worth) / 2, margin / 4)
    alone = history.sources.get("trips", 0.0)
    method = Method(trust=alone * _TRUST_IN_TRIPS_ALONE + (1 - alone) * Method().trust)
    return Brief(setting.racks, belief, value, setting.values, bands, today, *plain, method)


def shape_for(setting: Setting, brief: Brief, rules: Rules) -> tuple[Shape, tuple[str, ...] | None]:
    """Return the rules for the tariff, and the name of each station's zone if those are given."""
    history, bills, today = setting.history, setting.history.rebuilt.bills, brief.today
    network = history.network_at(brief.belief, brief.elasticity)
    bounds = rules.bounds
    if bounds is None:
        lowest, highest = default_bounds(network)
        if history.calibration.pricing.fares:
            lowest = max(bills.base - _DEEPEST_CUT * bills.mean_fare, bills.lowest)
        bounds = min(lowest, today.min()), max(highest, today.max())
    problem = Problem(network, "origin", bounds, rules.step, rules.tiers)
    base = np.resize(as_prices(network.base_price).values, len(today))
    margins = brief.belief.margins(brief.belief.high, bills.felt_fare, base - bills.base)
    cheapest = problem.to_grid(base - (_MOST_ADVISED - 1) * margins, threshold=1e-9)
    if (problem.high < cheapest).any():
        raise InputError(
            f"The highest price allowed, {problem.high.min():g}, would bring over {_MOST_ADVISED} "
            f"times today's demand, which no history can speak for. Raise it."
        )
    low, high = (
        np.tile(bound[:, None], today.shape[1])
        for bound in (np.maximum(problem.low, cheapest), problem.high)
    )
    several = [rules.keep] if isinstance(rules.keep, str | Number) else rules.keep or ()
    kept = [position_of(network, name) for name in texts(several, "Stations that keep their price")]
    low[kept] = high[kept] = today[kept]

    zones, names = rules.zones, None
    if isinstance(zones, Number):
        zones = checks.whole_number(zones, "The number of zones", 1, MOST_ZONES)
    elif zones is not None:
        names = given_zones(history, zones)
        names = tuple(f"{name}, as today" if n in kept else name for n, name in enumerate(names))
        zones = np.unique(names, return_inverse=True)[1]
    peaks = None if rules.peaks is None else checks.choice(rules.peaks, "The peaks", PEAKS)
    rides, ties = paying_rides(history, brief.bands), ties_for(brief.bands, peaks)
    if rules.max_gap is None:
        return Shape(problem, low, high, rides, ties, zones), names
    gap = checks.not_negative(rules.max_gap, "The largest gap")
    return Shape(problem, low, high, rides, ties, zones, near_pairs(history), gap), names


def paying_rides(history: History, bands: tuple[int, ...]) -> Matrix:
    """Return the paying rides from each station in each period of a tariff, and never quite 0."""
    rebuilt, count = history.rebuilt, 2 * len(bands)
    trips = np.flatnonzero(rebuilt.bills.pays)
    periods = periods_of_days(bands, rebuilt.calendar.midnight, rebuilt.calendar.days)
    cells = count * rebuilt.rides.origin[trips].astype(int)
    cells += periods[(rebuilt.rides.start[trips] / HOUR).astype(int)]
    return np.bincount(cells, minlength=count * len(rebuilt.docks)).reshape(-1, count) + np.float64(
        1e-6
    )
