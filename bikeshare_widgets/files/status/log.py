"""The readings of a status history, in 13 bytes each."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

UNKNOWN = -1
"""Stands for a number of bikes or docks that a reading does not give."""

REFUSED = -2
"""Stands for the free docks of a station that takes no returns."""

OPEN, CLOSED, FIRST_WORD = range(3)
"""A reading's state. Each word that is not known to mean either has a number of its own."""


@dataclass(frozen=True, eq=False, repr=False)
class StatusLog:
    """Readings of each station's stock, station by station in the order of `TripLog.ids`.

    Attributes
    ----------
    firsts
        N + 1 positions. The readings of station ``i`` are ``firsts[i]:firsts[i + 1]``, in the order
        of time and with no time twice. A station that the history lacks has none.
    times
        When each reading was taken, in seconds on the trips' clock.
    bikes, free_docks
        What each reading counted, or `UNKNOWN`. Free docks may also be `REFUSED`.
    open
        False while a station is not installed, not renting or out of service.
    interval
        The typical number of seconds between two readings of a station.
    on_change
        Readings come only when the stock changes, so a long gap at one station is no outage: only
        a gap at all of them is. This also holds for a polled feed whose times are
        ``last_reported``, since that repeats a quiet station's old time.
    averaged
        The readings are means over ``interval``, such as 51.4, and were rounded. They cannot show
        a short empty spell. Each has the time at which its interval begins.
    """

    firsts: NDArray[np.int64]
    times: NDArray[np.datetime64]
    bikes: NDArray[np.int16]
    free_docks: NDArray[np.int16]
    open: NDArray[np.bool_]
    interval: float
    on_change: bool = False
    averaged: bool = False

    def __len__(self) -> int:
        return len(self.times)

    def readings_of(self, station: int) -> slice:
        """Return where a station's readings are in the arrays."""
        return slice(int(self.firsts[station]), int(self.firsts[station + 1]))

    def only(self, keep: NDArray[np.bool_]) -> "StatusLog":
        """Return the log without the readings that a mask leaves out."""
        if keep.all():
            return self
        return replace(
            self,
            firsts=self.firsts - np.flatnonzero(~keep).searchsorted(self.firsts),
            times=self.times[keep],
            bikes=self.bikes[keep],
            free_docks=self.free_docks[keep],
            open=self.open[keep],
        )
