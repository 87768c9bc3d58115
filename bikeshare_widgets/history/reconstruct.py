"""From a calibration to its history."""

from collections.abc import Iterable
from threading import Event

import numpy as np
from numpy.typing import NDArray

from ..base import checks
from ..base.errors import InputError
from ..base.progress import Monitor, Progress
from ..base.report import listed
from ..calibration.result import Calibration
from ..core.station_checks import texts
from ..files.snapshot import UNLIMITED_DOCKS
from ..files.trip_log import TripLog
from .calendar import Calendar
from .closures import closed_quarters
from .doubts import has_gaps_in_ids
from .from_bikes import BikeSampler
from .from_status import jumps_from_status
from .from_trips import Returns, TripSampler
from .parties import Parties, find_parties
from .past import Past
from .rates import RateFit
from .result import SOURCES, History
from .rides import Rides, rides_of
from .sampling import Sampler, SamplerFor, draw_accounts
from .service import Service
from .stock import follow, mean_by_quarter, took_the_last_bike
from .timeline import Timeline, timeline_of

MAX_TRIPS = 10_000_000
MAX_STATION_DAYS = 400_000
ASSUMED_DOCKS = 20

_AIMS = (0.35, 0.5)
_FITS = {"status": 5, "bikes": 2, "trips": 2}


def reconstruct(
    calibration: Calibration,
    *,
    source: str | None = None,
    paying: str | Iterable[str] | None = None,
    seed: int = 1,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> History:
    """Rebuild each station's stock through time, the staff's moves and the rides that were lost.

    Parameters
    ----------
    calibration : Calibration
        What `calibrate` returned.
    source : "status", "bikes" or "trips"
        The evidence to use. By default the first of these that the files have.
    paying : rider types
        Those that pay for each ride, such as ``"casual"``. By default everyone does.
    seed : int
        The times of the staff's moves are drawn. The same seed gives the same result.
    progress, cancel
        As in `optimize`, but ``cancel`` raises `Cancelled`.
    """
    if not isinstance(calibration, Calibration):
        raise InputError(
            f"A history is rebuilt from trips, which a {type(calibration).__name__} does not have. "
            "Give what calibrate(...) returns."
        )
    trips, monitor = calibration.trips, Monitor(progress, cancel)
    source, types = _source(calibration, source), _paying_types(trips, paying)
    random = np.random.default_rng(checks.whole_number(seed, "The seed", 0))
    monitor.tick(0)
    calendar = Calendar.of(trips)
    _check_size(trips, calendar)
    rides = rides_of(trips, calibration.dropped_rides, calendar, with_bikes=source == "bikes")
    timeline = timeline_of(rides, len(trips.ids), calendar)
    parties = find_parties(rides, timeline)
    monitor.tick(0.1)

    if source == "status":
        assert calibration.status is not None
        status, part = calibration.status, monitor.part(0.1, 0.5)
        jumps, known = jumps_from_status(timeline, status, calendar, random, part)
    else:
        known = ~closed_quarters(timeline, calendar)
    known &= calendar.covered
    departures = np.bincount(rides.cells(calendar)[parties.rank == 0], minlength=known.size)
    demand = RateFit(departures.reshape(known.shape).astype(np.float32) * known, calendar)
    del departures
    if source == "status":
        stock = follow(timeline, jumps)
        accounts, stocked = [jumps], mean_by_quarter(stock, stock.level > 0, calendar.days) * known
    else:
        samplers = _samplers(calibration, source, rides, parties, calendar, known)
        part = monitor.part(0.1, 0.85)
        accounts, stocked = draw_accounts(timeline, samplers, demand, known, random, part)
        stock = follow(timeline, accounts[0])
    for _ in range(_FITS[source]):
        rates = demand.refit(stocked)
        monitor.tick(0.9)

    pays = np.ones(len(trips), bool)
    if types is not None and trips.riders is not None:
        pays = np.isin(trips.riders, [trips.rider_types.index(name) for name in types])
    docks = calibration.network.docks
    if docks is None:
        docks = np.maximum(np.maximum.reduceat(stock.level, stock.firsts[:-1]), ASSUMED_DOCKS)
    another = parties.chance_of_another(took_the_last_bike(stock, len(trips)))
    found = tuple(accounts), known, rates * known, another, docks.astype(np.int64), pays
    history = History(calibration, source, types, Past(calendar, rides, parties, timeline, *found))
    monitor.tick(1)
    return history


def _samplers(
    calibration: Calibration,
    source: str,
    rides: Rides,
    parties: Parties,
    calendar: Calendar,
    known: NDArray[np.bool_],
) -> SamplerFor:
    """Return what draws a district's jumps, from bike ids or from the timing of trips."""
    network = calibration.network
    unknown = network.bikes if source == "bikes" else ASSUMED_DOCKS
    docks = np.full(len(known), unknown) if network.docks is None else network.docks
    # A virtual station has no limit, but crews stock it like any other.
    assumed = (docks >= UNLIMITED_DOCKS) | (network.docks is None)
    if source == "trips":
        docks = np.where(assumed, ASSUMED_DOCKS, docks)
    aim = float(np.clip(network.bikes / docks.sum(), *_AIMS))

    def sampler_for(part: Timeline, stations: range) -> Sampler:
        rows = slice(stations.start, stations.stop)
        if source == "bikes":
            return BikeSampler(part, rides, stations.start, docks[rows])
        returns = Returns(part, parties, calendar, known[rows])
        return TripSampler(part, returns, Service(docks[rows], assumed[rows], aim))

    return sampler_for


def _source(calibration: Calibration, wanted: str | None) -> str:
    at_hand = {"status": calibration.status, "bikes": calibration.trips.bikes, "trips": True}
    possible = [source for source in SOURCES if at_hand[source] is not None]
    if wanted is None:
        patchy = possible[0] == "bikes" and has_gaps_in_ids(calibration.trips)
        return "trips" if patchy else possible[0]
    if checks.choice(wanted, "The source", SOURCES) not in possible:
        remedy = {
            "status": "Give a status history (status=, --status)",
            "bikes": 'Name the column of bike ids (columns=, --column bike="…")',
        }
        raise InputError(
            f"The files have no {SOURCES[wanted]}. {remedy[wanted]}, or use the "
            f"{SOURCES[possible[0]]}."
        )
    return wanted


def _paying_types(trips: TripLog, paying: str | Iterable[str] | None) -> tuple[str, ...] | None:
    """Return the types that a user names, as the files spell them."""
    if paying is None:
        return None
    names = texts([paying] if isinstance(paying, str) else paying, "The paying rider types")
    if trips.riders is None:
        raise InputError(
            "The trips have no column of rider types, such as member_casual. Name it (columns=, "
            '--column rider="…"), or let every rider pay.'
        )
    types = {name.casefold(): name for name in trips.rider_types}
    unknown = [name for name in names if name.strip().casefold() not in types]
    if unknown or not names:
        raise InputError(
            f"No rider has the type {listed(unknown) or 'given'}. Choose from "
            f"{listed(trips.rider_types, 12)}."
        )
    return tuple(dict.fromkeys(types[name.strip().casefold()] for name in names))


def _check_size(trips: TripLog, calendar: Calendar) -> None:
    station_days = len(trips.ids) * calendar.days
    if len(trips) > MAX_TRIPS or station_days > MAX_STATION_DAYS:
        raise InputError(
            f"The {len(trips):,} trips span {calendar.days:,} days at {len(trips.ids):,} stations. "
            f"A history takes up to {MAX_TRIPS:,} trips, and {MAX_STATION_DAYS:,} stations times "
            "days. Choose a shorter period (first_day=, last_day=, --first-day, --last-day)."
        )
