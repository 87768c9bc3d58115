"""From price lists and settings to finished simulations: size the work, set it up and play it."""

from collections.abc import Sequence
from functools import reduce
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ..base.errors import InputError
from ..base.parallel import cores, run_batches
from ..base.progress import Monitor
from ..core.outcome import Outcome, evaluate
from .docks import docks_of
from .records import Tally
from .result import Simulation
from .routes import common_routes, highest_demand, stock_table
from .settings import Settings

if TYPE_CHECKING:
    from ..files.trip_log import TripLog
    from .experiment import Experiment

MAX_EVENTS = 10**11
MAX_EVENTS_WITH_EXECUTOR = 10**12
MAX_STATIONS_TIMES_REPLICATIONS = 2_000_000
STOCK_TIMES = 361

_EVENTS_PER_BATCH = 10**8
_MOST_BATCHES = 256
_SETTING_UP = 0.05


def run(
    outcomes: Sequence[Outcome], settings: Settings, trips: "TripLog | None" = None
) -> list[Simulation]:
    """Simulate each outcome's network and prices on the same requests, drawn or recorded.

    The last outcome's network is today's: it gives the weekly profile and the base start.
    """
    events = settings.replications * events_per_replication(outcomes, settings)
    _check_size(events, len(outcomes[0].network.ids), settings)
    monitor = Monitor(settings.progress, settings.cancel)
    monitor.tick(0)
    experiment = _set_up(outcomes, settings, trips, monitor.part(0, _SETTING_UP))

    wanted = max(cores(), min(int(events / _EVENTS_PER_BATCH), _MOST_BATCHES))
    count = min(wanted, settings.replications)
    edges = [settings.replications * batch // count for batch in range(count + 1)]
    batches = [range(*pair) for pair in pairwise(edges)]
    played = run_batches(
        experiment.replicate, batches, settings.executor, monitor.part(_SETTING_UP, 1)
    )
    return [
        Simulation(outcome, settings, experiment.times, _joined(tallies))
        for outcome, *tallies in zip(outcomes, *played, strict=True)
    ]


def events_per_replication(outcomes: Sequence[Outcome], settings: Settings) -> float:
    """Estimate the work in one replication of all the outcomes, in events."""
    per_hour = sum(
        highest_demand(outcome).requests.sum() + outcome.accepted + outcome.network.removals.sum()
        for outcome in outcomes
    )
    # A weekly profile makes every hour a step, even if nothing happens in it.
    return float(per_hour + settings.weekly_profile) * settings.duration


def _check_size(events: float, stations: int, settings: Settings) -> None:
    limit = MAX_EVENTS if settings.executor is None else MAX_EVENTS_WITH_EXECUTOR
    if events > limit:
        raise InputError(
            f"{settings.replications:,} replications of {settings.duration:,.12g} hours would "
            f"play about {events:.2g} events, and the limit is {limit:.0e}. "
            "Shorten the duration, or use fewer replications."
        )
    most = MAX_STATIONS_TIMES_REPLICATIONS // stations
    if settings.replications > most:
        raise InputError(
            f"{settings.replications:,} replications of {stations:,} stations take too much "
            f"memory. Use {most:,} at most, and a longer duration."
        )


def _set_up(
    outcomes: Sequence[Outcome], settings: Settings, trips: "TripLog | None", monitor: Monitor
) -> "Experiment":
    today = outcomes[-1].network
    if settings.weekly_profile and today.weekly_profile is None:
        raise InputError(
            "This network has no weekly profile. Calibrate it from trips, give it one with "
            "network.replace(weekly_profile=...), or simulate steady demand."
        )
    docks = docks_of(today, settings.docks)

    # These load numba, which takes a while and which nothing else needs.
    from .experiment import Experiment, Requests, Side
    from .poisson import PoissonRequests
    from .recorded import RecordedRequests
    from .start import start_of

    if settings.named_start == "stationary":
        starts = [start_of(outcome, settings, part) for outcome, part in monitor.each(outcomes)]
    else:
        starts = [start_of(evaluate(today), settings, monitor)] * len(outcomes)
    routes, tables = common_routes(outcomes)
    monitor.tick(1)
    requests: Requests
    if trips is None:
        profile = today.weekly_profile if settings.weekly_profile else None
        requests = PoissonRequests(routes, profile, settings.duration, settings.ride_distribution)
    else:
        requests = RecordedRequests(routes, trips, today.ride_times)
    sides = [
        Side(table, stock_table(outcome), docks, start)
        for table, outcome, start in zip(tables, outcomes, starts, strict=True)
    ]
    times = np.linspace(0, settings.duration, STOCK_TIMES)
    return Experiment(requests, sides, times, settings.ride_distribution, settings.seed)


def _joined(tallies: Sequence[Tally]) -> Tally:
    stations, stocks = zip(*tallies, strict=True)
    return Tally(np.concatenate(stations), reduce(np.add, stocks))
