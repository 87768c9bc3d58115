"""Fit live prices to a city: their strength, horizon and level, by replay on days left out.

Each candidate is replayed once, with every fold under the worths of the others. A fold's own three
numbers are then found by coordinate search on the other folds' days. In a range of elasticities, a
candidate counts for the worse of its ends.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...base.arrays import Matrix
from ...base.parallel import in_threads
from ...base.progress import Monitor
from ...playback.comparison import Setting, compare
from ...playback.folds import LeftOut
from ...playback.loop import Draw, play
from ...playback.policy import Lever, Policy, Reprice, as_operated, pricing_of
from ...playback.sample import Sample
from ...playback.scoring import SPARE, Scorer
from ...playback.tape import Riders, Tape, deepest_cut, record_tape, tapes_for
from ...tariffs.live import LiveTariff
from ..proposal import Proposal
from ..today import best_general_change, general_gain, levels_seen, working_elasticity
from .chain import Flows, worths
from .curves import Limits
from .usage import Usage, usage_of

STRENGTHS = (0.1, 0.18, 0.28, 0.4, 0.55, 0.75, 1.0)
HORIZONS = (2.0, 4.0, 8.0, 16.0)
_LEVEL_STEP = 0.025
_FULL, _OF_A_WALK = 0.1, 0.5
"""As shares of a lost ride: what an arrival at a full station costs, and what is saved if the rider
at an empty one walks on, and so takes a neighbour's bike."""

_USUAL_FILL = 0.4
_MOST_DOCKS = 100
_PLAYS = 2
"""On each tape, shared among the kinds of rider."""


class Tuning(NamedTuple):
    """Positions among `STRENGTHS` and `HORIZONS`, and the level in 2.5% of the fare."""

    strength: int = 4
    horizon: int = 1
    level: int = 0


class _Maker:
    """Makes the live tariff of a tuning, from the flows of all days or of those outside a fold."""

    def __init__(
        self, setting: Setting, limits: Limits, folds: Sequence[range], flows: Flows
    ) -> None:
        self._setting, self._limits, self._folds, self._flows = setting, limits, folds, flows
        self._worths = cache(self._worths_without)

    def tariff(self, tuning: Tuning, fold: range = range(0)) -> LiveTariff:
        history = self._setting.history
        level = tuning.level * _LEVEL_STEP * history.rebuilt.fare_in_force()
        worth = self._worths(fold, HORIZONS[tuning.horizon])
        take, leave = self._limits.prices(worth, STRENGTHS[tuning.strength], level)
        return LiveTariff(take, leave, history.network.ids)

    def left_out(self, tunings: Sequence[Tuning]) -> Lever:
        rebuilt = self._setting.history.rebuilt
        tariffs = in_threads(self.tariff, tunings, self._folds)
        return LeftOut(self._folds, [Reprice(pricing_of(rebuilt, each)) for each in tariffs])

    def _worths_without(self, fold: range, horizon: float) -> NDArray[np.float32]:
        setting, rebuilt = self._setting, self._setting.history.rebuilt
        days, bills = setting.days[~np.isin(setting.days, fold)], rebuilt.bills
        flows = self._flows.typical(days, rebuilt.calendar.kinds)
        paying, (member, ride) = bills.pays.mean(), setting.values
        fare = bills.rest.mean(dtype=float) + paying * rebuilt.price_in_force()
        value = fare + ride + (1 - paying) * member
        walks = rebuilt.walking.share(rebuilt.paths.metres[:, 0].astype(float))
        docks, empty = np.clip(rebuilt.docks, 1, _MOST_DOCKS), value * (1 - _OF_A_WALK * walks)
        worth = worths(flows, docks, empty, _FULL * value, horizon)
        usual = worth[:, np.arange(len(docks)), (_USUAL_FILL * docks).astype(int)]
        return (worth - usual.mean(axis=1)[:, None, None]).astype(np.float32, order="C")


def usual_live_prices(setting: Setting, folds: Sequence[range], monitor: Monitor) -> Lever:
    """Return live prices as most cities suit them, with no search."""
    maker = _Maker(setting, Limits.of(setting), folds, wanted_flows(setting))
    monitor.tick(1)
    return maker.left_out([Tuning(level=_plain_level(setting))] * len(folds))


def propose_live(
    setting: Setting,
    limits: Limits,
    folds: Sequence[range],
    executor: Executor | None,
    monitor: Monitor,
) -> Proposal[LiveTariff]:
    """Return the live tariff to advise, if any is."""
    search = _Search(setting, limits, folds, monitor.part(0, 0.5))
    days = setting.days
    tunings = [search.best(days[~np.isin(days, fold)]) for fold in folds]
    tariff, lever = search.maker.tariff(search.best(days)), search.maker.left_out(tunings)
    usage = search.usage(tariff)
    del search
    comparison = compare(setting, lever, executor, monitor.part(0.5, 1))
    level = general_gain(setting, setting.belief.mean, np.array([usage.dearer]))[0]
    sections = {"How riders meet the prices": usage.parts(setting.history)}
    return Proposal(tariff, comparison, usage.dearer, float(level), True, sections)


class _Search:
    """Replays tunings on a few tapes, and remembers each one's daily totals."""

    def __init__(
        self, setting: Setting, limits: Limits, folds: Sequence[range], monitor: Monitor
    ) -> None:
        self._setting, self._folds, self._monitor = setting, folds, monitor
        belief, rebuilt = setting.belief, setting.history.rebuilt
        is_a_guess = belief.is_range and belief.basis != "measured"
        values = (belief.low, belief.high) if is_a_guess else (belief.mean,)
        self._riders = [Riders(belief, value) for value in values]
        keenest, cut = self._riders[-1], 2 * limits.down * limits.step
        draws = range(min(tapes_for(rebuilt), 2))
        self._tapes = in_threads(lambda draw: _recorded(setting, keenest, cut, SPARE, draw), draws)
        self._scorers = [
            Scorer(
                rebuilt,
                setting.streets,
                tape,
                operated,
                keenest,
                setting.seed,
                _PLAYS // len(values),
            )
            for tape, operated, _ in self._tapes
        ]
        flows = [_flows(setting, tape, baseline) for tape, _, baseline in self._tapes]
        self.maker = _Maker(setting, limits, folds, Flows._make(np.mean(flows, axis=0)))
        self._today = self._totals(lambda policy: policy)
        self._tried: dict[Tuning, Matrix] = {}
        step, level = _LEVEL_STEP * rebuilt.fare_in_force(), rebuilt.price_in_force()
        self._levels = [(end - level) / step for end in levels_seen(setting.history)]

    def best(self, days: NDArray[np.int64]) -> Tuning:
        """Return a tuning that none of its neighbours beats on some days."""

        def gain(tuning: Tuning) -> float:
            if tuning not in self._tried:
                lever = self.maker.left_out([tuning] * len(self._folds))
                self._tried[tuning] = self._totals(lever)
                self._monitor.tick(1 - 0.9 ** len(self._tried))
            new, old = (
                totals[:, days].sum(axis=1) for totals in (self._tried[tuning], self._today)
            )
            return float(np.min((new - old) / np.maximum(np.abs(old), 1e-9)))

        best = Tuning(level=_plain_level(self._setting))
        ends = (0, len(STRENGTHS) - 1), (0, len(HORIZONS) - 1), self._levels
        for name, (lowest, highest) in zip(Tuning._fields, ends, strict=True):
            for direction in (-1, 1):
                start = best
                while lowest <= (place := getattr(best, name) + direction) <= highest:
                    if gain(other := best._replace(**{name: place})) <= gain(best):
                        break
                    best = other
                if best != start:
                    break
        return best

    def usage(self, tariff: LiveTariff) -> Usage:
        setting, (tape, _, baseline) = self._setting, self._tapes[0]
        rebuilt = setting.history.rebuilt
        policy = baseline._replace(pricing=pricing_of(rebuilt, tariff))
        sensitivity = setting.riders.sensitivities(rebuilt, tape.models, tape.above_base)
        return usage_of(tape, policy, play(tape, policy, setting.streets, sensitivity, Draw()))

    def _totals(self, lever: Lever) -> Matrix:
        """Return each day's fares and values, for each kind of rider."""

        def on_tape(scorer: Scorer, baseline: Policy) -> list[Matrix]:
            policy, monitor = lever(baseline), Monitor(cancel=self._monitor.cancel)
            return [scorer.score(policy, riders, monitor).played for riders in self._riders]

        figures = in_threads(on_tape, self._scorers, [baseline for *_, baseline in self._tapes])
        return np.sum(figures, axis=(0, 3)) @ self._setting.values.weights


def _recorded(
    setting: Setting, riders: Riders, cut: float, spare: float, draw: int
) -> tuple[Tape, Policy, Policy]:
    """Return a tape of all days, with the policy as operated and that with the prices in force."""
    rebuilt, random = setting.history.rebuilt, np.random.default_rng([setting.seed, draw, 3])
    sample, today = Sample.of(rebuilt, draw, random), pricing_of(rebuilt)
    days, cut = range(rebuilt.calendar.days), cut + deepest_cut(rebuilt, today, riders)
    tape = record_tape(rebuilt, sample, days, riders, cut, random, spare)
    operated = as_operated(rebuilt, sample, days)
    return tape, operated, operated._replace(pricing=today)


def wanted_flows(setting: Setting) -> Flows:
    """Return the requests and arrivals that the prices in force would bring."""
    tape, _, baseline = _recorded(setting, setting.riders, 0, 0, 0)
    return _flows(setting, tape, baseline)


def _flows(setting: Setting, tape: Tape, baseline: Policy) -> Flows:
    rebuilt = setting.history.rebuilt
    sensitivity = setting.riders.sensitivities(rebuilt, tape.models, tape.above_base)
    return Flows.wanted(tape, baseline, setting.streets, sensitivity)


def _plain_level(setting: Setting) -> int:
    """Return the level that would be best if bikes never ran out."""
    ends = levels_seen(setting.history)
    change, _ = best_general_change(setting, working_elasticity(setting), *ends)
    return int(change / _LEVEL_STEP / setting.history.rebuilt.fare_in_force() * (1 + 1e-6))
