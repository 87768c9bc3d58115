"""One lever against today's policy, for the likeliest riders and for the others there may be."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base import checks
from ..base.errors import InputError, Message
from ..base.estimate import Estimate
from ..base.progress import Monitor
from ..history.measurement import conflict
from ..history.result import History
from ..pricing.elasticity import ELASTICITY_FACTORS
from ..tariffs.riders import Elasticity
from .interval import Changes, Values, covering, usable_days
from .loop import Streets
from .policy import STOP, Lever, Policy, Reprice, pricing_of
from .scoring import Case, Score, scores_of
from .tape import Riders, deepest_cut

_NO_SHOPPING = "nobody walks to a cheaper station"
_ALL_PAY = Message(
    "The value of a member's ride changes nothing, since every rider is taken to pay.",
    "Say who does.",
    "paying=, --paying",
)


@dataclass(frozen=True)
class Setting:
    """What every comparison on one history shares: its riders, its aim and its usable ``days``."""

    history: History
    belief: Elasticity
    values: Values
    streets: Streets
    days: NDArray[np.int64]
    seed: int
    remarks: tuple[str, ...]

    @classmethod
    def of(
        cls,
        history: object,
        elasticity: Any = None,
        member_value: float | None = None,
        ride_value: float = 0.0,
        seed: int = 1,
    ) -> "Setting":
        if not isinstance(history, History):
            raise InputError(
                f"A History is needed, not a {type(history).__name__}. Get one from "
                "reconstruct(calibrate(...))."
            )
        belief = history.belief if elasticity is None else Elasticity.given(elasticity)
        member = checks.number(member_value or 0, "The value of a member's ride")
        all_pay = history.rebuilt.bills.pays.all()
        remarks = tuple(conflict(history.measurement.usable, belief))
        if all_pay and member_value is not None:
            remarks += (_ALL_PAY,)
        values = Values(0 if all_pay else member, checks.number(ride_value, "The value of a ride"))
        streets, days = Streets.of(history.network, history.rebuilt), usable_days(history)
        seed = checks.whole_number(seed, "The seed", 0)
        return cls(history, belief, values, streets, days, seed, remarks)

    @property
    def riders(self) -> Riders:
        """The likeliest riders."""
        return Riders(self.belief, self.belief.mean)


class Pair(NamedTuple):
    """The scores of a policy and of today's, among the same riders."""

    score: Score
    baseline: Score


@dataclass(frozen=True)
class Comparison:
    """The ``likeliest`` riders, those of other elasticities, and ``rivals`` who walk otherwise.

    If ``spanning``, intervals take in the whole range of the elasticity. ``besides`` are further
    levers by name, each among riders of its own.
    """

    setting: Setting
    likeliest: Pair
    by_elasticity: dict[float, Pair]
    rivals: dict[str, Pair]
    besides: dict[Any, Pair]
    spanning: bool
    choices: int = 1

    def changes(self, pair: Pair | None = None) -> Changes:
        setting = self.setting
        return Changes(setting.history, *(pair or self.likeliest), setting.days, self.choices)

    def gain_of(self, pair: Pair) -> Estimate:
        return self.changes(pair).gain(self.setting.values)

    def estimate(self, figure: Callable[[Changes], Estimate]) -> Estimate:
        """Return a figure for the likeliest riders, with an interval that allows for the others."""
        middle = figure(self.changes())
        pairs = self.by_elasticity.values() if self.spanning else ()
        cases = [figure(self.changes(pair)) for pair in pairs]
        if self.setting.belief.basis == "measured":  # Its error is one more among the others.
            middle, cases = covering(middle, [], [case.mean for case in cases]), []
        return covering(middle, cases, [figure(self.changes(p)).mean for p in self.rivals.values()])

    def gain(self) -> Estimate:
        return self.estimate(lambda changes: changes.gain(self.setting.values))

    def as_best_of(self, choices: int) -> "Comparison":
        return replace(self, choices=self.choices * choices)


def compare(
    setting: Setting,
    lever: Lever,
    executor: Executor | None,
    monitor: Monitor,
    *,
    besides: Mapping[Any, tuple[Lever, Riders]] | None = None,
    spanning: bool = True,
) -> Comparison:
    """Replay a lever against the prices in force, with all else as it was operated."""
    history, likeliest, besides = setting.history, setting.riders, besides or {}
    others = [likeliest._replace(elasticity=e) for e in _other_elasticities(setting, lever)]
    rivals = {}
    if history.rebuilt.walking.willing:
        rivals[_NO_SHOPPING] = likeliest._replace(shop=False)
    for walking in history.walkers.others:
        words = f"{walking.share():.0%} of riders walk" if walking.willing else "nobody walks"
        rivals[words] = likeliest._replace(walking=walking)
    cases = [(lever, riders) for riders in (likeliest, *others, *rivals.values())]
    cases += besides.values()
    found = iter(pairs_of(setting, cases, executor, monitor))
    return Comparison(
        setting,
        next(found),
        {riders.elasticity: next(found) for riders in others},
        {words: next(found) for words in rivals},
        {name: next(found) for name in besides},
        spanning and setting.belief.is_range,
    )


def pairs_of(
    setting: Setting,
    cases: Sequence[tuple[Lever, Riders]],
    executor: Executor | None,
    monitor: Monitor,
) -> list[Pair]:
    """Score some levers, and the prices in force among each one's riders."""
    rebuilt = setting.history.rebuilt
    in_force, met = Reprice(pricing_of(rebuilt)), [riders for _, riders in cases]
    if rebuilt.charges.held_throughout and rebuilt.charges.posted is None:
        # Nobody meets a change, so only their walking matters.
        met = [setting.riders._replace(walking=riders.walking) for riders in met]
    distinct = list(dict.fromkeys(met))
    every: list[Case] = [([in_force, lever], riders) for lever, riders in cases]
    every += [([in_force], riders) for riders in distinct]
    scores = scores_of(rebuilt, setting.streets, every, setting.seed, executor, monitor)
    return [Pair(scores[n], scores[len(cases) + distinct.index(r)]) for n, r in enumerate(met)]


def _other_elasticities(setting: Setting, lever: Lever) -> list[float]:
    """Return the ends of a range, or else half to twice the one value, as far as can be played."""
    belief, rebuilt = setting.belief, setting.history.rebuilt
    if belief.is_range:
        return [belief.low, belief.high]
    if rebuilt.bills.base <= 0 and not rebuilt.bills.rest.any():
        return []
    others = (factor * belief.mean for factor in ELASTICITY_FACTORS if factor != 1)
    return [value for value in others if can_be_played(setting, lever, Riders(belief, value))]


def can_be_played(setting: Setting, lever: Lever, riders: Riders) -> bool:
    """Tell whether a tape can hold the demand that a lever's prices would bring."""
    rebuilt = setting.history.rebuilt
    today, size = pricing_of(rebuilt), len(rebuilt.docks)
    bare = np.zeros((len(today.rows), size), np.int16), np.zeros(size, np.int32), np.zeros(0, STOP)
    try:
        deepest_cut(rebuilt, lever(Policy(today, *bare)).pricing, riders)
    except InputError:
        return False
    return True
