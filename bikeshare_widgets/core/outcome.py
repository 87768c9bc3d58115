"""What a price list earns, and where the bikes end up."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..base import checks
from ..base.arrays import Matrix, Vector, first_lowest, frozen
from ..base.errors import InputError
from ..base.report import Report, Reported, Table, amount, change
from .gradient import Gradient
from .network import Network, check_network, check_one_fare, is_calibrated, size_of
from .prices import Prices, as_prices, check_prices, name_of
from .steady_state import SteadyState
from .stock import StockGradient, StockState

if TYPE_CHECKING:
    import pandas

_STATIONS_SHOWN = 10


def evaluate(network: Network, prices: Prices | float | None = None) -> "Outcome":
    """Return the exact long-run outcome of a price list, or of the base price without one."""
    check_one_fare(network)
    prices = prices_for(network, prices)
    model = StockState if prices.allocation == "stock" else SteadyState
    return Outcome(model(network, prices))


def prices_for(network: Network, prices: Prices | float | None) -> Prices:
    """Return the prices that a caller means, checked against the network."""
    check_network(network)
    prices = as_prices(network.base_price if prices is None else prices)
    check_prices(prices, network.names, network.limit_price)
    return prices


class Outcome(Reported):
    """Long-run averages under one price list. Rates and money are per hour.

    Attributes
    ----------
    network, prices
        What was evaluated.
    revenue, profit : float
        Fares, and fares less the cost of staff moves.
    accepted, rejected : float
        Customers who ride, and customers who find no bike. Under prices by stock, those are the
        ones who would have paid for the last bike.
    circulation : float
        Rentals and returns.
    moves : float
        Bikes that staff move.
    imbalance : float
        How unevenly the parked bikes stand, from 0 (even) towards 1.
    availability, parked : (N,) arrays
        The chance that a customer finds a bike, and the mean number of bikes there.
    """

    def __init__(self, state: SteadyState | StockState) -> None:
        self.state = state
        self.network, self.prices = state.network, state.prices
        self.availability = frozen(state.availability)
        self.parked = frozen(state.parked)
        self.revenue = float(self.availability @ state.demand.fares)
        self.moves = float(self.availability @ state.moves.removals)
        self.profit = self.revenue - self.network.move_cost * self.moves
        self.accepted = float(self.availability @ state.demand.requests)
        self.rejected = float(state.lost.sum())
        self.circulation = 2 * self.accepted
        self.imbalance = float(
            np.abs(self.parked / self.parked.sum() - 1 / len(self.parked)).sum() / 2
        )

    @cached_property
    def riding(self) -> Matrix:
        """The mean number of bikes on each route, (N, N)."""
        return frozen(rides_by_route(self) * self.network.ride_times)

    @cached_property
    def bike_values(self) -> Vector:
        """The profit that a bike earns by standing at each station, against the average station.

        Rides away from a valuable place, or towards a worthless one, are the ones to make dear.
        """
        state = self.state
        gradient = StockGradient(state) if isinstance(state, StockState) else Gradient(state)
        values = gradient.bike_values
        return frozen(values - values.mean())

    @cached_property
    def extra_bike(self) -> float:
        """The profit per hour that one more bike in the fleet would add."""
        return self.state.extra_bike()

    @property
    def worst_served(self) -> str:
        """The name of the station that is most often empty. A calibration assumes that none is."""
        if is_calibrated(self.network) and np.ptp(self.availability) < 1e-6:
            return ""
        return self.network.names[first_lowest(self.availability)]

    def distribution(self, station: int | str) -> Vector:
        """Return the chance of 0 … K parked bikes at a station, given by position, id or name."""
        return self.state.distribution(position_of(self.network, station))

    def to_frame(self) -> "pandas.DataFrame":
        """Return a row for each station, indexed by id. ``price`` is its customers' mean fare."""
        import pandas

        columns = {"name": self.network.names, **station_figures(self)}
        return pandas.DataFrame(columns, index=pandas.Index(self.network.ids, name="id"))

    def report(self) -> Report:
        base = evaluate(self.network)
        at_base = self.prices == base.prices
        title = "the base price" if at_base else name_of(self.prices.allocation)
        return Report(
            f"{size_of(self.network)} at {title}",
            [
                totals_table(self, None if at_base else base),
                *station_parts(self),
                *self.network.notes,
            ],
        )

    def __repr__(self) -> str:
        return (
            f"<Outcome: revenue {amount(self.revenue)}, {amount(self.accepted)} rides and "
            f"{amount(self.rejected)} lost customers per hour>"
        )


def position_of(network: Network, station: int | str) -> int:
    """Return the position of a station given by position, id or name."""
    if not isinstance(station, str):
        return checks.whole_number(station, "The station's position", 0, len(network.ids) - 1)
    for labels in (network.ids, network.names):
        if station in labels:
            return labels.index(station)
    raise InputError(f'No station has the id or name "{station}". Check its spelling.')


def rides_by_route(outcome: Outcome) -> Matrix:
    """Return the rides per hour on each route, as a new array."""
    demand = outcome.state.demand
    return (outcome.availability * demand.scale)[:, None] * demand.pattern


PRICE_HEADINGS = {"destination": "Price to here", "route": "Mean fare", "stock": "Mean fare"}
"""What `shown_prices` are, where they are not simply the price."""


def shown_prices(outcome: Outcome) -> Vector:
    """Return the one price that best describes each station."""
    if outcome.prices.allocation in ("route", "stock"):
        return outcome.state.demand.fares / outcome.state.demand.requests
    return np.resize(outcome.prices.values, len(outcome.parked))


def station_figures(outcome: Outcome) -> dict[str, Vector]:
    """Return every figure that has a value at each station."""
    demand, lost = outcome.state.demand, outcome.state.lost
    accepted = outcome.availability * demand.requests
    return {
        "price": demand.fares / demand.requests,
        "requests": accepted + lost,
        "availability": outcome.availability,
        "parked": outcome.parked,
        "accepted": accepted,
        "rejected": lost,
        "revenue": outcome.availability * demand.fares,
        "bike_value": outcome.bike_values,
    }


def totals_table(outcome: Outcome, base: Outcome | None) -> Table:
    """Return the figures for the whole network, against those of the base price if given."""
    staffed = outcome.moves > 0 or (base is not None and base.moves > 0)
    labels = {"revenue": "Revenue per hour"}
    if staffed and outcome.network.move_cost:
        labels["profit"] = "Profit per hour"
    labels |= {"accepted": "Rides per hour", "rejected": "Lost customers per hour"}
    if is_calibrated(outcome.network):
        labels["rejected"] += ", assumed"
    if staffed:
        labels["moves"] = "Staff moves per hour"
    labels["imbalance"] = "Imbalance (0 is even)"
    if base is None:
        return Table(["", ""], [[labels[key], amount(getattr(outcome, key))] for key in labels])
    pairs = [(labels[key], getattr(outcome, key), getattr(base, key)) for key in labels]
    return Table(
        ["", "These prices", "Base price", "Change"],
        [[label, amount(new), amount(old), change(new, old)] for label, new, old in pairs],
    )


def station_parts(outcome: Outcome) -> list[str | Table]:
    """Return a report's part on single stations: the worst served, and the dearest and cheapest."""
    price, names = shown_prices(outcome), outcome.network.names
    heading = PRICE_HEADINGS.get(outcome.prices.allocation, "Price")
    served = f"{outcome.availability.min():.0%} of customers find a bike"
    if not outcome.worst_served:
        served = f"The model assumes that at every station {served}"
    elif is_calibrated(outcome.network):
        served = (
            f'In the model, the worst-served station is "{outcome.worst_served}", where {served}'
        )
    else:
        served = f'The worst-served station is "{outcome.worst_served}", where {served}'
    parts: list[str | Table] = [
        f"{served}. One more bike in the fleet would earn {amount(outcome.extra_bike)} per hour."
    ]
    shown = np.arange(len(names))
    if len(names) > _STATIONS_SHOWN:
        varies, half = np.ptp(price) > 1e-9, _STATIONS_SHOWN // 2
        ranked = price.round(4) if varies else outcome.network.request_rates
        order = np.argsort(-ranked, kind="stable")
        shown = np.concatenate([order[:half], order[-half:]])
        kinds = ("dearest", "cheapest") if varies else ("busiest", "quietest")
        parts.append(f"The {half} {kinds[0]} and the {half} {kinds[1]} stations:")
    rows = [
        [
            names[i],
            amount(price[i]),
            f"{outcome.availability[i]:.0%}",
            f"{outcome.parked[i]:,.1f}",
        ]
        for i in shown
    ]
    header = ["Station", heading, "Finds a bike", "Parked bikes"]
    # Real staff undo a drift of bikes long before its long-run worth could be earned.
    if not is_calibrated(outcome.network):
        header.append("Worth of a bike here")
        for row, value in zip(rows, outcome.bike_values[shown], strict=True):
            row.append(f"{value:+z,.2f}")
    return [*parts, Table(header, rows)]
