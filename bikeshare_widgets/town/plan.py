"""Where the stations stand, who lives and works near them, and how the operator runs them."""

from dataclasses import dataclass
from itertools import count, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from ..base.arrays import Matrix, Vector


class Kind(NamedTuple):
    """How hard a town is pressed."""

    customers: float  # For each station, on a fine weekday.
    docks: float  # At a typical station.
    bikes_per_dock: float
    stations_per_truck: int
    minutes_per_visit: int


KINDS = {
    "crowded": Kind(42, 24, 0.42, 20, 40),
    "quiet": Kind(15, 17, 0.42, 40, 75),
    "well-run": Kind(24, 31, 0.50, 13, 30),
}

_STATIONS_PER_CENTRE = 60
_METRES_APART = 420
_TREES = "Alder Birch Cedar Elm Fern Gorse Hazel Ivy Juniper Larch Maple Oak Pine Rowan Willow Yew"
_HOME_WORDS, _WORK_WORDS = "Road Gardens Hill Lane", "Square Quay Exchange Works"


@dataclass(frozen=True)
class Plan:
    """The stations. ``homes``, ``jobs`` and ``sights`` are each one's share of the town's."""

    names: list[str]
    places: Matrix
    distances: Matrix
    homes: Vector
    jobs: Vector
    sights: Vector
    docks: NDArray[np.int64]


def lay_out(stations: int, usual_docks: float, random: np.random.Generator) -> Plan:
    """Scatter stations, in metres, with the jobs in a few centres and the homes around those."""
    radius = _METRES_APART * np.sqrt(stations / np.pi)
    ranks = np.arange(stations) + 0.5
    turns = np.pi * (3 - np.sqrt(5)) * ranks  # A sunflower's seeds lie evenly.
    places = radius * np.sqrt(ranks / stations) * np.array([np.cos(turns), np.sin(turns)])
    places = places.T * (1.2, 0.85) + random.normal(0, _METRES_APART / 5, (stations, 2))
    centres = places[:stations:_STATIONS_PER_CENTRE]
    central = np.exp(-((cdist(places, centres).min(axis=1) / 850) ** 4))
    homes, jobs, sights = random.lognormal(0, 0.5, (3, stations))
    homes, jobs = homes * (1.05 - central), jobs * (0.05 + central)
    homes, jobs, sights = homes / homes.sum(), jobs / jobs.sum(), sights / sights.sum()
    size = stations * (homes + jobs + sights) / 3
    docks = usual_docks * np.sqrt(size) * random.uniform(0.85, 1.15, stations)
    return Plan(
        _names(jobs > homes),
        (places + 2 * radius + 1000).round(),
        cdist(places, places),
        homes,
        jobs,
        sights,
        np.maximum(docks.round(), 6).astype(np.int64),
    )


def _names(at_work: NDArray[np.bool_]) -> list[str]:
    def series(words: str) -> list[str]:
        names = (
            f"{tree} {word} {lap}".removesuffix(" 1")
            for lap in count(1)
            for word in words.split()
            for tree in _TREES.split()
        )
        return list(islice(names, len(at_work)))

    pairs = zip(series(_HOME_WORDS), series(_WORK_WORDS), at_work, strict=True)
    return [work if working else home for home, work, working in pairs]
