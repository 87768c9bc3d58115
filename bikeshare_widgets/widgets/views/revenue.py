"""Revenue against the chosen price, while all other prices stay as they are."""

from concurrent.futures import Future
from functools import partial

import numpy as np

from ...base.arrays import Vector
from ...base.progress import Monitor
from ...pages.svg import GREY, ORANGE
from ...pricing.what_if import revenue_curve, with_price
from ..parts.charts import Chart, move
from ..parts.price_slider import PriceRange
from ..scene import Scene
from ..state import State
from ..view import View

_POINTS = 41
_QUICK_STATIONS = 30
"""For more stations, and for prices by stock, the curve is worked out on another thread."""


class RevenueView(View):
    follows = (
        "outcome",
        "base",
        "pinned",
        "station",
        "destination",
        "scope",
        "bikes",
        "everywhere",
    )

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart("Price")
        self.level = self.chart.line(GREY, line_style="dashed", stroke_width=1.5)
        self.curve = self.chart.line(stroke_width=2.5)
        self.point = self.chart.dots(ORANGE, default_size=110)
        self._basis: tuple | None = None
        self.begin([self.chart, self.notice])

    def draw(self, scene: Scene) -> None:
        move(self.point, [scene.chosen_price], [scene.outcome.revenue])
        span = PriceRange.of(scene.network, scene.prices)
        # Dragging the chosen price moves the point along a curve that stays as it is.
        basis = (span, with_price(scene.outcome, scene.chosen, 0), scene.chosen)
        if basis != self._basis or self.changed("network"):
            self._basis = basis
            self._start_curve(scene, span)
        move(self.level, [span.low, scene.network.limit_price], [scene.reference.revenue] * 2)
        self._fit()
        keys = [("dot", "now"), ("dash", scene.reference_name)]
        self.chart.caption("Revenue per hour", keys=keys)
        self.chart.x_axis.label = scene.chosen_name[0].upper() + scene.chosen_name[1:]

    def _start_curve(self, scene: Scene, span: PriceRange) -> None:
        prices = np.linspace(span.low, span.high, _POINTS)
        self.chart.set_x(span.low, scene.network.limit_price)
        job = partial(revenue_curve, scene.outcome, scene.chosen, prices)

        def finish(future: Future[Vector]) -> None:
            self.attempt(lambda: self._show_curve(prices, future.result()))

        self.worker.discard()
        if len(scene.network.ids) <= _QUICK_STATIONS and scene.allocation != "stock":
            self._show_curve(prices, job(Monitor()))
        else:
            move(self.curve, [], [])
            self.worker.start(job, finish, lambda _: None)

    def _show_curve(self, prices: Vector, revenues: Vector) -> None:
        move(self.curve, prices, revenues)
        self._fit()

    def _fit(self) -> None:
        scene = self.state.scene
        shown = [*self.curve.y, scene.outcome.revenue, scene.reference.revenue]
        if len(self.curve.y) or self.chart.y.max is None:
            self.chart.fit(min(shown), max(shown))
