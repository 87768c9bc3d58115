"""New prices against today's, weighed by the rides that pay them."""

import numpy as np

from ..advice.basis import payers
from ..advice.briefing import paying_rides
from ..base.report import Table, amount, money
from ..history.result import History
from ..tariffs.sign import distinct_periods, zone_title, zones_of
from ..tariffs.tariff import Tariff, periods_of_week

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
