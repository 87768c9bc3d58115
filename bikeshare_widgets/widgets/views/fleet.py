"""How many bikes? Revenue and availability for every fleet, at the current prices."""

import numpy as np

from ...base.errors import InputError
from ...base.progress import Monitor
from ...base.report import amount, counted
from ...core.network import MAX_BIKES
from ...pages.svg import ORANGE
from ...pricing.fleet import FleetCurve, fleet_curve
from ..parts.charts import INK, Chart, move
from ..parts.controls import Words, field, form, optional_number
from ..scene import Scene
from ..state import State
from ..view import Study

_POINTS = 200


class FleetView(Study):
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
        self.cost = field("Cost of a bike per hour", "such as 0.5")
        self.target = field("Availability wanted everywhere, %", "such as 80")
        for box in (self.cost, self.target):
            self.on_edit(box, lambda _: self._answer())
        self.answers = Words()
        self.begin([self.money, self.service, form(self.cost, self.target), self.answers])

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

    def _answer(self) -> None:
        cost, target = optional_number(self.cost), optional_number(self.target)
        extra = self.state.scene.outcome.extra_bike
        sentences = [f"One more bike would earn {amount(extra)} per hour."]
        if cost is not None:
            best = counted(self._curve.best_fleet(cost), "bike")
            sentences.append(f"At {cost:g} per bike and hour, the best fleet is {best}.")
        if target is not None:
            try:
                fleet = counted(self._curve.smallest_fleet(target / 100), "bike")
                sentences.append(f"Every station reaches {target:g}% with {fleet}.")
            except InputError as unreachable:
                sentences.append(str(unreachable))
        self.answers.say(*sentences)
