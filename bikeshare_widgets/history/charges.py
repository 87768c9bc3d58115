"""What was charged on each day of a history."""

import os
import reprlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas
from numpy.typing import NDArray

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError
from ..core.network import Network
from ..core.prices import BY_ORIGIN, Prices, as_prices
from ..files.posted_log import is_log, read_posted
from ..files.price_table import read_price_table
from ..files.tables.times import Clock
from ..files.trips.period import day_of
from ..tariffs.applying import AnyPrices, checked_prices, timetable_of
from ..tariffs.live import Board, LiveTariff
from ..tariffs.tariff import Tariff
from ..tariffs.trial import Trial
from .calendar import QUARTERS_PER_DAY, Calendar


@dataclass(frozen=True, eq=False)
class Charges:
    """The prices of each hour and station, with any part that goes by route, as in `timetable_of`.

    Attributes
    ----------
    entries
        Each of the prices, with its first day on the calendar.
    in_force, since, before
        The prices at the end, or those that a trial then swung about, their first day, and any
        others before them.
    swings, zones
        What trials added to each station's price on each day, and its zone that day or −1.
    posted, live
        What live prices added to all those at the middle of each quarter of an hour, as
        (96 · days, N) arrays, and the tariff that they came from if it was given.
    """

    hourly: Matrix
    routes: Matrix | None
    entries: list[tuple[int, AnyPrices]]
    in_force: Prices | Tariff
    since: int
    before: Prices | Tariff | None
    swings: Matrix
    zones: NDArray[np.int64]
    remarks: list[str]
    first_day: np.datetime64
    posted: Board | None = None
    live: LiveTariff | None = None

    @property
    def trials(self) -> list[Trial]:
        return [prices for _, prices in self.entries if isinstance(prices, Trial)]

    @property
    def held_throughout(self) -> bool:
        """Whether the prices in force were charged on every day."""
        return np.array_equal(self.usual(), self.hourly)

    def live_days(self) -> NDArray[np.int64]:
        """Return the days on which any live price was not today's fare."""
        if self.posted is None:
            return np.zeros(0, np.int64)
        quarters = self.posted.take.any(axis=1) | self.posted.leave.any(axis=1)
        return np.flatnonzero(quarters.reshape(-1, QUARTERS_PER_DAY).any(axis=1))

    def usual(self) -> Matrix:
        """Return the hourly part of the prices in force, as if they had held throughout."""
        days, stations = self.swings.shape
        return timetable_of(self.in_force, stations, self.first_day, days)[0]


def charges_for(
    given: Any, network: Network, calendar: Calendar, clock: Clock, besides: float = 0.0
) -> Charges:
    """Read ``charged=``. Until the first of its prices begins, the base price holds.

    A paying ride costs so much ``besides`` those prices, on average.
    """
    base, stations, days = as_prices(network.base_price), len(network.ids), calendar.days
    first, remarks = calendar.midnight.astype("datetime64[D]"), []
    if given is not None and base.allocation not in BY_ORIGIN:
        raise InputError(
            f"The base price goes by {base.allocation}, so no other prices can be given as "
            "charged. Calibrate with one base price, or with one for each origin."
        )
    # Riders were seen to pay these, whatever limit price is assumed.
    unlimited = network if given is None else network.replace(limit_price=checks.LARGEST)
    entries: list[tuple[int, AnyPrices]] = []
    logs, live = [], None
    for since, item in _dated(given):
        if is_log(item):
            logs.append((since, item))
            continue
        if isinstance(item, str | os.PathLike):
            item, said = read_price_table(item, unlimited)
            remarks += said
        if isinstance(item, LiveTariff):
            live = item
            continue
        prices = checked_prices(unlimited, item)
        if isinstance(prices, Prices) and prices.allocation not in BY_ORIGIN:
            raise InputError(
                f"The prices charged go by {prices.allocation}. Give such prices as the base price."
            )
        if (mean := float(_steady(prices).values.mean())) < 0 or mean + besides <= 0:
            raise InputError(
                f"The prices charged average {mean:g}, so rides were free or riders were paid.",
                "Give what a ride cost, or its unlock fee, and not the change in it.",
                "charged=, --charged",
            )
        entries.append((_first_day(since, prices, first, days), prices))
    entries, posted = _in_order(entries, first), None
    if logs:
        posted, said = read_posted([log for _, log in logs], network, clock, first, days)
        remarks += said
        begins = min(_first_day(since, None, first, days) for since, _ in logs)
        for side in posted:
            side[: QUARTERS_PER_DAY * max(begins, 0)] = 0
    elif live is not None:
        raise InputError(
            "A live tariff does not say what was charged, since that went by each station's stock.",
            "Give the log of what was posted as well.",
            'charged=[…, "posted.csv"], --charged posted.csv',
        )

    hourly, routes = timetable_of(base, stations, first, days)
    swings, zones = np.zeros((days, stations)), np.full((days, stations), -1)
    for day, prices in entries:
        table = timetable_of(prices, stations, first, days)[0]
        hourly[24 * day :], swings[day:], zones[day:] = table[24 * day :], 0, -1
        if isinstance(prices, Trial):
            swings[day:] = prices.swings(first, days)[day:]
            zones[day:] = np.where(swings[day:].any(axis=1, keepdims=True), prices.zones, -1)
    steady = [_steady(prices) for prices in (base, *(prices for _, prices in entries))]
    others = [n for n, prices in enumerate(steady) if not _alike(prices, steady[-1], stations)]
    since, before = (entries[others[-1]][0], steady[others[-1]]) if others else (0, None)
    return Charges(
        hourly,
        routes,
        entries,
        steady[-1],
        since,
        before,
        swings,
        zones,
        remarks,
        first,
        posted,
        live,
    )


def _dated(given: Any) -> list[tuple[Any, Any]]:
    if isinstance(given, Mapping):
        return list(given.items())
    if isinstance(given, list | tuple):  # Pairs of a day and prices, or prices that need no day.
        kinds = (tuple, Trial, Tariff, LiveTariff, Prices, pandas.DataFrame, str, os.PathLike)
        if not all(isinstance(item, kinds) for item in given):
            as_prices(given, "charge")  # type: ignore[arg-type]
        return [item if isinstance(item, tuple) else (None, item) for item in given]
    return [] if given is None else [(None, given)]


def _first_day(since: Any, prices: AnyPrices | None, first: np.datetime64, days: int) -> int:
    """Return the day on which prices begin. A trial knows its own, and others hold throughout."""
    if since is None:
        return int((prices.dates[0] - first).astype(int)) if isinstance(prices, Trial) else -(2**30)
    day = int((np.datetime64(day_of(since, "day on which prices began")) - first).astype(int))
    if day >= days and not isinstance(prices, Trial):
        raise InputError(
            f"The prices charged since {first + day} began after the last trip, on "
            f"{first + days - 1}. Check the date, or give the trips that were made under them."
        )
    return day


def _in_order(
    entries: list[tuple[int, AnyPrices]], first: np.datetime64
) -> list[tuple[int, AnyPrices]]:
    """Sort prices by their first day. What a trial swings about was in force before it, too."""
    entries = sorted(entries, key=lambda entry: entry[0])
    starts = [day for day, _ in entries]
    if len(set(starts)) < len(starts):
        twins = [reprlib.repr(prices) for day, prices in entries if starts.count(day) > 1]
        raise InputError(
            "Two sets of prices are given for the same days.",
            f"Give the day on which each began, of {twins[0]} and {twins[1]}.",
            f'charged={{"{first}": …}}, --since',
            in_app="Give the day on which each began.",
        )
    if entries and isinstance(entries[0][1], Trial):
        entries[0] = 0 if len(entries) == 1 else min(starts[0], 0), entries[0][1]
    return [(max(day, 0), prices) for day, prices in entries]


def _steady(prices: AnyPrices) -> Prices | Tariff:
    return prices.base if isinstance(prices, Trial) else prices


def _alike(one: Prices | Tariff, other: Prices | Tariff, stations: int) -> bool:
    monday = np.datetime64("2024-01-01")
    week, other_week = (timetable_of(prices, stations, monday, 7)[0] for prices in (one, other))
    return np.array_equal(week, other_week)
