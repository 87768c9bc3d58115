"""Every ride that moved a bike, kept or dropped, on the history's clock."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..files.trip_log import DroppedRides, TripLog
from .calendar import HOUR, QUARTER, Calendar

NO_ID = -2
_MANY_LINKED = 0.25


class Rides(NamedTuple):
    """The network's ``trips`` come first, in order of time, and then the dropped rides.

    No two times are equal, and within one second of the files arrivals come before departures.
    ``same_bike`` has two rows: the bike's ride before and its ride after, or −1 for none, or
    `NO_ID`. It is None without bike ids. The files mark the ``logged`` rides as the staff's.
    """

    start: Vector
    end: Vector
    origin: NDArray[np.int16]
    destination: NDArray[np.int16]
    same_bike: NDArray[np.int32] | None
    trips: int
    logged: NDArray[np.int64]

    def are_linked(self) -> bool:
        """Tell whether bike ids lead from one ride to the next, for a fair part of the rides."""
        return self.same_bike is not None and bool(np.mean(self.same_bike[0] >= 0) > _MANY_LINKED)

    def cells(self, calendar: Calendar) -> NDArray[np.int64]:
        """Return where each trip's start lies in a flat `Grid`."""
        quarters = (self.start[: self.trips] / QUARTER).astype(np.int64)
        return self.origin[: self.trips].astype(np.int64) * calendar.covered.size + quarters


def rides_of(
    trips: TripLog, dropped: DroppedRides, calendar: Calendar, trusted: NDArray[np.bool_] | None
) -> Rides:
    """Return the rides. Bike ids are used in the hours in which they are ``trusted``, if any."""
    left, came = calendar.seconds(dropped.starts), calendar.seconds(dropped.ends)
    left = np.where(np.isnan(left), came, left)
    timed = ~np.isnan(left)
    start = np.floor(np.concatenate([calendar.seconds(trips.starts), left[timed]]))
    length = np.concatenate([HOUR * trips.durations.astype(float), (came - left)[timed]])
    origin = np.concatenate([trips.origins, dropped.origins[timed]])
    destination = np.concatenate([trips.destinations, dropped.destinations[timed]])
    bike = same_bike = None
    if trusted is not None and trips.bikes is not None:
        bike = np.concatenate([trips.bikes, dropped.bikes[timed]])
        bike[~trusted.take((start / HOUR).astype(np.int64), mode="clip")] = -1
    if (step := trips.time_step) >= QUARTER:
        # Rounded starts are spread over their step, in a way that keeps each bike's in order.
        start += np.floor((np.arange(len(start)) if bike is None else bike) * 0.618034 % 1 * step)
    end = start + np.fmax(length.round(), 1)
    tiebreak = np.arange(1, len(start) + 1) / (4 * len(start))
    start += 0.25 + tiebreak
    end += tiebreak
    if bike is not None:
        earlier, later = in_succession(bike, start)
        same_bike = np.full((2, len(bike)), -1, np.int32)
        same_bike[0, later], same_bike[1, earlier] = earlier, later
        same_bike[:, bike < 0] = NO_ID
        overlapping = end[earlier] >= start[later]
        later, earlier = later[overlapping], earlier[overlapping]
        end[earlier] = np.maximum(start[later] - 1, (start[earlier] + start[later]) / 2)
    logged = len(trips) + np.flatnonzero(dropped.by_staff[timed])
    return Rides(start, end, origin, destination, same_bike, len(trips), logged)


def in_succession(bike: NDArray[np.int32], start: Vector) -> tuple[NDArray[np.int64], ...]:
    """Return the pairs of rides that one bike made after each other."""
    order = np.argsort(start, kind="stable")
    # numpy sorts 16-bit numbers in linear time.
    order = order[
        np.argsort(bike[order].astype(np.min_scalar_type(-bike.max() - 1)), kind="stable")
    ]
    same = (bike[order[1:]] == bike[order[:-1]]) & (bike[order[1:]] >= 0)
    return order[:-1][same], order[1:][same]
