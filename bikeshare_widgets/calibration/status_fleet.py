"""The fleet that a status history shows: the bikes that are parked, plus those on a ride."""

import numpy as np
from numpy.typing import NDArray

from ..files.status.log import StatusLog
from .traffic import Traffic

_MISSED_READINGS = 3
_MISSED_CHANGES = 3
"""Staff may undo what the trips did between two moments, but not so many times running."""

_BEST_MOMENTS = 5


def count_fleet(
    log: StatusLog, traffic: Traffic, moments: NDArray[np.datetime64]
) -> tuple[int, float]:
    """Return the median over the moments with most stations known, and those stations' share.

    Another station is taken to hold what it usually does, or else as many as the others.
    """
    stations = len(log.firsts) - 1
    seconds = moments.view(np.int64) + (round(log.interval / 2) if log.averaged else 0)
    net = np.array([traffic.net(station, seconds) for station in range(stations)])
    parked, known = np.zeros(net.shape), np.zeros(net.shape, bool)
    shut = np.zeros_like(known)
    fresh = np.timedelta64(round(_MISSED_READINGS * log.interval), "s")
    for station in np.flatnonzero(np.diff(log.firsts)).tolist():
        rows = log.readings_of(station)
        latest = rows.start + log.times[rows].searchsorted(moments, "right") - 1
        is_read = (latest >= rows.start) & (log.bikes[latest] >= 0)
        if not log.on_change:
            is_read &= moments - log.times[latest] <= fresh
        parked[station] = log.bikes[latest]
        known[station] = is_read & log.open[latest] & _follows(parked[station], net[station])
        # A station that nobody uses yet, or any more, has no bikes to miss.
        trips = traffic.total(station, np.append(seconds, np.iinfo(np.int64).max))
        shut[station] = ~known[station] & ((trips[:-1] == 0) | (trips[:-1] == trips[-1]))
    if not known.any():
        return 0, 0.0
    counts = known.sum(axis=1)
    usual = (parked * known).sum(axis=1) / counts.clip(1)
    usual[counts == 0] = usual[counts > 0].mean()
    fleets = np.where(known, parked, usual[:, None] * ~shut).sum(axis=0) - net.sum(axis=0)
    seen = known.mean(axis=0)
    most = np.sort(seen[seen > 0])[-_BEST_MOMENTS:][0]
    return round(np.median(fleets[seen >= 0.98 * most])), float(most)


def _follows(bikes: NDArray[np.float64], net: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Tell at which moments a count is not one that stood still while the trips went on."""
    spell = np.cumsum(np.diff(bikes, prepend=bikes[0]) != 0)
    missed = (np.diff(spell) == 0) & (np.diff(net) != 0)
    return np.bincount(spell, np.append(False, missed))[spell] < _MISSED_CHANGES
