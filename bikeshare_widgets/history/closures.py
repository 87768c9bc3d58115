"""Stations that were closed or not yet open. One that is merely empty still has arrivals."""

import numpy as np
from numpy.typing import NDArray

from .calendar import HOUR, Calendar
from .timeline import Timeline

_SHORTEST_HOURS = 12
_MISSED_ARRIVALS = 10
"""Chance explains so many missing arrivals once in 20,000 times."""


def closed_quarters(timeline: Timeline, calendar: Calendar) -> NDArray[np.bool_]:
    """Mark the long runs of hours in which nobody left or came, though many usually come."""
    stations, days = len(timeline.firsts) - 1, calendar.days
    moves = timeline.step != 0
    station = np.arange(stations).repeat(np.diff(timeline.firsts))[moves]
    cells = station * 24 * days + (timeline.time[moves] / HOUR).astype(np.int64)
    active = np.bincount(cells, minlength=stations * 24 * days).reshape(stations, -1) > 0
    arrivals = np.bincount(cells[timeline.step[moves] > 0], minlength=active.size)
    arrivals = arrivals.reshape(active.shape)

    # Each station has its share of the city's arrivals, by kind of day and quarter of the day.
    city, periods = arrivals.sum(axis=0), (4 * calendar.kinds[:, None] + np.arange(24) // 6).ravel()
    by_period = arrivals @ np.eye(8)[periods]
    expected = (by_period / (by_period.sum(axis=0) + 1e-9))[:, periods] * city

    breaks = active.copy()
    breaks[:, 0] = True
    run = np.cumsum(breaks) - 1
    missed = np.bincount(run, (expected * ~active).ravel())[run].reshape(active.shape)
    hours = np.bincount(run, ~active.ravel())[run].reshape(active.shape)
    # The share was diluted by the closure itself.
    total = arrivals.sum(axis=1, keepdims=True)
    missed *= total / np.maximum(total - missed, 0.05 * total + 1e-9)
    closed = ~active & (hours >= _SHORTEST_HOURS) & (missed >= _MISSED_ARRIVALS)
    return closed.repeat(4, axis=1).reshape(stations, days, -1)
