"""Everything that the analyst's page shows, at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ..dropped import Dropped

if TYPE_CHECKING:
    from ...advice.replay import Replay
    from ...advice.result import Advice
    from ...calibration.result import Calibration
    from ...core.tariff import Tariff
    from ...files.tables.refusals import UnknownColumns
    from ...history.result import History

FILES, HAPPENED, CHARGE = range(3)
"""The page's steps."""

Edits: TypeAlias = Mapping[tuple[str, str], float]
"""Typed prices by station id and period name, which mean the same under the next advice."""


@dataclass(frozen=True)
class Request:
    """What to rebuild a history from: files, the example, or a calibration made elsewhere.

    ``sources`` and ``options`` are arguments of `calibrate`, and ``paying`` that of `reconstruct`.
    """

    sources: Mapping[str, list[Path]] = field(default_factory=dict)
    example: bool = False
    calibration: "Calibration | None" = None
    options: Mapping[str, Any] = field(default_factory=dict)
    paying: tuple[str, ...] | None = None

    @property
    def is_ready_made(self) -> bool:
        return self.example or self.calibration is not None


@dataclass(frozen=True)
class CityScene:
    """An immutable whole. Results stay until those of a newer request have come.

    Attributes
    ----------
    request, answered
        What the analyst asks for now, and what ``history`` and ``advice`` answer.
    files
        All that were dropped. They reach the request once they have been looked at.
    unknown
        The trip file whose columns must be matched by hand.
    halted
        Why the work that is due does not run.
    edits, edited_cells
        The analyst's own prices, and the (station, period) of those that fit this advice.
    edited, replay, unedited
        The tariff with them, its replay, and the advised tariff's replay on the same days.
    step, station, day, hour, span, paved
        What is on show. The day is 0 for a weekday and 1 for a weekend, the span is the stock
        chart's first day and the day after its last, and paved means streets.
    """

    request: Request = field(default_factory=Request)
    answered: Request | None = None
    files: Dropped = field(default_factory=Dropped)
    unknown: "UnknownColumns | None" = None
    halted: str = ""
    history: "History | None" = None
    advice: "Advice | None" = None
    edits: Edits = field(default_factory=dict)
    edited_cells: tuple[tuple[int, int], ...] = ()
    edited: "Tariff | None" = None
    replay: "Replay | None" = None
    unedited: "Replay | None" = None
    currency: str = ""
    step: int = FILES
    station: int = 0
    day: int = 0
    hour: int = 8
    span: tuple[int, int] | None = None
    paved: bool = True

    @property
    def bulk(self) -> int:
        return 4 * self.history.calibration.trips_used if self.history else 0

    @property
    def ready_made(self) -> Request | None:
        """The example or the calibration that stays until dropped trips have been read."""
        return next((r for r in (self.request, self.answered) if r and r.is_ready_made), None)

    @property
    def has_trips(self) -> bool:
        return bool(self.request.sources) or self.request.is_ready_made

    @property
    def outdated(self) -> bool:
        return self.history is not None and self.request != self.answered

    @property
    def tariff(self) -> "Tariff | None":
        """The prices on show."""
        return self.edited or (self.advice.tariff if self.advice else None)

    def money(self, figure: str) -> str:
        """Return a figure with its currency, as in ``$5`` or ``5 €``."""
        if self.currency.endswith(("$", "£", "¥", "₹")):
            return f"{self.currency}{figure}"
        return f"{figure} {self.currency}".strip()
