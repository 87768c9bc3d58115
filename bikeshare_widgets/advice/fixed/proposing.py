"""Learn a tariff on each fold, and choose between it and its simpler forms."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...base.arrays import Matrix
from ...base.errors import InputError
from ...base.parallel import run_batches
from ...base.progress import Monitor
from ...base.report import Table, counted, money, percent
from ...playback.comparison import Comparison, Setting, compare
from ...playback.folds import LeftOut
from ...playback.policy import Lever, Reprice, pricing_of
from ...playback.tape import Riders
from ...tariffs.tariff import Tariff, varies_in_time
from ..paper import Parts
from ..proposal import Proposal
from .learning import Learner
from .level import level_alone, safest
from .rules import Rules

ZONES_COMPARED = (1, 2, 3, 5, None)
_LEVEL = "the level alone"
_WORTH_A_SECOND_TRY = 0.005
_WORTH_A_DIFFERENCE = 0.001
"""What another zone, or any difference between prices, must gain."""


def propose_fixed(
    setting: Setting,
    learner: Learner,
    rules: Rules,
    folds: Sequence[range],
    besides: Mapping[Any, tuple[Lever, Riders]],
    executor: Executor | None,
    monitor: Monitor,
) -> Proposal[Tariff]:
    """Return the tariff to advise if any is. ``besides`` are other levers to replay with it."""
    variants = _variants(rules)
    work = partial(learner.learn_without, [*variants.values()], folds)
    batches = [range(fold, fold + 1) for fold in range(len(folds))]
    by_variant = zip(*run_batches(work, batches, executor, monitor.part(0, 0.55)), strict=True)
    learned = dict(zip(variants, by_variant, strict=True))
    chooser = _Chooser(setting, learner, variants, folds, learned, besides, executor)
    best = chooser.best(monitor.part(0.55, 0.85))
    gain = best.comparison.gain()
    if gain.low <= 0 and gain.mean > _WORTH_A_SECOND_TRY:
        # Half of the differences keep three quarters of the gain, for half of the risk.
        gentle = replace(chooser, boldness=0.5).best(monitor.part(0.85, 1))
        comparison = gentle.comparison.as_best_of(2)
        if comparison.gain().low > 0:
            return replace(gentle, comparison=comparison)
    return best


def _variants(rules: Rules) -> dict[int | None, Rules]:
    """Return the rules by their number of zones, first as given and then with other numbers."""
    variants = {0 if isinstance(rules.zones, np.ndarray) else rules.zones: rules}
    for count in ZONES_COMPARED if rules.zones is not None else ():
        other = replace(rules, zones=count, names=None)
        with suppress(InputError):
            other.allowed(rules.today, other.zones_for(rules.today))
            variants.setdefault(count, other)
    return variants


@dataclass(frozen=True)
class _Chooser:
    """``learned`` has each fold's best prices, for each of the ``variants``."""

    setting: Setting
    learner: Learner
    variants: dict[int | None, Rules]
    folds: Sequence[range]
    learned: Mapping[int | None, Sequence[Matrix]]
    besides: Mapping[Any, tuple[Lever, Riders]]
    executor: Executor | None
    boldness: float = 1.0

    def best(self, monitor: Monitor) -> Proposal[Tariff]:
        """Return the tariff as asked for, unless fewer zones or its level alone do as well."""
        asked = next(iter(self.variants))
        others = {count: self._left_out(count) for count in self.variants if count != asked}
        first = self._compared(asked, others, monitor.part(0, 0.7))
        gains = {count: first.gain_of(first.besides[count]).mean for count in others}
        gains[asked] = first.gain().mean
        enough = gains[asked] - _WORTH_A_DIFFERENCE
        count = min((n for n in gains if n and asked and gains[n] >= enough), default=asked)
        own, level = first.gain_of(first.likeliest), first.gain_of(first.besides[_LEVEL])
        is_level = level.low > 0 and level.mean > own.mean - _WORTH_A_DIFFERENCE
        comparison = first
        if is_level or count != asked:
            comparison = self._compared(count, {}, monitor.part(0.7, 1), is_level=is_level)
        tariff, general = (self._tariff(count, is_level=each) for each in (is_level, True))
        is_close = level.low > 0 and level.high > own.mean and own.high > level.mean
        if is_close and self._tariff(asked) != self._tariff(asked, is_level=True):
            comparison = comparison.as_best_of(2)  # Chance could have picked either.
        general_gain = comparison.gain().mean
        if general != tariff:
            general_gain = comparison.gain_of(comparison.besides[_LEVEL]).mean
        by_zones = gains if len(gains) > 1 else {}
        if by_zones and is_level:
            by_zones[asked] = general_gain
        sections = {
            "Where the gain comes from": self._sources(tariff, general, general_gain, comparison),
            "Simpler and finer prices": _simplicity(by_zones),
        }
        if count != asked and comparison.gain().low > 0:
            fewer = f"More than {counted(count or 1, 'zone')} would gain next to nothing."
            sections["Simpler and finer prices"] = [fewer, *_simplicity(by_zones)]
        rules = self.variants[count]
        dearer = rules.level_of(tariff.by_period - rules.today)
        is_held = bool(np.isfinite(rules.levels[1]))
        return Proposal(tariff, comparison, dearer, general_gain, is_held, sections, by_zones)

    def _compared(
        self, count: int | None, others: dict[Any, Lever], monitor: Monitor, is_level: bool = False
    ) -> Comparison:
        levers = {**others, _LEVEL: self._left_out(count, is_level=True)}
        besides = {name: (each, self.setting.riders) for name, each in levers.items()}
        besides |= self.besides
        lever = self._left_out(count, is_level=is_level)
        return compare(self.setting, lever, self.executor, monitor, besides=besides)

    def _tariff(self, count: int | None, fold: int | None = None, is_level: bool = False) -> Tariff:
        """Return one fold's tariff. The one to use has seen every day, through their mean."""
        rules, learned = self.variants[count], self.learned[count]
        best = np.mean(learned, axis=0) if fold is None else learned[fold]
        prices = safest(self.learner, rules, best, self.boldness)
        if is_level:
            prices = level_alone(rules, prices)
        return Tariff(
            prices.reshape(len(prices), 2, -1), rules.bands, self.setting.history.network.ids
        )

    def _left_out(self, count: int | None, is_level: bool = False) -> Lever:
        rebuilt = self.setting.history.rebuilt
        tariffs = (self._tariff(count, fold, is_level) for fold in range(len(self.folds)))
        return LeftOut(self.folds, [Reprice(pricing_of(rebuilt, tariff)) for tariff in tariffs])

    def _sources(
        self, tariff: Tariff, general: Tariff, general_gain: float, comparison: Comparison
    ) -> Parts:
        """Say what the general level earns by itself."""
        today, currency = next(iter(self.variants.values())).today, self.setting.history.currency
        if general == tariff or comparison.gain().low <= 0:
            return []
        if np.array_equal(general.by_period, today):
            return ["The general level stays, so all of the gain comes from stations and times."]
        prices, uses = np.unique(general.values, return_counts=True)
        lead = f"One price of {money(prices[uses.argmax()], currency)}"
        if varies_in_time(today):
            lead = "Moving all of today's prices by the mean change"
        elif len(prices) > 1:
            lead += " wherever it is allowed"
        return [
            f"{lead} would earn {percent(general_gain)}, which rests on the elasticity alone. "
            f"Stations and times add {percent(comparison.gain().mean - general_gain)}."
        ]


def _simplicity(gains: Mapping[int | None, float]) -> Parts:
    """Return what each number of zones gains."""
    names = {None: "A price for each station", 0: "The zones given"}
    rows = [
        [names.get(count) or counted(count or 0, "zone"), percent(gains[count])]
        for count in sorted(gains, key=lambda count: np.inf if count is None else count)
    ]
    return [Table(["With", "The best prices gain"], rows)] if any(gains.values()) else []
