"""What a lever's learner hands to the advice."""

from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ..playback.comparison import Comparison
from ..tariffs.live import LiveTariff
from ..tariffs.tariff import Tariff
from .paper import Parts

LIVE = "live prices"
"""Names the lever that a fixed tariff is replayed beside."""

_Tariff = TypeVar("_Tariff", Tariff, LiveTariff)


@dataclass(frozen=True)
class Proposal(Generic[_Tariff]):
    """A learned ``tariff``, and how those learned like it did on the days that each had not seen.

    Attributes
    ----------
    dearer, general_gain
        By how much it raises the mean price, and what that level alone would gain.
    is_held_back
        Whether that level was kept near the fares that have been charged or tried.
    sections
        What only this kind of tariff has to say, by heading.
    by_zones
        The gain with each number of zones. 0 stands for the operator's own.
    """

    tariff: _Tariff
    comparison: Comparison
    dearer: float
    general_gain: float
    is_held_back: bool = False
    sections: dict[str, Parts] = field(default_factory=dict)
    by_zones: dict[int | None, float] = field(default_factory=dict)
