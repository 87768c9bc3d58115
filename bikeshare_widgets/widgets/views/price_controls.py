"""The allocation, and the prices themselves."""

from dataclasses import replace
from functools import cached_property

import ipywidgets

from ...base.report import counted
from ...core.prices import ALLOCATIONS
from ...pricing.problem import nearest_values
from ..parts.controls import choices, row
from ..parts.curve import Curve
from ..parts.forms import remark_on_price, typed_number
from ..parts.heat_map import HeatMap
from ..parts.price_slider import PriceRange, PriceSlider
from ..scene import Scene
from ..scheduling import Throttle
from ..state import State
from ..view import View

MOST_SLIDERS = 6
"""A larger network has one slider, for the selected station."""

_ALLOCATIONS = (
    "One price for every ride",
    "A price for each station that a ride starts from",
    "A price for each station that a ride ends at",
    "A price for each route",
    "A price that follows the number of bikes at the station",
)
_SCOPES = [("This route", "cell"), ("Whole row", "row"), ("Whole column", "column")]
_STATIONS = [("All stations", True), ("This one", False)]


class PriceControls(View):
    follows = ("outcome", "station", "destination", "scope", "bikes", "everywhere")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        options = [(name.capitalize(), name) for name in ALLOCATIONS]
        self.allocation = choices("Price allocation", options, tooltips=_ALLOCATIONS)
        self.on_edit(self.allocation, state.set_allocation)
        self.sliders: list[PriceSlider] = []
        self._paint_soon = Throttle(self._paint)
        self.begin([])

    def draw(self, scene: Scene) -> None:
        self.allocation.value = scene.allocation
        if _each_has_a_slider(scene):
            word = "from" if scene.allocation == "origin" else "to"
            shown = [
                (name, f"Price {word} {name}", float(price), station == scene.station)
                for station, (name, price) in enumerate(
                    zip(scene.network.names, scene.prices.values, strict=True)
                )
            ]
        else:
            label = scene.chosen_name
            name = counted(scene.chosen_stock, "bike") if scene.allocation == "stock" else "Price"
            shown = [(name, label[0].upper() + label[1:], scene.chosen_price, True)]
        while len(self.sliders) < len(shown):
            self.sliders.append(PriceSlider(self._connect))
        span = PriceRange.of(scene.network, scene.prices)
        for slider, (name, label, price, selected) in zip(self.sliders, shown, strict=False):
            slider.show(name, label, price, span, selected)
        pickers = self._pickers(scene)
        self.children = [self.allocation, *pickers, *self.sliders[: len(shown)], self.notice]

    def _connect(self, slider: PriceSlider, control: ipywidgets.Widget) -> None:
        def move(value: float | str) -> str | None:
            scene, dragged = self.state.scene, not isinstance(value, str)
            price = typed_number(value, "The price") if isinstance(value, str) else round(value, 12)
            if dragged and price == slider.rounded:
                return None
            if _each_has_a_slider(scene):
                station = self.sliders.index(slider)
                self.state.set_price((station,), price, dragged=dragged, station=station)
            else:
                self.state.set_price(scene.chosen, price, dragged=dragged)
            return remark_on_price(price)

        self.on_edit(control, move)

    def _pickers(self, scene: Scene) -> list[ipywidgets.Widget]:
        """Return, up to date, the controls that choose which price the one slider moves."""
        if scene.allocation == "uniform" or _each_has_a_slider(scene):
            return []
        for menu, station in zip(
            self.menus.children, (scene.station, scene.destination), strict=True
        ):
            if menu.options != scene.network.names:
                menu.options = scene.network.names
            menu.index = station
        first, second = self.menus.children
        first.description = "To" if scene.allocation == "destination" else "From"
        second.layout.display = None if scene.allocation == "route" else "none"
        if scene.allocation == "stock":
            base = float(nearest_values(scene.network, "origin")[scene.station])
            span = PriceRange.of(scene.network, scene.prices)
            self.curve.show(scene.curve, scene.chosen_stock, span, base)
            self.everywhere.value = scene.everywhere
            return [self._whose_curve, self.curve]
        if scene.allocation != "route":
            return [self.menus]
        self.scope.value = scene.scope
        if self.changed("network", "allocation", "station", "destination", "scope"):
            self._paint()
        else:
            self._paint_soon()
        if len(scene.network.ids) > MOST_SLIDERS:
            return [self.heat_map, self.menus, self.scope]
        return [self.heat_map, self.scope]

    def _move_point(self, bikes: int, price: float | None) -> None:
        if price is None:
            self.state.note(bikes=bikes)
        else:
            which = replace(self.state.scene, bikes=bikes).chosen
            self.state.set_price(which, price, dragged=True, bikes=bikes)

    def _paint(self) -> None:
        scene = self.state.scene
        if scene.allocation != "route":
            return
        prices, span = scene.prices.values, PriceRange.of(scene.network, scene.prices)
        middle = float(scene.base.prices.values.mean())
        reach = max(prices.max() - middle, middle - prices.min(), 20 * span.step)
        with self.heat_map.hold_sync():
            self.heat_map.show(scene.network.names, prices, middle - reach, middle + reach)
            chosen = {"row": scene.station, "column": scene.destination, "scope": scene.scope}
            self.heat_map.chosen = dict(chosen)

    @cached_property
    def menus(self) -> ipywidgets.Box:
        first, second = ipywidgets.Dropdown(), ipywidgets.Dropdown(description="To")
        self.on_edit(first, lambda _: self.state.note(station=first.index))
        self.on_edit(second, lambda _: self.state.note(destination=second.index))
        return row(first, second)

    @cached_property
    def curve(self) -> Curve:
        return Curve(lambda *point: self.attempt(self._move_point, *point))

    @cached_property
    def everywhere(self) -> ipywidgets.ToggleButtons:
        everywhere = choices("Whose curve moves", _STATIONS)
        self.on_edit(everywhere, lambda value: self.state.note(everywhere=value))
        return everywhere

    @cached_property
    def _whose_curve(self) -> ipywidgets.Box:
        return row(self.menus.children[0], self.everywhere).add_class("bw-whose")

    @cached_property
    def heat_map(self) -> HeatMap:
        return HeatMap(lambda row, column: self.state.note(station=row, destination=column))

    @cached_property
    def scope(self) -> ipywidgets.ToggleButtons:
        scope = choices("Which route prices the slider sets", _SCOPES)
        self.on_edit(scope, lambda value: self.state.note(scope=value))
        return scope


def _each_has_a_slider(scene: Scene) -> bool:
    by_station = scene.allocation in ("origin", "destination")
    return by_station and len(scene.network.ids) <= MOST_SLIDERS
