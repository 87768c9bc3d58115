"""Planning a price trial, with what it will show and what it will cost.

Both forecasts rehearse the plan on the history's own days. Nobody saw its prices then, so the
interval that a measurement finds there is chance alone, with this city's real ups and downs.
"""

import datetime
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import squareform

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError, Message
from ..base.geometry import in_metres
from ..base.progress import Monitor, Progress
from ..base.report import Caution, Report, Table, counted, money, percent, rounded
from ..core.network import Network
from ..files.trips.period import day_of
from ..history.measurement import SHORT_RUN
from ..history.response import OF_THE_METHOD, Swings, response_to
from ..history.result import History
from ..playback.comparison import Setting, pairs_of
from ..playback.loop import FARES
from ..playback.policy import Reprice, pricing_of
from ..playback.tape import Riders, tapes_for
from ..tariffs.trial import Trial
from .fixed.zoning import MOST_ZONES
from .paper import fare_in_words, payers, terms_of
from .today import in_force

MOST_WEEKS, WIDEST_SWING = 52, 0.5
USELESS = 0.6
"""An interval of this half-width is as wide as the range that is assumed without a trial."""

_AIMS = (0.2, 0.1)
_USEFUL, _SEASON_WEEKS, _WIDER_SWINGS = 0.3, 12, (0.25, 0.35, WIDEST_SWING)
_FORTNIGHT, _MONTH = 14, 28
_THROUGH_THE_STOCK = 0.55
"""The share of the replayed cost of upset stocks that comes true in made-up towns. Real crews
follow a day's swing to other stations, and a tape's cannot."""


def plan_trial(
    history: History,
    *,
    start: Any = None,
    weeks: int = 4,
    swing: float = 0.15,
    zones: int = 8,
    step: float | None = None,
    seed: int = 1,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Trial:
    """Plan a trial that measures the elasticity, about the prices in force.

    Each day, half of the zones are dearer and half cheaper, at random. The next week is the mirror
    image, so every station has each price equally often on each day of the week.

    Parameters
    ----------
    history : History
        What `reconstruct` returned.
    start : date or text
        The first day. By default the Monday after the last trip.
    weeks, zones : int
    swing : number
        How far prices move up and down, as a share of the whole fare.
    step : number
        What that amount is rounded to.
    seed, progress, cancel
        As in `simulate`.
    """
    setting, monitor = Setting.of(history, seed=seed), Monitor(progress, cancel)
    weeks = checks.whole_number(weeks, "The number of weeks", 1, MOST_WEEKS)
    zones = checks.whole_number(zones, "The number of zones", 2, MOST_ZONES)
    base, random = in_force(history), np.random.default_rng([setting.seed, 2])
    places = compact_zones(history.network, zones)
    amount = _amount(history, swing, step)
    dates = _first_day(history, start) + np.arange(7 * weeks)
    if dates[-1] > np.datetime64(datetime.date.max):
        raise InputError(f"A trial from {dates[0]} would end after the year 9999.", "Start sooner.")

    def drawn(dates: NDArray[np.datetime64]) -> Trial:
        changes = amount * _signs(len(dates), places.max() + 1, random)
        return Trial(base, places, dates, np.maximum(changes, -max(base.values.max(), 0)) + 0.0)

    trial = drawn(dates)
    days = history.rebuilt.charges.first_day + np.arange(history.rebuilt.calendar.days)
    rehearsals = [drawn(days) for _ in range(min(tapes_for(history.rebuilt), 2))]
    chance = _precision(history, rehearsals) / np.sqrt(len(dates))
    precision = np.hypot(chance, OF_THE_METHOD * setting.belief.mean)
    monitor.tick(0.3)
    costs, daily = _costs(setting, rehearsals[0], monitor.part(0.3, 1))
    trial = replace(trial, precision=float(precision), cost=costs[setting.belief.mean])
    forecast = _forecast(setting, trial, amount, costs, daily)
    summary = [("Plan", forecast.title), ("Fare", fare_in_words(history))]
    monitor.tick(1)
    terms = replace(terms_of(setting, summary), is_measured=setting.belief.basis == "measured")
    return replace(trial, forecast=forecast, terms=terms)


def compact_zones(network: Network, count: int) -> NDArray[np.int64]:
    """Group the stations by Ward's method, on their places or else on the times between them."""
    if network.coordinates is not None:
        points = in_metres(network.coordinates)
    else:
        times = shortest_path(
            np.where(network.routing > 0, network.ride_times + 1e-9, 0), "D", False
        )
        points = squareform(np.minimum(times, 2 * times[np.isfinite(times)].max()), checks=False)
    return cut_tree(linkage(points, "ward"), min(count, len(network.ids))).ravel()


def _amount(history: History, swing: float, step: float | None) -> float:
    swing, fare = (
        checks.within(swing, "The swing", 0.01, WIDEST_SWING),
        history.rebuilt.fare_in_force(),
    )
    if fare <= 0:
        raise InputError("Rides cost nothing, so no share of a fare can swing. Give the fare.")
    if step is None:  # Two figures, and no less than a cent unless the swing is.
        size = np.floor(np.log10(swing * fare))
        step = 10.0 ** max(size - 1, min(size, -2))
    step = checks.within(step, "The step", 1e-6 * fare, checks.LARGEST)
    amount = round(step * max(np.floor(swing * fare / step + 0.5), 1), 10)
    if amount > 1.01 * WIDEST_SWING * fare:
        raise InputError(
            f"On a step of {step:g}, prices would swing by {amount / fare:.0%} of the fare of "
            f"{fare:.3g}, and a trial takes up to {WIDEST_SWING:.0%}. Give a smaller step."
        )
    return float(amount)


def _first_day(history: History, start: Any) -> np.datetime64:
    if start is not None:
        return np.datetime64(day_of(start, "trial's first day"), "D")
    after = history.rebuilt.charges.first_day + history.rebuilt.calendar.days
    return np.busday_offset(after, 0, "forward", weekmask="Mon")


def _signs(days: int, zones: int, random: np.random.Generator) -> Matrix:
    """Return +1 or −1 for each day and zone."""
    halves = np.resize([1.0, -1.0], (-(-days // _FORTNIGHT), 7, zones + zones % 2))[..., :zones]
    first = random.permuted(halves * random.choice([1, -1], (len(halves), 7, 1)), axis=2)
    return np.concatenate([first, -first], axis=1).reshape(-1, zones)[:days]


def _precision(history: History, rehearsals: list[Trial]) -> float:
    """Return the half-width that one day of such trials would have."""
    rebuilt, hours, squares = history.rebuilt, history.hours, []
    ridden = hours.rides.sum(axis=(0, 2)) > 0
    for trial in rehearsals:
        changes = trial.swings(trial.dates[0], len(ridden))
        swings = Swings.on(rebuilt, hours, changes, np.broadcast_to(trial.zones, changes.shape))
        if found := response_to(swings, rebuilt, hours, rebuilt.bills.pays):
            squares.append((found.elasticity.high - found.elasticity.low) ** 2 / 4 * ridden.sum())
    # No trial beats counting, and real cities' ups and downs add about half to that.
    days = max(int(ridden.sum()), 1)
    daily = np.count_nonzero(rebuilt.bills.pays & (rebuilt.parties.rank == 0)) / days
    counting = 1.96 / (swings.size * np.sqrt(daily)) if daily else np.inf
    rehearsed = np.sqrt(np.mean(squares)) if squares else 0
    least = counting if squares and days >= 7 else 1.5 * counting
    # A few days may be far busier than a month's usual one: in Jersey City, a day 4.5 times.
    busier = np.sqrt(max(_MONTH / days, 1))
    return float(max(rehearsed, least) * np.sqrt(busier))


def _weeks_for(aim: float, trial: Trial, floor: float, wider: float = 1) -> float:
    """Return the even number of weeks that reach a precision, with a swing so many times wider."""
    room = max(aim**2 - floor**2, 1e-9)  # The method's own error does not shrink.
    chance = (trial.precision**2 - floor**2) / wider**2
    return max(2 * np.ceil(len(trial.dates) / 7 * chance / room / 2), 2)


def _better_plan(trial: Trial, swing: float, floor: float) -> Message:
    """Name the gentlest plan that shows something within a season, or else the shortest."""
    swings = [swing, *(wider for wider in _WIDER_SWINGS if wider > swing)]
    for aim, most in ((_USEFUL, _SEASON_WEEKS), (0.5, _SEASON_WEEKS), (0.5, MOST_WEEKS)):
        for wider in swings if most == _SEASON_WEEKS else swings[-1:]:
            if (weeks := _weeks_for(aim, trial, floor, wider / swing)) <= most:
                plan = f"{weeks:.0f} weeks with a swing of {wider:.0%} should reach ±{aim}."
                return Message(plan, options=f"--weeks {weeks:.0f} --swing {wider:.2g}")
    return Message(f"Nor would a year with a swing of {WIDEST_SWING:.0%}.")


def _costs(setting: Setting, trial: Trial, monitor: Monitor) -> tuple[dict[float, float], float]:
    """Return the share of fares lost at each elasticity, and a day's fares."""
    belief = setting.belief
    days = setting.days if len(setting.days) else np.arange(len(trial.dates))
    values = sorted({belief.low, belief.mean, belief.high})
    # With its mirror image, what a zone's good and bad days do to a plan cancels.
    plans = trial, replace(trial, changes=trial.changes.max() + trial.changes.min() - trial.changes)
    levers = [Reprice(pricing_of(setting.history.rebuilt, plan)) for plan in plans]
    cases = [(lever, Riders(belief, value)) for value in values for lever in levers]
    lost = []
    for score, usual in pairs_of(setting, cases, None, monitor):
        today, played, saved = (
            figures[days, :, FARES].sum()
            for figures in (usual.played, score.played, score.saved() - usual.saved())
        )
        lost.append((today - played + (1 - _THROUGH_THE_STOCK) * saved) / (today or 1))
    means = np.reshape(lost, (-1, 2)).mean(axis=1).tolist()
    return dict(zip(values, means, strict=True)), float(today / len(days))


def _forecast(
    setting: Setting, trial: Trial, amount: float, costs: dict[float, float], daily: float
) -> Report:
    history, belief, weeks = setting.history, setting.belief, len(trial.dates) // 7
    currency, zones = history.currency, trial.changes.shape[1]

    def cost_of(weeks: float, share: float = trial.cost) -> str:
        return money(rounded(max(7 * weeks * daily * share, 0)), currency)

    if trial.precision < USELESS:
        cost = f"about {percent(trial.cost, '')} of fares" if trial.cost > 0 else "nothing"
        title = (
            f"{counted(weeks, 'week').capitalize()} of this trial should measure the elasticity to "
            f"±{trial.precision:.2f}, and cost {cost}."
        )
    else:
        reach = f": it would reach only ±{trial.precision:.1f}" * bool(trial.precision < np.inf)
        length = counted(weeks, "week")
        title = f"Too few riders pay for {length} of this trial to show anything{reach}."
    rows = [[f"±{trial.precision:.2f}, as planned", f"{weeks}", cost_of(weeks)]]
    floor = OF_THE_METHOD * belief.mean
    for aim in _AIMS:
        needed = _weeks_for(aim, trial, floor)
        fits = needed <= MOST_WEEKS
        rows.append(
            [f"±{aim}", f"{needed:.0f}", cost_of(needed)]
            if fits
            else [f"±{aim}", "over a year", ""]
        )
    basis = f"The cost takes an elasticity of {belief.mean:.3g}"
    if belief.is_range:
        ends = (cost_of(weeks, costs[value]) for value in (belief.low, belief.high))
        basis += f". From {belief}, it would be {' to '.join(ends)}"
    cheaper = "cheaper" if -trial.changes.min() == amount else "cheaper by as much as can be"
    parts: list[str | Table | Caution] = [
        f"It runs {trial.span()}, in {zones} zones. Each day, half of them are "
        f"{money(amount, currency)} dearer for {payers(history)} and the others {cheaper}.",
        *history.notes(),
        *([Table(["Precision", "Weeks", "Cost"], rows)] if trial.precision < np.inf else []),
        f"{basis}. It is less if demand levels off as prices rise. Riders must see a station's "
        f"price before they ride. {SHORT_RUN}",
    ]
    if trial.precision >= USELESS:
        parts.insert(0, _better_plan(trial, amount / history.rebuilt.fare_in_force(), floor))
    if (days := np.count_nonzero(history.hours.rides.sum(axis=(0, 2)))) < _FORTNIGHT:
        fact = f"The precision is a cautious guess from {counted(int(days), 'day')} of trips."
        parts.append(Caution(Message(fact, "Plan on a month of them.")))
    return Report(title, parts)
