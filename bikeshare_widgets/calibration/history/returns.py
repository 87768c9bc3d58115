"""The rate at which parties come to return their bikes, fitted over the time with a free dock."""

import numpy as np
from numpy.typing import NDArray

from .calendar import QUARTER, Calendar
from .demand import Demand
from .parties import Parties
from .stock import Stock, mean_by_quarter
from .timeline import Timeline, expected_in_stretches, stations_of


class Returns:
    """Arrivals have tides, weather and bursts as departures do, so they are fitted alike."""

    def __init__(
        self, timeline: Timeline, parties: Parties, calendar: Calendar, known: NDArray[np.bool_]
    ) -> None:
        self._timeline, self._known = timeline, known
        events = np.flatnonzero(timeline.step > 0)
        events = events[timeline.ride[events] < len(parties.rank)]
        events = events[parties.rank[timeline.ride[events]] == 0]
        quarters = (timeline.time[events] / QUARTER).astype(np.int64)
        cells = stations_of(timeline, events) * calendar.covered.size + quarters
        arrivals = np.bincount(cells, minlength=known.size).reshape(known.shape)
        self._demand = Demand(arrivals.astype(np.float32) * known, calendar)
        self._demand.refit(known.astype(np.float32))

    def expected(
        self, levels: NDArray[np.int16], docks: NDArray[np.int64], random: np.random.Generator
    ) -> NDArray[np.float32]:
        """Return the parties to expect in each stretch, given a guess at the stock in each."""
        timeline, known = self._timeline, self._known
        stock = Stock(timeline.firsts, timeline.time, levels, timeline.ride)
        has_room = levels < docks.repeat(np.diff(timeline.firsts))
        room = mean_by_quarter(stock, has_room, known.shape[1]) * known
        return expected_in_stretches(timeline, self._demand.refit(room, random) * known)
