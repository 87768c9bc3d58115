"""The changes that an editor makes to a network. Each returns a new one, or says why it cannot."""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np

from ..base import checks
from ..base.arrays import Matrix
from ..base.errors import InputError
from ..core.network import Network, arguments_of
from ..core.prices import Prices, prices_at
from ..pages.layout import places_of

_BY_STATION = (
    *("request_rates", "ids", "names", "coordinates", "docks", "removals", "deliveries"),
    *("weekly_profile", "trip_counts"),
)


def set_entry(network: Network, argument: str, where: Any, value: Any) -> Network:
    """Change one entry of an argument, such as a station's name or a route's ride time."""
    entries = np.array(getattr(network, argument), object if isinstance(value, str) else float)
    entries[where] = value
    return network.replace(**{argument: entries})


def set_place(network: Network, where: Any, value: Any) -> Network:
    """Change a station's coordinates, or one of them. The others stay where the map has them."""
    return set_entry(network.replace(coordinates=places_of(network)), "coordinates", where, value)


def set_share(
    network: Network, origin: int, destination: int, share: float, held: Sequence[int] = ()
) -> Network:
    """Change the share of one route. The origin's other routes take the rest, in proportion.

    Those to the ``held`` stations keep their share for as long as they can. The first gives first.
    """
    route = f'from "{network.names[origin]}" to "{network.names[destination]}"'
    share = checks.number(share, f"The share {route}")
    lowest = 0 if len(network.ids) > 1 else 1
    if not lowest <= share <= 1:
        way_out = "The only route takes 100%." if lowest else "Give 0% to 100%."
        raise InputError(f"The share {route} is {100 * share:g}%. {way_out}")
    row = network.routing[origin].copy()
    row[destination] = share
    fixed = [*(station for station in held if station != destination), destination]
    while len(fixed) > 1 and (len(fixed) == len(row) or row[fixed].sum() > 1 + 1e-9):
        del fixed[0]
    free = np.delete(np.arange(len(row)), fixed)
    weights = row[free] if row[free].any() else np.ones(len(free))
    row[free] = max(1 - row[fixed].sum(), 0) * weights / (weights.sum() or 1)
    return set_entry(network, "routing", origin, row)


def add_station(network: Network, place: Sequence[float]) -> Network:
    """Add an average station, to which every other sends an even share of its customers."""
    size, arguments = len(network.ids), arguments_of(network)
    taken = {*network.ids, *(name.removeprefix("Station ") for name in network.names)}
    label = next(str(number) for number in count(size + 1) if str(number) not in taken)
    own = {"ids": label, "names": f"Station {label}", "coordinates": place, "trip_counts": 0}
    own |= {"removals": 0, "deliveries": 0}
    for name in _BY_STATION:
        if (values := arguments[name]) is not None:
            new: Any = own[name] if name in own else values.mean(axis=0)
            arguments[name] = [*values, np.ceil(new) if name == "docks" else new]
    usual = network.request_rates @ network.routing / network.request_rates.sum()
    old_ends = np.vstack([network.routing, usual]) * size / (size + 1)
    arguments["routing"] = np.column_stack([old_ends, np.full(size + 1, 1 / (size + 1))])
    if np.ndim(arguments["ride_times"]):
        arguments["ride_times"] = np.pad(network.ride_times, (0, 1), "mean")
    if isinstance(base := network.base_price, Prices) and base.allocation != "uniform":
        arguments["base_price"] = Prices(base.allocation, np.pad(base.values, (0, 1), "mean"))
    return Network(**arguments)


def remove_station(network: Network, station: int) -> Network:
    """Remove a station. Those who rode to it follow the other routes of their origin."""
    if len(network.ids) == 1:
        raise InputError(f'"{network.names[0]}" is the only station. Add another one first.')
    arguments, kept = arguments_of(network), np.delete(np.arange(len(network.ids)), station)
    for name in _BY_STATION:
        if arguments[name] is not None:
            arguments[name] = [arguments[name][position] for position in kept]
    routing: Matrix = network.routing[np.ix_(kept, kept)]
    routing[~routing.any(axis=1)] = 1
    arguments["routing"] = routing / routing.sum(axis=1, keepdims=True)
    if np.ndim(arguments["ride_times"]):
        arguments["ride_times"] = network.ride_times[np.ix_(kept, kept)]
    if not any(arguments["deliveries"]):
        arguments["removals"] = None
    if isinstance(network.base_price, Prices):
        arguments["base_price"] = prices_at(network.base_price, kept)
    return Network(**arguments)
