"""How sure a replayed change is: weeks differ, and the method itself errs.

The interval adds two half-widths in squares. One is Student's, on how the change differs between
weeks, or between days if that is more. The other is the method's own error, which was measured
against the known truth of made-up towns: a share of the part of the gain that goes through the
stock, and a share of how far the prices shake demand. Both vanish at today's price.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ..base.arrays import Vector
from ..calibration.history.calendar import DAY
from ..calibration.history.result import History
from ..simulation.estimate import Estimate
from .scoring import LOST_RIDES, REVENUE, RIDES, Score


class MethodError(NamedTuple):
    of_the_effect: float
    of_the_shaking: float


METHOD_ERRORS = {
    "status": MethodError(0.15, 0.025),
    "bikes": MethodError(0.15, 0.025),
    "trips": MethodError(0.3, 0.04),
}

_KNOWN_SHARE = 0.5


def usable_days(history: History) -> NDArray[np.int64]:
    """Return the days with trips, less those on which most began where the stock is not known."""
    rides, calendar = history.past.rides, history.past.calendar
    trips = np.bincount((rides.start[: rides.trips] / DAY).astype(int), minlength=calendar.days)
    known = history.hours.rides.sum(axis=(0, 2))
    usable = (trips > 0) & (known >= _KNOWN_SHARE * trips)
    return np.flatnonzero(usable)


class Changes:
    """Estimates of what a score shows on some days."""

    def __init__(self, score: Score, days: NDArray[np.int64], source: str) -> None:
        self._days, self._error = days, METHOD_ERRORS[source]
        self._today, self._change = (
            part[:, days].sum(axis=2) for part in (score.today, score.change)
        )
        self._direct = score.direct[:, days].sum(axis=1)
        self._shaken = score.shaken[days].sum() / max(self._today[RIDES].sum(), 1)

    def revenue(self, ride_value: float = 0.0) -> Estimate:
        """Return the change in money, with ``ride_value`` for each ride."""
        weights = np.array([1, ride_value])
        return self._estimate(
            weights @ self._change[:2], weights @ self._today[:2], weights @ self._direct
        )

    def gain(self, ride_value: float = 0.0) -> Estimate:
        """Return that change as a share of today's."""
        today = abs(self._today[REVENUE].sum() + ride_value * self._today[RIDES].sum())
        money = self.revenue(ride_value)
        return Estimate(*(float(value / today) if today else 0.0 for value in vars(money).values()))

    def rides(self) -> Estimate:
        return self._estimate(self._change[RIDES], self._today[RIDES], self._direct[RIDES])

    def lost(self) -> Estimate:
        return self._estimate(self._change[LOST_RIDES], self._today[RIDES], 0.0)

    def _estimate(self, change: Vector, today: Vector, direct: float) -> Estimate:
        mean, total = float(change.sum()), today.sum()
        own = np.hypot(
            self._error.of_the_effect * (mean - direct),
            self._error.of_the_shaking * self._shaken * total,
        )
        half = float(np.hypot(own, self._between_weeks(change - mean * today / (total or 1), mean)))
        return Estimate(mean, mean - half, mean + half)

    def _between_weeks(self, surprises: Vector, mean: float) -> float:
        days = len(surprises)
        if days < 2:
            return abs(mean)
        weekly = np.bincount((self._days - self._days[0]) // 7, surprises)
        spreads = [len(part) * part.var(ddof=1) for part in (surprises, weekly) if len(part) > 1]
        return float(stdtrit(min(days - 1, 3 * len(weekly)), 0.975) * np.sqrt(max(spreads)))


def in_words(share: Estimate) -> str:
    """Return ``+3.2% (+1.9% to +4.5%)``."""
    return f"{share.mean:+z.1%} ({share.low:+z.1%} to {share.high:+z.1%})"
