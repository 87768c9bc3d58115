"""The staff's jumps from the timing of trips alone, through the chain of `hidden_stock`."""

from itertools import pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from .calendar import DAY, HOUR, QUARTER, Calendar
from .crews import Crews
from .hidden_stock import Floats, Stretches, backward_sample
from .parties import Parties
from .rates import RateFit
from .rides import Rides
from .service import Service
from .stock import Stock, mean_by_quarter
from .timeline import Timeline, expected_in_stretches, stations_of

_WRONG_ID = 0.01
_OTHER_BIKES = 0.75


class TripSampler:
    """Holds the latest guess. ``levels`` is the stock at the end of each stretch."""

    def __init__(
        self, timeline: Timeline, rides: Rides, returns: "Returns", service: Service
    ) -> None:
        self._odds = _odds_by_ids(timeline, rides)
        self._timeline, self._returns, self._service = timeline, returns, service
        self._stations = list(starmap(slice, pairwise(timeline.firsts)))
        self._crews, self._visits = Crews(timeline), np.empty(0, np.int64)
        self.levels = np.zeros(len(timeline.time), np.int16)

    def draw(self, expected: Floats, random: np.random.Generator) -> NDArray[np.int16]:
        """Draw the paths again, and return the jump in each stretch."""
        coming = self._returns.expected(self.levels, self._service.docks, random)
        days = self._crews.working_time(self._visits) / np.float32(DAY)
        district = Stretches.of(self._timeline.step, days, expected, coming)
        for lull in (district.empty, district.empty_at_first):
            lull *= self._odds
        stations = [district.part(own) for own in self._stations]
        sizes, filtered = np.zeros_like(self.levels), self._service.redraw(stations, random)
        for own, stretches, found in zip(self._stations, stations, filtered, strict=True):
            backward_sample(stretches, *found, self.levels[own], sizes[own], random)
        self._visits = np.flatnonzero((sizes != 0) & (self._crews.lengths > 0))
        return sizes


def _odds_by_ids(timeline: Timeline, rides: Rides) -> Floats | float:
    """Return how much likelier each stretch is to be empty, by ids that change or have gaps.

    A bike that comes and soon leaves under one id stood there in between. When the last such bike
    leaves, any others would all have to be of the kind that cannot be followed.
    """
    if rides.same_bike is None:
        return 1.0
    moves = np.flatnonzero(timeline.step)
    ride, comes = timeline.ride[moves], timeline.step[moves] > 0
    other = rides.same_bike[comes.astype(np.intp), ride]
    first, second = np.where(comes, ride, other), np.where(comes, other, ride)
    since, until = rides.end[first], rides.start[second]
    stays = (other >= 0) & (rides.destination[first] == rides.origin[second])
    stays &= (since > 0) & (until < np.minimum(since + DAY, timeline.time[-1]))
    steps = np.zeros_like(timeline.step)
    steps[moves] = timeline.step[moves] * stays
    held, hours = steps.cumsum() > 0, (timeline.time // HOUR % 24).astype(np.intp)
    came, lost = (np.bincount(hours[moves[m]], minlength=24) + 1 for m in (comes, comes & ~stays))
    odds = np.where(steps < 0, ((came / lost) ** _OTHER_BIKES)[hours], 1)
    return np.where(held, _WRONG_ID, odds).astype(np.float32)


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
