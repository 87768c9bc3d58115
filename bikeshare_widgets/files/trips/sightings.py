"""Where the trips say that their stations are, from a sample that hardly grows with the rows."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas
from numpy.typing import NDArray

from ...base.arrays import Vector
from ...base.geometry import flatten
from ..station_matching import Place

PER_STATION = 100
"""A busier station's median is taken over about this many rides, drawn from the whole period."""

FAR_METRES = 1000
"""No station moves so far, and no satellite fix is so wrong."""

FEW_RIDES = 10
"""Fewer do not show whether a station stays in one place."""

_METRES_PER_DEGREE = 111_320


class Spot(NamedTuple):
    """A station's median place, and whether a good part of its rides are far from there."""

    place: Place
    scattered: bool


@dataclass(frozen=True)
class Sightings:
    """How often each label had real coordinates, and those that the sample may still need.

    Each row draws a number below 1. The sample of a station that was seen n times is its rows with
    a draw under `PER_STATION` / n. As n only grows, a row that is out can be forgotten at once.
    """

    counts: NDArray[np.int64]
    kept: tuple[tuple[NDArray, ...], ...] = ()

    def plus(
        self, labels: NDArray[np.intp], draws: Vector, longitudes: Vector, latitudes: Vector
    ) -> "Sightings":
        real = (abs(longitudes) <= 180) & (abs(latitudes) <= 90)
        real &= (longitudes != 0) & (latitudes != 0)
        counts = self.counts + np.bincount(labels[real], minlength=len(self.counts))
        rows = np.flatnonzero(real & (draws * counts[labels] < PER_STATION))
        part = tuple(column[rows] for column in (labels, draws, longitudes, latitudes))
        return Sightings(counts, (*self.kept, part))

    def spots(self, stations: NDArray[np.int16]) -> dict[int, Spot]:
        """Return where each station is, given each label's station or -1."""
        counts = self.counts[: len(stations)]
        seen = pandas.Series(counts).groupby(stations).transform("sum").to_numpy()
        sample = []
        for labels, draws, *degrees in self.kept:
            rows = np.flatnonzero((stations[labels] >= 0) & (draws * seen[labels] < PER_STATION))
            sample.append([column[rows] for column in (stations[labels], *degrees)])
        which, *degrees = map(np.concatenate, zip(*sample, strict=True))
        medians = pandas.DataFrame(np.column_stack(degrees)).groupby(which).median()
        east, north = (np.column_stack(degrees) - medians.loc[which].to_numpy()).T
        metres = _METRES_PER_DEGREE * np.hypot(east * np.cos(np.radians(degrees[1])), north)
        sampled, far = np.bincount(which), np.bincount(which, metres > FAR_METRES / 2)
        scattered = (sampled >= FEW_RIDES) & (far > sampled / 4)
        return {s: Spot((x, y), bool(scattered[s])) for s, x, y in medians.itertuples()}


def metres_between(one: Place, other: Place) -> float:
    return _METRES_PER_DEGREE * math.dist(*flatten(np.array([one, other])))


def draws_for(rows: range) -> Vector:
    """Return numbers that are spread evenly below 1, and the same for a row in every run."""
    return pandas.util.hash_array(np.arange(rows.start, rows.stop)).view(np.int64) / 2**64 + 0.5
