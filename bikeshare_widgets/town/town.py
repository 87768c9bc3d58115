"""The made-up town as users meet it: run it under any prices, and read off the truth."""

from functools import cached_property

import numpy as np

from ..base import checks
from ..base.errors import InputError
from ..base.report import Report, Reported, Table, amount
from ..base.week import HOURS_PER_WEEK
from ..core.network import DEFAULT_BASE_PRICE, MAX_STATIONS, Network
from ..core.prices import Prices
from ..core.tariff import Tariff
from ..files.disk import PathLike
from ..pricing.fares import checked_prices, fares_of
from .exports import Exports, export
from .plan import KINDS, lay_out
from .streets import Month, Operator, live
from .wishes import DAY, MOST_DEMAND, Wishes, draw_wishes

CREWS = {"react": (6, 16), "rounds": (6, 16), "night": (20, 13)}
"""How crews work, with the hour at which their shift starts, and its length."""

_FIRST_MONDAY = np.datetime64("2024-04-01T00:00:00")
_LIMIT_PRICE = 2 * DEFAULT_BASE_PRICE
_SETTLING_DAYS = 7
_ROOM_FOR_GROUPS = 1.2
_MOST_STATION_DAYS = 250_000


class CommuterTown:
    """A made-up town, with tides of commuters, weather, full docks and crews who react.

    A ride costs 5 today, and the elasticity is 1. The defaults give the example ``commuter-town``.

    Parameters
    ----------
    kind : "crowded", "quiet" or "well-run"
    stations : int
    groups : bool
        Whether friends ride together, and stations have good and bad days.
    crews : "react", "rounds" or "night"
        Trucks go where it looks worst, or to each station in turn, or go where it looks worst but
        only from the evening to the morning.
    seed : int
        Each gives another town. In those with an odd seed, riders take the bike that came last.
    """

    def __init__(
        self,
        kind: str = "crowded",
        *,
        stations: int = 40,
        groups: bool = True,
        crews: str = "react",
        seed: int = 0,
    ) -> None:
        self._kind = KINDS[checks.choice(kind, "The kind of town", KINDS)]
        size = checks.whole_number(stations, "The number of stations", 8, MAX_STATIONS)
        self._groups, self._seed = bool(groups), checks.whole_number(seed, "The seed", 0)
        docks = self._kind.docks * (_ROOM_FOR_GROUPS if groups else 1)
        self.plan = plan = lay_out(size, docks, np.random.default_rng([self._seed, 0]))
        self._fleet = (self._kind.bikes_per_dock * plan.docks).round().astype(np.int64)
        self.bikes = int(self._fleet.sum())
        self.ids = tuple(str(number + 1) for number in range(size))
        # Night crews stock the homes for the morning.
        lean = (plan.homes - plan.jobs) / (plan.homes + plan.jobs) if crews == "night" else 0
        self._operator = Operator(
            plan.docks,
            (self._fleet * (1 + 0.5 * lean)).round().astype(np.int64),
            np.argsort(plan.distances, axis=1),
            max(round(size / self._kind.stations_per_truck), 1),
            60 * self._kind.minutes_per_visit,
            *CREWS[checks.choice(crews, "How crews work", CREWS)],
            crews == "rounds",
            self._seed % 2 == 1,
        )

    def run(
        self, prices: Prices | Tariff | float | None = None, *, month: int = 0, days: int = 28
    ) -> "TownMonth":
        """Return what happens under some prices. Each ``month`` has its own weather and people."""
        month = checks.whole_number(month, "The month", 0, 900)
        most = _MOST_STATION_DAYS // len(self.ids)
        return self._live(self._wishes(month, checks.whole_number(days, "Days", 1, most)), prices)

    def true_gain(self, prices: Prices | Tariff | float, *, months: int = 12) -> float:
        """Return the share by which prices raise revenue, over the months after month 0."""
        revenues = np.zeros(2)
        for month in range(1, 1 + checks.whole_number(months, "The number of months", 1, 900)):
            customers = self._wishes(month, 28)
            revenues += [self._live(customers, charged).revenue for charged in (prices, None)]
        return float(revenues[0] / revenues[1] - 1)

    @cached_property
    def _network(self) -> Network:
        """What prices are checked against: the stations, the base price and the limit."""
        size = len(self.ids)
        ring = np.roll(np.eye(size), 1, axis=1)
        return Network(np.ones(size), ring, bikes=self.bikes, ids=self.ids, names=self.plan.names)

    def _wishes(self, month: int, days: int) -> tuple[Wishes, int, int]:
        random = np.random.default_rng([self._seed, 1, month])
        drawn = draw_wishes(
            self.plan, self._kind.customers, _SETTLING_DAYS + days, self._groups, random
        )
        return drawn, month, days

    def _live(
        self, customers: tuple[Wishes, int, int], prices: Prices | Tariff | float | None
    ) -> "TownMonth":
        wishes, month, days = customers
        hours = wishes.start // 3600 % HOURS_PER_WEEK
        charged = checked_prices(self._network, prices)
        fares = fares_of(charged, len(self.ids), wishes.origin, wishes.destination, hours)
        shares = (_LIMIT_PRICE - fares) / (_LIMIT_PRICE - DEFAULT_BASE_PRICE)
        if shares.max() > MOST_DEMAND:
            raise InputError(f"A price is {fares.min():g}. The town takes prices from 0 up.")
        # A week at today's price comes first, so that the month starts from a lived-in town.
        settling = wishes.start < _SETTLING_DAYS * DAY
        come = wishes.reluctance < np.where(settling, 1, shares)
        wishes = Wishes._make(column[come] for column in wishes)
        returns = np.argsort(wishes.end, kind="stable")
        played = live(wishes, returns, self._operator, self._fleet, _SETTLING_DAYS, days)
        first = int(wishes.start.searchsorted(_SETTLING_DAYS * DAY))
        wishes = Wishes._make(column[first:] for column in wishes)
        played = played._replace(bike=played.bike[first:], docked_at=played.docked_at[first:])
        midnight = _FIRST_MONDAY + (28 * month - _SETTLING_DAYS) * DAY
        return TownMonth(self, wishes, played, fares[come][first:], midnight, days)

    def __repr__(self) -> str:
        return f"<CommuterTown, made up: {len(self.ids):,} stations and {self.bikes:,} bikes>"


class TownMonth(Reported):
    """The truth about a month in the made-up town.

    Attributes
    ----------
    revenue, rides, lost_rides, moves
        Totals. Moves are the bikes that crews delivered.
    lost_share : float
        Customers who found no bike, as a share of all who came.
    empty, lost : (N,) arrays
        The share of the time that each station had no bike, and the rides that it lost.
    """

    def __init__(
        self,
        town: CommuterTown,
        wishes: Wishes,
        played: Month,
        fares: np.ndarray,
        midnight: np.datetime64,
        days: int,
    ) -> None:
        self._played = town.plan, wishes, played, midnight
        rode = played.bike >= 0
        self.revenue, self.moves = float(fares[rode].sum()), int(played.moved)
        self.rides, self.lost_rides = int(rode.sum()), int((~rode).sum())
        self.lost_share = self.lost_rides / max(len(rode), 1)
        self.lost = np.bincount(wishes.origin[~rode], minlength=len(town.ids))
        self.empty = played.empty_seconds / (days * DAY)

    def export(self, folder: PathLike) -> Exports:
        """Write the ``trips``, ``stations`` and ``status`` files, and return their paths."""
        return export(folder, *self._played)

    def report(self) -> Report:
        rows = [
            ["Revenue", amount(self.revenue)],
            ["Rides", f"{self.rides:,}"],
            ["Lost rides", f"{self.lost_rides:,} ({self.lost_share:.1%})"],
            ["Bikes that crews delivered", f"{self.moves:,}"],
        ]
        return Report("The truth about a month in a made-up town", [Table(["", ""], rows)])

    def __repr__(self) -> str:
        return f"<TownMonth, made up: {self.rides:,} rides, and {self.lost_rides:,} lost>"
