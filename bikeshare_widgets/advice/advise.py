"""From a history to a tariff, or to the advice to keep today's price."""

from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError
from ..base.parallel import check_executor, run_batches
from ..base.progress import Monitor, Progress
from ..base.report import counted
from ..core.network import Network
from ..core.prices import BY_ORIGIN
from ..core.tariff import DEFAULT_BANDS, Tariff, checked_bands, periods_of_week
from ..history.calendar import HOUR
from ..history.result import History
from ..pricing.elasticity import elasticity_of, limits_by_elasticity
from ..pricing.problem import Problem
from ..pricing.tiers import in_tiers
from .folds import FEWEST_DAYS, learn_without, runs_of
from .learning import Brief, Method
from .market import Market
from .playing import Racks
from .replay import Replay, check_history, scores_of
from .result import Advice, Candidate
from .scoring import MOST_DEMAND, Offer
from .trucks import worth_of_a_bike
from .uncertainty import Changes, usable_days

_TRUST_IN_TRIPS_ALONE = 0.7
_MOST_ADVISED = 3
"""No advised price is so low that it would bring more times today's demand than this."""


def advise(
    history: History,
    *,
    bands: Iterable[int] = DEFAULT_BANDS,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    step: float | None = None,
    tiers: int | None = None,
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
    bands : whole hours
        When the tariff's time bands start. ``[0]`` is one price for the whole day.
    bounds, step, tiers, ride_value
        As in `optimize` for origin prices. The gain then counts ``ride_value`` for each ride.
    member_value : number
        What a ride counts for if its rider does not pay for it. By default today's price.
    seed, executor, progress, cancel
        As in `simulate`.
    """
    check_history(history)
    check_executor(executor)
    seed, monitor = checks.whole_number(seed, "The seed", 0), Monitor(progress, cancel)
    problem = Problem(history.network, "origin", bounds, step, tiers, ride_value)
    task = task_for(history, problem, checked_bands(bands), member_value)
    days = usable_days(history)
    runs, every_day = runs_of(days), np.arange(history.past.calendar.days)
    worth = worth_of_a_bike(
        history, task, days if len(days) else every_day, seed, monitor.part(0, 0.1)
    )
    today = _as_tariff(history, task, np.tile(task.today[:, None], 2 * len(task.bands)))
    if obstacle := _obstacle(history, len(days), runs):
        monitor.tick(1)
        return Advice(history, today, worth, obstacle)

    work = partial(learn_without, history.past, task, runs, seed)
    folds = [range(fold, fold + 1) for fold in range(len(runs))]
    learned = run_batches(work, folds, executor, monitor.part(0.1, 0.7))
    rides = _rides_by_period(history, task.bands)

    def allowed(prices: Matrix) -> Tariff:
        return _as_tariff(history, task, _allowed(problem, prices, rides))

    def levelled(prices: Matrix) -> Matrix:
        return np.full_like(prices, np.average(prices, weights=rides))

    def tried(prices: Sequence[Matrix], part: Monitor) -> Candidate:
        offer, general = (
            Offer(task.market, list(zip(runs, map(allowed, each), strict=True)))
            for each in (prices, map(levelled, prices))
        )
        others = _other_elasticities(history.network, task)
        offers = [offer, general, *(offer._replace(market=market) for market in others.values())]
        own, *scores = scores_of(history, task.racks, offers, seed, executor, part)
        gains = [Changes(score, days, history.source).gain(problem.ride_value) for score in scores]
        # The tariff to use has seen every day, through the mean of those that each missed some.
        final, cases = allowed(np.mean(prices, axis=0)), dict(zip(others, gains[1:], strict=True))
        level = float(np.average(final.by_period, weights=rides))
        return Candidate(
            final, Replay(history, own, days), problem.ride_value, level, gains[0], cases
        )

    trial = tried(learned, monitor.part(0.7, 0.95))
    if trial.general.low > 0 and trial.general.mean > trial.gain.mean:
        trial = tried([levelled(prices) for prices in learned], monitor.part(0.95, 1))
    monitor.tick(1)
    return Advice(history, today, worth, trial)


def task_for(
    history: History, problem: Problem, bands: tuple[int, ...], member_value: float | None
) -> Brief:
    """Return what the learner needs, for a problem's bounds."""
    network = history.network
    market = Market.of(network, member_value, problem.ride_value)
    if market.base.allocation not in BY_ORIGIN:
        raise InputError(
            f"Today's prices go by {market.base.allocation}, and a tariff goes by origin. "
            f"Calibrate with one base price, or with one for each origin."
        )
    today = np.resize(market.base.values, len(network.ids))
    cheapest = market.limit - _MOST_ADVISED * (market.limit - today)
    if (problem.high < cheapest).any():
        raise InputError(
            f"The highest price allowed, {problem.high.min():g}, would bring over {_MOST_ADVISED} "
            f"times today's demand, which no history can speak for. Raise it."
        )
    method = Method(trust=_TRUST_IN_TRIPS_ALONE) if history.source == "trips" else Method()
    racks, low = Racks.of(network, history.past.docks), np.maximum(problem.low, cheapest)
    return Brief(market, racks, bands, today, low, problem.high, method)


def _obstacle(history: History, days: int, runs: Sequence[range]) -> str | None:
    """Say why no tariff can be learned and judged, if that is so."""
    if not runs:
        return (
            f"the history is too short to tell, with {counted(days, 'usable day')} where "
            f"{FEWEST_DAYS} are needed"
        )
    if history.calibration.time_step >= HOUR:
        return "the trips' times are rounded to the hour, which is too coarse to tell"
    if not history.past.pays.any():
        return "no rider in the history pays for their ride"
    return None


def _other_elasticities(network: Network, task: Brief) -> dict[float, Market]:
    """Return the market under customers who are less and more sensitive, by their elasticity."""
    markets = {
        key: replace(task.market, limit=limit)
        for key, limit in limits_by_elasticity(network).items()
        if key != elasticity_of(network) and limit > task.today.max()
    }
    return {
        key: m for key, m in markets.items() if m.shares(task.low, task.today).max() <= MOST_DEMAND
    }


def _rides_by_period(history: History, bands: tuple[int, ...]) -> Matrix:
    """Return the rides from each station in each period of a tariff, and never quite 0."""
    hours = 24 * history.past.calendar.weekdays[:, None] + np.arange(24)
    periods = np.eye(2 * len(bands))[periods_of_week(bands)[hours.ravel()]]
    return history.hours.rides.reshape(len(history.lost), -1) @ periods + 1e-6


def _allowed(problem: Problem, prices: Matrix, rides: Matrix) -> Matrix:
    """Return the nearest prices within the bounds, on the step or in cents, and in the tiers."""
    low, high = problem.low, problem.high
    by_period = np.clip(prices.T, low, high)
    if problem.tiers is not None:
        by_period = in_tiers(problem, by_period, rides.T, problem.tiers)
    if problem.step is not None:
        return np.clip(problem.to_grid(by_period), low, high).T
    digits = max(2, 2 - int(np.floor(np.log10(abs(problem.network.limit_price) or 1))))
    neat = by_period.round(digits)
    # A price that cannot be rounded within its bounds stays, and so does its whole tier.
    stays = np.isin(by_period, by_period[(neat < low) | (neat > high)])
    return np.where(stays, by_period, neat).T


def _as_tariff(history: History, task: Brief, prices: Matrix) -> Tariff:
    return Tariff(prices.reshape(len(prices), 2, -1), task.bands, history.network.ids)
