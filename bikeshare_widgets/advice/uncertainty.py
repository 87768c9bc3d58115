"""How sure a replayed change is: weeks differ, and the method itself errs.

Prices change revenue directly, which is plain arithmetic, and through the stock, which rests on the
evidence. The interval adds half-widths in squares. One is Student's, on how the change differs
between weeks, or between days if that is more. The others are the method's own error: a share of
the effect through the stock, and a share of all revenue once the prices differ from today's to
speak of.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ..base.arrays import Vector
from ..base.estimate import Estimate
from ..history.calendar import DAY
from ..history.result import History
from .scoring import LOST_RIDES, REVENUE, RIDES, Score


class Trust(NamedTuple):
    """The share of the effect through the stock that is believed, and the method's two errors."""

    believed: float
    of_the_effect: float
    of_the_total: float


TRUST = {
    "status": Trust(0.95, 0.2, 0.002),
    "bikes": Trust(1.0, 0.22, 0.005),
    "trips": Trust(0.8, 0.35, 0.006),
}
"""Set on made-up towns, and for trips alone on a real city, where they overstate the lost rides."""

_REAL_CHANGE = 0.02
"""Prices that move this share of the demand carry the whole error."""

_KNOWN_SHARE = 0.5


def usable_days(history: History) -> NDArray[np.int64]:
    """Return the days with trips, less those on which most began where the stock is not known."""
    rides, calendar = history.past.rides, history.past.calendar
    trips = np.bincount((rides.start[: rides.trips] / DAY).astype(int), minlength=calendar.days)
    known = history.hours.rides.sum(axis=(0, 2))
    usable = (trips > 0) & (known >= _KNOWN_SHARE * trips)
    return np.flatnonzero(usable)


class Changes:
    """Estimates of what a score shows on some days. ``today`` and ``change`` are (3, days, N)."""

    def __init__(self, score: Score, days: NDArray[np.int64], source: str) -> None:
        self._days, self._trust = days, TRUST[source]
        self.today, direct = score.today[:, days], score.direct[:, days]
        effect = self._trust.believed * (score.change[:, days] - direct)
        self.change, self._effect = direct + effect, effect.sum(axis=(1, 2))
        self._today, self._change = self.today.sum(axis=2), self.change.sum(axis=2)
        self._shaken = score.shaken[RIDES, days].sum() / max(self._today[RIDES].sum(), 1)

    def revenue(self, ride_value: float = 0.0) -> Estimate:
        """Return the change in money, with ``ride_value`` for each ride."""
        weights = np.array([1, ride_value])
        return self._estimate(
            weights @ self._change[:2], weights @ self._today[:2], weights @ self._effect[:2]
        )

    def gain(self, ride_value: float = 0.0) -> Estimate:
        """Return that change as a share of today's."""
        today = abs(self._today[REVENUE].sum() + ride_value * self._today[RIDES].sum())
        money = self.revenue(ride_value)
        return Estimate(*(float(value / today) if today else 0.0 for value in vars(money).values()))

    def rides(self) -> Estimate:
        return self._estimate(self._change[RIDES], self._today[RIDES], self._effect[RIDES])

    def lost(self) -> Estimate:
        return self._estimate(
            self._change[LOST_RIDES], self._today[RIDES], self._effect[LOST_RIDES]
        )

    def _estimate(self, change: Vector, today: Vector, effect: float) -> Estimate:
        mean, total = float(change.sum()), today.sum()
        own = np.hypot(
            self._trust.of_the_effect * effect,
            self._trust.of_the_total * min(self._shaken / _REAL_CHANGE, 1) * total,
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
