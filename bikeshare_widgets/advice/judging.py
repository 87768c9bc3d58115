"""One set of prices, judged for the likeliest riders and for the others that there may be."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base import checks
from ..base.errors import InputError, Message
from ..base.estimate import Estimate
from ..base.progress import Monitor
from ..history.result import History
from ..pricing.elasticity import ELASTICITY_FACTORS
from ..tariffs.riders import Elasticity
from .playing import Racks
from .scoring import Offer, Schedule, Score, deepest_cut, scores_of
from .uncertainty import Changes, Values, covering, usable_days

NO_SHOPPING = "nobody walks to a cheaper station"


@dataclass(frozen=True)
class Setting:
    """What `replay`, `advise` and `plan_trial` are all told."""

    history: History
    belief: Elasticity
    values: Values
    racks: Racks
    days: NDArray[np.int64]
    seed: int
    remarks: tuple[str, ...]

    @classmethod
    def of(
        cls,
        history: object,
        elasticity: Any,
        member_value: float | None,
        ride_value: float,
        seed: int,
    ) -> "Setting":
        if not isinstance(history, History):
            raise InputError(
                f"A History is needed, not a {type(history).__name__}. Get one from "
                "reconstruct(calibrate(...))."
            )
        belief = history.belief if elasticity is None else Elasticity.given(elasticity)
        member = checks.number(member_value or 0, "The value of a member's ride")
        remarks = []
        if history.rebuilt.bills.pays.all():
            member = 0.0
            if member_value is not None:
                remarks.append(
                    Message(
                        "The value of a member's ride changes nothing, since every rider is "
                        "taken to pay.",
                        "Say who does.",
                        "paying=, --paying",
                    )
                )
        values = Values(member, checks.number(ride_value, "The value of a ride"))
        racks, days = Racks.of(history.network, history.rebuilt), usable_days(history)
        seed = checks.whole_number(seed, "The seed", 0)
        return cls(history, belief, values, racks, days, seed, tuple(remarks))


class Pair(NamedTuple):
    """The scores of some prices and of those in force, among the same riders."""

    score: Score
    in_force: Score


@dataclass(frozen=True)
class Judgement:
    """The ``likeliest`` riders, those of other elasticities, and ``rivals`` who walk otherwise.

    If ``spanning``, intervals take in the whole range of the elasticity. ``besides`` are further
    prices among the likeliest riders.
    """

    setting: Setting
    likeliest: Pair
    by_elasticity: dict[float, Pair]
    rivals: dict[str, Pair]
    besides: list[Pair]
    spanning: bool
    choices: int = 1

    def changes(self, pair: Pair | None = None, days: NDArray[np.int64] | None = None) -> Changes:
        days = self.setting.days if days is None else days
        return Changes(self.setting.history, *(pair or self.likeliest), days, self.choices)

    def gain_of(self, pair: Pair) -> Estimate:
        return self.changes(pair).gain(self.setting.values)

    def estimate(self, figure: Callable[[Changes], Estimate]) -> Estimate:
        """Return a figure for the likeliest riders, with an interval that allows for the others."""
        middle = figure(self.changes())
        cases = [figure(self.changes(pair)) for pair in self.by_elasticity.values()] * self.spanning
        if self.setting.belief.basis == "measured":  # Its error is one more among the others.
            middle, cases = covering(middle, [], [case.mean for case in cases]), []
        return covering(middle, cases, [figure(self.changes(p)).mean for p in self.rivals.values()])

    def gain(self) -> Estimate:
        return self.estimate(lambda changes: changes.gain(self.setting.values))

    def as_best_of(self, choices: int) -> "Judgement":
        return replace(self, choices=self.choices * choices)


def judge(
    setting: Setting,
    schedule: Schedule,
    besides: Sequence[Schedule],
    executor: Executor | None,
    monitor: Monitor,
    *,
    spanning: bool,
) -> Judgement:
    history, belief = setting.history, setting.belief
    likeliest = Offer(schedule, belief.mean)
    cases = {value: Offer(schedule, value) for value in _other_elasticities(setting, schedule)}
    rivals = (
        {NO_SHOPPING: likeliest._replace(shops=False)} if history.rebuilt.walking.willing else {}
    )
    for walking in history.walkers.others:
        words = f"{walking.share():.0%} of riders walk" if walking.willing else "nobody walks"
        rivals[words] = likeliest._replace(walking=walking)
    further = [Offer(prices, belief.mean) for prices in besides]
    found = iter(
        pairs_of(
            setting, [likeliest, *cases.values(), *rivals.values(), *further], executor, monitor
        )
    )
    own, by_elasticity = next(found), {value: next(found) for value in cases}
    by_walking = {words: next(found) for words in rivals}
    spanning = spanning and belief.is_range
    return Judgement(setting, own, by_elasticity, by_walking, list(found), spanning)


def pairs_of(
    setting: Setting, offers: Sequence[Offer], executor: Executor | None, monitor: Monitor
) -> list[Pair]:
    """Score some offers, and the prices in force among each one's riders."""
    rebuilt = setting.history.rebuilt
    # Where those were charged throughout, their score is the history for all who walk alike.
    is_history = rebuilt.charges.held_throughout
    usual = [
        Offer((), setting.belief.mean, walking=offer.walking)
        if is_history
        else offer._replace(schedule=())
        for offer in offers
    ]
    distinct = list(dict.fromkeys(usual))
    scores = scores_of(
        rebuilt,
        setting.racks,
        setting.belief,
        [*offers, *distinct],
        setting.seed,
        executor,
        monitor,
    )
    return [Pair(scores[n], scores[len(offers) + distinct.index(u)]) for n, u in enumerate(usual)]


def _other_elasticities(setting: Setting, schedule: Schedule) -> list[float]:
    """Return the ends of a range, or else half to twice the one value, as far as can be played."""
    belief, rebuilt = setting.belief, setting.history.rebuilt
    if belief.is_range:
        return [belief.low, belief.high]

    def can_be_played(value: float) -> bool:
        try:
            deepest_cut(rebuilt, belief, Offer(schedule, value))
        except InputError:
            return False
        return True

    others = (factor * belief.mean for factor in ELASTICITY_FACTORS if factor != 1)
    return [
        value
        for value in others
        if rebuilt.bills.base > 0 or rebuilt.bills.rest.any()
        if can_be_played(value)
    ]
