"""Everything that the analyst's page shows, at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ...advice.replay import Replay
    from ...advice.result import Advice
    from ...calibration.result import Calibration
    from ...core.tariff import Tariff
    from ...files.kinds import Sorted
    from ...files.tables.refusals import UnknownColumns
    from ...history.result import History

FILES, HAPPENED, CHARGE = range(3)
"""The page's steps."""


@dataclass(frozen=True, eq=False)
class Request:
    """What to rebuild a history from: files, the example, or a calibration made elsewhere.

    ``options`` are those of `calibrate`, and ``paying`` that of `reconstruct`.
    """

    files: tuple[Path, ...] = ()
    example: bool = False
    calibration: "Calibration | None" = None
    options: Mapping[str, Any] = field(default_factory=dict)
    paying: tuple[str, ...] | None = None


@dataclass(frozen=True)
class CityScene:
    """An immutable whole. Results stay until those of a newer request have come.

    Attributes
    ----------
    request, answered
        What the analyst asks for now, and what ``history`` and ``advice`` answer.
    kinds
        The request's files by kind, once they have been looked at.
    unknown
        The trip file whose columns must be matched by hand.
    halted
        Why the work that is due does not run.
    edited, replay, unedited
        The analyst's own tariff, its replay, and the advised tariff's replay on the same days.
    step, station, day, hour, paved
        What is on show. The day is 0 for a weekday and 1 for a weekend, and paved means streets.
    """

    request: Request = field(default_factory=Request)
    answered: Request | None = None
    kinds: "Sorted[Path] | None" = None
    unknown: "UnknownColumns | None" = None
    halted: str = ""
    history: "History | None" = None
    advice: "Advice | None" = None
    edited: "Tariff | None" = None
    replay: "Replay | None" = None
    unedited: "Replay | None" = None
    currency: str = ""
    step: int = FILES
    station: int = 0
    day: int = 0
    hour: int = 8
    paved: bool = True

    @property
    def trip_files(self) -> list[Path]:
        """Without any, files of no known kind are tried, so that the reader says what is wrong."""
        return [] if self.kinds is None else self.kinds.trips or self.kinds.unknown

    @property
    def has_trips(self) -> bool:
        return bool(self.trip_files or self.request.example or self.request.calibration)

    @property
    def outdated(self) -> bool:
        return self.history is not None and self.request is not self.answered

    @property
    def tariff(self) -> "Tariff | None":
        """The prices on show."""
        return self.edited or (self.advice.tariff if self.advice else None)

    def money(self, figure: str) -> str:
        """Return a figure with its currency, as in ``$5`` or ``5 €``."""
        if self.currency.endswith(("$", "£", "¥", "₹")):
            return f"{self.currency}{figure}"
        return f"{figure} {self.currency}".strip()
