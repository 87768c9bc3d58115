"""What the rows show about a station: how often, when and where it is used."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..station_matching import Place
from ..tables.packing import blocks, tally
from ..tables.rows import Rows
from .collecting import Label
from .columns import ENDS
from .sightings import Sightings, Spot


@dataclass(frozen=True)
class Mentions:
    """The labels in the rows. Each method takes a key for each label, such as its station."""

    rows: Rows
    labels: Sequence[Label]
    sightings: Sightings

    @cached_property
    def counts(self) -> list[int]:
        """How many starts and ends have each label. A scan that was given up leaves some with 0."""
        starts, ends = (tally(self.rows.columns[role], len(self.labels)) for role in ENDS.values())
        return (starts + ends).tolist()

    def spots(self, keys: Sequence[str], wanted: Collection[str]) -> dict[str, Spot]:
        """Return where the trips have those of the wanted keys that they give coordinates for."""
        if not wanted:
            return {}
        order = list(wanted)
        found = self.sightings.spots(_positions(keys, order))
        return {order[position]: spot for position, spot in found.items()}

    def places(self, keys: Sequence[str], wanted: Collection[str]) -> dict[str, Place]:
        return {key: spot.place for key, spot in self.spots(keys, wanted).items()}

    def times(self, keys: Sequence[str], wanted: Collection[str]) -> dict[str, list[NDArray]]:
        """Return for each wanted key when the rides from it began, and when those to it did."""
        order = list(wanted)
        positions, starts = _positions(keys, order), self.rows.columns["start"]
        times: dict[str, list[NDArray]] = {key: [] for key in order}
        for role in ENDS.values():
            labels = self.rows.columns[role]
            parts = blocks(slice(0, len(labels)))
            rows = np.concatenate(
                [b.start + np.flatnonzero(positions[labels[b]] >= 0) for b in parts]
            )
            which = positions[labels[rows]]
            ends = np.bincount(which, minlength=len(order)).cumsum()[:-1]
            by_key = np.split(starts[rows[np.argsort(which, kind="stable")]], ends)
            for key, own in zip(order, by_key, strict=True):
                times[key].append(own)
        return times


def _positions(keys: Sequence[str], order: Sequence[str]) -> NDArray[np.int16]:
    positions = {key: position for position, key in enumerate(order)}
    return np.array([positions.get(key, -1) for key in keys], np.int16)
