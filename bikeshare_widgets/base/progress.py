"""How long work reports its progress and learns that it should stop."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from threading import Event
from typing import TypeAlias, TypeVar

from .errors import Cancelled

Progress: TypeAlias = Callable[[float], object]
"""Called now and then with the share of the work that is done, from 0 to 1."""

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Monitor:
    """The ``progress=`` and ``cancel=`` arguments of a long call, as one object."""

    progress: Progress | None = None
    cancel: Event | None = None

    def tick(self, done: float) -> None:
        """Report the share that is done, and raise `Cancelled` if the caller asked to stop."""
        if self.progress is not None:
            self.progress(min(done, 1.0))
        self.check()

    def check(self) -> None:
        """Raise `Cancelled` if the caller asked to stop."""
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled

    def part(self, start: float, end: float) -> "Monitor":
        """Return a monitor for the stretch of the work between two shares."""
        report = self.progress
        if report is None:
            return self
        return Monitor(lambda done: report(start + done * (end - start)), self.cancel)

    def each(self, items: Sequence[_Item]) -> Iterator[tuple[_Item, "Monitor"]]:
        """Yield each item with a monitor for an equal stretch of the work."""
        for done, item in enumerate(items):
            yield item, self.part(done / len(items), (done + 1) / len(items))
