"""What earning more does to riders, and to the spread of bikes."""

from collections.abc import Sequence
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from ..base import checks
from ..base.errors import InputError
from ..base.progress import Monitor, Progress
from ..base.report import Report, Reported, Table, amount
from ..core.demand import slopes_of
from ..core.network import Network, check_network
from ..core.outcome import Outcome
from ..core.prices import name_of
from .plan import best_attempt, outcome_of
from .problem import Problem
from .search import Search
from .stock import best_by_stock

_SHARES_OF_MARGIN = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 2)


def frontier(
    network: Network,
    allocation: str = "origin",
    *,
    ride_values: ArrayLike | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> "Frontier":
    """Return the best prices for each of several values of a ride: revenue against rides.

    By default a ride is worth from nothing to twice the gap between base and limit price. The
    other arguments are those of `optimize`, but ``cancel`` raises `Cancelled`.
    """
    check_network(network)
    if ride_values is None:
        ride_values = np.multiply(_SHARES_OF_MARGIN, slopes_of(network).base_margins.mean())
    values = checks.array(ride_values, "The values of a ride")
    if values.ndim != 1 or not 1 <= len(values) <= 1000:
        raise InputError(f"The values of a ride have the shape {values.shape}. List 1 to 1,000.")
    monitor, outcomes = Monitor(progress, cancel), []
    for done, value in enumerate(values, start=1):
        problem = Problem(network, allocation, bounds, ride_value=value)
        search = Search(problem, Monitor(None, cancel))
        if allocation == "stock":
            outcomes.append(best_by_stock(search))
        else:
            outcomes.append(outcome_of(problem, best_attempt(search)))
        monitor.tick(done / len(values))
    return Frontier(values, outcomes)


class Frontier(Reported):
    """Each attribute has one entry for each value of a ride.

    Attributes
    ----------
    ride_values, revenue, profit, accepted, imbalance : arrays
    prices : list of Prices
    """

    def __init__(self, ride_values: np.ndarray, outcomes: Sequence[Outcome]) -> None:
        self.ride_values = ride_values
        self.prices = [outcome.prices for outcome in outcomes]
        self.revenue, self.profit, self.accepted, self.imbalance = np.transpose(
            [(o.revenue, o.profit, o.accepted, o.imbalance) for o in outcomes]
        )
        self._worst = [f"{o.worst_served or 'Any'}, {o.availability.min():.0%}" for o in outcomes]
        self._notes = outcomes[0].network.notes

    def report(self) -> Report:
        figures = zip(self.ride_values, self.revenue, self.accepted, self.imbalance, strict=True)
        table = Table(
            ["Value of a ride", "Revenue per hour", "Rides per hour", "Imbalance", "Worst served"],
            [[*map(amount, row), worst] for row, worst in zip(figures, self._worst, strict=True)],
            labels=0,
        )
        title = f"Revenue against rides, at the best {name_of(self.prices[0].allocation)}"
        return Report(title, [table, *self._notes])

    def __repr__(self) -> str:
        return (
            f"<Frontier of {len(self.prices)} price lists, from {amount(self.accepted.min())} to "
            f"{amount(self.accepted.max())} rides per hour>"
        )
