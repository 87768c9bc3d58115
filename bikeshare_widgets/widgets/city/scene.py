"""Everything that the analyst's page shows, at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from ...tariffs.fares import Fare
from ..dropped import Dropped
from .edits import Draft, Edits

if TYPE_CHECKING:
    from ...advice.replay import Replay
    from ...advice.result import Advice
    from ...calibration.result import Calibration
    from ...files.tables.refusals import UnknownColumns
    from ...history.result import History
    from ...tariffs.tariff import Tariff
    from ...tariffs.trial import Trial

FILES, HAPPENED, CHARGE, TRY = range(4)
"""The page's steps."""

EVERYONE = ""
"""The label of the fare for all riders who have no other."""

TOWN_ELASTICITY = 1.0
"""The truth in the example, which its trial should find."""

Zones: TypeAlias = int | None
"""How many zones there may be. None is a price for each station."""


@dataclass(frozen=True)
class Request:
    """What to rebuild a history from: files, the example, or a calibration made elsewhere.

    ``sources`` and ``options`` are arguments of `calibrate`, and ``fares`` go by rider type.
    ``charged`` has the files of prices that were charged, each with its first day if that is given.
    ``lived`` is a trial under which the example has lived a later ``month``.
    """

    sources: Mapping[str, list[Path]] = field(default_factory=dict)
    example: bool = False
    calibration: "Calibration | None" = None
    options: Mapping[str, Any] = field(default_factory=dict)
    fares: Mapping[str, Fare] = field(default_factory=dict)
    charged: Mapping[Path, str | None] = field(default_factory=dict)
    lived: "Trial | None" = None
    month: int = 0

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
    zones, advices, advice
        The zones that are wanted, the advice for each choice so far, and the one on show.
    edits, draft
        The analyst's changes under each choice, and the advice with them.
    replay, unedited
        The replay of an edited draft, and the advised tariff's on the same days.
    plan, trial
        The arguments of `plan_trial`, or None while a measurement is on show, and its trial or
        its refusal.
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
    zones: Zones = 3
    advices: "Mapping[Zones, Advice]" = field(default_factory=dict)
    advice: "Advice | None" = None
    edits: Mapping[Zones, Edits] = field(default_factory=dict)
    draft: Draft | None = None
    replay: "Replay | None" = None
    unedited: "Replay | None" = None
    plan: Mapping[str, Any] | None = field(default_factory=dict)
    trial: "Trial | str | None" = None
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
        """The prices to charge: the analyst's own, or else the advice."""
        return self.edited or (self.advice.tariff if self.advice else None)

    @property
    def edited(self) -> "Tariff | None":
        return self.draft.tariff if self.draft and self.draft.edit_count else None

    @property
    def own_edits(self) -> Edits:
        return self.edits.get(self.zones, Edits())

    @property
    def currency(self) -> str:
        return self.history.currency if self.history else self.request.options.get("currency", "")
