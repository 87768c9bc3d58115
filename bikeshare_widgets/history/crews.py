"""When crews come and how they react to what they see, fitted to the visits of the latest guess.

Most bring bikes to a station that is running low, and take them from one that is filling up. Then
a guess in which a station stands low for long, and nobody comes, is an unlikely one.
"""

import numpy as np
from numpy.typing import NDArray

from .calendar import HOUR
from .timeline import Timeline, stations_of

_BANDS = 8
_VISITS_IN_PRIOR = 3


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


class Reaction:
    """A station's stock falls into one of a few bands, each ``widths`` bikes wide."""

    def __init__(
        self, firsts: NDArray[np.int64], levels: NDArray[np.int16], docks: NDArray[np.int64]
    ) -> None:
        self._starts, self._events = firsts[:-1], np.diff(firsts)
        # Docks may be unknown or endless. The first guess at the stock is low, so allow for more.
        sizes = np.minimum(docks, 1.5 * np.maximum.reduceat(levels, self._starts) + 4)
        self.widths = ((sizes + 1) / _BANDS).astype(np.float32)

    def fit(
        self,
        stock: NDArray[np.int16],
        visited: NDArray[np.bool_],
        chances: NDArray[np.float32],
        shown: NDArray[np.bool_] | bool = True,
    ) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """Return the eagerness for each kind of visit in each band, and the chances that it scales.

        ``stock`` is that at the start of each stretch, and ``visited`` has a row for each kind.
        In the stretches where visits are ``shown``, the results expect as many at each station as
        ``chances`` did in all.
        """
        bands = np.clip(stock / self.widths.repeat(self._events), 0, _BANDS - 1).astype(np.intp)
        seen = np.array([np.bincount(bands[row], minlength=_BANDS) for row in visited])
        exposure = np.bincount(bands, chances * shown, _BANDS) + 1e-12
        usual = exposure / exposure.sum() * seen.sum(axis=1, keepdims=True)
        eagerness = ((seen + _VISITS_IN_PRIOR) / (usual + _VISITS_IN_PRIOR)).astype(np.float32)
        plain, eager = (
            np.add.reduceat(values, self._starts)
            for values in (chances, chances * eagerness.mean(axis=0)[bands] * (shown + 1e-3))
        )
        return eagerness, chances * np.divide(plain, eager, dtype=np.float32).repeat(self._events)
