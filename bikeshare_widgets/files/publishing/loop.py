"""Polling a feed, and posting prices after each poll and on each quarter of an hour."""

import datetime
import time
from collections.abc import Generator
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import NamedTuple

from ...base.errors import InputError
from ...tariffs.live import POSTED_EVERY
from ...tariffs.tariff import Terms
from ..disk import PathLike
from ..status.fetching import FailedPoll
from ..status.recording import Poll, Poller, Recorder, Tally
from ..tables.zones import zone_named
from .outlet import PostedLog, write_prices
from .rounds import Pricer, Round

_LONGEST_SLEEP = 60
"""Seconds. A reading grows too old also while the feed asks not to be polled."""


class Targets(NamedTuple):
    """Where the prices go, and where their log and the feed's readings do, if anywhere."""

    prices: PathLike
    log: PathLike | None
    readings: PathLike | None


class Publisher:
    """Without a ``zone``, the city's clock is that of the feed's ``system_information``."""

    def __init__(
        self, poller: Poller, pricer: Pricer, targets: Targets, zone: datetime.tzinfo | None
    ) -> None:
        self._poller, self._pricer, self._targets, self._zone = poller, pricer, targets, zone
        self._terms = pricer.tariff.terms or Terms()
        self._log: PostedLog | None = None
        # Once riders may be seeing prices, a feed that seems wrong is one that is down.
        self._has_posted = Path(targets.prices).expanduser().exists()

    def run(self, tally: Tally, *, once: bool) -> Generator[Round, None, None]:
        """Yield each round once it is posted. However it ends, prices end too, unless ``once``."""
        with ExitStack() as held:
            _, log, readings = self._targets
            if log:
                self._log = held.enter_context(closing(PostedLog(log, self._pricer.tariff.ids)))
            recorder = held.enter_context(closing(Recorder(readings, tally))) if readings else None
            if not once:
                held.callback(self._withdraw)
            due = allowed = quarter = -float("inf")
            while True:
                is_new = time.time() // POSTED_EVERY != quarter
                if time.monotonic() >= (allowed if is_new else due):
                    poll = self._poller.poll(has_worked=self._has_posted)
                    due, allowed = (time.monotonic() + s for s in (poll.wait or 0, poll.asked))
                    if recorder and poll.reading:
                        recorder.add(poll.reading)
                    poll = self._with_zone(poll)
                prices = self._round(poll, now := time.time())
                quarter, elapsed = divmod(now, POSTED_EVERY)
                wait = max(min(due - time.monotonic(), POSTED_EVERY - elapsed, _LONGEST_SLEEP), 0)
                self._add_to_log(prices, now)  # First, so that no price is charged unlogged.
                write_prices(self._targets.prices, prices, self._terms, now, wait)
                self._has_posted = True
                yield prices
                if once:
                    return
                time.sleep(max(min(now + wait - time.time(), wait), 0))

    def _with_zone(self, poll: Poll) -> Poll:
        """Learn the time zone if it is still unknown. A reading is of no use without it."""
        if self._zone or not poll.reading:
            return poll
        try:
            name = self._poller.feed.timezone()
        except FailedPoll as failure:
            return Poll(None, f"the time zone is not known, since {failure}; give --timezone", None)
        if not name:
            raise InputError(
                "The feed does not state its time zone, and prices go by the city's clock.",
                "Give that zone, or the address of a gbfs.json that lists system_information.",
                "--timezone",
            )
        self._zone = zone_named(name)
        return poll

    def _round(self, poll: Poll, now: float) -> Round:
        if poll.reading is None:
            return self._pricer.withdrawn(str(poll.failure))
        prices = self._pricer.price(poll.reading, datetime.datetime.fromtimestamp(now, self._zone))
        if not self._has_posted and (mismatch := self._pricer.mismatch()):
            raise InputError(
                f"No station can be priced: {mismatch}. Use a tariff made for this system, and the "
                "address of its gbfs.json, which leads to the stations' short names."
            )
        return prices

    def _add_to_log(self, prices: Round, now: float) -> None:
        """Until the feed has told its zone, the log's own last one stands in."""
        log = self._log
        if log and (zone := self._zone or (log.last and log.last.tzinfo)):
            log.add(prices, datetime.datetime.fromtimestamp(now, zone))

    def _withdraw(self) -> None:
        """Post today's fare. Where the disk refuses that, the last prices expire by themselves."""
        if self._has_posted:
            prices, now = self._pricer.withdrawn("publish was stopped"), time.time()
            with suppress(InputError):
                write_prices(self._targets.prices, prices, self._terms, now, _LONGEST_SLEEP)
                self._add_to_log(prices, now)
