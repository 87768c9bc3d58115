"""A fixed tariff on a board's page: its sign, its map, and who pays more than today."""

import re
from collections import Counter
from functools import partial
from html import escape

import numpy as np

from ..advice.paper import Parts, payers
from ..advice.today import paying_rides
from ..base.report import Table, amount, counted, money
from ..history.result import History
from ..tariffs.changes import largest_changes
from ..tariffs.sign import distinct_periods, sign_of, zone_title, zones_of
from ..tariffs.tariff import Tariff, periods_of_week
from .board import Drawings, as_html
from .zone_map import zone_map

_STATIONS_SHOWN = 4


class Repricing:
    """``old``, ``new``, ``change`` and ``rides`` are by station, and by period of either tariff."""

    def __init__(self, history: History, today: Tariff, tariff: Tariff, currency: str) -> None:
        self.history, self.today, self.tariff, self.currency = history, today, tariff, currency
        self.bands = tuple(sorted({*today.bands, *tariff.bands}))
        hours = np.unique(periods_of_week(self.bands), return_index=True)[1]
        self.old, self.new = (
            each.by_period[:, periods_of_week(each.bands)[hours]] for each in (today, tariff)
        )
        self.change, self.rides = (self.new - self.old).round(9), paying_rides(history, self.bands)
        self.zones = zones_of(tariff)

    def drawings(self, bar: str) -> Drawings:
        sign: Parts = [sign_of(self.tariff, self.currency), _under_the_sign(self)]
        sections: dict[str, Parts] = {}
        if self.change.any():
            sections["Who pays more, and who less"] = self.who_pays()
            sections["What changes from today"] = self._changes()
        return Drawings(bar, sign, partial(_map, self), sections, _stations(self))

    def _changes(self) -> Parts:
        if not np.ptp(self.today.values):
            return []
        header, names = ["The largest changes", "When", "Today", "New"], self.history.network.names
        count, table = largest_changes(self.today, self.tariff, names, self.currency, header)
        sign = sign_of(self.today, self.currency)
        old = Table(["Today's prices", *sign.header[1:]], sign.rows)
        return [f"The changes are to {count}.", old, table]

    def starkest(self) -> tuple[str, list[str]]:
        """Return the times at which the changes weigh most, and each station's direction then."""
        changes = Tariff(self.change.reshape(len(self.change), 2, -1), self.bands)
        weights = (self.rides * np.abs(self.change)).sum(axis=0)
        times, period = max(distinct_periods(changes).items(), key=lambda item: weights[item[1]])
        directions = np.sign(self.change[:, period]).astype(int)
        return times, [("As today", "Dearer", "Cheaper")[each] for each in directions]

    def who_pays(self) -> list[str | Table]:
        """Return how many of today's paying rides cost more and less, and where."""
        kinds = {"more": self.change > 0, "the same": self.change == 0, "less": self.change < 0}
        rows = [
            [
                f"Pay {kind}",
                f"{self.rides[cells].sum() / self.rides.sum():.0%}",
                self._signed(np.average(self.change[cells], weights=self.rides[cells])),
                self._signed(max(self.change[cells], key=abs)),
            ]
            for kind, cells in kinds.items()
            if cells.any()
        ]
        old, new = (self._mean(prices, slice(None)) for prices in (self.old, self.new))
        noun = "unlock fee" if self.history.calibration.pricing.fares else "price"
        sentence = (
            f"The {noun} for {payers(self.history)} goes from {old} to {new}, on average over the "
            "rides that they make today."
        )
        return [
            sentence,
            Table(["Of those rides", "Share", "On average", "At most"], rows),
            self._by_place(),
        ]

    def _by_place(self) -> Table:
        """Return each zone's figures, or those of the stations whose prices move most."""
        names = self.history.network.names
        if self.zones and len(set(self.zones)) > 1:
            heading, zones = "Rides from", np.array(self.zones)
            places = [(zone_title(z), np.flatnonzero(zones == z)) for z in sorted(set(self.zones))]
        else:
            order = np.argsort(-np.average(self.change, 1, self.rides), kind="stable")
            ends = dict.fromkeys([*order[:_STATIONS_SHOWN], *order[-_STATIONS_SHOWN:]])
            heading = "Stations at either end"
            places = [(names[station], np.array([station])) for station in ends]
        rows = [
            [
                name,
                *(
                    f"{self.rides[stations][cells].sum() / self.rides[stations].sum():.0%}"
                    for cells in (self.change[stations] > 0, self.change[stations] < 0)
                ),
                *(self._mean(prices, stations) for prices in (self.old, self.new)),
            ]
            for name, stations in places
        ]
        return Table([heading, "Pay more", "Pay less", "Mean today", "New mean"], rows)

    def _mean(self, prices: np.ndarray, stations: np.ndarray | slice) -> str:
        mean = float(np.average(prices[stations], weights=self.rides[stations]))
        return money(amount(round(mean, 2)), self.currency)

    def _signed(self, change: float) -> str:
        return money("+" * bool(change > 0) + amount(change), self.currency) if change else "–"


def _under_the_sign(prices: Repricing) -> str:
    history, currency = prices.history, prices.currency
    noun = "The unlock fee" if history.calibration.pricing.fares else "The price of a ride"
    note = f"{noun} for {payers(history)}"
    note += ", by where and when the ride starts." if np.ptp(prices.new) else "."
    if prices.change.any() and not np.ptp(prices.old):
        note += f" Today it is {money(prices.old[0, 0], currency)}."
    if prices.zones is None:
        note += " Each station has prices of its own, which are listed at the end."
    elif any(zone.endswith("*") for zone in prices.zones):
        note += " A star marks stations that differ from the rest of their zone."
    if not history.calibration.pricing.is_given:
        note += " Today's fare was not given, so it is assumed."
    if currency != history.currency:
        note += f" All money is in {currency}."
    return note


def _map(prices: Repricing, height: int) -> str:
    network, names = prices.history.network, sorted(set(prices.zones or ()))
    if prices.zones and len(names) > 1:
        caption, groups = "The zones.", [zone_title(zone) for zone in prices.zones]
        are_short = max(len(name.rstrip("*")) for name in names) <= 2
        keys = {zone_title(z): z if are_short else str(n) for n, z in enumerate(names, 1)}
    elif prices.zones is None and prices.change.any():
        times, groups = prices.starkest()
        caption = f"Where prices change, at the times when they change most. {times}."
        keys = dict.fromkeys(("Dearer", "As today", "Cheaper"), "")
    else:
        caption, groups, keys = "The stations.", ["Station"] * len(network.ids), {"Station": ""}
    return zone_map(caption, network, groups, keys, prices.history.rides, height)


def _as_sorted(name: str) -> str:
    """Return a key that puts "Pier 9" before "pier 10"."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.casefold())


def _stations(prices: Repricing) -> str:
    """Return each zone's stations, or without zones each station's prices."""
    names, periods = prices.history.network.names, distinct_periods(prices.tariff)
    order = sorted(range(len(names)), key=lambda station: _as_sorted(names[station]))
    if prices.zones is None:
        table = prices.tariff.by_period[:, list(periods.values())]
        rows = [[names[s], *(money(price, prices.currency) for price in table[s])] for s in order]
        listing = as_html([Table(["Station", *periods], rows)])
        return f'<h2>The prices at each station</h2><div class="list">{listing}</div>'
    lists = [
        f'<h3>{escape(zone_title(zone))}: {counted(size, "station")}</h3><ul class="stations">'
        f"{''.join(f'<li>{escape(names[s])}</li>' for s in order if prices.zones[s] == zone)}</ul>"
        for zone, size in sorted(Counter(prices.zones).items())
    ]
    return f"<h2>The stations of each zone</h2>{''.join(lists)}" if len(lists) > 1 else ""
