"""A bike-share system: N stations and K bikes.

Customers reach station i at rate λ_i. One who finds a bike rides it to j with probability p_ij,
for a mean time τ_ij; one who finds none is lost. λ and p hold at the base price t₀, and demand
falls in a straight line to nothing at the limit price t_l. Docks never run out.
"""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..base import checks
from ..base.arrays import Matrix, Vector
from ..base.errors import InputError
from ..base.report import Report, Reported, Table, amount, counted
from .groups import closed_group
from .prices import Prices, as_prices, check_fixed, check_prices
from .station_checks import StationChecks, texts

MAX_STATIONS = 5_000
MAX_BIKES = 1_000_000
DEFAULT_BASE_PRICE = 5.0
DEMAND_RULES = ("mean", "route")

_Result = TypeVar("_Result")


class Network(Reported):
    """An immutable bike-share system. Every argument reads back as an attribute.

    Rates and times share one unit, which reports and the simulator take to be the hour.

    Parameters
    ----------
    request_rates : (N,) array
        Customers who reach each station per hour, at the base price.
    routing : (N, N) array
        The share of a station's customers who ride to each other one. Rows add up to 1.
    ride_times : number or (N, N) array
        The mean length of a ride, in hours.
    bikes : int
        The size of the fleet.
    base_price : number or Prices
        Today's price, at which the rates and the routing hold.
    limit_price : number
        The price at which nobody rides.
    demand_rule : "mean" or "route"
        Whether customers react to the mean price on offer, or to that of their own ride.
    ids, names : N texts
        What files match on, and what people read. No two are alike.
    coordinates : (N, 2) array
        Longitude and latitude, or x and y.
    docks : (N,) array
        Used by the simulator only.
    removals, deliveries : (N,) arrays
        Staff take a bike from station i, if there is one, at rate ``removals[i]``, and put it at
        a station drawn in proportion to ``deliveries``.
    move_cost : number
        What one staff move costs.
    weekly_profile : (N, 168) array
        Demand in each hour of the week from Monday 00:00, relative to the station's mean.
        Used by the simulator only.
    trip_counts : (N,) array
        How many observed trips each station's figures rest on.
    notes : texts
        Sentences that every report repeats: where the figures come from, and what they assume.
    """

    request_rates: Vector
    routing: Matrix
    ride_times: Matrix
    bikes: int
    base_price: float | Prices
    limit_price: float
    demand_rule: str
    ids: tuple[str, ...]
    names: tuple[str, ...]
    coordinates: NDArray[np.float64] | None
    docks: NDArray[np.int64] | None
    removals: Vector
    deliveries: Vector
    move_cost: float
    weekly_profile: NDArray[np.float64] | None
    trip_counts: NDArray[np.int64] | None
    notes: tuple[str, ...]

    keeps_bikes: NDArray[np.bool_]
    derived: dict[Callable[..., Any], Any]

    def __init__(
        self,
        request_rates: ArrayLike,
        routing: ArrayLike,
        ride_times: ArrayLike = 1.0,
        bikes: int | None = None,
        base_price: float | Prices = DEFAULT_BASE_PRICE,
        limit_price: float = 10.0,
        *,
        demand_rule: str = "mean",
        ids: Iterable[str | int] | None = None,
        names: Iterable[str] | None = None,
        coordinates: ArrayLike | None = None,
        docks: ArrayLike | None = None,
        removals: ArrayLike | None = None,
        deliveries: ArrayLike | None = None,
        move_cost: float = 0.0,
        weekly_profile: ArrayLike | None = None,
        trip_counts: ArrayLike | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        rates = checks.array(request_rates, "Request rates")
        if rates.ndim != 1 or not 1 <= len(rates) <= MAX_STATIONS:
            raise InputError(
                f"Request rates have the shape {rates.shape}. "
                f"Give a list with one rate for each of 1 to {MAX_STATIONS:,} stations."
            )
        stations = StationChecks(len(rates), ids, names)
        limit = checks.number(limit_price, "The limit price")
        base = as_prices(base_price, "base price")
        check_fixed(base)
        check_prices(base, stations.names, limit, "base price")
        shares = stations.routing(routing)
        taken, brought = stations.staff_moves(removals, deliveries)
        vars(self).update(
            request_rates=stations.rates(rates),
            routing=shares,
            ride_times=stations.ride_times(ride_times),
            bikes=checks.whole_number(bikes, "The number of bikes", 1, MAX_BIKES),
            base_price=base if isinstance(base_price, Prices) else float(base.values[0]),
            limit_price=limit,
            demand_rule=checks.choice(demand_rule, "The demand rule", DEMAND_RULES),
            ids=stations.ids,
            names=stations.names,
            coordinates=stations.coordinates(coordinates),
            docks=stations.counts(docks, "docks", lowest=1),
            removals=taken,
            deliveries=brought,
            move_cost=checks.not_negative(move_cost, "The cost of a staff move"),
            weekly_profile=stations.weekly_profile(weekly_profile),
            trip_counts=stations.counts(trip_counts, "trips", lowest=0),
            notes=texts([notes] if isinstance(notes, str) else notes, "Notes"),
            keeps_bikes=closed_group(shares, taken, brought, stations.names),
            derived={},
        )

    def replace(self, **changes: Any) -> "Network":
        """Return a copy with some arguments changed, validated like a new network."""
        for name in changes:
            checks.choice(name, "The argument to replace", ARGUMENTS)
        return Network(**{**arguments_of(self), **changes})

    def report(self) -> Report:
        base = as_prices(self.base_price).values
        lowest, highest = amount(base.min()), amount(base.max())
        rows = [
            ["Requests per hour", amount(self.request_rates.sum())],
            ["Base price", lowest if lowest == highest else f"{lowest} to {highest}"],
            ["Limit price", amount(self.limit_price)],
            ["Demand rule", self.demand_rule],
            ["Stations that staff take bikes from", f"{np.count_nonzero(self.removals):,}"],
        ]
        return Report(f"A network of {size_of(self)}", [Table(["", ""], rows), *self.notes])

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"A Network does not change. Use network.replace({name}=...).")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return NotImplemented
        pairs = ((getattr(self, name), getattr(other, name)) for name in ARGUMENTS)
        return all(mine is theirs or np.array_equal(mine, theirs) for mine, theirs in pairs)

    def __hash__(self) -> int:
        return hash((self.ids, self.bikes))

    def __reduce__(self) -> tuple[Any, ...]:
        return functools.partial(Network, **arguments_of(self)), ()

    def __repr__(self) -> str:
        return f"<Network of {size_of(self)}>"


ARGUMENTS = tuple(inspect.signature(Network).parameters)


def arguments_of(network: Network) -> dict[str, Any]:
    """Return the arguments that build this network again."""
    arguments = {name: getattr(network, name) for name in ARGUMENTS}
    if not any(network.ride_times.strides):
        arguments["ride_times"] = float(network.ride_times[0, 0])
    return arguments


def size_of(network: Network) -> str:
    """Return ``4 stations and 100 bikes``."""
    return f"{counted(len(network.ids), 'station')} and {counted(network.bikes, 'bike')}"


def is_calibrated(network: Network) -> bool:
    """Tell whether a network was fitted to a city's trips, and not typed in."""
    return network.trip_counts is not None


UNEVEN_FARES = "The formulas charge every ride one price, and these fares do not"
"""Opens the note of a network whose price is an unlock fee, and not what a ride brings in."""


def uneven_fares(network: Network) -> str:
    """Return why the formulas cannot tell a network's revenue, or nothing if they can."""
    return next((note for note in network.notes if note.startswith(UNEVEN_FARES)), "")


def check_one_fare(network: Network) -> None:
    check_network(network)
    if reason := uneven_fares(network):
        way_out = "Use advise or replay, or the calibration's steady_network, which has that mean."
        raise InputError(reason, way_out)


def check_network(network: object) -> None:
    """Refuse anything else where a network is wanted."""
    if not isinstance(network, Network):
        raise InputError(
            f"A Network is needed, not a {type(network).__name__}. "
            "Get one from Network(...), example(name), load(path) or calibrate(...).network."
        )


def once_per_network(function: Callable[[Network], _Result]) -> Callable[[Network], _Result]:
    """Keep a function's result for as long as its network lives."""

    @functools.wraps(function)
    def cached(network: Network) -> _Result:
        if function not in network.derived:
            network.derived[function] = function(network)
        return network.derived[function]

    return cached
