"""One network in two periods: cut its trips in two, and fit each part."""

from ..base import checks
from ..base.errors import InputError
from ..calibration.fitting import fit
from ..core.network import Network
from ..core.prices import Prices, prices_at
from ..files.trip_log import TripLog
from ..pricing.carrying import positions_in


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
