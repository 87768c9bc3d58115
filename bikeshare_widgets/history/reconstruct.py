"""From a calibration to its history."""

from collections.abc import Iterable
from dataclasses import replace
from threading import Event
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..base import checks
from ..base.errors import InputError, Message
from ..base.progress import Monitor, Progress
from ..calibration.billing import bills_for
from ..calibration.result import Calibration
from ..files.snapshot import UNLIMITED_DOCKS
from ..files.trip_log import TripLog
from ..tariffs.riders import FARTHEST_WALK, MOST_WALKERS, NOBODY
from .calendar import QUARTER, Calendar
from .charges import charges_for
from .detours import paths_of
from .docks import working_docks
from .evidence import SOURCES, Evidence, choose_evidence
from .from_bikes import BikeSampler
from .from_trips import Returns, TripSampler
from .parties import Parties, find_parties
from .rates import RateFit
from .rebuilt import Reconstruction
from .result import History
from .rides import Rides
from .sampling import Sampler, SamplerFor, draw_samples
from .service import Service
from .stock import follow, took_the_last_bike
from .timeline import Timeline
from .walking import WalkingEstimate, assumed, measured, stated

MAX_TRIPS = 10_000_000
MAX_STATION_DAYS = 400_000
ASSUMED_DOCKS = 20

_AIMS = (0.35, 0.5)


def reconstruct(
    calibration: Calibration,
    *,
    source: str | None = None,
    paying: str | Iterable[str] | None = None,
    walking: float | None = None,
    charged: Any = None,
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
        The best evidence to use. By default the first of these that the files have. Where it does
        not follow the trips, the next is used.
    paying : rider types
        Those that pay for each ride, such as ``"casual"``. By default everyone does, or under
        ``fares`` those with an unlock fee. The others ignore the price.
    walking : number
        The share of riders who would walk 250 m for a bike. By default it is measured, or assumed
        where the evidence cannot show it. 0 means that nobody walks.
    charged : Prices, Tariff, trial, the path of a saved one, or a dict of those by first day
        What the trips were made under, if not the base price. A log of live prices, as a path or a
        DataFrame, may be given alone or among those.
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
    source = _source(calibration, source)
    bills = bills_for(trips, calibration.pricing.fares or calibration.network, paying)
    network = calibration.network
    if calibration.pricing.fares and bills.base != network.base_price:
        network = network.replace(base_price=bills.base, limit_price=bills.base + bills.mean_fare)
    if walking is not None:
        walking = checks.within(walking, "The share who walk", 0, MOST_WALKERS)
    random = np.random.default_rng(checks.whole_number(seed, "The seed", 0))
    monitor.tick(0)
    calendar = Calendar.of(trips)
    _check_size(trips, calendar)
    charges = charges_for(
        charged, network, calendar, calibration.clock, bills.mean_fare - bills.base
    )
    evidence, rides, timeline, samples = choose_evidence(
        calibration, source, calendar, random, monitor.part(0, 0.2)
    )
    parties, known = find_parties(rides, timeline), np.zeros_like(evidence.known)
    for (kind, where), part in monitor.part(0.2, 0.7).each([*evidence.by_source.items()]):
        known |= where
        if kind != "status":
            departures = np.bincount(rides.cells(calendar)[parties.rank == 0], minlength=known.size)
            fit = RateFit(departures.reshape(known.shape).astype(np.float32) * known, calendar)
            del departures
            samplers = _samplers(calibration, kind, rides, parties, calendar, known)
            samples = draw_samples(timeline, samplers, fit, samples, where, known, random, part)
            del fit

    stock, docks = follow(timeline, samples[0]), network.docks
    if docks is None:
        docks = np.maximum(np.maximum.reduceat(stock.level, stock.firsts[:-1]), ASSUMED_DOCKS)
    another = parties.chance_of_another(took_the_last_bike(stock, len(trips)))
    read = evidence.by_source.get("status", np.zeros_like(known))
    paths = onward = paths_of(network, trips)
    if network.coordinates is not None:  # A rider must dock, however far away.
        onward = paths._replace(metres=np.nan_to_num(paths.metres, posinf=FARTHEST_WALK))
    unfitted = np.empty((0, 0, 0), np.float32)
    rebuilt = Reconstruction(
        calendar=calendar,
        rides=rides,
        parties=parties,
        timeline=timeline,
        samples=tuple(samples),
        known=known,
        chance_of_another=another,
        docks=docks.astype(np.int64),
        working=working_docks(docks.astype(np.int64), calibration.status, read, calendar),
        paths=paths,
        onward=onward,
        bills=bills,
        charges=charges,
        rates=unfitted,
        walking=NOBODY,
        arrivals=unfitted,
    ).with_arrivals(monitor.part(0.7, 0.77))
    rebuilt, walkers = _with_demand(
        rebuilt, calibration, evidence, walking, monitor.part(0.77, 0.95)
    )
    history = History(calibration, network, evidence, rebuilt, walkers)
    monitor.tick(1)
    return history


def _with_demand(
    rebuilt: Reconstruction,
    calibration: Calibration,
    evidence: Evidence,
    share: float | None,
    monitor: Monitor,
) -> tuple[Reconstruction, WalkingEstimate]:
    """Fit the rates, and measure the walking if it is not given and the evidence can show it."""
    status, sources = calibration.status, list(evidence.by_source)
    if not rebuilt.rides.are_linked():
        sources = [source for source in sources if source != "trips"]
    if share is not None:
        walkers = stated(share)
    elif calibration.network.coordinates is None:
        walkers = assumed(
            "Without the stations' coordinates, walking cannot be measured and neighbours are "
            "guessed from short rides"
        )
        sentence = Message(walkers.sentence, "A station file gives them.", "stations=, --stations")
        walkers = walkers._replace(sentence=sentence)
    elif not sources:
        walkers = assumed("Trips alone cannot show who walks on from an empty station")
    elif calibration.time_step >= QUARTER or ("status" in sources and status and status.averaged):
        walkers = assumed("The times are too coarse to show who walks on from an empty station")
    else:
        seen = np.zeros_like(rebuilt.known)
        for source, part in monitor.part(0, 0.7).each(sources):
            seen |= evidence.by_source[source]
            found = replace(rebuilt, known=seen).demand(None, part)
            if (walkers := measured(found, source)).is_measured:
                break
        if walkers.walking == found.walking and np.array_equal(seen, rebuilt.known):
            return replace(rebuilt, rates=found.rates, walking=found.walking), walkers
    return rebuilt.if_walking(walkers.walking, monitor.part(0.7, 1)), walkers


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
        return TripSampler(part, rides, returns, Service(docks[rows], assumed[rows], aim))

    return sampler_for


def _source(calibration: Calibration, wanted: str | None) -> str:
    at_hand = {"status": calibration.status, "bikes": calibration.trips.bikes, "trips": True}
    possible = [source for source in SOURCES if at_hand[source] is not None]
    if wanted is None:
        return possible[0]
    if checks.choice(wanted, "The source", SOURCES) not in possible:
        remedy, options = {
            "status": ("give a status history", "status=, --status"),
            "bikes": ("name the column of bike ids", 'columns=, --column bike="…"'),
        }[wanted]
        way_out = f"Use the {SOURCES[possible[0]]}, or {remedy}."
        raise InputError(f"The files have no {SOURCES[wanted]}.", way_out, options)
    return wanted


def _check_size(trips: TripLog, calendar: Calendar) -> None:
    station_days = len(trips.ids) * calendar.days
    if len(trips) > MAX_TRIPS or station_days > MAX_STATION_DAYS:
        raise InputError(
            f"The {len(trips):,} trips span {calendar.days:,} days at {len(trips.ids):,} "
            f"stations. A history takes up to {MAX_TRIPS:,} trips, and {MAX_STATION_DAYS:,} "
            "stations times days.",
            "Choose a shorter period.",
            "first_day=, last_day=, --first-day, --last-day",
        )
