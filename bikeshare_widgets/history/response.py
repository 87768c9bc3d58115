"""How riders took a trial's prices: the elasticity.

A plain comparison of dear and cheap days misleads twice. A rider who walks to the cheap zone is not
lost to the city, and an empty station hides demand. So parties' departures are fitted over the time
with a bike, with a slope for the station's own price and others for what walking does to it.

Those other regressors are worked out by the riders' own rule, from each hour's prices and empty
stations. Their slopes are free, and they come for two lengths of walk, so the rule need only be
roughly right. It needs an elasticity itself, so the fit is made twice.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaincinv

from ..base.arrays import Matrix
from ..base.compiled import compiled
from ..base.estimate import Estimate
from ..tariffs.riders import SAN_FRANCISCO, Paths
from .calendar import HOUR
from .rates import kinds_by_tide
from .rebuilt import Reconstruction
from .regression import first_slope
from .tally import Hours

FEWEST_PARTIES = 30
OF_THE_METHOD = 0.04
"""Walkers are allowed for only roughly, which may leave this share of the elasticity in error."""

_GUESSES = (0.3, 3)
_KINDS_OF_WALKER, _FARTHER, _FEW_WALKERS = 12, 2.5, 0.1
_LEAST_DEMAND = 0.05


@dataclass(frozen=True)
class Swings:
    """A trial on a history's days: what each station adds to its price, and its zone: (days, N).

    ``fare`` is the whole fare in force, as riders feel it.
    """

    changes: Matrix
    zones: NDArray[np.int64]
    fare: float

    @classmethod
    def on(
        cls, rebuilt: Reconstruction, hours: Hours, changes: Matrix, zones: NDArray[np.int64]
    ) -> "Swings":
        """Return some changes on the days that have rides."""
        return cls(
            changes * (hours.rides.sum(axis=(0, 2)) > 0)[:, None], zones, rebuilt.fare_in_force()
        )

    @property
    def size(self) -> float:
        """The typical change, as a share of the fare."""
        return float(np.sqrt(np.mean(self.changes[self.changes != 0] ** 2)) / self.fare)


def parties_by_hour(rebuilt: Reconstruction, riders: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Count the parties among some trips, where the stock is known: (N, days, 24)."""
    cells = rebuilt.rides.cells(rebuilt.calendar)[riders & (rebuilt.parties.rank == 0)]
    counts = np.bincount(
        cells[rebuilt.known.ravel()[cells]] // 4, minlength=rebuilt.known.size // 4
    )
    return counts.reshape(*rebuilt.known.shape[:2], 24).astype(np.float32)


class Response(NamedTuple):
    """In each row of ``points``, a zone's day: its change in price and in demand, as shares."""

    elasticity: Estimate
    points: Matrix


def response_to(
    swings: Swings, rebuilt: Reconstruction, hours: Hours, riders: NDArray[np.bool_]
) -> Response | None:
    """Return how some trips' riders took the swings, or None if too few rode to show it."""
    days = np.flatnonzero(swings.changes.any(axis=1))
    counts = parties_by_hour(rebuilt, riders)[:, days]
    if counts.sum() < FEWEST_PARTIES:
        return None
    known, empty = hours.known[:, days], hours.empty[:, days]
    exposure = np.maximum(known - empty, np.float32(1 / HOUR) * counts)
    price, real = (
        (changes[days].T / swings.fare).astype(np.float32)[:, :, None] * np.ones(24, np.float32)
        for changes in (swings.changes, rebuilt.charges.swings)
    )
    # A plan may be rehearsed on the days of a real trial.
    besides = [real] if real.any() and not np.array_equal(real, price) else []
    kinds = kinds_by_tide(hours.rides.sum(axis=0), rebuilt.calendar.kinds)[days]
    clusters = np.arange(len(days)) * (swings.zones.max() + 2) + swings.zones[days].T + 1
    by_kind, rates = np.eye(2, dtype=np.float32)[:, kinds], rebuilt.rates[:, days]
    usual = by_kind @ rates.reshape(*known.shape, 4).sum(axis=3) / np.maximum(by_kind @ known, 1e-6)
    usual = (usual + _LEAST_DEMAND * usual.mean())[:, kinds]
    stocked, ends = np.where(known > 0, 1 - empty / np.maximum(known, 1e-6), 0), np.ones(3)
    for _ in ("guessed", "refined"):
        walks = _walking_terms(rebuilt, price, float(np.clip(ends[0], *_GUESSES)), usual, stocked)
        regressors = np.array([price, *walks, *besides], np.float32)
        if (slope := first_slope(counts, exposure, regressors, kinds, clusters)) is None:
            return None
        # Demand of 1 − e·x against 1 + e·x has the slope artanh(e·x) / x in its logarithm.
        half = np.hypot(slope.half_width, OF_THE_METHOD * slope.value)
        ends = -slope.value + half * np.array([0, -1, 1])
        ends = np.tanh(ends * swings.size) / swings.size
    assert slope is not None
    unswung = slope.fitted * np.exp(-slope.value * price) * np.cosh(slope.value * swings.size)
    seen, expected, changes = (
        np.bincount(clusters.ravel(), grid.sum(axis=2).ravel())
        for grid in (counts, unswung, unswung * price)
    )
    points = np.column_stack([changes, seen - expected]) / np.maximum(expected, 1)[:, None]
    return Response(Estimate(*ends.tolist()), points[expected >= 1])


def _walking_terms(
    rebuilt: Reconstruction, price: NDArray, elasticity: float, usual: NDArray, stocked: NDArray
) -> list[NDArray]:
    """Return what walking from empty stations, and to cheaper ones, does to the log of a rate."""
    willing, reach = rebuilt.walking if rebuilt.walking.share() > _FEW_WALKERS else SAN_FRANCISCO
    shares = np.maximum(1 - elasticity * price[:, :, 0], 0.1)
    costs = gammaincinv(2, (np.arange(_KINDS_OF_WALKER) + 0.5) / _KINDS_OF_WALKER) / (2 * reach)

    def term(costs: NDArray, shops: bool) -> NDArray:
        rates = _walkers(rebuilt.paths, costs, shares, usual, stocked, shops)
        return np.log(1.01 - willing + willing * rates / (usual * shares[:, :, None]))

    sent = term(costs, False)
    far = term(costs / _FARTHER, True) - term(costs / _FARTHER, False)
    return [sent, sent * price, term(costs, True) - sent, far]


def _walkers(
    paths: Paths, costs: NDArray, shares: NDArray, usual: NDArray, stocked: NDArray, shops: bool
) -> NDArray[np.float32]:
    """Return the rate at which those who are willing to walk take a bike, while there is one."""
    stations = np.column_stack([np.arange(len(usual)), paths.stations])
    metres = np.column_stack([np.zeros(len(usual)), paths.metres])
    rates, left = np.zeros(usual.shape, np.float32), np.zeros(24, np.float32)
    surplus = np.zeros(stations.shape[1])
    _walk(stations, metres, costs, shares, usual, stocked, shops, left, surplus, rates)
    return rates


@compiled
def _walk(
    stations: NDArray,
    metres: NDArray,
    costs: NDArray,
    shares: NDArray,
    usual: NDArray,
    stocked: NDArray,
    shops: bool,
    left: NDArray[np.float32],
    surplus: NDArray,
    rates: NDArray[np.float32],
) -> None:
    """Send each home's riders to its ``stations`` in turn: the nearest first, or the best buy."""
    for home in range(len(usual)):
        for day in range(usual.shape[1]):
            for cost in costs:
                for way in range(len(surplus)):
                    surplus[way] = shares[stations[home, way], day] - cost * metres[home, way]
                for hour in range(24):
                    left[hour] = usual[home, day, hour] / len(costs)
                for nearest in range(len(surplus)):
                    way, searching = 0 if shops else nearest, False
                    for other in range(len(surplus) if shops else 0):
                        way = other if surplus[other] > surplus[way] else way
                    station, share = stations[home, way], np.float32(max(surplus[way], 0))
                    for hour in range(24):
                        rates[station, day, hour] += left[hour] * share
                        left[hour] *= 1 - stocked[station, day, hour]
                        searching |= left[hour] > 0
                    surplus[way] = 0
                    if not searching or (shops and not share):
                        break
