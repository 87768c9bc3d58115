"""What a reconstruction found, as plain arrays that a replay can take to another process."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.progress import Monitor
from ..calibration.billing import Bills
from ..tariffs.riders import Paths, Walking
from .calendar import HOUR, Calendar, Grid, sum_by_hour
from .charges import Charges
from .detours import Detours, detours_of
from .docks import MOST_DOCKS, SentOn, fit_arrivals, free_docks, sent_on
from .parties import Parties
from .rides import Rides
from .stock import Jumps, Stock, follow, mean_by_quarter
from .timeline import Timeline
from .walking import Departures, OwnDemand, fit_demand

_EVENTS_IN_A_FIT, _MOST_SAMPLES_IN_A_FIT = 1_500_000, 8


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """The rides, a few equally likely samples of the staff's jumps, the demand and the money.

    Attributes
    ----------
    chance_of_another
        How often the rider of each rank in a party is followed by one more.
    rates
        The parties whose home is each station, in each quarter of an hour. It is 0 where the time
        is not ``known``.
    docks, working
        Each station's docks as listed, and those that work through time.
    paths, onward
        The nearest stations within a walk, and those to which a full one may send a rider.
    arrivals
        The riders who make for each station, in each hour.
    """

    calendar: Calendar
    rides: Rides
    parties: Parties
    timeline: Timeline
    samples: tuple[Jumps, ...]
    known: NDArray[np.bool_]
    chance_of_another: Vector
    docks: NDArray[np.int64]
    working: Stock
    paths: Paths
    onward: Paths
    bills: Bills
    charges: Charges
    rates: Grid
    walking: Walking
    arrivals: Grid

    def stock(self, sample: int = 0) -> Stock:
        """Return the stock through time, by one of the samples. They take turns."""
        return follow(self.timeline, self.samples[sample % len(self.samples)])

    def price_in_force(self) -> float:
        """Return the mean price that the paying rides would have cost under the prices in force."""
        if not self.charges.entries or not self.bills.pays.any():
            return self.bills.base
        trips = np.flatnonzero(self.bills.pays)
        hours = (self.rides.start[trips] / HOUR).astype(int)
        return float(self.charges.usual()[hours, self.rides.origin[trips]].mean())

    def fare_in_force(self) -> float:
        """Return the whole fare at that price, as riders feel it."""
        return self.bills.felt_fare + self.price_in_force() - self.bills.base

    def detours(self, stock: Stock) -> Detours:
        return detours_of(stock, self.paths, self.calendar, self.rides.trips)

    def cut_short(self, detours: Detours) -> NDArray[np.int64]:
        """Return the pieces that begin as the last rider seen of a party takes the last bike."""
        last = detours.emptier
        begins = (last >= 0) & (detours.since == self.rides.start[last])
        return np.flatnonzero(begins & self.parties.last[last] & self.known.ravel()[detours.cell])

    def demand(self, walking: Walking | None, monitor: Monitor) -> OwnDemand:
        """Fit the rates for riders who walk in some way, or else measure how they do."""
        spells = [self.detours(self.stock(n)) for n in self._samples_in_a_fit()]
        seen = Departures(self.rides, self.parties, self.calendar, self.known)
        return fit_demand(seen, spells, walking, monitor)

    def if_walking(self, walking: Walking, monitor: Monitor) -> "Reconstruction":
        """Return what the same rides and stock would show of riders who walk otherwise."""
        return replace(self, rates=self.demand(walking, monitor).rates, walking=walking)

    def free_docks(self, stock: Stock) -> Stock:
        return free_docks(stock, self.working, self.calendar.end)

    def out_of_order(self) -> NDArray[np.int16]:
        """Return the docks that do not work, (N, 24 · days). Below 0, more work than are listed."""
        working = sum_by_hour(mean_by_quarter(self.working, self.working.level, self.calendar.days))
        listed = np.minimum(self.docks, MOST_DOCKS)[:, None]
        return (listed - (working / 4).round().reshape(len(listed), -1)).astype(np.int16)

    def with_arrivals(self, monitor: Monitor) -> "Reconstruction":
        """Fit the rates at which riders make for each station, full or not."""
        spells = [self._full(self.free_docks(self.stock(n))) for n in self._samples_in_a_fit()]
        fitted = fit_arrivals(spells, self.rides, self.calendar, self.known, monitor)
        return replace(self, arrivals=fitted)

    def sent_on(self, free: Stock) -> SentOn:
        """Return who may have met a full station, given the `free_docks`."""
        return sent_on(self._full(free), self.rides, self.known, self.arrivals)

    def wanted_destinations(self, stock: Stock, random: np.random.Generator) -> NDArray[np.int16]:
        """Draw for each trip the station that its rider made for: its own end, or a full one."""
        recorded = self.rides.destination[: self.rides.trips]
        return self.sent_on(self.free_docks(stock)).draw(recorded, random)

    def _full(self, free: Stock) -> Detours:
        return detours_of(free, self.onward, self.calendar, self.rides.trips)

    def _samples_in_a_fit(self) -> range:
        count = np.clip(_EVENTS_IN_A_FIT // len(self.timeline.time), 1, _MOST_SAMPLES_IN_A_FIT)
        return range(min(count, len(self.samples)))
