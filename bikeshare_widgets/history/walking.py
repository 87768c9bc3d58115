"""The demand of each station's own customers, and how many of them walk on when it is empty.

While station j has a bike, parties leave it at the rate

    λ_j + Σ λ_i q(d_ij)

summed over the empty stations i whose nearest bike is at j. The fit is by the EM algorithm
(Dempster, Laird and Rubin 1977): each round splits every departure among its possible homes in
proportion to those terms, and then fits the rates λ, and q by maximum likelihood. Times are exact,
since a bike that comes to an empty station may leave within seconds.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.estimate import Estimate
from ..base.progress import Monitor
from ..tariffs.riders import MOST, MOST_WALKERS, NOBODY, SAN_FRANCISCO, USUAL_WALK, Walking
from .calendar import Calendar, Grid
from .detours import Detours
from .parties import Parties, left_behind
from .rates import RateFit
from .rides import Rides

_ROUNDS, _ROUNDS_IF_GIVEN = 12, 4
_STEPS_IN_A_ROUND = 3
_REACHES = SAN_FRANCISCO.reach * np.exp(np.linspace(-1.2, 2.0, 33))
_DOUBT_IN_REACH = 0.5
"""The standard deviation of the reach's logarithm about San Francisco's, before any evidence."""

_METRES_IN_A_BIN = 10
_METRES = np.append(np.arange(0.5, 100) * _METRES_IN_A_BIN, np.inf)
_SHAPES = np.array([Walking(1, reach).share(_METRES[:-1]) for reach in _REACHES])

_ERRORS = 2.6
"""Standard errors in a half-width. The rates are fitted too, which the error leaves out."""

_OF_THE_METHOD = 0.06
_TOO_UNSURE = 0.25
_FOUND_BY_IDS = 0.87
"""Bike ids blur the empty spells, and find this much of the walking in made-up towns."""

_WALK = f"would walk {USUAL_WALK} m for a bike"


class OwnDemand(NamedTuple):
    """The parties expected in each quarter, who walks, and the standard error of that share."""

    rates: Grid
    walking: Walking
    error: float


class Departures(NamedTuple):
    """The trips, and where and when they are looked at."""

    rides: Rides
    parties: Parties
    calendar: Calendar
    known: NDArray[np.bool_]


def fit_demand(
    seen: Departures, samples: Sequence[Detours], given: Walking | None, monitor: Monitor
) -> OwnDemand:
    """Fit the rates to the empty spells of a few samples, and the walking unless it is given."""
    split, known = _Split(seen, samples), seen.known
    walking, error = given or SAN_FRANCISCO, 0.0
    fit = RateFit(split.departures(), seen.calendar)
    rounds = _ROUNDS if given is None else _ROUNDS_IF_GIVEN
    for done in range(rounds + 1):
        monitor.tick(done / (rounds + 1))
        rates = fit.refit(split.exposure(walking))
        if done < rounds and walking.willing > 0:
            walking, error = split.improve(rates.ravel(), walking, measure=given is None)
            fit.count(split.departures())
    return OwnDemand(rates * known, walking, error)


class _Split:
    """The departures that may have been walks, in pairs with the homes that they may have had."""

    def __init__(self, seen: Departures, samples: Sequence[Detours]) -> None:
        rides, parties, calendar, known = seen
        self._known, self._weight = known, 1 / len(samples)
        cells, flat, quarters = rides.cells(calendar), known.ravel(), calendar.covered.size
        leads = (parties.rank == 0) & flat[cells]
        self._plain = np.bincount(cells[leads], minlength=known.size).astype(np.float32)
        pieces = Detours._make(map(np.concatenate, zip(*samples, strict=True)))
        sample = np.arange(len(samples)).repeat([len(each.home) for each in samples])

        # A walk can be seen only where both stations are known.
        there = pieces.cell + (pieces.target.astype(np.int64) - pieces.home) * quarters
        visible = (pieces.target >= 0) & flat[pieces.cell]
        visible[visible] = flat[there[visible]]
        self._cell, self._length = pieces.cell, pieces.quarters() * self._weight
        self._bin = np.where(visible, pieces.metres / _METRES_IN_A_BIN, 100).astype(np.int8)

        # The rest of a party that took the last bike are no parties of their own.
        trip = sample * rides.trips + pieces.taken
        paired = visible & (pieces.taken >= 0) & leads[pieces.taken]
        behind = np.unique(trip[paired & left_behind(rides, pieces.taken, pieces.emptier)])
        np.subtract.at(self._plain, cells[behind % rides.trips], self._weight)
        self._pairs = np.flatnonzero(paired & ~np.isin(trip, behind))
        trips, self._trip = np.unique(trip[self._pairs], return_inverse=True)
        self._left_at = cells[trips % rides.trips]
        self._walked = np.zeros(len(self._pairs))

    def exposure(self, walking: Walking) -> Grid:
        """Return the share of each quarter in which a customer would have been seen to ride."""
        unseen = self._length * (1 - walking.share(_METRES))[self._bin]
        share = 1 - np.bincount(self._cell, unseen, self._known.size).astype(np.float32)
        return np.maximum(share, 0).reshape(self._known.shape) * self._known

    def departures(self) -> Grid:
        """Return the parties that rode, by their homes."""
        counts, walked = self._plain.copy(), (self._weight * self._walked).astype(np.float32)
        np.add.at(counts, self._cell[self._pairs], walked)
        np.subtract.at(counts, self._left_at[self._trip], walked)
        return np.maximum(counts, 0).reshape(self._known.shape)

    def improve(
        self, rates: NDArray[np.float32], walking: Walking, *, measure: bool
    ) -> tuple[Walking, float]:
        """Split the departures again. If asked to ``measure``, return a likelier walking too."""
        coming, bins = rates[self._cell[self._pairs]], self._bin[self._pairs]
        own = rates[self._left_at] + 1e-9
        asked = np.bincount(self._bin, self._length * rates[self._cell], len(_METRES))
        for _ in range(_STEPS_IN_A_ROUND if measure else 1):
            inflow = coming * walking.share(_METRES)[bins]
            self._walked = inflow / (own + np.bincount(self._trip, inflow, len(own)))[self._trip]
            walks = self._weight * np.bincount(bins, self._walked, len(_METRES))
            if measure:
                walking = _likeliest(walks[:-1], asked[:-1])
        # Fisher's information on the logarithm of q, were the rates known.
        information = self._weight * np.sum(np.bincount(self._trip, self._walked) ** 2)
        return walking, float(walking.share() / np.sqrt(information + 1e-12))


def _likeliest(walks: NDArray, asked: NDArray) -> Walking:
    """Return the walking under which so many, of those who met an empty station, went so far."""
    willing = np.clip((walks.sum() + 0.01) / (_SHAPES @ asked + 0.02), 1e-3, 1)
    shares = willing[:, None] * _SHAPES
    prior = np.log(_REACHES / SAN_FRANCISCO.reach) ** 2 / (2 * _DOUBT_IN_REACH**2)
    best = (np.log(shares) @ walks - shares @ asked - prior).argmax()
    return Walking(float(willing[best]), float(_REACHES[best]))


class WalkingEstimate(NamedTuple):
    """The riders to go by, the ``share`` who walk, and ``others`` under which advice must gain."""

    walking: Walking
    share: Estimate
    sentence: str
    is_measured: bool = False
    others: tuple[Walking, ...] = ()


def stated(share: float) -> WalkingEstimate:
    who = f"{share:.0%} of riders" if share else "nobody"
    sentence = f"As given, {who} {_WALK}."
    return WalkingEstimate(
        Walking.of(share, SAN_FRANCISCO.reach), Estimate(share, share, share), sentence
    )


def assumed(because: str) -> WalkingEstimate:
    usual, fewest, most = (round(float(w.share()), 6) for w in (SAN_FRANCISCO, NOBODY, MOST))
    sentence = f"{because}, so it is assumed that {usual:.0%} {_WALK}, as in San Francisco."
    return WalkingEstimate(
        SAN_FRANCISCO, Estimate(usual, fewest, most), sentence, False, (NOBODY, MOST)
    )


def measured(found: OwnDemand, source: str) -> WalkingEstimate:
    """Return what readings or bike ids show, if that is anything."""
    half = float(np.hypot(_ERRORS * found.error, _OF_THE_METHOD))
    if half > _TOO_UNSURE:
        return assumed("Too few riders met an empty station to show how many walk on")
    walking, share = found.walking, float(found.walking.share())
    if source != "status":
        share = min(share / _FOUND_BY_IDS, MOST_WALKERS)
        walking = Walking.of(share, walking.reach)
    low, high = max(share - half, 0), min(share + half, 1)
    if source == "status":
        sentence = (
            f"The readings show that {share:.0%} of riders ({low:.0%} to {high:.0%}) {_WALK}."
        )
        return WalkingEstimate(walking, Estimate(share, low, high), sentence, True)
    # In San Francisco they have missed over half of it.
    high = max(high, min(high + 0.2, float(MOST.share())))
    sentence = f"The bike ids suggest that {share:.0%} of riders ({low:.0%} to {high:.0%}) {_WALK}."
    ends = tuple(Walking.of(min(end, MOST_WALKERS), walking.reach) for end in (low, high))
    return WalkingEstimate(walking, Estimate(share, low, high), sentence, True, ends)
