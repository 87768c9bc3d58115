"""What a reconstruction found, as plain arrays that a replay can take to another process."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from .calendar import Calendar, Grid
from .parties import Parties
from .rides import Rides
from .stock import Jumps, Stock, follow
from .timeline import Timeline


@dataclass(frozen=True, eq=False, repr=False)
class Past:
    """The rides, a few equally likely accounts of the staff's jumps, and the demand.

    Attributes
    ----------
    rates
        The parties expected in each quarter of an hour, and 0 where the time is not ``known``.
    chance_of_another
        How often the rider of each rank in a party is followed by one more.
    pays
        Whether each trip's rider pays for it.
    """

    calendar: Calendar
    rides: Rides
    parties: Parties
    timeline: Timeline
    accounts: tuple[Jumps, ...]
    known: NDArray[np.bool_]
    rates: Grid
    chance_of_another: Vector
    docks: NDArray[np.int64]
    pays: NDArray[np.bool_]

    def stock(self, account: int = 0) -> Stock:
        """Return the stock through time, by one of the accounts. They take turns."""
        return follow(self.timeline, self.accounts[account % len(self.accounts)])
