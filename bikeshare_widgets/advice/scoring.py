"""What prices change, against a placebo.

The staff's jumps fit the recorded rides exactly, so any other set of riders does worse, whatever
the price. The placebo keeps today's price, but drops a share |s − 1| / 2 of the requests and adds
as many: the same disturbance, with a true gain of 0. A change is the prices' figure less the
placebo's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Vector
from ..base.compiled import compiled
from ..base.errors import InputError
from ..base.progress import Monitor
from ..core.prices import Prices
from ..core.tariff import Tariff
from ..history.past import Past
from ..pricing.fares import fares_of
from .market import Market
from .playing import LOST, RODE, Racks, play
from .tape import Tape, record_tape

REVENUE, RIDES, LOST_RIDES = range(3)
MOST_DEMAND = 6

_EVENTS = 1e7
_FEWEST_PLAYS, _MOST_PLAYS = 2, 12
_TRIPS_ON_TAPES = 600_000


class Offer(NamedTuple):
    """A market, and the prices that hold on each of some runs of days."""

    market: Market
    prices: Sequence[tuple[range, Prices | Tariff]]

    def extra(self, stations: int) -> float:
        """Return how many extra requests the prices and their placebo need for each other one."""
        today, most = self.market.base.matrix(stations), 0.0
        for _, prices in self.prices:
            if isinstance(prices, Tariff):
                ends = [pick(prices.by_period, axis=1)[:, None] for pick in (np.min, np.max)]
            else:
                ends = [prices.matrix(stations)] * 2
            cheapest, dearest = (self.market.shares(fares, today) for fares in ends)
            most = max(most, cheapest.max() - 1, (1 - dearest.min()) / 2)
        if most > MOST_DEMAND - 1:
            raise InputError(
                f"The lowest price would bring {most + 1:.3g} times today's demand, and a replay "
                f"takes up to {MOST_DEMAND} times. Raise it, or lower the elasticity."
            )
        return float(most)


@dataclass(frozen=True)
class Score:
    """Revenue, rides and lost rides for each day and station: (3, days, N).

    ``today`` is the history, and ``change`` what the prices add to it. ``direct`` is what they
    would add if no station's stock changed. ``shaken`` has the same for a demand that rises by |s −
    1|.
    """

    today: NDArray[np.float64]
    change: NDArray[np.float64]
    direct: NDArray[np.float64]
    shaken: NDArray[np.float64]

    @classmethod
    def mean_of(cls, scores: Sequence["Score"]) -> "Score":
        parts = zip(*(vars(score).values() for score in scores), strict=True)
        return cls(*(np.mean(part, axis=0) for part in parts))


def tapes_for(past: Past) -> int:
    """Return how many tapes to draw: a small city's chance needs more averaging."""
    return int(np.clip(_TRIPS_ON_TAPES // past.rides.trips, 1, 4))


def score_offers(
    past: Past, racks: Racks, offers: Sequence[Offer], seed: int, draws: range, monitor: Monitor
) -> list[Score]:
    """Score each offer on the whole history. The first two are played most often."""
    stations, days = len(past.docks), range(past.calendar.days)
    random = np.random.default_rng([seed, draws.start])
    extra = max(offer.extra(stations) for offer in offers)
    tape = record_tape(past, past.stock(draws.start), days, extra, random)
    plays = int(np.clip(_EVENTS / len(tape.events), _FEWEST_PLAYS, _MOST_PLAYS))
    seeds = random.integers(2**31, size=plays).tolist()
    [today] = play(tape, racks, np.zeros(len(tape.day), np.int32), np.ones(1), np.zeros(1), [0])
    return [
        _score(
            tape,
            today.fates,
            racks,
            offer,
            len(days),
            seeds if number < 2 else seeds[: plays // 2],
            part,
        )
        for number, (offer, part) in enumerate(monitor.each(offers))
    ]


def _score(
    tape: Tape,
    fates: NDArray[np.int8],
    racks: Racks,
    offer: Offer,
    days: int,
    seeds: Sequence[int],
    monitor: Monitor,
) -> Score:
    market, stations = offer.market, len(tape.stock)
    ride = tape.origin, tape.destination, tape.hour_of_week
    today = fares_of(market.base, stations, *ride)
    fares = today.copy()
    for run, prices in offer.prices:
        held = slice(*tape.day.searchsorted([run.start, run.stop]))
        fares[held] = fares_of(prices, stations, *(column[held] for column in ride))
    shares = market.shares(fares, today, tape.pays)
    earns, earned = (market.income(charged, today, tape.pays) for charged in (fares, today))
    del fares, today
    cells, swapped = np.arange(len(shares), dtype=np.int32), np.abs(shares - 1) / 2

    def totals(fates: NDArray[np.int8], income: Vector, weights: Vector | None = None) -> NDArray:
        monitor.check()
        sums = np.zeros((3, days, stations))
        _add_up(sums, fates, tape.day, tape.origin, income, weights)
        return sums

    def played(keep: Vector, add: Vector, income: Vector) -> NDArray:
        plays = play(tape, racks, cells, keep, add, seeds)
        return np.mean([totals(each.fates, income) for each in plays], axis=0)

    change = played(shares, shares - 1, earns) - played(1 - swapped, swapped, earned)
    history = totals(fates, earned)
    direct = totals(fates, earns, shares) - history
    monitor.tick(1)
    return Score(history, change, direct, totals(fates, earned, 2 * swapped))


@compiled
def _add_up(
    sums: NDArray[np.float64],
    fates: NDArray[np.int8],
    days: NDArray[np.int16],
    origins: NDArray[np.int16],
    income: Vector,
    weights: Vector | None,
) -> None:
    for request in range(len(fates)):
        day, station = days[request], origins[request]
        weight = 1.0 if weights is None else weights[request]
        rode = weight * (fates[request] >= RODE)
        sums[REVENUE, day, station] += rode * income[request]
        sums[RIDES, day, station] += rode
        sums[LOST_RIDES, day, station] += weight * (fates[request] == LOST)
