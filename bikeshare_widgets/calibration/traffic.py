"""When bikes came to each station and left it, by the trips."""

import numpy as np
from numpy.typing import NDArray

from ..files.trip_log import TripLog

Seconds = NDArray[np.int64]

_TIME_BITS = 40


class Traffic:
    """Counts a station's trips up to any moments, which are in seconds since 1970."""

    def __init__(self, trips: TripLog) -> None:
        # Times that were cut to the minute or the hour are half of that early, on average.
        starts = trips.starts.astype("datetime64[s]").view(np.int64) + trips.time_step // 2
        ends = starts + np.rint(3600 * trips.durations).astype(np.int64)
        self._departures = _by_station(starts, trips.origins, len(trips.ids))
        self._arrivals = _by_station(ends, trips.destinations, len(trips.ids))

    def net(self, station: int, moments: Seconds) -> NDArray[np.int64]:
        """Return the arrivals less the departures."""
        arrivals, departures = self._counts(station, moments)
        return arrivals - departures

    def total(self, station: int, moments: Seconds) -> NDArray[np.int64]:
        """Return the arrivals plus the departures."""
        arrivals, departures = self._counts(station, moments)
        return arrivals + departures

    def _counts(self, station: int, moments: Seconds) -> list[NDArray[np.int64]]:
        kinds = self._arrivals, self._departures
        return [times[station].searchsorted(moments, "right") for times in kinds]


def _by_station(times: Seconds, stations: NDArray[np.int16], count: int) -> list[Seconds]:
    keys = stations.astype(np.int64) << _TIME_BITS
    keys += times
    keys.sort()
    firsts = keys.searchsorted(np.arange(1, count) << _TIME_BITS)
    keys &= (1 << _TIME_BITS) - 1
    return np.split(keys, firsts)
