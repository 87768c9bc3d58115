"""The staff's jumps from the timing of trips alone, through the chain of `hidden_stock`."""

from itertools import pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from .calendar import DAY, QUARTER, Calendar
from .crews import Crews
from .hidden_stock import Floats, Stretches, draw_path
from .parties import Parties
from .rates import RateFit
from .service import Service
from .stock import Stock, mean_by_quarter
from .timeline import Timeline, expected_in_stretches, stations_of


class TripSampler:
    """Holds the latest guess. ``levels`` is the stock at the end of each stretch."""

    def __init__(self, timeline: Timeline, returns: "Returns", service: Service) -> None:
        self._timeline, self._returns, self._service = timeline, returns, service
        self._stations = list(starmap(slice, pairwise(timeline.firsts)))
        self._crews, self._visits = Crews(timeline), np.empty(0, np.int64)
        self.levels = np.zeros(len(timeline.time), np.int16)

    def draw(self, expected: Floats, random: np.random.Generator) -> NDArray[np.int16]:
        """Draw the paths again, and return the jump in each stretch."""
        coming = self._returns.expected(self.levels, self._service.docks, random)
        days = self._crews.working_time(self._visits) / np.float32(DAY)
        district = Stretches.of(self._timeline.step, days, expected, coming)
        stations = [district.part(own) for own in self._stations]
        sizes, filtered = np.zeros_like(self.levels), self._service.redraw(stations, random)
        for own, stretches, found in zip(self._stations, stations, filtered, strict=True):
            draw_path(stretches, *found, self.levels[own], sizes[own], random)
        self._visits = np.flatnonzero((sizes != 0) & (self._crews.lengths > 0))
        return sizes


class Returns:
    """The rate of arrivals, fitted over the time with a free dock, as that of departures is."""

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
        self._demand = RateFit(arrivals.astype(np.float32) * known, calendar)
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
