"""A city's stations on a map, with a slider and a play button for the time of day."""

from collections.abc import Sequence

import anywidget
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from ...base.geometry import flatten
from ...core.network import Network
from ...pages.layout import places_of
from .backdrop import as_floats
from .scripts import script

HOURS = 24

_NO_PLACES = "The files have no places, so stations lie near those that they trade bikes with."


class DayMap(anywidget.AnyWidget):
    """The browser steps through the day by itself, and reports where it is a moment later.

    Figures come as frames, with a value for each station. ``frames`` says which of them holds in
    each hour of a weekday, and then of a weekend day.
    """

    _esm = script("tiles", "camera", "glyphs", "day_map")

    city = traitlets.Dict().tag(sync=True)
    streets = traitlets.Dict().tag(sync=True)
    figures = traitlets.Dict().tag(sync=True)
    # The kernel's echo of these would drag a playing clock back.
    day = traitlets.Int(0, min=0, max=1).tag(sync=True, echo_update=False)
    hour = traitlets.Int(0, min=0, max=HOURS - 1).tag(sync=True, echo_update=False)
    station = traitlets.Int(0, min=0).tag(sync=True, echo_update=False)
    paved = traitlets.Bool(True).tag(sync=True, echo_update=False)

    def show_city(self, network: Network, ranking: ArrayLike, days: Sequence[int]) -> None:
        """Set the stations, the order in which they get a label, and the kinds of day on offer."""
        self.city = {
            "names": network.names,
            "points": as_floats(flatten(places_of(network))),
            "ranking": np.asarray(ranking).tolist(),
            "days": list(days),
            "remark": _NO_PLACES if network.coordinates is None else "",
        }

    def show_stock(self, bikes: np.ndarray, empty: np.ndarray, room: ArrayLike) -> None:
        """Show the mean stock and the share of time empty, (N, 48). NaN is not known."""
        self.figures = {
            "look": "stock",
            "stations": len(bikes),
            "title": "how full each station is",
            "frames": list(range(2 * HOURS)),
            "bikes": as_floats(bikes.T),
            "empty": as_floats(empty.T),
            "room": as_floats(room),
        }

    def show_prices(
        self, prices: np.ndarray, frames: ArrayLike, today: np.ndarray, money: str
    ) -> None:
        """Show prices, (N, frames), against today's. In ``money``, {} stands for an amount."""
        self.figures = {
            "look": "price",
            "stations": len(prices),
            "title": "each station's price",
            "frames": np.asarray(frames).tolist(),
            "prices": as_floats(prices.T),
            "today": as_floats(today),
            "reach": float(max(np.abs(prices.T - today).max(), 0.1 * np.abs(today).mean(), 0.01)),
            "money": money,
        }
