"""Requests that really came: recorded trips, thinned or repeated to match the demand.

A route that was ridden F times an hour and now has the demand D asks for each of its trips D/F
times on average. That is more than once at the base price, since the customers who found no bike
left no record. The first request keeps its time, and each repeat comes within the next hour.
"""

from collections.abc import Iterator

import numpy as np

from ..base.arrays import Matrix
from ..files.trip_log import TripLog
from .records import DRAWS_AT_A_TIME, Draws
from .routes import Routes

_REPEAT_WITHIN_HOURS = 1.0


class RecordedRequests:
    """The trips of a log, among Poisson staff moves. The log's stations are the routes'."""

    def __init__(self, routes: Routes, trips: TripLog, ride_times: Matrix) -> None:
        self.duration, self.time = trips.hours, trips.running_hours()
        cells = trips.origins.astype(np.int64) * routes.stations + trips.destinations
        self.route = (routes.source * routes.stations + routes.destination).searchsorted(cells)
        self.stretch = trips.durations / ride_times[trips.origins, trips.destinations]
        recorded = np.bincount(self.route)[self.route]
        self.copies = routes.rate[self.route] * self.duration / recorded
        self.moves = np.flatnonzero(routes.source >= routes.stations)
        self.cumulative_moves = np.append(0, routes.rate[self.moves].cumsum())

    def draws(self, random: np.random.Generator) -> Iterator[Draws]:
        """Yield the requests of one replication."""
        parts = zip(self._customers(random), self._staff(random), strict=True)
        columns = [np.concatenate(part) for part in parts]
        order = columns[0].argsort(kind="stable")
        for first in range(0, len(order), DRAWS_AT_A_TIME):
            time, route, mark, stretch = (
                c[order[first : first + DRAWS_AT_A_TIME]] for c in columns
            )
            last = first + DRAWS_AT_A_TIME >= len(order)
            yield Draws(time, route, mark, stretch, self.duration if last else float(time[-1]))

    def _customers(self, random: np.random.Generator) -> tuple[np.ndarray, ...]:
        counts = np.ceil(self.copies).astype(np.int64)
        trip = np.repeat(np.arange(len(counts)), counts)
        copy = np.arange(len(trip)) - (counts.cumsum() - counts)[trip]
        delay = (copy > 0) * random.uniform(0, _REPEAT_WITHIN_HOURS, len(trip))
        time = (self.time[trip] + delay) % self.duration
        mark = (copy + random.random(len(trip))) / self.copies[trip]
        return time, self.route[trip], mark, self.stretch[trip]

    def _staff(self, random: np.random.Generator) -> tuple[np.ndarray, ...]:
        rate = self.cumulative_moves[-1]
        count = random.poisson(rate * self.duration)
        move = self.cumulative_moves.searchsorted(random.uniform(0, rate, count), side="right") - 1
        time = random.uniform(0, self.duration, count)
        return time, self.moves[move], random.random(count), np.zeros(count)
