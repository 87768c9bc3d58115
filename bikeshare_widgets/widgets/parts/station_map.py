"""The map of both pages: stations on one canvas, which pans and zooms over the streets."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import anywidget
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from ...base.arrays import Vector
from ...base.geometry import flatten, stretch
from ...core.network import Network
from ...pages.layout import places_of
from ...pages.svg import BLUE, ORANGE, PALE
from .scripts import as_floats, module

HOURS = 24

_NO_PLACES = "With no places given, stations lie near those that they trade bikes with."


class StationMap(anywidget.AnyWidget):
    """Shows figures in one of the looks of ``looks.js``.

    With ``move``, a station can be dragged, and that is called with it and its new place.
    """

    _esm = module("station_map")

    city = traitlets.Dict().tag(sync=True)
    streets = traitlets.Dict().tag(sync=True)
    figures = traitlets.Dict().tag(sync=True)
    flows: traitlets.List[list[int]] = traitlets.List(help="[from, to, width]").tag(sync=True)
    movable = traitlets.Bool().tag(sync=True)
    # The kernel's echo of these would drag a later choice back.
    station = traitlets.Int(0, min=0).tag(sync=True, echo_update=False)
    paved = traitlets.Bool(True).tag(sync=True, echo_update=False)

    def __init__(self, move: Callable[[int, Vector], object] | None = None) -> None:
        super().__init__(movable=move is not None)
        self.move = move
        self.on_msg(self._receive)

    def show_city(self, network: Network, ranking: ArrayLike, **more: Any) -> None:
        """Set the stations, and the order in which they get a label."""
        places = places_of(network)
        self._stretch = stretch(places)
        self.city = {
            "names": network.names,
            "points": flatten(places).ravel().tolist(),
            "ranking": np.asarray(ranking).tolist(),
            "remark": _NO_PLACES if network.coordinates is None else "",
            **more,
        }

    def show(self, look: str, title: str, stations: int, **figures: Any) -> None:
        """Set what the look needs. Arrays have a value for each station, frame after frame."""
        packed = {
            name: as_floats(value) if isinstance(value, np.ndarray) else value
            for name, value in figures.items()
        }
        self.figures = {"look": look, "title": title, "stations": stations, **packed}

    def show_shades(
        self, title: str, shades: Vector, ends: Sequence[str], tips: Mapping[str, Sequence[str]]
    ) -> None:
        """Colour the stations from blue at 0 to orange at 1, which stand for ``ends``."""
        colours = [BLUE, PALE, ORANGE]
        self.show("shade", title, len(shades), shades=shades, ends=ends, tips=tips, ramp=colours)

    def show_zones(self, zones: np.ndarray, titles: Sequence[str]) -> None:
        """Mark each station with its zone, which is a position among ``titles`` or −1 for none."""
        counts = np.bincount(zones + 1, minlength=len(titles) + 1)[1:].tolist()
        self.show("zone", "their zones", len(zones), zones=zones, titles=titles, counts=counts)

    def _receive(self, _: object, dragged: dict[str, Any], __: object) -> None:
        names = self.city["names"]
        # The stations may have changed while the message was on its way.
        if self.move and dragged["name"] in names:
            self.move(names.index(dragged["name"]), np.divide(dragged["point"], self._stretch))


class DayMap(StationMap):
    """A map with a clock. The browser steps through the day, and reports its time a moment later.

    The figures' ``frames`` say which frame holds in each hour of a weekday, and then of a weekend
    day. The city's ``days`` are the kinds of day on offer.
    """

    _esm = module("day_map")

    day = traitlets.Int(0, min=0, max=1).tag(sync=True, echo_update=False)
    hour = traitlets.Int(0, min=0, max=HOURS - 1).tag(sync=True, echo_update=False)

    def show_stock(self, bikes: np.ndarray, empty: np.ndarray, room: np.ndarray) -> None:
        """Show the mean stock and the share of time empty, (N, 48). NaN is not known."""
        figures = {"bikes": bikes.T, "empty": empty.T, "room": room}
        frames = list(range(2 * HOURS))
        self.show("stock", "how full each is", len(bikes), frames=frames, **figures)

    def show_prices(
        self, prices: np.ndarray, frames: ArrayLike, today: np.ndarray, money: str
    ) -> None:
        """Show prices against today's, both (N, frames). In ``money``, {} stands for an amount."""
        reach = float(max(np.abs(prices - today).max(), 0.1 * np.abs(today).mean(), 0.01))
        figures = {"prices": prices.T, "today": today.T, "reach": reach, "money": money}
        self.show("price", "prices", len(prices), frames=np.asarray(frames).tolist(), **figures)
