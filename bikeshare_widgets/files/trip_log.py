"""The trips that a calibration kept, in 16 to 22 bytes each, and the rides that it dropped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from ..base.week import A_MONDAY, HOUR, HOURS_PER_WEEK
from ..core.groups import strong_groups

EVERY_DAY = (0, 1, 2, 3, 4, 5, 6)
LONGEST_GAP_HOURS = 24

_BATCH = 1 << 16
_STEP_SAMPLE = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class DroppedRides:
    """Rows that are no trips of the network but still moved a bike, in the order of their start.

    Attributes
    ----------
    starts, ends
        On the clock of the `TripLog`. A time that could not be read is NaT, and such starts last.
    origins, destinations
        Positions in the log's ``ids``, or -1 for a blank or a station outside the network.
    bikes
        The codes of the log's ``bikes``, or -1 where the bike is not known.
    by_staff
        Whether the files mark the row as a move of the staff.
    """

    starts: NDArray[np.datetime64]
    ends: NDArray[np.datetime64]
    origins: NDArray[np.int16]
    destinations: NDArray[np.int16]
    bikes: NDArray[np.int32]
    by_staff: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.starts)


@dataclass(frozen=True, eq=False, repr=False)
class TripLog:
    """Trips in the order of their start. ``log[:n]`` and ``log[mask]`` are logs too.

    Attributes
    ----------
    ids
        The stations, which ``origins`` and ``destinations`` index. A part of a log keeps them all.
    starts
        When each trip began, on the clock of the files.
    durations
        How long each took, in hours.
    weekdays
        The days on which trips were looked for, with Monday as 0. No time passes on the others.
    bikes
        A code from 0 for each bike id, or -1 for none. None if most trips have no bike id.
    riders, rider_types
        Each rider's position among the types, or -1 for a blank. None if the files have no types.
    bike_kinds, bike_types
        The same for the bikes.
    """

    ids: tuple[str, ...]
    starts: NDArray[np.datetime64]
    durations: NDArray[np.float32]
    origins: NDArray[np.int16]
    destinations: NDArray[np.int16]
    weekdays: tuple[int, ...] = EVERY_DAY
    bikes: NDArray[np.int32] | None = None
    riders: NDArray[np.int8] | None = None
    rider_types: tuple[str, ...] = ()
    bike_kinds: NDArray[np.int8] | None = None
    bike_types: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, trips: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "TripLog":
        return replace(
            self,
            starts=self.starts[trips],
            durations=self.durations[trips],
            origins=self.origins[trips],
            destinations=self.destinations[trips],
            bikes=None if self.bikes is None else self.bikes[trips],
            riders=None if self.riders is None else self.riders[trips],
            bike_kinds=None if self.bike_kinds is None else self.bike_kinds[trips],
        )

    def batches(self) -> Iterator["TripLog"]:
        """Yield the log in parts, so that arithmetic on it stays in the processor's cache."""
        return (self[first : first + _BATCH] for first in range(0, len(self), _BATCH))

    @cached_property
    def route_counts(self) -> Matrix:
        return self.route_totals()

    def route_totals(self, *, of_durations: bool = False) -> Matrix:
        """Return the number of trips on each route, or the hours that they took."""
        size = len(self.ids)
        totals = np.zeros(size * size)
        for batch in self.batches():
            routes = batch.origins.astype(np.intp) * size + batch.destinations
            np.add.at(totals, routes, batch.durations.astype(float) if of_durations else 1.0)
        return totals.reshape(size, size)

    @cached_property
    def largest_group(self) -> NDArray[np.bool_]:
        return largest_group_of(self.route_counts)

    def connected(self) -> "TripLog":
        """Return the trips within the largest strongly connected group, and only its stations."""
        return self.among(self.largest_group) if self.ids else self

    def among(self, stations: NDArray[np.bool_]) -> "TripLog":
        """Return the trips between some stations, and only those of them that are used."""
        if stations.all():
            return self
        return self[stations[self.origins] & stations[self.destinations]].without_idle_stations()

    def without_idle_stations(self) -> "TripLog":
        """Return the same trips, and only the stations at which one begins or ends."""
        used = self.route_counts.any(axis=0) | self.route_counts.any(axis=1)
        if used.all():
            return self
        positions = (np.cumsum(used) - 1).astype(np.int16)
        return replace(
            self,
            ids=tuple(self.ids[station] for station in np.flatnonzero(used)),
            origins=positions[self.origins],
            destinations=positions[self.destinations],
        )

    @property
    def time_step(self) -> int:
        """The seconds to which most starts are rounded: 3600, 900, 60, or else 1."""
        return rounding_of(self.starts[:: len(self) // _STEP_SAMPLE + 1])

    @property
    def hours(self) -> float:
        """The time from the first start to the last, less the gaps and the days left out."""
        return float(self.coverage.sum())

    @cached_property
    def coverage(self) -> Vector:
        """How many of the `hours` fall in each hour of the week, Monday 00:00 first."""
        if len(self) == 0:
            return np.zeros(HOURS_PER_WEEK)
        before, after = self.gaps.T
        firsts, lasts = np.append(self.starts[0], after), np.append(before, self.starts[-1])
        return self._time_between(firsts, lasts).sum(axis=0)

    @cached_property
    def gaps(self) -> NDArray[np.datetime64]:
        """The starts on either side of each stretch of over 24 hours without a trip: (G, 2)."""
        positions = np.flatnonzero(np.diff(self.starts) > LONGEST_GAP_HOURS * HOUR)
        gaps = self.starts[np.column_stack([positions, positions + 1])]
        return gaps[self._time_between(*gaps.T).sum(axis=1) > LONGEST_GAP_HOURS + 1e-9]

    def running_hours(self) -> Vector:
        """Return when each trip began, on a clock that stops whenever `hours` does."""
        days = self.starts.astype("datetime64[D]")
        open_days = np.busday_count(days[0], days, [day in self.weekdays for day in range(7)])
        steps = np.diff(24 * open_days + (self.starts - days) / HOUR)
        steps[self.starts.searchsorted(self.gaps[:, 1]) - 1] = 0
        return np.append(0, steps.cumsum())

    def _time_between(
        self, firsts: NDArray[np.datetime64], lasts: NDArray[np.datetime64]
    ) -> Matrix:
        """Return how long each stretch spends in each hour of the week, on the chosen days."""
        weeks, hours = np.divmod(np.stack([firsts, lasts]) - A_MONDAY, HOURS_PER_WEEK * HOUR)
        slots = np.arange(HOURS_PER_WEEK)
        this_week = np.clip((hours / HOUR)[..., None] - slots, 0, 1)
        spent = (weeks[1] - weeks[0])[:, None] + this_week[1] - this_week[0]
        return spent * np.isin(slots // 24, self.weekdays)


def largest_group_of(trips: Matrix) -> NDArray[np.bool_]:
    """Tell which stations are in the largest strongly connected group. Rides break a tie."""
    count, groups = strong_groups(trips > 0)
    if count == 1:
        return groups == 0
    within = trips.sum(axis=1, where=groups[:, None] == groups)
    return groups == np.lexsort((np.bincount(groups, within), np.bincount(groups)))[-1]


def rounding_of(times: NDArray[np.datetime64], steps: Sequence[int] = (3600, 900, 60)) -> int:
    """Return the first of some steps, in seconds, to which most times are rounded, or else 1."""
    since_midnight = times - times.astype("datetime64[D]")
    for step in steps:
        if np.count_nonzero(since_midnight % np.timedelta64(step, "s")) < len(times) / 4:
            return step
    return 1
