"""From a history to a tariff, or to the advice to keep today's price."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..base.arrays import Matrix
from ..base.errors import InputError
from ..base.estimate import Estimate
from ..base.parallel import check_executor, run_batches
from ..base.progress import Monitor, Progress
from ..base.report import counted
from ..history.calendar import HOUR
from ..history.result import History
from ..tariffs.tariff import Tariff, varies_in_time
from .briefing import Rules, brief_for, in_force, shape_for
from .hedging import Hedge
from .judging import Judgement, Setting, judge
from .learning import FEWEST_DAYS, Brief, learn_without, runs_of
from .result import Advice, Candidate
from .scoring import Schedule
from .shaping import Shape
from .trucks import worth_of_a_bike

ZONES_COMPARED = (1, 2, 3, 5, None)
_WORTH_A_SECOND_TRY = 0.005


def advise(
    history: History,
    *,
    elasticity: float | tuple[float, float] | None = None,
    zones: Any = None,
    bands: Iterable[int] | None = None,
    peaks: str | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    step: float | None = None,
    tiers: int | None = None,
    keep: Iterable[str | int] = (),
    max_gap: float | None = None,
    ride_value: float = 0.0,
    member_value: float | None = None,
    seed: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Advice:
    """Learn a tariff, and recommend it if it gains clearly on days that it was not learned on.

    Parameters
    ----------
    history : History
        What `reconstruct` returned.
    elasticity : number or (low, high)
        By default what was given to `calibrate` or measured by a trial, or else 0.4 to 1.6. In a
        range, the tariff is the one whose worst gain is highest.
    zones : number, text, path, dict or list
        How many schedules there may be. Or the operator's own zones: a column of the station file,
        a table of ``station_id`` and ``zone``, a dict by station, or a list.
    bands : whole hours
        When the time bands start: by default 6, 10, 16 and 20, or as in the tariff in force.
        ``[0]`` is one price for the whole day.
    peaks : "apart" or "shared"
        Have only peak, off-peak and weekend prices, with one for each peak or one for both.
    bounds, step, tiers
        As in `optimize` for origin prices.
    keep : ids or names
        Stations that keep today's prices.
    max_gap : number
        The most by which the prices of two stations within 500 m may differ.
    ride_value, member_value : number
        Values to put on every ride, and on each whose rider does not pay for it. The gain then
        counts them beside the fares.
    seed, executor, progress, cancel
        As in `simulate`.
    """
    setting = Setting.of(history, elasticity, member_value, ride_value, seed)
    check_executor(executor)
    rules = Rules(bands, bounds, step, tiers, zones, peaks, keep, max_gap)
    return advise_in(setting, brief_for(setting, rules), rules, executor, Monitor(progress, cancel))


def advise_in(
    setting: Setting, brief: Brief, rules: Rules, executor: Executor | None, monitor: Monitor
) -> Advice:
    history, (shape, names) = setting.history, shape_for(setting, brief, rules)
    shape.allowed(brief.today, shape.zones_for(brief.today))  # Rules that clash fail at once.
    zones = shape.zones if isinstance(shape.zones, int) else names
    runs, today = runs_of(setting.days), in_force(history, rules.bands)
    worth = worth_of_a_bike(setting, brief, monitor.part(0, 0.1))
    if obstacle := _obstacle(history, len(setting.days), runs):
        monitor.tick(1)
        return Advice(setting, today, worth, obstacle, zones)

    others = {} if shape.zones is None else _simpler_and_finer(shape, brief)
    work = partial(
        learn_without, history.rebuilt, brief, [shape, *others.values()], runs, setting.seed
    )
    folds = [range(fold, fold + 1) for fold in range(len(runs))]
    learned = list(zip(*run_batches(work, folds, executor, monitor.part(0.1, 0.6)), strict=True))
    hedge = Hedge.of(history.rebuilt, brief)

    def candidate(hedge: Hedge, part: Monitor) -> Candidate:
        maker = _Maker(history, hedge, runs)
        return _best(setting, maker, learned, shape, others, executor, part)

    best = candidate(hedge, monitor.part(0.6, 0.85))
    if best.judgement.gain().low <= 0 and best.judgement.gain().mean > _WORTH_A_SECOND_TRY:
        # Half of the differences keep three quarters of the gain, for half of the risk.
        gentle = candidate(replace(hedge, boldness=0.5), monitor.part(0.85, 1))
        judgement = gentle.judgement.as_best_of(2)
        best = replace(gentle, judgement=judgement) if judgement.gain().low > 0 else best
    monitor.tick(1)
    return Advice(setting, today, worth, best, zones)


def _best(
    setting: Setting,
    maker: "_Maker",
    learned: Sequence[Sequence[Matrix]],
    shape: Shape,
    others: dict[int | None, Shape],
    executor: Executor | None,
    monitor: Monitor,
) -> Candidate:
    """Return the learned tariff or its level alone, whichever does better on unseen days."""
    (own, *rest), always = learned, range(setting.history.rebuilt.calendar.days)

    def judged(
        tariff: Tariff, unseen: Schedule, besides: list[Schedule], part: Monitor
    ) -> Candidate:
        general = maker.general(tariff, shape)
        found = judge(
            setting, unseen, [[(always, general)], *besides], executor, part, spanning=True
        )
        return Candidate(tariff, general, found)

    # The tariff to use has seen every day, through the mean of those that each missed some.
    tariff, unseen = maker.tariff(np.mean(own, axis=0), shape), maker.schedule(own, shape)
    compared = [maker.schedule(*pair) for pair in zip(rest, others.values(), strict=True)]
    before = setting.history.rebuilt.charges.before
    earlier: list[Schedule] = [] if before is None else [[(always, before)]]
    best = first = judged(tariff, unseen, [*compared, *earlier], monitor.part(0, 0.75))
    local, (general, *by_zones) = first.judgement, first.judgement.besides
    if first.general != first.tariff and local.gain_of(general).low > 0:
        rival, gain = local.gain_of(general), local.gain_of(local.likeliest)
        if rival.mean > gain.mean:
            levels = [(run, maker.general(each, shape)) for run, each in unseen]
            best = judged(first.general, levels, [], monitor.part(0.75, 1))
            best = replace(best, general=first.general)
        if rival.high > gain.mean and gain.high > rival.mean:  # Chance could have picked either.
            best = replace(best, judgement=best.judgement.as_best_of(2))
    gains = {count: local.gain_of(pair).mean for count, pair in zip(others, by_zones, strict=False)}
    if shape.zones is not None:
        gains[shape.zones if isinstance(shape.zones, int) else 0] = best.judgement.gain().mean
    return replace(best, by_zones=gains, earned=_earned(local) if earlier else None)


class _Maker:
    """Turns the best prices for each cell into tariffs."""

    def __init__(self, history: History, hedge: Hedge, runs: Sequence[range]) -> None:
        self._ids, self._runs = history.network.ids, runs
        self._hedge, self._brief = hedge, hedge.brief

    def tariff(self, best: Matrix, shape: Shape) -> Tariff:
        return self._as_tariff(self._hedge.tariff(best, shape, shape.zones_for(best)))

    def schedule(self, learned: Sequence[Matrix], shape: Shape) -> list[tuple[range, Tariff]]:
        """Return for each run of days the tariff that was learned without it."""
        return [(run, self.tariff(b, shape)) for run, b in zip(self._runs, learned, strict=True)]

    def general(self, tariff: Tariff, shape: Shape) -> Tariff:
        """Return the allowed prices that have a tariff's level, and none of its new differences."""
        free, today = shape.rides * (shape.low < shape.high) + 1e-12, self._brief.today
        usual = today if varies_in_time(today) else 0 * today
        prices = usual + np.average(tariff.by_period - usual, weights=free)
        return self._as_tariff(shape.allowed(prices, shape.zones_for(prices)))

    def _as_tariff(self, prices: Matrix) -> Tariff:
        return Tariff(prices.reshape(len(prices), 2, -1), self._brief.bands, self._ids)


def _simpler_and_finer(shape: Shape, brief: Brief) -> dict[int | None, Shape]:
    """Return the same rules with other numbers of zones, where they can be kept."""
    shapes = {}
    for count in ZONES_COMPARED:
        other = replace(shape, zones=count)
        if isinstance(shape.zones, np.ndarray) or count != shape.zones:
            with suppress(InputError):
                other.allowed(brief.today, other.zones_for(brief.today))
                shapes[count] = other
    return shapes


def _earned(judgement: Judgement) -> Estimate | None:
    """Return what the prices in force gained against those before, on the days that they held."""
    setting = judgement.setting
    days = setting.days[setting.days >= setting.history.rebuilt.charges.since]
    if not len(days):
        return None
    back = judgement.changes(judgement.besides[-1], days).gain(setting.values)
    return Estimate(*(1 / max(1 + end, 1e-3) - 1 for end in (back.mean, back.high, back.low)))


def _obstacle(history: History, days: int, runs: Sequence[range]) -> str | None:
    """Say why no tariff can be learned and judged, if that is so."""
    if not runs:
        return (
            f"the history is too short to tell, with {counted(days, 'usable day')} where "
            f"{FEWEST_DAYS} are needed"
        )
    if history.calibration.time_step >= HOUR:
        return "the trips' times are rounded to the hour, which is too coarse to tell"
    if not history.rebuilt.bills.pays.any():
        return "no rider in the history pays for their ride"
    return None
