"""From the worth of a bike to two prices, within an operator's limits.

With q bikes at a station, and w(m) the worth of the m-th:

    take = level / 2 + α (w(q) − w̄)        leave = level / 2 − α (w(q + 1) − w̄)

α = ½ is right for linear demand and exact worths. The usual worth w̄ cancels in every ride, and
taking it out keeps both prices near 0.
"""

import reprlib
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base import checks
from ...base.errors import InputError
from ...playback.comparison import Setting
from ..today import kept_stations, round_step

DEFAULT_SWING = 0.3


class Limits(NamedTuple):
    """Each price is a whole number of ``step``s, from ``-down`` to ``up``, or 0 where ``kept``."""

    step: float
    down: int
    up: int
    kept: list[int]

    @classmethod
    def of(
        cls, setting: Setting, step: float | None = None, swing: Any = None, keep: Any = ()
    ) -> "Limits":
        """Read the options of `advise`. Two discounts never come to more than the lowest fare."""
        history, rebuilt = setting.history, setting.history.rebuilt
        bills, fare = rebuilt.bills, rebuilt.fare_in_force()
        down, up = _swings(DEFAULT_SWING if swing is None else swing)
        if step is None:
            finest = round_step(history)
            step = finest if finest <= max(down, up) * fare / 2 else 0.01
        step = checks.within(step, "The step", max(fare / 10_000, 1e-9), checks.LARGEST)
        lowest = bills.rest[bills.pays].min(initial=np.inf) + rebuilt.charges.usual().min()
        reaches = min(down * fare, lowest / 2), up * fare
        steps_down, steps_up = (int(max(reach, 0) / step + 1e-6) for reach in reaches)
        if not steps_down and not steps_up:
            raise InputError(
                f"On a step of {step:g}, no live price fits within the swing, which is "
                f"{max(reaches):.3g} here.",
                "Give a smaller step or a wider swing.",
                "step=, swing=, --step, --swing",
            )
        return cls(step, steps_down, steps_up, kept_stations(history, keep))

    def prices(
        self, worth: NDArray[np.floating], strength: float, level: float
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Return ``take`` and ``leave`` by stock, given the worth of each next bike less w̄."""
        last = np.concatenate([worth[..., :1], worth[..., :-1]], axis=2)
        take, leave = (self._allowed(level / 2 + strength * each) for each in (last, -worth))
        return take, leave

    def _allowed(self, prices: NDArray[np.floating]) -> NDArray[np.float64]:
        steps = np.floor(prices / self.step + 0.5).clip(-self.down, self.up)
        steps[:, self.kept] = 0
        ladder = (self.step * np.arange(-self.down, self.up + 1, dtype=float)).round(10)
        return ladder.take((steps + self.down).astype(np.int16))


def _swings(swing: Any) -> tuple[float, float]:
    ends = list(swing) if isinstance(swing, list | tuple | np.ndarray) else [swing, swing]
    if len(ends) != 2:
        raise InputError(
            f"The swing is {reprlib.repr(swing)}. Give a share of the fare such as 0.3, or one for "
            "discounts and one for surcharges."
        )
    is_signed = len({checks.number(end, "The swing") for end in ends}) > 1
    down = abs(ends[0]) if is_signed else ends[0]
    what = "The swing, as a share of the fare,"
    return checks.within(down, what, 0, 1), checks.within(ends[1], what, 0, 1)
