"""When crews tend to come, fitted to the visits of the latest guess."""

import numpy as np
from numpy.typing import NDArray

from .calendar import HOUR
from .timeline import Timeline, stations_of


class Crews:
    """Visits come at a rate that depends on the station and on the hour of the day."""

    def __init__(self, timeline: Timeline) -> None:
        self._timeline, self._events = timeline, np.diff(timeline.firsts)
        self._hours = (timeline.time // HOUR % 24).astype(np.intp)
        self.lengths = np.maximum(np.diff(timeline.time, append=0), 0).astype(np.float32)

    def chances(self, visits: NDArray[np.int64]) -> NDArray[np.float32]:
        """Return the visits to expect in each stretch, given the stretches that had one."""
        seen = np.bincount(stations_of(self._timeline, visits), minlength=len(self._events))
        usual = (len(visits) + 1) * self._events / self._events.sum()
        per_second = (seen + 2) / (usual + 2) * usual / self._timeline.time[-1]
        return per_second.astype(np.float32).repeat(self._events) * self.working_time(visits)

    def working_time(self, visits: NDArray[np.int64]) -> NDArray[np.float32]:
        """Return each stretch's seconds, which count for more in the hours when crews come."""
        by_hour = np.bincount(self._hours[visits], minlength=24) + 1 + len(visits) / 240
        return (by_hour / by_hour.mean()).astype(np.float32).take(self._hours) * self.lengths
