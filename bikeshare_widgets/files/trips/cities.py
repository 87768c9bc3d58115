"""The cities in one operator's file: groups of stations between which hardly anyone rides."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...base.arrays import Matrix
from ..trip_log import TripLog, largest_group_of

_STRAY_SHARE = 0.02
"""A group of stations is a city if less than this share of its rides begin or end elsewhere."""

_SMALL_TOWN_SHARE = 0.2
_STRAYS_PER_DAY = 2
"""In a small town, a stray ride or two a day may be a larger share."""


@dataclass(frozen=True)
class City:
    """A city, under the id and the name of its busiest station, and what choosing it would keep."""

    id: str
    name: str
    stations: int
    trips: int


def city_of_each(trips: Matrix, days: float) -> NDArray[np.intp]:
    """Return a number for each station's city, given the trips on each route over some days.

    Each station begins as a group of its own. A group whose rides often leave it joins the group
    that it trades most with, until none is left that does.
    """
    cities = np.arange(len(trips))
    ties = trips.astype(np.float32)
    ties = ties + ties.T
    np.fill_diagonal(ties, 0)  # A round trip says nothing about where a station belongs.
    within = np.zeros(len(trips))
    while True:
        outside = ties.sum(axis=1)
        share = np.where(outside <= _STRAYS_PER_DAY * days, _SMALL_TOWN_SHARE, _STRAY_SHARE)
        joining = np.flatnonzero(outside > share * (outside + within))
        if not len(joining):
            return cities
        links = (np.ones(len(joining)), (joining, ties.argmax(axis=1)[joining]))
        _, groups = connected_components(sparse.coo_array(links, shape=ties.shape), directed=False)
        ones = np.ones(len(groups), np.float32)
        members = sparse.csr_array((ones, (groups, np.arange(len(groups)))))
        ties, cities = members @ (members @ ties).T, groups[cities]
        within = members @ within + ties.diagonal() / 2
        np.fill_diagonal(ties, 0)


def list_cities(
    log: TripLog, cities: NDArray[np.intp], names: Mapping[str, str]
) -> tuple[City, ...]:
    """Return the cities of two or more connected stations, the one with most trips first."""
    found = []
    for city in np.flatnonzero(np.bincount(cities) > 1):
        members = connected_within(log, cities == city)
        departures = log.route_counts @ members * members
        if (size := np.count_nonzero(members)) > 1:
            busiest = log.ids[departures.argmax()]
            found.append(City(busiest, names[busiest], int(size), int(departures.sum())))
    return tuple(sorted(found, key=lambda city: -city.trips))


def connected_within(log: TripLog, stations: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Tell which stations are in the largest group that the trips among some of them connect."""
    if stations.all():
        return log.largest_group
    connected = stations.copy()
    connected[stations] = largest_group_of(log.route_counts[np.ix_(stations, stations)])
    return connected
