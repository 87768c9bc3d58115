"""Polling a GBFS feed into a status history, at the pace that its server asks for."""

import time
from collections.abc import Generator
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import count

from ...base.errors import InputError
from ...base.report import counted, listed
from ..disk import PathLike
from .fetching import FailedPoll
from .journal import Journal, open_journal
from .live import WHAT_TO_GIVE, LiveFeed, Reading, WrongFeed

LONGEST_WAIT = 24 * 3600
"""Seconds. A ``ttl`` or a ``Retry-After`` beyond a day is taken for a mistake."""

_LONGEST_BACKOFF = 300
_TIMEOUTS = (10, 30)
_WRONG_ADDRESS = (400, 401, 403, 404, 410)


@dataclass(frozen=True)
class Poll:
    """A poll's ``reading``, or else its ``failure``, and the seconds to the next if one follows."""

    reading: Reading | None
    failure: str | None
    wait: float | None


@dataclass
class Tally:
    """The readings that the file has gained, the failed polls' causes, and what else happened."""

    readings: int = 0
    failures: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


def record(
    url: str, path: PathLike, every: float, polls: int | None, tally: Tally
) -> Generator[Poll, None, None]:
    """Add a feed's readings to a file, and yield each poll once it is safe on the disk.

    Polls are ``every`` seconds apart, or more if the feed asks. Failed ones count among ``polls``.
    """
    if not 0 <= every <= LONGEST_WAIT:
        raise InputError(
            f"The time between polls is {every:g} seconds.",
            f"Give from 0 to {LONGEST_WAIT:,}.",
            "--every",
        )
    every = every or 1
    feed = LiveFeed(url, min(max(every, _TIMEOUTS[0]), _TIMEOUTS[1]), tally.remarks)
    with ExitStack() as held:
        journal = held.enter_context(open_journal(path))
        has_read, backoff, ttl = False, every, 0.0
        try:
            for number in count(1):
                began, reading, cause = time.monotonic(), None, None
                try:
                    reading = feed.read()
                except FailedPoll as failure:
                    if not has_read and not journal.stations:
                        _check_address(url, failure)
                    cause, asked = str(failure), max(failure.retry_after, backoff, ttl)
                    backoff = min(2 * backoff, _LONGEST_BACKOFF)
                    tally.failures.append(cause)
                else:
                    if _is_lost(journal, tally):
                        held.close()
                        journal, has_read = held.enter_context(open_journal(path)), False
                    if not has_read:
                        _check_same_system(journal, reading)
                    journal.add(reading.rows)
                    tally.readings += 1
                    has_read, backoff, ttl, asked = True, every, reading.ttl, reading.ttl
                if number == polls:
                    yield Poll(reading, cause, None)
                    return
                wait = max(began + every - time.monotonic(), min(asked, LONGEST_WAIT))
                yield Poll(reading, cause, wait)
                time.sleep(wait)
        finally:
            _is_lost(journal, tally)


def _is_lost(journal: Journal, tally: Tally) -> bool:
    """Tell whether someone else has been at the file, and if so start the tally afresh."""
    if journal.is_as_left:
        return False
    if tally.readings:
        tally.remarks.append(
            f'"{journal.name}" was deleted, moved or changed during the recording, so it may lack '
            f"the {counted(tally.readings, 'reading')} before that. Only later ones are counted."
        )
    tally.readings = 0
    return True


def _check_address(url: str, failure: FailedPoll) -> None:
    """Refuse an address that has never given a reading, if waiting is unlikely to help."""
    if isinstance(failure, WrongFeed):
        raise InputError(f'Cannot record "{url}": {failure}. {WHAT_TO_GIVE}')
    if failure.status in _WRONG_ADDRESS and not failure.retry_after:
        raise InputError(f'Cannot record "{url}": {failure}. Check the address.')


def _check_same_system(journal: Journal, reading: Reading) -> None:
    if journal.stations and journal.stations.isdisjoint(reading.stations):
        raise InputError(
            f'"{journal.name}" holds other stations than this feed: '
            f"{listed(sorted(journal.stations), 3)}, not {listed(sorted(reading.stations), 3)}. "
            "Choose another name."
        )
