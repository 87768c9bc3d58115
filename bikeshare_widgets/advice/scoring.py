"""What prices change, against a placebo.

The staff's jumps fit the recorded rides exactly, so any other set of riders does worse, whatever
the price. The placebo keeps the prices charged, but drops a share |s − 1| / 2 of the requests and
adds as many: the same disturbance, with a true gain of 0. Each figure under the prices is scaled by
what the placebo did to it.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..base import checks
from ..base.arrays import Matrix
from ..base.compiled import compiled
from ..base.errors import InputError
from ..base.parallel import check_executor, run_batches
from ..base.progress import Monitor
from ..history.rebuilt import Reconstruction
from ..tariffs.applying import AnyPrices, timetable_of
from ..tariffs.riders import Elasticity, Walking
from .playing import FARES, FIGURES, LOST, PAYING_RIDES, RIDES, Market, Played, Racks, play
from .tape import ASKS, MOST_DEMAND, Room, Tape, by_route, record_tape, sensitivities

Figures: TypeAlias = NDArray[np.float64]
"""The `FIGURES` for each day and station: (days, N, 4)."""

Schedule: TypeAlias = Sequence[tuple[range, AnyPrices]]
"""The prices on each of some runs of days. On all others, those in force hold."""

_EVENTS = 1e7
_MOST_PLAYS = 12
_TRIPS_ON_TAPES = 600_000
_CUTS_IN_A_FARE = 8
"""Tapes have room for a cut in such steps, so that like prices meet the very same requests."""


class Offer(NamedTuple):
    """Some prices, and the riders who meet them. Without ``walking`` those are the history's."""

    schedule: Schedule
    elasticity: float
    shops: bool = True
    walking: Walking | None = None


@dataclass(frozen=True)
class Score:
    """The figures under some prices: as ``played``, and ``direct``, if no station's stock changed.

    ``history`` is the tape's own at the prices charged, and ``moved`` the paying rides that the
    prices would take or bring, against those in force.
    """

    history: Figures
    played: Figures
    direct: Figures
    moved: Matrix

    @classmethod
    def mean_of(cls, scores: Sequence["Score"]) -> "Score":
        parts = zip(*(vars(score).values() for score in scores), strict=True)
        return cls(*(np.mean(part, axis=0) for part in parts))


def tapes_for(rebuilt: Reconstruction) -> int:
    """Return how many tapes to draw: a small city's chance needs more averaging."""
    return int(np.clip(_TRIPS_ON_TAPES // rebuilt.rides.trips, 1, 4))


def timetable_for(rebuilt: Reconstruction, schedule: Schedule) -> tuple[Matrix, Matrix | None]:
    """Return a schedule's prices by hour and by route. Only a single run can have the second."""
    charges = rebuilt.charges
    hourly, routes = charges.usual(), charges.routes
    for run, prices in schedule:
        first = charges.first_day + run.start
        table, routes = timetable_of(prices, hourly.shape[1], first, len(run))
        hourly[24 * run.start : 24 * run.stop] = table
    return hourly, routes


def deepest_cut(rebuilt: Reconstruction, belief: Elasticity, offer: Offer) -> float:
    """Return the cut that a tape needs room for, to play an offer and its placebo."""
    hourly, routes = timetable_for(rebuilt, offer.schedule)
    changes = hourly - rebuilt.charges.hourly
    ends = np.array([changes.min(axis=0), changes.max(axis=0)])[:, :, None]
    ends = ends + sum(
        s * r for s, r in ((1, routes), (-1, rebuilt.charges.routes)) if r is not None
    )
    above = rebuilt.price_in_force() - rebuilt.bills.base
    margin = float(belief.margins(offer.elasticity, rebuilt.bills.felt_fare, above))
    if (most := 1 - ends.min() / margin) > MOST_DEMAND:
        raise InputError(
            f"The lowest price would bring {most:.3g} times today's demand, and a replay takes up "
            f"to {MOST_DEMAND} times. Raise it, or lower the elasticity."
        )
    return float(max(-ends.min(), ends.max() / 2, 0))


def scores_of(
    rebuilt: Reconstruction,
    racks: Racks,
    belief: Elasticity,
    offers: Sequence[Offer],
    seed: int,
    executor: Executor | None,
    monitor: Monitor,
) -> list[Score]:
    """Score some offers side by side, on a few tapes for each way of walking among them."""
    check_executor(executor)
    seed, step = checks.whole_number(seed, "The seed", 0), rebuilt.bills.felt_fare / _CUTS_IN_A_FARE
    cut = step * np.ceil(max(deepest_cut(rebuilt, belief, offer) for offer in offers) / step - 1e-9)
    tapes = tapes_for(rebuilt)
    jobs = [(None, draw) for draw in range(max(tapes, 2))]
    walkings = dict.fromkeys(offer.walking for offer in offers if offer.walking is not None)
    work = partial(_score_offers, rebuilt, racks, belief, offers, cut, seed, [*jobs, *walkings])
    batches = [range(job, job + 1) for job in range(len(jobs) + len(walkings))]
    found = run_batches(work, batches, executor, monitor)
    return [
        Score.mean_of([score for scores in found for score in scores.get(number, ())])
        for number in range(len(offers))
    ]


def _score_offers(
    rebuilt: Reconstruction,
    racks: Racks,
    belief: Elasticity,
    offers: Sequence[Offer],
    cut: float,
    seed: int,
    jobs: Sequence[tuple[None, int] | Walking],
    batch: range,
    monitor: Monitor,
) -> dict[int, list[Score]]:
    """Score the offers on one tape of the history's walking, or on all those of another."""
    job = jobs[batch.start]
    walking, draws = (
        (job, range(tapes_for(rebuilt))) if isinstance(job, Walking) else (None, job[1:])
    )
    if walking is not None:
        rebuilt = rebuilt.if_walking(walking, Monitor(cancel=monitor.cancel))
    own = {number: offer for number, offer in enumerate(offers) if offer.walking == walking}
    room = Room(cut, belief, max(offer.elasticity for offer in own.values()))
    scores: dict[int, list[Score]] = {number: [] for number in own}
    for draw, part in monitor.each(draws):
        random = np.random.default_rng([seed, draw])
        tape = record_tape(rebuilt, rebuilt.stock(draw), range(rebuilt.calendar.days), room, random)
        judge = _Judge(rebuilt, tape, racks, belief, int(random.integers(2**31)))
        for number, step in part.each(list(own)):
            scores[number].append(judge.score(own[number], step))
    return scores


class _Judge:
    def __init__(
        self, rebuilt: Reconstruction, tape: Tape, racks: Racks, belief: Elasticity, seed: int
    ) -> None:
        self._past, self._tape, self._racks, self._seed = rebuilt, tape, racks, seed
        self._sensitivities = partial(sensitivities, rebuilt, tape.models, tape.above_base, belief)
        plays = int(np.clip(_EVENTS / 6 / rebuilt.rides.trips, 1, _MOST_PLAYS))
        self._turns, self._usual = np.arange(plays) / plays, rebuilt.charges.usual()
        nothing, charged = np.zeros(len(tape.models), np.float32), rebuilt.charges.hourly
        self._history = play(tape, racks, Market(charged, 0 * charged, nothing, nothing[:1]), 0)

    def score(self, offer: Offer, monitor: Monitor) -> Score:
        rebuilt, tape, history = self._past, self._tape, self._history.sums
        prices, routes = timetable_for(rebuilt, offer.schedule)
        surcharge = by_route(rebuilt, routes, tape.models)
        surcharge = surcharge - by_route(rebuilt, rebuilt.charges.routes, tape.models)
        changes, sensitivity = (
            prices - rebuilt.charges.hourly,
            self._sensitivities(offer.elasticity),
        )
        market = Market(prices, changes, sensitivity, surcharge, offer.shops)
        direct, moved = np.zeros(history.shape), np.zeros(history.shape[:2])
        reel = tape.events, tape.hours, tape.requests
        _add_directly(*reel, self._history, market, self._usual, direct, moved)
        if not (changes.any() or surcharge.any()):
            return Score(history, history, history, moved)

        def mean(placebo: bool) -> Figures:
            total = np.zeros(history.shape)
            for turn in self._turns:
                monitor.check()
                total += play(tape, self._racks, market, self._seed, turn, placebo).sums
            return total / len(self._turns)

        priced, placebo = mean(placebo=False), mean(placebo=True)
        totals = priced.sum(axis=(0, 1)), placebo.sum(axis=(0, 1))
        scale = np.divide(*totals, out=np.ones(len(FIGURES)), where=totals[1] > 0)
        scale[LOST] = min(scale[LOST], 1)  # Lost rides may grow from next to none.
        monitor.tick(1)
        return Score(history, priced + scale * (history - placebo), direct, moved)


@compiled
def _add_directly(
    events: NDArray[np.void],
    hours: NDArray[np.int64],
    requests: NDArray[np.void],
    history: Played,
    market: Market,
    usual: Matrix,
    sums: Figures,
    moved: Matrix,
) -> None:
    """Count each of the history's requests by the share of such requests that the prices leave."""
    for hour in range(len(hours) - 1):
        for event in events[hours[hour] : hours[hour + 1]]:
            number, day = event["request"], hour // 24
            if event["kind"] != ASKS or requests[number]["lowest_mark"] >= 1:
                continue
            origin, pays = history.choices[number]["station"], requests[number]["pays"]
            station = origin if origin >= 0 else event["station"]
            surcharge = market.surcharge[number % len(market.surcharge)]
            price, sensitivity = (
                market.prices[hour, station] + surcharge,
                market.sensitivity[number],
            )
            share = max(1 - sensitivity * (market.changes[hour, station] + surcharge), 0.0)
            if origin < 0:
                sums[day, station, LOST] += share
                continue
            sums[day, station, FARES] += share * (requests[number]["rest_of_fare"] + pays * price)
            sums[day, station, RIDES] += share
            sums[day, station, PAYING_RIDES] += share * pays
            moved[day, station] += sensitivity * abs(price - usual[hour, station])
