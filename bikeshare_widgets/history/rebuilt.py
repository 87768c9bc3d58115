"""What a reconstruction found, as plain arrays that a replay can take to another process."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.progress import Monitor
from ..calibration.billing import Bills
from ..tariffs.riders import Paths, Walking
from .calendar import HOUR, Calendar, Grid
from .charges import Charges
from .detours import Detours, detours_of
from .parties import Parties
from .rides import Rides
from .stock import Jumps, Stock, follow
from .timeline import Timeline
from .walking import Departures, OwnDemand, fit_demand

_EVENTS_IN_A_FIT, _MOST_ACCOUNTS_IN_A_FIT = 1_500_000, 8


@dataclass(frozen=True, eq=False, repr=False)
class Reconstruction:
    """The rides, a few equally likely accounts of the staff's jumps, the demand and the money.

    Attributes
    ----------
    chance_of_another
        How often the rider of each rank in a party is followed by one more.
    rates
        The parties whose home is each station, in each quarter of an hour. It is 0 where the time
        is not ``known``.
    """

    calendar: Calendar
    rides: Rides
    parties: Parties
    timeline: Timeline
    accounts: tuple[Jumps, ...]
    known: NDArray[np.bool_]
    chance_of_another: Vector
    docks: NDArray[np.int64]
    paths: Paths
    bills: Bills
    charges: Charges
    rates: Grid
    walking: Walking

    def stock(self, account: int = 0) -> Stock:
        """Return the stock through time, by one of the accounts. They take turns."""
        return follow(self.timeline, self.accounts[account % len(self.accounts)])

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
        count = np.clip(_EVENTS_IN_A_FIT // len(self.timeline.time), 1, _MOST_ACCOUNTS_IN_A_FIT)
        spells = [self.detours(self.stock(n)) for n in range(min(count, len(self.accounts)))]
        seen = Departures(self.rides, self.parties, self.calendar, self.known)
        return fit_demand(seen, spells, walking, monitor)

    def if_walking(self, walking: Walking, monitor: Monitor) -> "Reconstruction":
        """Return what the same rides and stock would show of riders who walk otherwise."""
        return replace(self, rates=self.demand(walking, monitor).rates, walking=walking)
