"""Two price lists on the same customers, which makes their difference far more exact."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.errors import InputError
from ..base.estimate import interval, mean_of, ratio_of
from ..base.report import Report, Reported, Table, amount
from ..core.network import Network, check_network, size_of
from ..core.outcome import Outcome, evaluate
from ..core.prices import Prices
from .result import Simulation, totals_shown
from .run import events_per_replication, run
from .settings import Settings

if TYPE_CHECKING:
    from ..files.trip_log import TripLog

_SHARED = ("ids", "bikes", "docks", "coordinates", "weekly_profile")
_FEWEST_REPLICATIONS, _MOST_REPLICATIONS = 5, 400


class Comparison(Reported):
    """What one price list earns more than another.

    Attributes
    ----------
    first, second : Simulation
        The two price lists, each on its own.
    revenue, profit, accepted, rejected, diverted, moves : Estimate
        The first's figure less the second's, per hour.
    gain : Estimate
        That profit as a share of the second's. NaN if that is 0.
    """

    def __init__(self, first: Simulation, second: Simulation) -> None:
        self.first, self.second = first, second
        more = {key: first.samples[key] - second.samples[key] for key in first.samples}
        self.revenue, self.profit, self.accepted, self.rejected, self.diverted, self.moves = (
            mean_of(more[key])
            for key in ("revenue", "profit", "accepted", "rejected", "diverted", "moves")
        )
        base = second.samples["profit"] * np.sign(second.profit.mean)
        self.gain = ratio_of(more["profit"], base)

    def report(self) -> Report:
        return Report(
            f"Two price lists for {size_of(self.first.network)}",
            [
                self.first.settings.describe(),
                f"Against the second, the first gains {gain_in_words(self)}.",
                differences_table(self, "First", "Second"),
                *self.first.network.notes,
            ],
        )

    def __repr__(self) -> str:
        return f"<Comparison: the first gains {gain_in_words(self)}>"


def compare(
    network: Network,
    prices: Prices | float | None,
    other: Prices | float | None = None,
    *,
    baseline: Network | None = None,
    **options: Any,
) -> Comparison:
    """Simulate two price lists on common random numbers, and estimate their difference.

    Parameters
    ----------
    network, prices
        The system, and the prices to judge.
    other : Prices or number
        The prices to judge them against. By default the base price.
    baseline : Network
        The network that ``other`` applies to, if its staff moves or its demand differ.
    **options
        Those of `simulate`.
    """
    return Comparison(*run(both_outcomes(network, prices, other, baseline), Settings(**options)))


def both_outcomes(
    network: Network,
    prices: Prices | float | None,
    other: Prices | float | None,
    baseline: Network | None,
) -> tuple[Outcome, Outcome]:
    """Evaluate two price lists whose networks have the same stations and fleet."""
    first = evaluate(network, prices)
    baseline = network if baseline is None else baseline
    check_network(baseline)
    for name in _SHARED:
        if not np.array_equal(getattr(network, name), getattr(baseline, name)):
            raise InputError(
                f"The baseline and the network differ in their {name}, so they cannot play side "
                "by side. Simulate each on its own."
            )
    return first, evaluate(baseline, other)


def compare_within(
    events: float,
    outcomes: tuple[Outcome, Outcome],
    options: dict[str, Any],
    trips: "TripLog | None" = None,
) -> Comparison:
    """Compare two outcomes. Unless the options say, as often as a number of events allows."""
    settings = Settings(**options)
    if "replications" not in options:
        affordable = events / (events_per_replication(outcomes, settings) + 1)
        count = np.clip(affordable, _FEWEST_REPLICATIONS, _MOST_REPLICATIONS)
        settings = replace(settings, replications=int(count))
    return Comparison(*run(outcomes, settings, trips))


def gain_in_words(comparison: Comparison) -> str:
    """Return ``+1.52% (95% within +1.31% to +1.73%)``."""
    mean, span = gain_cells(comparison)
    return f"{mean} (95% within {span})"


def gain_cells(comparison: Comparison) -> tuple[str, str]:
    """Format the gain and its interval: as a share, or as money where the base's profit is 0."""
    gain = comparison.gain
    if np.isnan(gain.mean):
        return f"{amount(comparison.profit.mean)} per hour", interval(comparison.profit)
    return f"{gain.mean:+z.2%}", f"{gain.low:+z.2%} to {gain.high:+z.2%}"


def differences_table(comparison: Comparison, first: str, second: str) -> Table:
    """Return the totals of both price lists, under these headings, and their differences."""
    sides = comparison.first, comparison.second, comparison
    rows = [
        [label, *(amount(getattr(s, key).mean) for s in sides), interval(getattr(comparison, key))]
        for key, label in totals_shown(comparison.first, comparison.second).items()
    ]
    return Table(["", first, second, "Difference", "95% interval"], rows)
