"""Polling a GBFS feed into a status history, at the pace that its server asks for."""

import time
from collections.abc import Generator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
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
    """A poll's ``reading``, or else its ``failure``, and the seconds to the next if one follows.

    No poll may follow sooner than the feed has ``asked``.
    """

    reading: Reading | None
    failure: str | None
    wait: float | None
    asked: float = 0


@dataclass
class Tally:
    """The readings that the file has gained, the failed polls' causes, and what else happened."""

    readings: int = 0
    failures: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)


class Poller:
    """Polls a feed, and says when to again: after ``every`` seconds, or later if the feed asks."""

    def __init__(self, url: str, every: float, tally: Tally) -> None:
        if not 0 <= every <= LONGEST_WAIT:
            raise InputError(
                f"The time between polls is {every:g} seconds.",
                f"Give from 0 to {LONGEST_WAIT:,}.",
                "--every",
            )
        self._url, self._every, self._tally = url, every or 1, tally
        self._backoff, self._ttl, self._has_read = self._every, 0.0, False
        self.feed = LiveFeed(url, min(max(every, _TIMEOUTS[0]), _TIMEOUTS[1]), tally.remarks)

    def poll(self, *, has_worked: bool) -> Poll:
        """Poll once. An address that seems wrong is refused, unless it has worked before."""
        began, reading, cause = time.monotonic(), None, None
        try:
            reading = self.feed.read()
        except FailedPoll as failure:
            if not self._has_read and not has_worked:
                _check_address(self._url, failure)
            cause, asked = str(failure), max(failure.retry_after, self._backoff, self._ttl)
            self._backoff = min(2 * self._backoff, _LONGEST_BACKOFF)
            self._tally.failures.append(cause)
        else:
            self._has_read, self._backoff = True, self._every
            self._ttl = asked = reading.ttl
        asked = min(asked, LONGEST_WAIT)
        return Poll(reading, cause, max(began + self._every - time.monotonic(), asked), asked)


class Recorder:
    """Adds readings to a file, which it opens anew if someone else has been at it."""

    def __init__(self, path: PathLike, tally: Tally) -> None:
        self._path, self._tally, self._held = path, tally, ExitStack()
        self._is_checked = False
        self._open()

    def add(self, reading: Reading) -> None:
        if self._is_lost():
            self._held.close()
            self._open()
        if not self._is_checked:
            _check_same_system(self.journal, reading)
        self.journal.add(reading.rows)
        self._tally.readings += 1
        self._is_checked = True

    def close(self) -> None:
        with self._held:
            self._is_lost()

    def _open(self) -> None:
        self.journal, self._is_checked = self._held.enter_context(open_journal(self._path)), False

    def _is_lost(self) -> bool:
        """Tell whether someone else has been at the file, and if so start the tally afresh."""
        tally = self._tally
        if self.journal.is_as_left:
            return False
        if tally.readings:
            tally.remarks.append(
                f'"{self.journal.name}" was deleted, moved or changed during the recording, so it '
                f"may lack the {counted(tally.readings, 'reading')} before that. Only later ones "
                "are counted."
            )
        tally.readings = 0
        return True


def record(
    url: str, path: PathLike, every: float, polls: int | None, tally: Tally
) -> Generator[Poll, None, None]:
    """Add a feed's readings to a file, and yield each poll once it is safe on the disk.

    Polls are ``every`` seconds apart, or more if the feed asks. Failed ones count among ``polls``.
    """
    poller = Poller(url, every, tally)
    with closing(Recorder(path, tally)) as recorder:
        for number in count(1):
            poll = poller.poll(has_worked=bool(recorder.journal.stations))
            if poll.reading:
                recorder.add(poll.reading)
            if number == polls:
                yield replace(poll, wait=None)
                return
            yield poll
            time.sleep(poll.wait or 0)


def _check_address(url: str, failure: FailedPoll) -> None:
    """Refuse an address that has never given a reading, if waiting is unlikely to help."""
    if isinstance(failure, WrongFeed):
        raise InputError(f'Cannot poll "{url}": {failure}. {WHAT_TO_GIVE}')
    if failure.status in _WRONG_ADDRESS and not failure.retry_after:
        raise InputError(f'Cannot poll "{url}": {failure}. Check the address.')


def _check_same_system(journal: Journal, reading: Reading) -> None:
    if journal.stations and journal.stations.isdisjoint(reading.stations):
        raise InputError(
            f'"{journal.name}" holds other stations than this feed: '
            f"{listed(sorted(journal.stations), 3)}, not {listed(sorted(reading.stations), 3)}. "
            "Choose another name."
        )
