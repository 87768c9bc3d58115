"""Where the bikes are when each replication starts."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..base import checks
from ..base.arrays import Matrix, Vector
from ..base.errors import InputError
from ..base.progress import Monitor
from ..core.network import Network
from ..core.outcome import Outcome
from .records import Integers, Riders
from .ride_times import remaining_rides
from .settings import STARTS, Settings, StartOption
from .stationary import draw_parked


class Start(NamedTuple):
    """A stock for each replication. The rest of the fleet rides the routes, by their weights."""

    bikes: int
    parked: Integers
    cumulative_weights: Vector
    ride_times: Matrix

    def riders(self, replication: int, distribution: str, random: np.random.Generator) -> Riders:
        """Draw the rides that are under way."""
        count = self.bikes - self.parked[replication].sum()
        weights = self.cumulative_weights
        routes = weights.searchsorted(random.random(count) * weights[-1], side="right")
        origins, ends = np.divmod(routes, len(self.ride_times))
        times = self.ride_times[origins, ends] * remaining_rides(distribution, random, count)
        return Riders(times, ends)


def start_of(outcome: Outcome, settings: Settings, monitor: Monitor) -> Start:
    """Return the start that the settings ask for, taking the long run from an outcome."""
    network = outcome.network
    shape = settings.replications, len(network.ids)
    if settings.named_start in ("stationary", "base"):
        parked = draw_parked(outcome, np.random.default_rng(settings.seed).random(shape), monitor)
    elif settings.named_start == "even":
        each, extra = divmod(network.bikes, len(network.ids))
        parked = np.broadcast_to(each + (np.arange(len(network.ids)) < extra), shape)
    else:
        parked = np.broadcast_to(_given_stock(settings.start, network), shape)
    weights = outcome.riding if outcome.riding.any() else network.routing
    return Start(network.bikes, parked, weights.cumsum(), network.ride_times)


def _given_stock(start: StartOption, network: Network) -> Integers:
    if isinstance(start, str | os.PathLike):
        from ..files.stations import read_stock

        if not os.path.isfile(start):  # noqa: PTH113 - Path.is_file raises on an overlong name.
            raise InputError(
                f'The start "{start}" is no file. Choose from {", ".join(STARTS)}, or give a '
                "GBFS station_status file."
            )
        start = read_stock(Path(start), network)
    stock = checks.array(start, "The starting stock", (len(network.ids),))
    whole = (stock >= 0) & (stock == np.floor(stock))
    way_out = "Give a whole number from 0 up."
    checks.require(whole, stock, "The starting stock at {}", network.names, way_out)
    if stock.sum() > network.bikes:
        raise InputError(
            f"The starting stock has {stock.sum():,.0f} bikes, but the fleet only "
            f"{network.bikes:,}. Start with fewer, or give the network more."
        )
    return stock.astype(np.int64)
