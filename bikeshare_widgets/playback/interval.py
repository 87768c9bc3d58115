"""How sure a replayed change is: weeks differ, and the method itself errs.

A lever changes the figures directly, which is plain arithmetic, and through the stock, which rests
on the evidence. The interval adds half-widths in squares. One is Student's, on how the change
differs between weeks, or between days if that is more. The others are the method's own error: a
share of the effect through the stock, and a share of the whole once the stock is upset to speak of.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import stdtrit

from ..base.arrays import Matrix, Vector
from ..base.estimate import Estimate
from ..base.report import percent
from ..history.calendar import DAY
from ..history.result import History
from .loop import FARES, FIGURES, LOST, PAYING_RIDES, RIDES, TURNED_AWAY
from .scoring import Figures, Score


class Trust(NamedTuple):
    """The share of the effect through the stock that is believed, and the method's two errors."""

    believed: float
    of_the_effect: float
    of_the_total: float


TRUST = {
    "status": Trust(0.94, 0.12, 0.002),
    "bikes": Trust(1.0, 0.16, 0.005),
    "trips": Trust(0.93, 0.24, 0.006),
}
"""From ``benchmarks.constants``."""

_REAL_UPSET = 0.01
"""A policy that upsets the stock as much as swapping this share of requests has the whole error."""

_OF_OLD_GAPS, _OF_LIVE_GAPS = 0.25, 0.5
"""A history does not show who already walked to a cheaper station. That adds an error of this share
of revenue, times the share who walk, times the spread of the prices charged over the fare. Live
prices count for more, since a month under them also shows too few who walk."""

_KNOWN_SHARE = 0.5


class Values(NamedTuple):
    """What is put on a ride whose rider does not pay for it, and on every ride, besides fares."""

    member: float = 0.0
    ride: float = 0.0

    @property
    def weights(self) -> Vector:
        """What each of the `FIGURES` counts for."""
        weights = np.zeros(len(FIGURES))
        weights[[FARES, RIDES, PAYING_RIDES]] = 1, self.ride + self.member, -self.member
        return weights


def usable_days(history: History) -> NDArray[np.int64]:
    """Return the days with trips, less those on which most began where the stock is not known."""
    rides, calendar = history.rebuilt.rides, history.rebuilt.calendar
    trips = np.bincount((rides.start[: rides.trips] / DAY).astype(int), minlength=calendar.days)
    known = history.hours.rides.sum(axis=(0, 2))
    usable = (trips > 0) & (known >= _KNOWN_SHARE * trips)
    return np.flatnonzero(usable)


def _error_of_old_gaps(history: History) -> float:
    """Return the share of revenue that riders who already walked to a cheaper station may hide."""
    charges, rides = history.rebuilt.charges, history.hours.rides.sum(axis=0).ravel() + 1e-9

    def spread(prices: Matrix) -> float:
        variances = prices.var(axis=1).reshape(len(rides), -1).mean(axis=1)
        return float(np.sqrt(np.average(variances, weights=rides)))

    gaps = _OF_OLD_GAPS * spread(charges.usual()) if charges.entries else 0.0
    if charges.posted is not None:
        gaps += _OF_LIVE_GAPS * sum(map(spread, charges.posted))
    return gaps and gaps * history.walking.mean / history.rebuilt.fare_in_force()


class Changes:
    """Estimates of what a policy changes on some days, against a baseline.

    ``today`` and ``change`` are the `Figures` of those days. With several ``choices``, the policy
    was picked as the best of so many on these very days, and the intervals allow for that.
    """

    def __init__(
        self,
        history: History,
        score: Score,
        baseline: Score,
        days: NDArray[np.int64],
        choices: int = 1,
    ) -> None:
        self._days, self._choices, shares = days, choices, history.sources
        self._trust = Trust._make(np.dot([*shares.values()], [TRUST[kind] for kind in shares]))
        self._gaps = _error_of_old_gaps(history)
        self.today, new = (self._believed(history, each) for each in (baseline, score))
        self.change = new - self.today
        effect = (score.saved() - baseline.saved())[days].sum(axis=(0, 1))
        self._effect = self._trust.believed * effect
        is_same = np.array_equal(score.played, baseline.played)
        self._upset = 0 if is_same else min(max(score.swapped, baseline.swapped) / _REAL_UPSET, 1)

    def _believed(self, history: History, score: Score) -> Figures:
        figures = score.played - (1 - self._trust.believed) * score.saved()
        # A tape draws those who were let down, and the history has their mean.
        for figure, hours in ((LOST, history.hours.lost), (TURNED_AWAY, history.hours.turned_away)):
            mean, drawn = hours.sum(axis=2, dtype=float).T, score.operated[..., figure]
            left = figures[self._days, :, figure].sum() / (drawn[self._days].sum() or np.inf)
            figures[..., figure] += (mean - drawn) * (min(left, 1) if drawn.any() else 1)
        return figures[self._days]

    def of(self, figure: int) -> Estimate:
        """Return the change in one of the `FIGURES`."""
        alone = np.eye(len(FIGURES))
        return self.estimate(alone[figure], alone[RIDES if figure == LOST else figure])

    def total(self, values: Values) -> Estimate:
        """Return the change in fares and in the value put on rides together."""
        return self.estimate(values.weights)

    def gain(self, values: Values) -> Estimate:
        """Return that change as a share of today's."""
        today, change = abs(self.today.sum(axis=(0, 1)) @ values.weights), self.total(values)
        return Estimate(*(float(end / today) if today else 0.0 for end in vars(change).values()))

    def estimate(self, weights: Vector, scale: Vector | None = None) -> Estimate:
        """Return the change in a weighted sum of figures. Errors go by that, or by ``scale``."""
        scale = weights if scale is None else scale
        change, today = self.change.sum(axis=1) @ weights, self.today.sum(axis=1) @ scale
        mean, total = float(change.sum()), today.sum()
        own = np.hypot(
            self._trust.of_the_effect * self._effect @ weights,
            (self._trust.of_the_total + self._gaps) * self._upset * total,
        )
        chance = between_weeks(change - mean * today / (total or 1), self._days, self._choices)
        half = float(np.hypot(own, chance if len(change) > 1 else mean))
        # Nothing falls by more than there was of it, unless riders are paid to ride.
        floor = -float(self.today.sum(axis=(0, 1)) @ weights)
        may_pass = weights[FARES] != 0 and mean < floor - 1e-6
        mean, low = (end if may_pass else max(end, floor) for end in (mean, mean - half))
        return Estimate(mean, low, mean + half)


def between_weeks(surprises: Vector, days: NDArray[np.int64], choices: int = 1) -> float:
    """Return the 95% half-width of a sum over days, which may be alike within a week.

    Weeks have only one degree of freedom each, less one. Several choices share the 5% among them.
    """
    if len(days) < 2:
        return 0.0
    weeks = min(round((days[-1] - days[0] + 1) / 7), len(days))
    weekly = np.array([part.sum() for part in np.array_split(surprises, max(weeks, 1))])
    return max(
        float(stdtrit(len(sums) - 1, 1 - 0.025 / choices) * np.sqrt(len(sums) * sums.var(ddof=1)))
        for sums in (surprises, weekly)
        if len(sums) > 1
    )


def covering(middle: Estimate, cases: list[Estimate], rivals: list[float]) -> Estimate:
    """Widen an estimate to take in whole ``cases``, and then to allow for other means, in squares.

    Its low end then lies below every rival, however the cases shift them.
    """
    low, high = min(e.low for e in (middle, *cases)), max(e.high for e in (middle, *cases))
    below, above = middle.mean - middle.low, middle.high - middle.mean
    low += below - np.hypot(below, middle.mean - min([middle.mean, *rivals]))
    high += np.hypot(above, max([middle.mean, *rivals]) - middle.mean) - above
    return Estimate(middle.mean, float(low), float(high))


def in_words(share: Estimate) -> str:
    """Return ``+3.2% (+1.9% to +4.5%)``."""
    return f"{percent(share.mean)} ({percent(share.low)} to {percent(share.high)})"
