"""How many bikes? Revenue and availability for every fleet, at the current prices."""

import numpy as np

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import amount, counted
from ...core.network import MAX_BIKES
from ...pages.svg import ORANGE
from ...pricing.fleet import FleetCurve, fleet_curve
from ..parts.charts import INK, Chart, move
from ..parts.controls import Words, form
from ..parts.forms import Field, Form, percent, positive, read
from ..scene import Scene
from ..state import State
from ..view import Study

_POINTS = 200
_FIELDS = {
    "cost": Field("Cost of a bike per hour", "such as 0.5", positive),
    "target": Field("Availability wanted everywhere, %", "such as 80", percent),
}


class FleetView(Study):
    follows = ("outcome", "fleet_entries")
    title = "Trying every fleet"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.money = Chart()
        self.money.caption("Revenue per hour, by fleet", "At these prices", [("dot", "now")])
        self.revenue, self.point = self.money.line(), self.money.dots(ORANGE, default_size=110)
        self.service = Chart("Bikes", y_format=".0%", x=self.money.x)
        self.service.caption("Finds a bike", keys=[("", "all customers"), ("dash", "worst served")])
        self.service.set_y([0, 0.5, 1])
        self.availability = self.service.line()
        self._lowest = self.service.line(INK, line_style="dashed", stroke_width=1.5)
        self.form = Form(_FIELDS, self.on_edit, self._enter)
        self.answers = Words()
        self.begin([self.money, self.service, form(*self.form.values()), self.answers])

    def draw(self, scene: Scene) -> None:
        self.form.show(scene.fleet_entries)
        if self.changed("outcome"):
            self._curve: FleetCurve | None = None
            self.restart()
        self._answer()

    def compute(self, scene: Scene, monitor: Monitor) -> FleetCurve:
        largest = min(max(2 * scene.network.bikes, 10), MAX_BIKES)
        return fleet_curve(scene.network, scene.prices, up_to=largest)

    def present(self, scene: Scene, figures: FleetCurve) -> None:
        self._curve = figures
        shown = np.unique(np.linspace(0, len(figures.bikes) - 1, _POINTS, dtype=int))
        for chart in (self.money, self.service):
            chart.set_x(0, figures.bikes[-1])
        self.money.fit(min(figures.revenue.min(), 0), max(figures.revenue.max(), 0))
        move(self.revenue, figures.bikes[shown], figures.revenue[shown])
        move(self.availability, figures.bikes[shown], figures.availability[shown])
        move(self._lowest, figures.bikes[shown], figures.lowest_availability[shown])
        move(self.point, [scene.network.bikes], [scene.outcome.revenue])
        self._answer()

    def _enter(self, name: str, entry: str) -> None:
        _FIELDS[name].read(entry)
        self.state.enter("fleet_entries", name, entry)

    def _answer(self) -> None:
        if self._curve is None:
            return
        cost, target = map(read(_FIELDS, self.state.scene.fleet_entries).get, _FIELDS)
        extra = self.state.scene.outcome.extra_bike
        sentences = [f"One more bike would earn {amount(extra)} per hour."]
        if cost is not None:
            best = counted(self._curve.best_fleet(cost), "bike")
            sentences.append(f"At {cost:g} per bike and hour, the best fleet is {best}.")
        if target:
            try:
                fleet = counted(self._curve.smallest_fleet(target), "bike")
                sentences.append(f"Every station reaches {100 * target:g}% with {fleet}.")
            except InputError as unreachable:
                sentences.append(unreachable.message)
        self.answers.say(*sentences)
