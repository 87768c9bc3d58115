"""Work that must not hold up the interface: on another thread, or a moment later.

Results return through the kernel's event loop, so that widgets change on one thread only. Outside
a kernel there is no such loop, and a lock does that job.
"""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, suppress
from threading import Event
from typing import Any

from ..base.progress import Monitor

_PAUSE_SECONDS = 0.15


def _event_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


class Throttle:
    """Runs an action once for a burst of requests, and always after the last of them."""

    def __init__(self, action: Callable[[], None]) -> None:
        self._action, self._waiting = action, False

    def __call__(self) -> None:
        if (loop := _event_loop()) is None:
            self._action()
        elif not self._waiting:
            self._waiting = True
            loop.call_later(_PAUSE_SECONDS, self._run)

    def _run(self) -> None:
        self._waiting = False
        self._action()


class Worker:
    """A thread for one piece of work at a time. Starting a new one discards the old."""

    def __init__(self, lock: AbstractContextManager[Any]) -> None:
        self._lock, self._thread = lock, ThreadPoolExecutor(1)
        self._current: Event | None = None

    @property
    def busy(self) -> bool:
        return self._current is not None

    def start(
        self,
        work: Callable[[Monitor], Any],
        finish: Callable[[Future[Any]], None],
        progress: Callable[[float], None],
    ) -> None:
        """Run ``work``, and hand its future to ``finish`` unless it has been discarded by then."""
        self.discard()
        self._current = cancel = Event()
        loop, reported = _event_loop(), time.monotonic()

        def if_current(action: Callable[[Any], None], argument: Any) -> None:
            with self._lock:
                if self._current is cancel:
                    action(argument)

        def post(action: Callable[[Any], None], argument: Any) -> None:
            if loop is None:
                if_current(action, argument)
            else:
                with suppress(RuntimeError):  # The kernel has shut down.
                    loop.call_soon_threadsafe(if_current, action, argument)

        def report(done: float) -> None:
            nonlocal reported
            if time.monotonic() - reported > _PAUSE_SECONDS:
                reported = time.monotonic()
                post(progress, done)

        def end(future: Future[Any]) -> None:
            self._current = None
            finish(future)

        future = self._thread.submit(
            lambda: work(Monitor(report, cancel)) if self._current is cancel else None
        )
        future.add_done_callback(lambda done: post(end, done))

    def cancel(self) -> None:
        """Ask the work to stop, and still deliver whatever it returns."""
        if self._current is not None:
            self._current.set()

    def discard(self) -> None:
        """Stop the work, and never deliver its result."""
        self.cancel()
        self._current = None
