"""From trips to a network that reproduces them.

With F_ij the trips per hour and τ_ij their mean time, B = Σ F_ij τ_ij bikes are riding. What
arrives at a station beyond what leaves it is what staff removed, and a deficit is what they
delivered. Trips show only the customers who found a bike, so F and the removals are divided by the
availability a, which solves a = X(y = 1, Z = B/a, K). At the base price the model then carries
exactly F.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..base.arrays import Matrix, Vector, frozen
from ..base.errors import InputError
from ..base.report import counted
from ..base.week import HOURS_PER_WEEK, hour_of_week
from ..core.network import Network
from ..core.solver import solve
from ..files.trip_log import TripLog

BORROWED_TRIPS = 3
"""The weight of the city's pattern in each hour of a station's week, in trips."""


def fit(log: TripLog, bikes: int, *, notes: Sequence[str] = (), **settings: Any) -> Network:
    """Return the network, with rates per hour, whose rides at the base price are those of a log.

    The log may be any part of a longer one. The network has the stations of ``log.connected()``,
    and ``settings`` are further arguments of `Network`, such as ``base_price``.
    """
    log = log.connected()
    hours = log.hours
    if hours <= 0:
        raise InputError(
            f"Only {counted(len(log), 'trip')} ran between stations that bikes can both reach and "
            "leave, and no two began at different times within a day. That is too little to "
            "measure a rate: use a longer period."
        )
    trips, ridden = log.route_counts, log.route_totals(of_durations=True)
    departures = trips.sum(axis=1)
    availability = _availability(len(log.ids), ridden.sum() / hours, bikes)
    stocked_hours = hours * availability
    surplus = (trips.sum(axis=0) - departures) / stocked_hours
    mean_ride = np.full_like(ridden, ridden.sum() / len(log))
    return Network(
        request_rates=departures / stocked_hours,
        routing=frozen(trips / departures[:, None]),
        ride_times=frozen(np.divide(ridden, trips, out=mean_ride, where=trips > 0)),
        bikes=bikes,
        demand_rule="route",
        ids=log.ids,
        removals=np.maximum(surplus, 0),
        deliveries=np.maximum(-surplus, 0),
        weekly_profile=weekly_profile(log),
        trip_counts=departures.astype(int),
        notes=(*notes, *_coverage_notes(log)),
        **settings,
    )


def weekly_profile(log: TripLog) -> Matrix:
    """Return each station's demand in each hour of the week, as a multiple of its mean.

    A station follows the city's pattern, and departs from it as far as its own trips bear out.
    An hour that the log does not cover takes after the same hour on the other days.
    """
    trips = np.zeros((len(log.ids), HOURS_PER_WEEK))
    for batch in log.batches():
        cells = batch.origins.astype(np.intp) * HOURS_PER_WEEK + hour_of_week(batch.starts)
        np.add.at(trips.reshape(-1), cells, 1.0)
    city = trips.sum(axis=0)
    by_day, hours_by_day = city.reshape(7, 24), log.coverage.reshape(7, 24)
    daily = _rates(by_day.sum(axis=0), hours_by_day.sum(axis=0), len(log) / log.hours)
    weekly = _rates(city, log.coverage, np.tile(daily, 7))
    expected = np.outer(trips.sum(axis=1), city / len(log))
    profile = weekly * (trips + BORROWED_TRIPS) / (expected + BORROWED_TRIPS)
    return profile / profile.mean(axis=1, keepdims=True)


def _rates(trips: Vector, hours: Vector, otherwise: Vector | float) -> Vector:
    """Return trips per hour. Where under an hour was seen, the rest runs at ``otherwise``."""
    unseen = np.maximum(1 - hours, 0)
    return (trips + unseen * otherwise) / (hours + unseen)


def _coverage_notes(log: TripLog) -> list[str]:
    unseen = np.count_nonzero(log.coverage == 0)
    if not unseen:
        return []
    return [
        f"The trips cover {HOURS_PER_WEEK - unseen} of the week's {HOURS_PER_WEEK} hours. Demand "
        "in the others is assumed to be like that of the hours seen, at the same time of day."
    ]


def _availability(stations: int, riding: float, bikes: int) -> float:
    """Return the availability, equal everywhere, at which ``riding`` bikes are out on average."""
    if bikes <= riding * (1 + 1e-6):
        raise InputError(
            f"A fleet of {counted(bikes, 'bike')} cannot make these trips, which keep "
            f"{riding:,.1f} riding on average.",
            f"Give the real fleet, which is at least {math.floor(riding) + 1:,}.",
            "bikes=, --bikes",
        )

    def excess(availability: float) -> float:
        return solve(np.ones(stations), riding / availability, bikes).throughput / availability - 1

    # Even when the fewest are parked, N stations share K − B bikes: a ≥ (K − B)/(K − B + N).
    lowest = (bikes - riding) / (bikes - riding + stations) / 2
    return 1.0 if excess(1) >= 0 else brentq(excess, lowest, 1, xtol=1e-15)
