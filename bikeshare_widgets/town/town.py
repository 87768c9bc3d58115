"""The made-up town as users meet it: run it under any prices, and read off the truth."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas

from ..base import checks
from ..base.arrays import Vector
from ..base.errors import InputError
from ..base.report import Report, Reported, Table, amount, listed
from ..core.network import DEFAULT_BASE_PRICE, MAX_STATIONS, Network
from ..files.disk import PathLike
from ..tariffs.applying import AnyPrices, checked_prices, timetable_of
from ..tariffs.fares import Fare
from ..tariffs.live import LiveTariff
from ..tariffs.trial import Trial
from .exports import Exports, export, posted_prices
from .plan import KINDS, lay_out
from .riders import MOST_WALKERS, Riders
from .streets import READING_SECONDS, Boards, Choices, Month, Operator, play_month
from .wishes import DAY, Wishes, draw_wishes

CREWS = {"react": (6, 16), "rounds": (6, 16), "night": (20, 13)}
"""How crews work, with the hour at which their shift starts, and its length."""

_FIRST_MONDAY = np.datetime64("2024-04-01T00:00:00")
_TYPES = ("casual", "member")
_WALKED_TO = 12
_SETTLING_DAYS = 7
_ROOM_FOR_GROUPS = 1.2
_MOST_STATION_DAYS = 250_000
_NO_BOARDS = Boards(np.zeros((0, 0, 0)), np.zeros((0, 0, 0)), np.zeros(0, np.int64))


class _Customers(NamedTuple):
    """The wishes of some ``days``, after so many ``settling`` ones from a Monday's ``midnight``."""

    wishes: Wishes
    midnight: np.datetime64
    settling: int
    days: int


class CommuterTown:
    """A made-up town, with tides of commuters, weather, full docks and crews who react.

    By default every ride costs 5, the elasticity is 1 and nobody walks. The example
    ``commuter-town`` is the default town with ``walking=0.4``.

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
    walking : number
        The share of riders who would walk 250 m for a bike, up to 0.85. They also walk to a
        cheaper station.
    elasticity : number
    curved : bool
        Whether demand falls off exponentially with the price, and not in a straight line.
    fares : text or dict
        One fare such as ``"1+0.20/min"``, or one each for ``"casual"`` and ``"member"``. Prices
        are then unlock fees.
    paying : "casual"
        Members then hold a pass: they ignore the price, and pay only their own fare if there is
        one. A fare for each type implies this.
    """

    def __init__(
        self,
        kind: str = "crowded",
        *,
        stations: int = 40,
        groups: bool = True,
        crews: str = "react",
        seed: int = 0,
        walking: float = 0.0,
        elasticity: float = 1.0,
        curved: bool = False,
        fares: Mapping[str, str] | str | None = None,
        paying: str | None = None,
    ) -> None:
        self._kind = KINDS[checks.choice(kind, "The kind of town", KINDS)]
        size = checks.whole_number(stations, "The number of stations", 8, MAX_STATIONS)
        self._groups, self._seed = bool(groups), checks.whole_number(seed, "The seed", 0)
        walking = checks.within(walking, "The share who walk", 0, MOST_WALKERS)
        elasticity = checks.within(elasticity, "The elasticity", 0.05, 5)
        self._riders = Riders(elasticity, bool(curved), walking, self._seed % 2 == 1)
        self._fares, self._passes = _fares_by_type(fares, paying)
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
            np.argsort(plan.distances, axis=1, kind="stable"),
            max(round(size / self._kind.stations_per_truck), 1),
            60 * self._kind.minutes_per_visit,
            *CREWS[checks.choice(crews, "How crews work", CREWS)],
            crews == "rounds",
            self._seed % 2 == 1,
        )

    def run(
        self,
        prices: AnyPrices | LiveTariff | float | None = None,
        *,
        month: int = 0,
        days: int | None = None,
    ) -> "TownMonth":
        """Return what happens under some prices. Each ``month`` has its own weather and people.

        A month has 28 ``days``. Under a trial, it has the trial's dates. Under a live tariff,
        riders choose both ends, and pay for leaving the bike where they found a dock.
        """
        month = checks.whole_number(month, "The month", 0, 900)
        first, length = _FIRST_MONDAY + 28 * month * DAY, 28
        if isinstance(prices, Trial):
            first, length = prices.dates[0], int(np.ptp(prices.dates).astype(int)) + 1
        most = _MOST_STATION_DAYS // len(self.ids)
        days = checks.whole_number(length if days is None else days, "Days", 1, most)
        return self._month(self._customers(month, first, days), prices)

    def true_gain(self, prices: AnyPrices | LiveTariff | float, *, months: int = 12) -> float:
        """Return the share by which prices raise revenue, over the months after month 0."""
        revenues = np.zeros(2)
        first = prices.dates[0] if isinstance(prices, Trial) else _FIRST_MONDAY
        for month in range(1, 1 + checks.whole_number(months, "The number of months", 1, 900)):
            customers = self._customers(month, first, 28)
            revenues += [self._month(customers, charged).revenue for charged in (prices, None)]
        return float(revenues[0] / revenues[1] - 1)

    @cached_property
    def _network(self) -> Network:
        """What prices are checked against: the stations, the base price and the limit."""
        size, base, riders = len(self.ids), self._fares[0].unlock, self._riders
        has_limit = not (riders.curved or self._fares[0].rates)
        return Network(
            np.ones(size),
            np.roll(np.eye(size), 1, axis=1),
            bikes=self.bikes,
            base_price=base,
            limit_price=base + base / riders.elasticity if has_limit else checks.LARGEST,
            ids=self.ids,
            names=self.plan.names,
        )

    def _customers(self, month: int, first: np.datetime64, days: int) -> _Customers:
        # A week at today's price comes first, so that the month starts from a lived-in town.
        settling = _SETTLING_DAYS + int((first - _FIRST_MONDAY) // np.timedelta64(1, "D")) % 7
        random, most = np.random.default_rng([self._seed, 1, month]), self._riders.most_demand
        wishes = draw_wishes(
            self.plan, self._kind.customers, most, settling + days, self._groups, random
        )
        return _Customers(wishes, first.astype("datetime64[s]") - settling * DAY, settling, days)

    def _month(
        self, customers: _Customers, prices: AnyPrices | LiveTariff | float | None
    ) -> "TownMonth":
        wishes, midnight, settling, days = customers
        base, size = self._fares[0].unlock, len(self.ids)
        charged = checked_prices(self._network, None if isinstance(prices, LiveTariff) else prices)
        hourly, routes = timetable_of(charged, size, midnight, settling + days)
        hourly[: 24 * settling], lived_in = base, wishes.start >= settling * DAY
        by_route = lived_in * (0.0 if routes is None else routes[wishes.origin, wishes.destination])
        if (lowest := min(hourly.min(), by_route.min())) < 0:
            raise InputError(f"A price is {lowest:g}. The town takes prices from 0 up.")

        minutes, minds = (wishes.end - wishes.start) / 60, ~(wishes.member & self._passes)
        own, members = (fare.of(minutes) for fare in self._fares)
        felt = np.where(minds & (own > 0), own, own.mean())
        rest = np.where(minds, own - base + by_route, members)
        worth = felt * self._riders.slack(wishes.reluctance) + minds * (base - by_route)
        boards, least, most = _NO_BOARDS, np.zeros(len(own)), np.zeros(len(own))
        if isinstance(prices, LiveTariff):
            boards = self._boards(prices, midnight + settling * DAY, days)
            best_offer = min(boards.take.min() + boards.leave.min(), 0)
            least = np.where(minds & lived_in, np.maximum(-own, best_offer), 0.0)
            most = np.where(minds & lived_in, self._fares[0].cap - own, 0.0)
        cheapest = hourly.min(axis=1)
        come = worth - least > minds * cheapest[wishes.start // 3600]
        wishes, rest = Wishes._make(column[come] for column in wishes), rest[come]
        neighbours = self._operator.neighbours[:, : _WALKED_TO if self._riders.walking else 1]
        efforts = self._riders.efforts(np.take_along_axis(self.plan.distances, neighbours, axis=1))
        bother = felt[come] * self._riders.bother(wishes.legs)
        choices = Choices(
            worth[come], bother, minds[come], least[come], most[come], hourly, cheapest, efforts
        )
        lived = play_month(wishes, choices, boards, self._operator, self._fleet, settling, days)

        fares = rest + choices.minds * hourly[wishes.start // 3600, lived.left_from]
        month = slice(int(wishes.start.searchsorted(settling * DAY)), None)
        by_wish = ("bike", "left_from", "made_for", "docked_at", "let_down")
        lived = lived._replace(**{name: getattr(lived, name)[month] for name in by_wish})
        wishes = Wishes._make(column[month] for column in wishes)
        reading = (wishes.start - settling * DAY) // READING_SECONDS
        added = lived.take[reading, lived.left_from] + lived.leave[reading, lived.docked_at]
        fares = fares[month] + np.clip(added, choices.least[month], choices.most[month])
        first = midnight + settling * DAY
        posted = None if boards is _NO_BOARDS else posted_prices(lived, first, self.ids)
        return TownMonth(self, wishes, lived, fares, midnight, days, posted)

    def _boards(self, tariff: LiveTariff, first: np.datetime64, days: int) -> Boards:
        """Return a live tariff's tables, with a column for every stock that a station can hold."""
        tariff = tariff.on(self.ids)
        stocks = np.arange(self.plan.docks.max() + 1)
        take, leave = (
            np.ascontiguousarray(table.take(stocks, axis=2, mode="clip"), float)
            for table in (tariff.take, tariff.leave)
        )
        return Boards(take, leave, tariff.periods(first, days).astype(np.int64))

    def __repr__(self) -> str:
        return f"<CommuterTown, made up: {len(self.ids):,} stations and {self.bikes:,} bikes>"


def _fares_by_type(fares: object, paying: str | None) -> tuple[list[Fare], bool]:
    """Return the fares of casual riders and of members, and whether members hold a pass."""
    passes = paying is not None and bool(checks.choice(paying, "The paying type", _TYPES[:1]))
    if not isinstance(fares, Mapping):
        fare = Fare(DEFAULT_BASE_PRICE) if fares is None else Fare.read(str(fares))
        read = [fare, Fare() if passes else fare]
    elif set(fares) == set(_TYPES):
        read, passes = [Fare.read(str(fares[name])) for name in _TYPES], True
    else:
        raise InputError(f"The town's riders are {listed(_TYPES)}. Give a fare for each.")
    if read[0] == Fare():
        raise InputError("The town's casual riders pay nothing. Give them a fare above 0.")
    return read, passes


class TownMonth(Reported):
    """The truth about a month in the made-up town.

    Attributes
    ----------
    revenue, rides, walked_rides, lost_rides, moves
        Totals. Customers who met an empty station either walked to another or were lost. Moves are
        the bikes that crews delivered.
    lost_share : float
        Those who were lost, as a share of all who came.
    turned_away_rides : int
        The riders who met a full station, and docked at the nearest with room.
    empty, full : (N,) arrays
        The share of the time that each station had no bike, and no free dock.
    lost, turned_away : (N,) arrays
        The rides that each station lost, and the riders whom it sent on.
    posted : DataFrame or None
        Under a live tariff, its log: ``time``, ``station_id``, ``take`` and ``leave``. A row holds
        until the station's next. Whoever finds no bike and would have ridden at today's fare is
        lost, whatever was posted.
    """

    def __init__(
        self,
        town: CommuterTown,
        wishes: Wishes,
        lived: Month,
        fares: Vector,
        midnight: np.datetime64,
        days: int,
        posted: pandas.DataFrame | None,
    ) -> None:
        self._lived, self.posted = (town.plan, wishes, lived, midnight), posted
        rode = lived.bike >= 0
        lost = lived.let_down & ~rode
        self.revenue, self.moves = float(fares[rode].sum()), int(lived.delivered.sum())
        self.rides, self.lost_rides = int(rode.sum()), int(lost.sum())
        self.walked_rides = int(np.count_nonzero(lived.let_down & rode))
        self.lost_share = self.lost_rides / max(self.rides + self.lost_rides, 1)
        self.lost = np.bincount(wishes.origin[lost], minlength=len(town.ids))
        sent_on = lived.docked_at != lived.made_for
        self.turned_away = np.bincount(lived.made_for[sent_on], minlength=len(town.ids))
        self.turned_away_rides = int(sent_on.sum())
        self.empty, self.full = (
            s / (days * DAY) for s in (lived.empty_seconds, lived.full_seconds)
        )

    def export(self, folder: PathLike) -> Exports:
        """Write the ``trips``, ``stations`` and ``status`` files, and return their paths.

        The log of a live tariff is written beside them, as ``posted.csv``.
        """
        return export(folder, *self._lived, self.posted)

    def report(self) -> Report:
        rows = [
            ["Revenue", amount(self.revenue)],
            ["Rides", f"{self.rides:,}"],
            ["Walked on from an empty station", f"{self.walked_rides:,}"],
            ["Lost rides", f"{self.lost_rides:,} ({self.lost_share:.1%})"],
            ["Sent on by a full station", f"{self.turned_away_rides:,}"],
            ["Bikes that crews delivered", f"{self.moves:,}"],
        ]
        return Report("The truth about a month in a made-up town", [Table(["", ""], rows)])

    def __repr__(self) -> str:
        return f"<TownMonth, made up: {self.rides:,} rides, and {self.lost_rides:,} lost>"
