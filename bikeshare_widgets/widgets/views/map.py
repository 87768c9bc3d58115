"""The stations where they stand, and the strongest flows between them."""

from html import escape
from typing import Any

import bqplot
import ipywidgets
import numpy as np

from ...base.geometry import flatten, stretch
from ...base.report import amount
from ...core.outcome import PRICE_HEADINGS, shown_prices
from ...pages.layout import Points, places_of, strongest_flows
from ...pages.svg import BLUE, GREY, ORANGE, PALE
from ..editing import set_entry
from ..parts.backdrop import Dots
from ..parts.charts import INK, move, shortened
from ..parts.controls import row
from ..parts.viewport import Viewport
from ..scene import Scene
from ..scheduling import Throttle
from ..state import State
from ..tile_server import streets_of
from ..view import View

_MOST_FLOWS = 120
_ARROWS_UP_TO = 12
_CLICK_PIXELS = 4
_CROWD = 150
"""More stations than this are painted on a canvas. The dots, unseen, then only take the mouse."""
_RAMP = f'<i class="bw-ramp" style="background:linear-gradient(90deg,{BLUE},{PALE},{ORANGE})"></i>'


class MapView(View):
    follows = ("outcome", "station")
    unhurried = True

    def __init__(self, state: State) -> None:
        super().__init__(state, "bw-map")
        self.viewport = view = Viewport()
        colours = bqplot.ColorScale(colors=[BLUE, PALE, ORANGE], min=0, max=1)
        self.flows = [
            bqplot.Lines(scales=view.scales, colors=[GREY], opacities=[0.45], stroke_width=width)
            for width in (1, 2, 3.5)
        ]
        self._tip = ipywidgets.HTML(_dom_classes=["bw-tooltip"])
        self.dots = bqplot.Scatter(
            scales={**view.scales, "color": colours},
            stroke=GREY,
            stroke_width=1,
            enable_move=True,
            tooltip=self._tip,
            tooltip_style={"opacity": 1},
        )
        self.dots.on_hover(self._hovered)
        self.dots.on_drag_end(lambda _, event: self.attempt(self._dropped, event))
        self._ring = bqplot.Scatter(scales=view.scales, fill=False, colors=[INK], stroke_width=2.5)
        self.labels = bqplot.Label(
            scales=view.scales, align="middle", default_size=12, font_weight="normal", colors=[INK]
        )
        view.figure.marks = [*self.flows, self._ring, self.dots, self.labels]
        self.colouring = ipywidgets.Dropdown(
            options=["Price", "Finds a bike", "Parked bikes"], description="Colour"
        )
        self.on_edit(self.colouring, lambda _: self._colour(state.scene))
        self._legend = ipywidgets.HTML()
        controls = [
            self.button("+", lambda: self._zoom(1.6), tooltip="Zoom in on the selected station"),
            self.button("−", lambda: self._zoom(1 / 1.6), tooltip="Zoom out"),
            self.button("Fit", lambda: view.fit(self._points), tooltip="Show all stations"),
        ]
        self.streets = ipywidgets.ToggleButton(True, description="Streets")
        self.streets.add_class("bw-corner")
        self.on_edit(self.streets, lambda _: self._pave(state.scene))
        self.crowd = Dots(**view.scales)
        view.frame.children = [view.backdrop, self.crowd, view.figure, self.streets]
        self.begin([view.frame, row(self.colouring, self._legend, *controls), self.notice])
        relabel = Throttle(lambda: self._label(state.scene))
        for scale in view.scales.values():
            scale.observe(lambda _: None if self.drawing else relabel(), ["min", "max"])

    def draw(self, scene: Scene) -> None:
        if self.changed("network"):
            self._lay_out(scene)
            self.attempt(self._pave, scene)
        if self.changed("outcome"):
            self._colour(scene)
            self._draw_flows(scene)
        if self.changed("network", "station"):
            chosen = self._points[scene.station]
            if not self.viewport.holds(chosen):
                self.viewport.zoom(1, chosen)
            move(self._ring, *chosen[:, None])
            self._label(scene)

    def _lay_out(self, scene: Scene) -> None:
        points, old = flatten(places_of(scene.network)), self.dots.x
        # The view stays where the user put it, unless this is another city.
        if abs(len(old) - len(points)) > 1 or np.isin(points[:, 1], self.dots.y).mean() < 0.5:
            self.viewport.fit(points)
        self._points = points
        size = int(np.clip(4000 / len(points), 22, 330))
        radius = np.sqrt(size / np.pi)
        self._ring.default_size, self.labels.y_offset = (
            int(np.pi * (radius + 3) ** 2),
            -int(radius + 10),
        )
        move(self.dots, *points.T, default_size=size, color=np.full(len(points), 0.5))
        crowded = len(points) > _CROWD
        move(self.crowd, *(points.T if crowded else ([], [])), radius=radius)
        (self.add_class if crowded else self.remove_class)("bw-crowded")

    def _pave(self, scene: Scene) -> None:
        self.streets.layout.display = "none"
        streets = streets_of(scene.network)
        self.viewport.backdrop.streets = streets if self.streets.value else {}
        if streets:
            self.streets.layout.display = None

    def _colour(self, scene: Scene) -> None:
        outcome, text = scene.outcome, amount
        if self.colouring.value == "Price":
            values, middle = shown_prices(outcome), float(scene.base.prices.values.mean())
            reach = max(abs(values - middle).max(), (scene.network.limit_price - middle) / 10)
            low, high = middle - reach, middle + reach
        elif self.colouring.value == "Finds a bike":
            values, text = outcome.availability, "{:.0%}".format
            low, high = min(values.min(), 0.9), 1.0
        else:
            values, text = outcome.parked, "{:,.0f}".format
            low, high = 0.0, max(values.max(), 1)
        painted = self.crowd if len(values) > _CROWD else self.dots
        painted.color = (values - low) / (high - low)
        self._legend.value = f"{text(low)}{_RAMP}{text(high)}"

    def _draw_flows(self, scene: Scene) -> None:
        origins, ends, widths = strongest_flows(scene.outcome, _MOST_FLOWS)
        strokes = _strokes(self._points[origins], self._points[ends], len(self._points))
        for width, mark in enumerate(self.flows):
            move(mark, *strokes[widths == width].reshape(-1, 2).T)

    def _label(self, scene: Scene) -> None:
        names = [shortened(name, 22) for name in scene.network.names]
        ranking = [scene.station, *np.argsort(-scene.network.request_rates).tolist()]
        chosen, places = self.viewport.labels(self._points, names, ranking)
        move(self.labels, *places.T, text=[names[station] for station in chosen])

    def _zoom(self, factor: float) -> None:
        self.viewport.zoom(factor, self._points[self.state.scene.station])

    def _hovered(self, _: bqplot.Scatter, event: dict[str, Any]) -> None:
        outcome, station = self.state.scene.outcome, event["data"]["index"]
        self._tip.value = (
            f"<b>{escape(outcome.network.names[station])}</b><br>"
            f"{PRICE_HEADINGS.get(outcome.prices.allocation, 'Price')}: "
            f"{amount(shown_prices(outcome)[station])}<br>"
            f"Finds a bike: {outcome.availability[station]:.0%}<br>"
            f"Parked bikes: {outcome.parked[station]:,.1f}"
        )

    def _dropped(self, event: dict[str, Any]) -> None:
        # A plain click ends a drag too, and the mark's own x and y are still the old ones here.
        station, point = event["index"], np.array([event["point"]["x"], event["point"]["y"]])
        was, now = self.viewport.pixels(np.array([self._points[station], point]))
        if np.hypot(*(now - was)) < _CLICK_PIXELS:
            self.state.note(station=station)
            self.dots.send_state(["x", "y"])
            return
        network = self.state.scene.network
        places = places_of(network)
        network = network.replace(coordinates=places)
        self.state.edit(
            set_entry(network, "coordinates", station, point / stretch(places)), station
        )


def _strokes(starts: Points, ends: Points, stations: int) -> np.ndarray:
    """Return each flow's points, ending on a NaN. Among a few stations, flows are half arrows."""
    along = ends - starts
    if stations > _ARROWS_UP_TO or not len(starts):
        return np.stack([starts, ends, np.nan * ends], axis=1)
    lengths = np.linalg.norm(along, axis=1, keepdims=True)
    unit = 0.02 * lengths.max() * along / np.where(lengths > 0, lengths, 1)
    right = unit[:, ::-1] * (1, -1)
    tail, tip = starts + 3.5 * unit + 0.6 * right, ends - 3.5 * unit + 0.6 * right
    return np.stack([tail, tip, tip - 2.5 * unit + 1.2 * right, np.nan * tip], axis=1)
