"""Where the bikes are, and how often a customer finds one, against the base price."""

import numpy as np

from ...base.arrays import Vector
from ...core.outcome import Outcome
from ...pages.svg import GREY, ORANGE
from ..parts.charts import Chart, bars, dashes, move, shortened
from ..scene import Scene
from ..state import State
from ..view import View

_NAMED = 8
"""Up to this many stations have their names on the axis, and a bar for the riders beside them."""


class SpreadView(View):
    follows = ("outcome", "base", "pinned", "station")

    def __init__(self, state: State) -> None:
        super().__init__(state, "bw-spread")
        self.bikes = Chart()
        self.service = Chart(y_format=".0%", x=self.bikes.x)
        self.service.set_y([0, 0.5, 1])
        # The selected station's band stands in both charts, at their full height.
        self._band = self.bikes.area(ORANGE, 0.22, scales={"x": self.bikes.x, "y": self.service.y})
        self.service.figure.marks = [self._band]
        self.parked, self.riding = self.bikes.quick_area(), self.bikes.area(GREY, 0.6)
        self.availability = self.service.quick_area()
        for outline in (self.parked, self.availability):
            outline.on_click(self._clicked)
        self.begin([self.bikes, self.service])

    def draw(self, scene: Scene) -> None:
        if self.changed("network"):
            self._lay_out(scene)
        outcome, reference, size = scene.outcome, scene.reference, len(self._order)
        now, before = self._bikes(outcome), self._bikes(reference)
        width = 0.7 if size <= 100 else 1
        self.bikes.fit(0, max(now.max(), before.max()))
        move(self.parked, *bars(now[:size], width))
        move(self.riding, *bars(now[size:], width, first=size))
        move(self.availability, *bars(outcome.availability[self._order], width))
        if self.changed("reference"):
            self.parked.rule(*dashes(before, width + 0.16))
            self.availability.rule(*dashes(reference.availability[self._order], width + 0.16))
        if self.changed("network", "station"):
            rank = self._order.tolist().index(scene.station)
            move(self._band, *bars([1], max(1, size / 120), first=rank))
        keys = [("", "now"), ("dash", scene.reference_name)]
        riding = f"{_riding(outcome):,.0f} riding (vs {_riding(reference):,.0f})"
        self.bikes.caption(
            "Where the bikes are", f"{outcome.parked.sum():,.0f} parked, {riding}", keys
        )
        order = "At each station, busiest first" if size > _NAMED else "At each station"
        self.service.caption("Finds a bike", order, keys)

    def _lay_out(self, scene: Scene) -> None:
        names = scene.network.names
        few = len(names) <= _NAMED
        busiest_first = np.argsort(-scene.network.request_rates, kind="stable")
        self._order = np.arange(len(names)) if few else busiest_first
        if few:
            labels = [shortened(name, 60 // (len(names) + 1)) for name in names]
            self.service.name_x(labels)
            self.bikes.name_x([*labels, "Riding"])
        else:
            for chart in (self.bikes, self.service):
                chart.set_x(-0.6, len(names) - 0.4)

    def _bikes(self, outcome: Outcome) -> Vector:
        riding = [_riding(outcome)] if len(self._order) <= _NAMED else []
        return np.append(outcome.parked[self._order], riding)

    def _clicked(self, x: float) -> None:
        if 0 <= round(x) < len(self._order):
            self.state.note(station=int(self._order[round(x)]))


def _riding(outcome: Outcome) -> float:
    return max(outcome.network.bikes - outcome.parked.sum(), 0)
