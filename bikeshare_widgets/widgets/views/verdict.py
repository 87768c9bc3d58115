"""What is left of the gain in a simulation, and how the stock moves over time."""

from functools import partial

import ipywidgets

from ..judging import caveats, judge
from ..parts.charts import INK, Chart, move
from ..parts.controls import Words, row
from ..scene import Scene
from ..state import State
from ..view import View

_INVITATION = (
    "The formulas assume endless docks, steady demand and endless time. A simulation plays out "
    "the first 30 days at these prices and at the base price, on the same customers, with every "
    "real feature that the network has data for."
)


class VerdictView(View):
    follows = ("outcome", "verdict", "station")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart("Days after the change")
        self.stock, self._before = self.chart.line(), self.chart.line(INK, stroke_width=1)
        self.words = Words()
        simulate = self.button("Simulate these prices", self._simulate, button_style="primary")
        self._start: ipywidgets.Box = row(simulate)
        self.begin([self.chart, self.words, self._start, self.busy, self.notice])

    def draw(self, scene: Scene) -> None:
        if self.changed("outcome", "verdict"):
            self.drop_work()
        verdict = scene.verdict
        self._start.layout.display = "none" if verdict else None
        self.chart.layout.display = None if verdict else "none"
        if verdict is None:
            self.words.say(_INVITATION, *caveats(scene))
            return
        self.words.say(*verdict.report().parts)
        runs = verdict.comparison.first, verdict.comparison.second
        days = runs[0].times / 24
        for line, run in zip((self.stock, self._before), runs, strict=True):
            move(line, days, run.stock[:, scene.station])
        self.chart.set_x(0, days[-1])
        self.chart.fit(0, max(self.stock.y.max(), self._before.y.max()))
        keys = [("", "these prices"), ("dash", "base price")]
        self.chart.caption(
            f"Bikes at {scene.network.names[scene.station]}", "Mean of all runs", keys
        )

    def _simulate(self) -> None:
        scene = self.state.scene

        def keep(verdict: object) -> None:
            # While this view is hidden it does not draw, and so has not dropped outdated work.
            if self.state.scene.outcome is scene.outcome:
                self.state.note(verdict=verdict)

        self.work("Simulating", partial(judge, scene), keep)
