"""A month of customers: everyone who would ride at some price, whether or not a bike is there."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..base.arrays import Matrix, Vector
from .plan import Plan

DAY = 86_400

_GROUP_SIZES = (0.78, 0.14, 0.05, 0.03)
_METRES_PER_SECOND = 3.2


class Wishes(NamedTuple):
    """One entry for each customer, in order of time. Times are seconds from a Monday's midnight.

    A customer comes if the price leaves a share of today's demand above their ``reluctance``.
    ``luck`` is a uniform number, with which they pick a bike and perhaps break it, and ``legs``
    another, which says how they take a walk.
    """

    start: NDArray[np.int64]
    end: NDArray[np.int64]
    origin: NDArray[np.int64]
    destination: NDArray[np.int64]
    reluctance: Vector
    member: NDArray[np.bool_]
    luck: Vector
    legs: Vector


class _Errand(NamedTuple):
    """One reason to ride: from where to where, at what hour, and its share of a day's rides."""

    sources: Vector
    targets: Vector
    hour: float
    spread: float
    on_weekdays: float
    at_weekends: float
    members: float


def draw_wishes(
    plan: Plan, customers: float, most: float, days: int, lively: bool, random: np.random.Generator
) -> Wishes:
    """Draw ``most`` times today's customers.

    A ``lively`` town has groups, and stations' good and bad days.
    """
    size = len(plan.docks)
    anywhere = (plan.homes + plan.jobs + plan.sights) / 3
    errands = (
        _Errand(plan.homes, plan.jobs, 8.2, 0.85, 0.35, 0.02, 0.85),
        _Errand(plan.jobs, plan.homes, 17.5, 1.15, 0.35, 0.03, 0.85),
        _Errand(anywhere, anywhere, 14.0, 4.2, 0.24, 0.30, 0.6),
        _Errand(anywhere, plan.sights, 12.5, 2.0, 0.03, 0.20, 0.3),
        _Errand(plan.sights, plan.homes, 18.0, 2.8, 0.03, 0.20, 0.3),
    )
    weather = _weather(days, random)
    moods = random.gamma(9, 1 / 9, (days, size)) if lively else np.ones((days, size))
    sizes = np.array(_GROUP_SIZES if lively else (1.0,))
    parties = most * customers * size / (sizes @ np.arange(1, len(sizes) + 1))
    weekend = np.arange(days) % 7 >= 5
    drawn = []
    for errand in errands:
        daily = parties * np.where(weekend, errand.at_weekends, errand.on_weekdays)
        counts = random.poisson(weather.max() * daily[:, None] * moods * errand.sources)
        day, origin = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), size)
        hour = 24 * day + random.normal(errand.hour, errand.spread, len(day)) % 24
        come = random.uniform(0, weather.max(), len(day)) < weather[hour.astype(int)]
        hour, origin = hour[come], origin[come]
        destination = _destinations(plan, errand.targets, origin, random)
        drawn.append((hour, origin, destination, random.random(len(hour)) < errand.members))
    hour, origin, destination, member = map(np.concatenate, zip(*drawn, strict=True))

    metres = 1.3 * plan.distances[origin, destination]
    seconds = np.where(metres > 0, 120 + metres / _METRES_PER_SECOND, 1500)
    seconds *= random.lognormal(0, 0.3, len(hour))
    reluctance = random.uniform(0, most, len(hour))
    party = np.repeat(np.arange(len(hour)), 1 + random.choice(len(sizes), len(hour), p=sizes))
    start = (3600 * hour[party] + random.uniform(0, 50, len(party))).astype(np.int64)
    end = start + 61 + (seconds[party] + random.uniform(0, 40, len(party))).astype(np.int64)
    order = np.argsort(start, kind="stable")
    order = order[start[order] < days * DAY]
    party, luck = party[order], random.random(len(order))
    route, legs = (origin[party], destination[party]), random.random(len(hour))[party]
    return Wishes(start[order], end[order], *route, reluctance[party], member[party], luck, legs)


def _weather(days: int, random: np.random.Generator) -> Vector:
    """Return each hour's demand against a fine day's: cool days, and showers of a few hours."""
    weather = random.lognormal(0, 0.13, days).repeat(24)
    for day in np.flatnonzero(random.random(days) < 0.3):
        first = 24 * day + random.integers(5, 20)
        weather[first : first + random.integers(2, 9)] *= random.uniform(0.25, 0.6)
    return weather


def _destinations(
    plan: Plan, targets: Vector, origins: NDArray[np.int64], random: np.random.Generator
) -> NDArray[np.int64]:
    """Draw where rides go: to what attracts them, nearby, but seldom back to the same station."""
    pull: Matrix = targets * np.exp(-plan.distances / 1500)
    pull[np.diag_indices_from(pull)] *= 0.25
    ladder = (pull / pull.sum(axis=1, keepdims=True)).cumsum()
    found = ladder.searchsorted(origins + random.random(len(origins))) - origins * len(pull)
    return np.clip(found, 0, len(pull) - 1)
