"""How many bikes?

Loads do not depend on the fleet, so one pass of MVA gives X(k) for every k, and with it every
figure. X rises ever more slowly, towards 1 / max y. Station i never gets above y_i / max y.
"""

from bisect import bisect_left

import numpy as np

from ..base import checks
from ..base.arrays import first_lowest, frozen
from ..base.errors import InputError
from ..base.report import Report, Reported, Table, amount
from ..core.mva import throughputs
from ..core.network import MAX_BIKES, Network, check_one_fare
from ..core.outcome import prices_for
from ..core.prices import Prices
from ..core.solver import solve
from ..core.steady_state import SteadyState


def fleet_curve(
    network: Network, prices: Prices | float | None = None, *, up_to: int | None = None
) -> "FleetCurve":
    """Return the figures for every fleet from 1 to ``up_to``, by default the network's own."""
    check_one_fare(network)
    prices = prices_for(network, prices)
    if prices.allocation == "stock":
        raise InputError(
            "Prices by stock are made for one fleet, and have no curve over all fleets. Try them "
            "with another number of bikes, or choose another allocation."
        )
    state = SteadyState(network, prices)
    largest = network.bikes if up_to is None else up_to
    return FleetCurve(state, checks.whole_number(largest, "The largest fleet", 1, MAX_BIKES))


class FleetCurve(Reported):
    """Each attribute has one entry for each size of the fleet, at unchanged prices.

    Attributes
    ----------
    bikes, revenue, profit : arrays
    availability, lowest_availability : arrays
        The share of customers who find a bike: of all, and at the worst-served station.
    """

    def __init__(self, state: SteadyState, largest: int) -> None:
        self._state = state
        loads, demand = state.loads, state.demand
        throughput = np.minimum(throughputs(loads, state.delay, largest), 1)
        self.bikes = frozen(np.arange(1, largest + 1))
        self.revenue = frozen(throughput * (loads @ demand.fares))
        self.profit = frozen(throughput * (loads @ state.income()))
        self.availability = frozen(throughput * (loads @ demand.requests) / demand.requests.sum())
        self.lowest_availability = frozen(throughput * loads.min())

    def best_fleet(self, cost_per_bike: float) -> int:
        """Return the fleet, of any size, that earns most when a bike costs this much per hour.

        That is 0 if not even one bike pays for itself.
        """
        cost = checks.number(cost_per_bike, "The cost of a bike")
        if cost <= 0:
            raise InputError(
                f"The cost of a bike is {cost:g}, at which more bikes are always better. "
                "Give a positive cost per hour."
            )
        state = self._state
        total = state.loads @ state.income()

        def loses_money(bike: int) -> bool:
            step = solve(state.loads, state.delay, bike)
            return bool(total * (step.throughput - step.previous_throughput) <= cost)

        return bisect_left(range(1, MAX_BIKES + 1), True, key=loses_money)

    def smallest_fleet(self, availability: float) -> int:
        """Return the smallest fleet, of any size, that gives every station this availability."""
        target = checks.number(availability, "The availability")
        if not 0 < target < 1:
            raise InputError(f"The availability is {target:g}. Give a share between 0 and 1.")
        state, worst = self._state, self._state.loads.min()

        def enough(bikes: int) -> bool:
            return bool(solve(state.loads, state.delay, bikes).throughput * worst >= target)

        if worst <= target or not enough(MAX_BIKES):
            names, ceiling = state.network.names, np.ceil(1000 * worst - 1e-6) / 10
            raise InputError(
                f'No fleet reaches an availability of {100 * target:g}%. "'
                f'{names[first_lowest(state.loads)]}" stays below {ceiling:g}%, '
                f'because extra bikes pile up at "{names[first_lowest(-state.loads)]}". Change the '
                "prices or the staff moves, or lower the target."
            )
        return 1 + bisect_left(range(1, MAX_BIKES + 1), True, key=enough)

    def report(self) -> Report:
        shown = np.unique(np.ceil(np.arange(1, 11) * len(self.bikes) / 10).astype(int) - 1).tolist()
        rows = [
            [
                f"{self.bikes[k]:,}",
                amount(self.revenue[k]),
                f"{self.availability[k]:.0%}",
                f"{self.lowest_availability[k]:.0%}",
            ]
            for k in shown
        ]
        header = ["Bikes", "Revenue per hour", "Finds a bike", "At the worst-served station"]
        return Report("Fleet size", [Table(header, rows, labels=0), *self._state.network.notes])

    def __repr__(self) -> str:
        return f"<FleetCurve for 1 to {len(self.bikes):,} bikes>"
