"""The cities in one operator's file: groups of stations between which hardly anyone rides."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...base.arrays import Matrix
from ..trip_log import largest_group_of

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
    ties = trips + trips.T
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
        members = sparse.csr_array((np.ones(len(groups)), (groups, np.arange(len(groups)))))
        ties, cities = members @ (members @ ties).T, groups[cities]
        within = members @ within + ties.diagonal() / 2
        np.fill_diagonal(ties, 0)


def list_cities(
    trips: Matrix, cities: NDArray[np.intp], ids: Sequence[str], names: Mapping[str, str]
) -> tuple[City, ...]:
    """Return the cities of two or more connected stations, the one with most trips first."""
    found = []
    for city in np.flatnonzero(np.bincount(cities) > 1):
        members = np.flatnonzero(cities == city)
        members = members[largest_group_of(_among(trips, members))]
        departures = _among(trips, members).sum(axis=1)
        if len(members) > 1:
            busiest = ids[members[departures.argmax()]]
            found.append(City(busiest, names[busiest], len(members), int(departures.sum())))
    return tuple(sorted(found, key=lambda city: -city.trips))


def _among(trips: Matrix, stations: NDArray[np.intp]) -> Matrix:
    return trips if len(stations) == len(trips) else trips[np.ix_(stations, stations)]
