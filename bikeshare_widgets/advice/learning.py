"""Learning a tariff from tapes.

A ride earns its fare t and has a side effect w: it takes a bike from where it was, to where it may
be worth more or less. Where nobody walks, the best price is t = (t_l − w) / 2. But w depends on the
prices. Each round plays a tape under the current ones, takes revenue's slope in each cell of the
tariff from `worth`, and moves its price part of Newton's step.

The days are cut into a few runs, and each learner leaves one out, so that it can judge them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix
from ..base.progress import Monitor
from ..history.rebuilt import Reconstruction
from ..tariffs.riders import Elasticity
from ..tariffs.tariff import periods_of_days
from .playing import Market, Racks, play
from .scoring import tapes_for
from .shaping import Shape
from .tape import Room, Tape, record_tape, sensitivities
from .uncertainty import Values
from .worth import Outlook, Worth, worth_in

FEWEST_DAYS = 14
_FEWEST_WORKING_DAYS = 10
_MOST_FOLDS = 4
_CLOSE = 0.2


@dataclass(frozen=True)
class Method:
    """The learner's constants, from ``benchmarks.constants``.

    Attributes
    ----------
    rounds, rounds_in_zones
        For free prices, whose last half are averaged, and then with the zones fixed.
    pace
        How far a price moves towards its target in a round.
    trust
        What a measured side effect is multiplied by.
    prior_rides
        A cell's price is pulled towards the plain one, as if by so many rides without side effects.
    memory
        The hours over which later fares fade. On a tape, crews come only when they really did, but
        real ones would have undone a lasting change of stock.
    caution
        In a range of elasticities, differences between prices shrink by this share of its spread,
        (high − low) / (high + low). Too wide ones cost more than too narrow ones forgo.
    """

    rounds: int = 10
    rounds_in_zones: int = 1
    pace: float = 0.45
    trust: float = 1.3
    prior_rides: float = 120
    memory: float = 10
    caution: float = 0.25


@dataclass(frozen=True)
class Brief:
    """What the learner is told. It works at one ``elasticity``, and ``today`` is (N, periods).

    ``plain`` is the price that would be best there if bikes never ran out, and ``margin`` how far
    that lies below the limit.
    """

    racks: Racks
    belief: Elasticity
    elasticity: float
    values: Values
    bands: tuple[int, ...]
    today: Matrix
    plain: float
    margin: float
    method: Method


class Reel(NamedTuple):
    """A tape, with what stays the same from round to round."""

    tape: Tape
    periods: NDArray[np.int64]
    charged: Matrix
    sensitivity: NDArray[np.float32]

    @classmethod
    def of(cls, rebuilt: Reconstruction, brief: Brief, tape: Tape) -> "Reel":
        periods = periods_of_days(brief.bands, rebuilt.calendar.midnight, rebuilt.calendar.days)
        each = sensitivities(rebuilt, tape.models, tape.above_base, brief.belief, brief.elasticity)
        return cls(
            tape, tape.of_its_hours(periods), tape.of_its_hours(rebuilt.charges.hourly), each
        )

    def worth_under(self, hourly: Matrix, brief: Brief, seed: int) -> Worth:
        changes, (member, ride), method = hourly - self.charged, brief.values, brief.method
        market = Market(hourly, changes, self.sensitivity, np.zeros(1, np.float32), True, _CLOSE)
        outlook = Outlook(member + ride, ride, method.trust, np.exp(-1 / method.memory))
        played = play(self.tape, brief.racks, market, seed)
        return worth_in(self.tape, brief.racks, market, played, outlook)


def runs_of(days: NDArray[np.int64]) -> list[range]:
    """Cut the usable days into a few runs of about a week or more, or none if they are too few."""
    if len(days) < _FEWEST_WORKING_DAYS:
        return []
    # Two weeks of weekdays span twelve days.
    span = days[-1] - days[0] + 1
    if span < FEWEST_DAYS - 2 or (span == len(days) and span < FEWEST_DAYS):
        return []
    parts = np.array_split(days, min(round(span / 7), _MOST_FOLDS))
    return [range(*pair) for pair in pairwise([*(part[0] for part in parts), days[-1] + 1])]


def learn_without(
    rebuilt: Reconstruction,
    brief: Brief,
    shapes: Sequence[Shape],
    runs: Sequence[range],
    seed: int,
    fold: range,
    monitor: Monitor,
) -> list[Matrix]:
    """Return for each shape the best prices, cell by cell, on all runs of days but one.

    Under a shape with zones, they are the best once all other prices keep to those zones.
    """
    random = np.random.default_rng([seed, fold.start, 1])
    others = [run for number, run in enumerate(runs) if number not in fold]
    low, high = shapes[0].low, shapes[0].high
    cut = max(float((rebuilt.charges.hourly.max(axis=0) - low.min(axis=1)).max()), 0)
    room, draws = Room(cut, brief.belief, brief.elasticity), []
    for draw, part in monitor.part(0, 0.3).each(range(tapes_for(rebuilt))):
        stock, reels = rebuilt.stock(fold.start + draw), []
        for run, piece in part.each(others):
            reels.append(Reel.of(rebuilt, brief, record_tape(rebuilt, stock, run, room, random)))
            piece.tick(1)
        draws.append(reels)
        del stock
    method, first = brief.method, int(random.integers(2**30))

    def step(prices: Matrix, done: int) -> tuple[Matrix, Matrix]:
        monitor.check()
        return _slope_and_bend(brief, draws[done % len(draws)], prices, first + done)

    free, course = np.full(low.shape, brief.plain), []
    for done in range(method.rounds):
        monitor.tick(0.3 + 0.7 * done / method.rounds)
        prices = np.clip(free, low, high)
        free = free + method.pace * (prices + np.divide(*step(prices, done)) - free)
        course.append(free)
    free = np.mean(course[method.rounds // 2 :], axis=0)

    def learned_in(shape: Shape) -> Matrix:
        best, zones = free, shape.zones_for(free)
        for done in range(method.rounds_in_zones * shape.pools):
            slope, bend = (
                shape.totals(part, zones) for part in step(shape.pooled(best, zones), done)
            )
            best = best + method.pace * slope / bend
        return best

    return [learned_in(shape) for shape in shapes]


def _slope_and_bend(
    brief: Brief, reels: Sequence[Reel], prices: Matrix, seed: int
) -> tuple[Matrix, Matrix]:
    """Return how revenue goes with each cell's price, with the pull towards the plain one."""
    pull = np.full(prices.T.shape, 2 * brief.method.prior_rides / brief.margin)
    slope, bend = pull * (brief.plain - prices.T), pull
    for reel in reels:
        worth = reel.worth_under(np.ascontiguousarray(prices.T)[reel.periods], brief, seed)
        by_period = np.eye(len(pull))[:, reel.periods]
        slope, bend = slope + by_period @ worth.slope, bend + by_period @ worth.bend
    return slope.T, bend.T
