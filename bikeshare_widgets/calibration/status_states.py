"""Readings that do not mean what they say: docks that are no count, and stations that are shut."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..base.errors import Message
from ..base.report import counted, listed
from ..files.status.log import FIRST_WORD, UNKNOWN, StatusLog
from ..files.tables.packing import tally
from .status_clock import Alignment
from .traffic import Traffic

_NO_COUNT = 900
"""So many free docks stand for "no limit" or "not known"."""

_FEWEST_TRIPS = 3
_SHARE_WHEN_SHUT = 0.2
"""Of the usual trips. A reading may come well after the station has closed, or opened again."""


def forget_false_docks(log: StatusLog, names: Sequence[str]) -> list[str]:
    """Mark as unknown, in place, free docks that stand still as bikes come and go. Say where."""
    false: dict[str, int] = {}
    for station, name in enumerate(names):
        rows = log.readings_of(station)
        bikes, free = log.bikes[rows], log.free_docks[rows]
        if (most := free.max(initial=UNKNOWN)) == UNKNOWN:
            continue
        # With no bike and no dock, the station may be offline.
        moves = ((free >= 0) & (free < most) & (bikes + free > 0)).any()
        if most >= _NO_COUNT or (not moves and len(np.unique(bikes[free == most])) > 2):
            free[free >= min(most, _NO_COUNT)] = UNKNOWN
            false |= {name: most} if most else {}
    if not false:
        return []
    return [
        Message(
            "The status history has free docks that cannot be a count, such as a constant "
            f"{next(iter(false.values()))}, at {counted(len(false), 'station')} "
            f"({listed([*false])}). They are not used.",
            "A station file can give the docks.",
            "stations=, --stations",
        )
    ]


def close_offline(
    log: StatusLog, traffic: Traffic, alignment: Alignment, names: Sequence[str]
) -> list[str]:
    """Mark, in place, the spells with no bike and no free dock. Say where.

    The station is closed then, unless trips go on. In that case only its count is missing.
    """
    offline = []
    for station, name in enumerate(names):
        rows = log.readings_of(station)
        bikes, is_open = log.bikes[rows], log.open[rows]
        blank = (bikes == 0) & (log.free_docks[rows] == 0) & is_open
        if not blank.any():
            continue
        offline.append(name)
        edges = np.flatnonzero(np.diff(blank, prepend=False, append=False)).reshape(-1, 2)
        ends = alignment.moved(log.times[rows].view(np.int64)[edges - np.arange(2)])
        in_use = np.diff(traffic.total(station, ends)).ravel() >= _FEWEST_TRIPS
        in_use = in_use.repeat(np.diff(edges).ravel())
        is_open[blank], bikes[blank] = in_use, np.where(in_use, UNKNOWN, 0)
    if not offline:
        return []
    return [
        f"At times the status history has neither a bike nor a free dock at "
        f"{counted(len(offline), 'station')} ({listed(offline)}). That is taken to mean offline, "
        "not empty."
    ]


def close_by_words(
    log: StatusLog,
    states: NDArray[np.uint8],
    words: Sequence[str],
    traffic: Traffic,
    alignment: Alignment,
) -> list[str]:
    """Close stations, in place, under each unknown word that stops their trips. Say which."""
    size = FIRST_WORD + len(words)
    is_rare = tally(states, size) < len(states) / 2 if words else np.zeros(size, bool)
    if not is_rare[FIRST_WORD:].any():
        return []
    seen, usual = np.zeros((2, size))
    for station in np.flatnonzero(np.diff(log.firsts) > 1).tolist():
        rows = log.readings_of(station)
        times = alignment.moved(log.times[rows].view(np.int64))
        trips, state = np.diff(traffic.total(station, times)), states[rows][:-1]
        seen += np.bincount(state, trips, size)
        usual += np.bincount(state, np.diff(times), size) * trips.sum() / max(np.ptp(times), 1)
    shut = is_rare & (seen <= _SHARE_WHEN_SHUT * usual) & (np.arange(size) >= FIRST_WORD)
    if not shut.any():
        return []
    log.open[shut[states]] = False
    which = [words[code - FIRST_WORD] for code in np.flatnonzero(shut).tolist()]
    return [
        f"In the status history, {listed(which)} is taken to mean that a station is closed, since "
        "hardly anyone rides to or from it then."
    ]
