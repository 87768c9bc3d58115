"""Did it work? What happened once the prices changed, and then what a replay makes of it.

Season and weather change the rides too. Pass holders meet both and no price, so the paying rides
are measured against theirs: a difference in differences.
"""

import datetime
import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from operator import methodcaller

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.errors import Message
from ..base.estimate import Estimate
from ..base.progress import Monitor
from ..base.report import Table, money, percent
from ..history.result import History
from ..playback.comparison import Comparison, Setting, compare
from ..playback.interval import in_words
from ..playback.loop import EMPTY, FARES, PAYING_RIDES, RIDES
from ..playback.policy import Reprice, as_charged, pricing_of
from ..tariffs.tariff import Tariff, periods_of_week
from .fixed.rules import Rules
from .paper import Parts
from .proposal import Proposal
from .today import as_tariff

_FEWEST_DAYS = 3
_FEWEST_PASS_RIDES = 20
"""A day, for pass holders to serve as the yardstick."""

_SEASON, _SEASON_WITHOUT_PASSES = 0.15, 0.5
"""How far paying rides may drift from the yardstick with no change in price, as a logarithm."""


@dataclass(frozen=True)
class Hindsight:
    """What today's prices ``earned`` by replay, and the trips' own word on that.

    ``back`` is the replay of the ``earlier`` prices, if those were a tariff to go back to.
    """

    earned: Estimate
    lead: list[str]
    parts: Parts
    warnings: tuple[str, ...]
    earlier: Tariff | None = None
    back: Comparison | None = None

    def reconsider(self, proposal: Proposal[Tariff], rules: Rules) -> Proposal[Tariff] | str:
        """Return the proposal, the earlier prices if they beat it, or why neither will do."""
        otherwise = "the trips contradict the replay" if self.warnings else proposal
        if self.back is None or self.earlier is None:
            return otherwise
        back, own = self.back.gain(), proposal.comparison.gain()
        hours = np.unique(periods_of_week(rules.bands), return_index=True)[1]
        prices = self.earlier.by_period[:, periods_of_week(self.earlier.bands)[hours]]
        is_allowed = np.allclose(prices, np.clip(prices, rules.low, rules.high))
        is_beaten = own.low > 0 and own.mean > back.mean and not self.warnings
        if back.low <= 0 or is_beaten or not is_allowed:
            return otherwise
        dearer = rules.level_of(prices - rules.today)
        level = back.mean if np.ptp(prices - rules.today) < 1e-9 else 0.0
        return Proposal(self.earlier, self.back, dearer, level)


def look_back(setting: Setting, executor: Executor | None, monitor: Monitor) -> Hindsight | None:
    """Return what the last change of prices did, if the history has one."""
    history, rebuilt = setting.history, setting.history.rebuilt
    charges = rebuilt.charges
    if charges.posted is not None:
        after, pricing = np.intersect1d(setting.days, charges.live_days()), as_charged(rebuilt)
    elif charges.before is not None:
        after = setting.days[setting.days >= charges.since]
        pricing = pricing_of(rebuilt, charges.before)
    else:
        return None
    if not len(after):
        return None
    comparison = compare(replace(setting, days=after), Reprice(pricing), executor, monitor)
    paying = comparison.estimate(methodcaller("of", PAYING_RIDES))
    today = max(comparison.changes().today[..., PAYING_RIDES].sum(), 1)
    earned, expected = comparison.gain(), Estimate(*(end / today for end in vars(paying).values()))
    whose, earlier = "the live prices earned {} against the plain fare", None
    if charges.posted is None:
        assert charges.before is not None
        earned, expected = _reversed(earned), _reversed(expected)
        whose, earlier = (
            "today's prices earned {} against the old ones",
            as_tariff(history, charges.before),
        )
    estimate = (
        f"A replay estimates that {whose.format(in_words(earned))}, at an elasticity of "
        f"{setting.belief}."
    )
    if charges.posted is not None and history.walking.mean:
        estimate += " Where riders walk, such an estimate tends to be low."
    before, figures = setting.days[setting.days < after[0]], comparison.likeliest.score.operated
    if min(len(before), len(after)) < _FEWEST_DAYS:
        return Hindsight(earned, [estimate], [], (), earlier, comparison)
    sentence, table, warnings = _observed(history, figures.sum(axis=1), before, after, expected)
    return Hindsight(earned, [sentence, estimate], [table], warnings, earlier, comparison)


def _reversed(share: Estimate) -> Estimate:
    """Return the change from b to a, given that from a to b."""
    return Estimate(*(1 / max(1 + end, 1e-3) - 1 for end in (share.mean, share.high, share.low)))


def _observed(
    history: History,
    daily: NDArray[np.float64],
    before: NDArray[np.int64],
    after: NDArray[np.int64],
    expected: Estimate,
) -> tuple[str, Table, tuple[str, ...]]:
    """Compare the days before and after. ``expected`` is the replay's change in paying rides."""
    kinds = history.rebuilt.calendar.kinds
    shared = np.intersect1d(kinds[before], kinds[after])

    def means(series: Vector) -> Vector:
        """Return a day's mean before and after, in a week with the same mix of days."""
        if not len(shared):
            return np.array([series[days].mean() for days in (before, after)])
        by_kind = [[series[d[kinds[d] == kind]].mean() for kind in shared] for d in (before, after)]
        return np.average(by_kind, axis=1, weights=np.array([5, 2])[shared])

    def growth(series: Vector) -> float:
        old, new = means(series)
        return float((new + 0.01) / (old + 0.01))

    paying, passes = daily[:, PAYING_RIDES], daily[:, RIDES] - daily[:, PAYING_RIDES]
    has_yardstick = means(passes).min() >= _FEWEST_PASS_RIDES
    rows = {"Fares": daily[:, FARES], "Paying rides": paying}
    if has_yardstick:
        rows["Pass holders' rides"] = passes
    rows["Hours empty, over all stations"] = daily[:, EMPTY]
    first = (history.rebuilt.charges.first_day + after[0]).astype(datetime.date)
    since = f"{first.day} {first:%B %Y}"
    table = Table(
        ["On an average day", "Before", f"From {since}", "Change"],
        [
            [label, *(f"{mean:,.0f}" for mean in means(series)), percent(growth(series) - 1)]
            for label, series in rows.items()
        ],
    )
    fares = " to ".join(money(f"{m:,.0f}", history.currency) for m in means(daily[:, FARES]))
    sentence = (
        f"From {since}, a day's fares went from {fares}, and paying rides changed by "
        f"{growth(paying) - 1:+.0%}."
    )
    own, yardstick, season = growth(paying), np.ones(len(paying)), _SEASON_WITHOUT_PASSES
    if has_yardstick:
        own, yardstick, season = own / growth(passes), passes, _SEASON
        sentence += (
            f" Pass holders, who met the same season and weather, rode {growth(passes) - 1:+.0%}, "
            f"so against them the change is {own - 1:+.0%}."
        )
    else:
        sentence += " There are no pass holders to show how much of that is season and weather."
    chance = 2 * math.hypot(*(_error(paying[d], yardstick[d], kinds[d]) for d in (before, after)))
    margin = np.hypot(chance, season)
    if (
        np.log(max(1 + expected.low, 1e-3)) - margin
        <= np.log(own)
        <= np.log1p(expected.high) + margin
    ):
        return sentence, table, ()
    warning = Message(
        f"The trips contradict the replay: it expects paying rides to change by "
        f"{expected.mean:+.0%}, and the trips show {own - 1:+.0%}. Its figures may be far off.",
        "Check that those prices were charged from that day, and the elasticity.",
        "charged=, elasticity=, --since, --elasticity",
    )
    return sentence, table, (warning,)


def _error(rides: Vector, yardstick: Vector, kinds: NDArray[np.int64]) -> float:
    """Return the relative standard error of some days' rides, at one ratio for each kind of day."""
    ratios = np.bincount(kinds, rides) / np.maximum(np.bincount(kinds, yardstick), 1)
    surprises = np.sum((rides - ratios[kinds] * yardstick) ** 2)
    return float(np.sqrt(max(surprises, rides.sum(), 1)) / max(rides.sum(), 1))
