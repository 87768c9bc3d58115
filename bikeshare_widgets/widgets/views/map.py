"""The stations where they stand, and the strongest flows between them."""

import ipywidgets
import numpy as np

from ...base.arrays import Vector
from ...base.report import amount
from ...core.outcome import PRICE_HEADINGS, shown_prices
from ...pages.layout import strongest_flows
from ..editing import set_place
from ..parts.station_map import StationMap
from ..scene import Scene
from ..state import State
from ..tile_server import streets_of
from ..view import View

_MOST_FLOWS = 120
_SHARED = ("station", "paved")
_WORDS = {"Price": amount, "Finds a bike": "{:.0%}".format, "Parked bikes": "{:,.1f}".format}


class MapView(View):
    follows = ("outcome", *_SHARED)
    unhurried = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.map = StationMap(lambda *drag: self.attempt(self._move, *drag))
        self.map.observe(self._chosen, list(_SHARED))
        self.colouring = ipywidgets.Dropdown(options=list(_WORDS), description="Colour")
        self.on_edit(self.colouring, lambda _: self._colour(state.scene))
        both = ipywidgets.VBox([self.map, self.colouring], _dom_classes=["bw-network-map"])
        self.begin([both, self.notice])

    def draw(self, scene: Scene) -> None:
        with self.map.hold_sync():
            if self.changed("network"):
                self.map.show_city(
                    scene.network, np.argsort(-scene.network.request_rates, kind="stable")
                )
                self.map.streets = {}
                self.attempt(lambda: self.map.set_trait("streets", streets_of(scene.network)))
            if self.changed("outcome"):
                self._colour(scene)
                flows = strongest_flows(scene.outcome, _MOST_FLOWS)
                self.map.flows = np.column_stack(flows).tolist()
            self.map.station, self.map.paved = scene.station, scene.paved

    def _colour(self, scene: Scene) -> None:
        outcome, chosen = scene.outcome, self.colouring.value
        prices, middle = shown_prices(outcome), float(scene.base.prices.values.mean())
        reach = max(abs(prices - middle).max(), (scene.network.limit_price - middle) / 10)
        figures = {
            "Price": (prices, middle - reach, middle + reach),
            "Finds a bike": (outcome.availability, min(outcome.availability.min(), 0.9), 1),
            "Parked bikes": (outcome.parked, 0, max(outcome.parked.max(), 1)),
        }
        headings = {"Price": PRICE_HEADINGS.get(scene.allocation, "Price")}
        tips = {
            headings.get(name, name): list(map(_WORDS[name], values.tolist()))
            for name, (values, *_) in figures.items()
        }
        values, low, high = figures[chosen]
        ends = [_WORDS[chosen](value) for value in (low, (low + high) / 2, high)]
        self.map.show_shades(chosen.lower(), (values - low) / (high - low), ends, tips)

    def _chosen(self, change: dict) -> None:
        # A click may have been meant for the network that was on show before.
        if not self.drawing and self.map.station < len(self.state.scene.network.ids):
            self.state.note(**{change["name"]: change["new"]})

    def _move(self, station: int, place: Vector) -> None:
        self.state.edit(set_place(self.state.scene.network, station, place), station)
