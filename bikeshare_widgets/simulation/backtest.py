"""Fit prices on the earlier trips, and score them on the later ones, which they have not seen."""

from concurrent.futures import Executor
from threading import Event
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base import checks
from ..base.errors import InputError
from ..base.progress import Monitor, Progress
from ..base.report import Report, Reported, Table, counted
from ..calibration.fitting import fit
from ..core.network import Network
from ..core.prices import Prices, prices_at
from ..files.trip_log import TripLog
from ..pricing.carrying import carry_over, positions_in
from ..pricing.gain import relative_gain
from ..pricing.optimize import optimize
from ..pricing.optimum import Optimum
from .comparison import (
    Comparison,
    both_outcomes,
    compare_within,
    gain_cells,
    gain_in_words,
)
from .docks import holds_fleet
from .settings import Settings

if TYPE_CHECKING:
    from ..calibration.result import Calibration

_EVENTS = 2e7
_MOST_CARRIED = 0.98
_RULES = ("bounds", "step", "tiers", "ride_value", "min_availability", "shrink")


class Backtest(Reported):
    """What prices fitted on earlier trips gain against the base price, as shares of its profit.

    Attributes
    ----------
    optimum : Optimum
        The prices, on the network of the earlier trips.
    promised : float
        Their gain by formula on that network.
    by_formula : float
        Their gain by formula on the network of the later trips.
    replayed : Estimate
        Their gain when the later trips are played again.
    comparison : Comparison
        Every figure of that replay.
    """

    def __init__(self, optimum: Optimum, comparison: Comparison, split: np.datetime64) -> None:
        self.optimum, self.comparison, self.split = optimum, comparison, split
        self.promised, self.replayed = optimum.gain, comparison.gain
        self.by_formula = relative_gain(comparison.first.outcome, comparison.second.outcome)

    def report(self) -> Report:
        return Report(
            f"A back-test of {self.optimum.prices.allocation} prices",
            [method(self), Table(GAINS_HEADER, backtest_rows(self))],
        )

    def __repr__(self) -> str:
        return (
            f"<Backtest: promised {self.promised:+z.2%}, replayed {gain_in_words(self.comparison)}>"
        )


def backtest(
    calibration: "Calibration",
    allocation: str = "origin",
    *,
    split: float = 0.5,
    replications: int | None = None,
    seed: int = Settings.seed,
    executor: Executor | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
    **options: Any,
) -> Backtest:
    """Optimise on the earlier part of a calibration's trips, and judge by the later part.

    Parameters
    ----------
    calibration : Calibration
        What `calibrate` returned.
    allocation : "uniform", "origin", "destination" or "route"
        What a ride's price depends on.
    split : float
        The share of the hours that the prices are fitted on.
    replications : int
        How often the later trips are replayed. By default, as often as a few seconds allow.
    seed, executor, progress, cancel
        As in `simulate`.
    **options
        Those of `optimize`, such as ``bounds`` or ``step``.
    """
    replay = {"seed": seed, "executor": executor}
    if replications is not None:
        replay["replications"] = replications
    trips, monitor = trips_of(calibration), Monitor(progress, cancel)
    return backtest_on(trips, calibration.network, allocation, split, options, replay, monitor)


def backtest_on(
    trips: TripLog,
    network: Network,
    allocation: str,
    split: float,
    fitting: dict[str, Any],
    replay: dict[str, Any],
    monitor: Monitor,
) -> Backtest:
    """Back-test on the trips among a network's stations, with its fleet, docks and base price."""
    if fitting.get("moves"):
        raise InputError(
            "A back-test judges prices alone, since staff followed the later trips as they came. "
            "Leave out moves=True."
        )
    before, after = split_trips(trips, network, split)
    earlier, later = refit(network, before), refit(network, after)
    optimising, replaying = monitor.part(0, 0.3), monitor.part(0.3, 1)
    best = optimize(
        earlier, allocation, progress=optimising.progress, cancel=monitor.cancel, **fitting
    )
    outcomes = both_outcomes(later, carry_over(best.prices, earlier, later), None, None)
    options = replay | {
        "duration": after.hours,
        "start": "base",
        "docks": holds_fleet(later),
        "progress": replaying.progress,
        "cancel": monitor.cancel,
    }
    return Backtest(best, compare_within(_EVENTS, outcomes, options, after), after.starts[0])


def rules_of(best: Optimum) -> dict[str, Any]:
    """Return the options that an optimum was found with, and that a back-test can repeat."""
    given = {name: getattr(best.problem, name) for name in _RULES}
    return {name: value for name, value in given.items() if isinstance(value, np.ndarray) or value}


def trips_of(calibration: "Calibration") -> TripLog:
    """Return a calibration's trips, and refuse anything else in its place."""
    from ..calibration.result import Calibration  # This loads the trip reader.

    if not isinstance(calibration, Calibration):
        raise InputError(
            f"A back-test needs trips, which a {type(calibration).__name__} does not have. "
            "Give what calibrate(...) returns."
        )
    return calibration.trips


GAINS_HEADER = ("Judged by", "Gain", "95% interval")


def backtest_rows(test: Backtest) -> list[list[str]]:
    """Return a back-test's three gains, as rows under `GAINS_HEADER`."""
    return [
        ["Fitted on the earlier trips: their own formulas", f"{test.promised:+z.2%}", ""],
        ["The same prices: the later trips' formulas", f"{test.by_formula:+z.2%}", ""],
        ["The same prices: the later trips, replayed", *gain_cells(test.comparison)],
    ]


def method(test: Backtest) -> str:
    """Say which trips the prices were fitted on, and which judged them."""
    replay = test.comparison.first
    new = len(set(replay.network.ids) - set(test.optimum.network.ids))
    rules = [name.replace("_", " ") for name in rules_of(test.optimum)]
    carried = test.comparison.second.accepted.mean / test.comparison.second.outcome.accepted
    sentences = (
        f"New prices were fitted on the trips before {test.split.item():%Y-%m-%d %H:%M}, with "
        f"{'the options ' + ', '.join(rules) if rules else 'no options'}. The "
        f"{replay.settings.span} from then on were replayed {replay.replications:,} times, with "
        f"{'finite' if replay.settings.docks else 'endless'} docks. "
    )
    if new:
        sentences += f"The base price stayed at {counted(new, 'new station')}. "
    if carried < _MOST_CARRIED:
        sentences += (
            f"At the base price the replay carries {carried:.0%} of the recorded rides, and such "
            "crowding favours higher prices. "
        )
    return (
        f"{sentences}The interval covers chance in the replay, not how one month differs from the "
        "next."
    )


def split_trips(trips: TripLog, network: Network, split: float) -> tuple[TripLog, TripLog]:
    """Return the network's trips before and after a share of their hours."""
    split = checks.number(split, "The split")
    if not 0 < split < 1:
        raise InputError(f"The split is {split:g}. Give a share between 0 and 1, such as 0.5.")
    known = positions_in(network.ids, trips.ids) >= 0
    trips = trips[known[trips.origins] & known[trips.destinations]]
    if not len(trips):
        raise InputError(
            "None of the trips runs between this network's stations. "
            "Give the trips that it was calibrated from."
        )
    hours = trips.running_hours()
    cut = int(hours.searchsorted(split * hours[-1]))
    return trips[:cut].connected(), trips[cut:].connected()


def refit(network: Network, trips: TripLog) -> Network:
    """Return a network with the demand of some connected trips, and the rest as it was."""
    stations, base = positions_in(network.ids, trips.ids), network.base_price
    return fit(
        trips,
        network.bikes,
        base_price=prices_at(base, stations) if isinstance(base, Prices) else base,
        limit_price=network.limit_price,
        move_cost=network.move_cost,
        names=[network.names[station] for station in stations],
        coordinates=None if network.coordinates is None else network.coordinates[stations],
        docks=None if network.docks is None else network.docks[stations],
    )
