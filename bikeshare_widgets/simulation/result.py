"""What a simulation of one price list found."""

from ..base.arrays import Vector, frozen
from ..base.estimate import interval, mean_of, ratio_of
from ..base.report import Report, Reported, Table, amount
from ..core.network import size_of
from ..core.outcome import Outcome
from .records import Tally
from .settings import Settings

TOTALS = {
    "revenue": "Revenue per hour",
    "profit": "Profit per hour",
    "accepted": "Rides per hour",
    "rejected": "Lost customers per hour",
    "diverted": "Diverted riders per hour",
    "moves": "Staff moves per hour",
}
_STATIONS_SHOWN = 5


class Simulation(Reported):
    """Estimates under one price list. Each has a ``mean``, and a 95% interval ``low`` to ``high``.

    Attributes
    ----------
    network, prices, duration, replications
        What was simulated.
    revenue, profit : Estimate
        Fares per hour, and fares less the cost of staff moves.
    accepted, rejected, diverted, moves : Estimate
        Per hour: customers who ride, customers who find no bike, riders who find their station
        full, and bikes that staff move.
    availability, parked : Estimate of (N,) arrays
        The share of customers who find a bike (NaN where none came), and the mean stock.
    times, stock : (T,) and (T, N) arrays
        Hours since the start, and the bikes at each station then, averaged over the replications.
    events : int
        The requests, returns and moves played in all replications.
    """

    def __init__(self, outcome: Outcome, settings: Settings, times: Vector, tally: Tally) -> None:
        self.outcome, self.settings = outcome, settings
        self.network, self.prices = outcome.network, outcome.prices
        self.duration, self.replications = settings.duration, settings.replications
        stations = tally.stations
        lost, rides, moves, diverted, revenue = (
            stations[field].sum(axis=1)
            for field in ("lost", "rides", "moves", "diverted", "revenue")
        )
        self.samples = {
            "revenue": revenue / self.duration,
            "profit": (revenue - self.network.move_cost * moves) / self.duration,
            "accepted": rides / self.duration,
            "rejected": lost / self.duration,
            "diverted": diverted / self.duration,
            "moves": moves / self.duration,
        }
        self.revenue = mean_of(self.samples["revenue"])
        self.profit = mean_of(self.samples["profit"])
        self.accepted, self.rejected, self.diverted, self.moves = (
            mean_of(self.samples[count], lowest=0)
            for count in ("accepted", "rejected", "diverted", "moves")
        )
        served = stations["requests"] - stations["lost"]
        self.availability = ratio_of(served, stations["requests"], 0, 1)
        self.parked = mean_of(stations["bike_hours"] / self.duration, lowest=0)
        self.times, self.stock = frozen(times), frozen(tally.stock / self.replications)
        returns = rides.sum() + tally.stock[-1].sum() - tally.stock[0].sum()
        self.events = int(rides.sum() + lost.sum() + returns + moves.sum())

    def report(self) -> Report:
        totals = [
            [
                label,
                amount(getattr(self, key).mean),
                interval(getattr(self, key)),
                amount(getattr(self.outcome, key, 0)),
            ]
            for key, label in totals_shown(self).items()
        ]
        return Report(
            f"A simulation of {size_of(self.network)}",
            [
                self.settings.describe(),
                Table(["", "Simulated", "95% interval", "By formula"], totals),
                self._worst_served(),
                *self.network.notes,
            ],
        )

    def _worst_served(self) -> Table:
        shares = self.availability
        rows = [
            [
                self.network.names[i],
                f"{shares.mean[i]:.0%}",
                f"{shares.low[i]:.0%} to {shares.high[i]:.0%}",
                f"{self.parked.mean[i]:,.1f}",
            ]
            for i in shares.mean.argsort(kind="stable")[:_STATIONS_SHOWN]
            if shares.mean[i] >= 0
        ]
        return Table(
            ["Worst-served stations", "Finds a bike", "95% interval", "Parked bikes"], rows
        )

    def __repr__(self) -> str:
        return (
            f"<Simulation: revenue {amount(self.revenue.mean)} per hour, "
            f"95% within {interval(self.revenue)}>"
        )


def totals_shown(*simulations: Simulation) -> dict[str, str]:
    """Return the labels of the totals, without those that have nothing to say."""
    telling = {
        "profit": any(run.profit.mean != run.revenue.mean for run in simulations),
        "diverted": any(run.settings.docks for run in simulations),
        "moves": any(run.moves.mean for run in simulations),
    }
    return {key: label for key, label in TOTALS.items() if telling.get(key, True)}
