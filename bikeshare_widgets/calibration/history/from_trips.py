"""The staff's jumps from the timing of trips alone, through the chain of `hidden_stock`."""

from itertools import pairwise, starmap

import numpy as np
from numpy.typing import NDArray

from .calendar import DAY
from .crews import Crews
from .hidden_stock import Floats, Stretches, draw_path
from .returns import Returns
from .service import Service
from .timeline import Timeline


class TripSampler:
    """Holds the latest guess. ``levels`` is the stock at the end of each stretch."""

    def __init__(self, timeline: Timeline, returns: Returns, service: Service) -> None:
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
