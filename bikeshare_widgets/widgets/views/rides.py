"""Revenue against rides: what earning more costs riders, and does to the spread of bikes."""

import numpy as np

from ...base.progress import Monitor
from ...core.prices import name_of
from ...pages.svg import ORANGE
from ...pricing.frontier import Frontier, frontier
from ..parts.charts import Chart, move
from ..parts.controls import Words
from ..scene import Scene
from ..state import State
from ..view import Study


class RidesView(Study):
    follows = ("model", "outcome")
    title = "Tracing the frontier"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart("Rides per hour")
        self.curve = self.chart.line(marker="circle", marker_size=40)
        self.point = self.chart.dots(ORANGE, default_size=110)
        self.table = Words()
        self.begin([self.chart, self.table])

    def draw(self, scene: Scene) -> None:
        if self.changed("model", "allocation"):
            self.restart()
        move(self.point, [scene.outcome.accepted], [scene.outcome.revenue])
        self._fit()

    def compute(self, scene: Scene, monitor: Monitor) -> Frontier:
        network = scene.base.network
        return frontier(network, scene.allocation, progress=monitor.progress, cancel=monitor.cancel)

    def present(self, scene: Scene, figures: Frontier) -> None:
        keys = [("", f"best {name_of(scene.allocation)}, without your limits"), ("dot", "now")]
        self.chart.caption("Revenue per hour against rides", keys=keys)
        move(self.curve, figures.accepted, figures.revenue)
        self._fit()
        lead = "The more a ride is worth beyond its fare, the lower the best prices."
        self.table.say(lead, figures.report().parts[0])

    def _fit(self) -> None:
        rides, revenue = (
            np.append(self.curve.x, self.point.x),
            np.append(self.curve.y, self.point.y),
        )
        margin = 0.05 * np.ptp(rides) or 1
        self.chart.set_x(rides.min() - margin, rides.max() + margin)
        self.chart.fit(revenue.min(), revenue.max())
