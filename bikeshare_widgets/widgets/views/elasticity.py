"""What the current prices gain if the assumed elasticity is wrong."""

import numpy as np

from ...base.progress import Monitor
from ...pages.svg import ORANGE
from ...pricing.gain import ElasticityCase, elasticity_cases
from ...pricing.optimum import elasticity_parts, weigh_elasticities
from ...pricing.problem import Problem
from ..parts.charts import Chart, move
from ..parts.controls import Words
from ..scene import Scene
from ..state import State
from ..view import Study


class ElasticityView(Study):
    title = "Trying other elasticities"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart("Elasticity: % of riders lost for each 1% dearer", y_format="+.2~%")
        keys = [("", "against the base price"), ("orange", "against the best uniform price")]
        self.chart.caption("What these prices gain, by formula", keys=keys)
        self.lines = [
            self.chart.line(marker="circle", marker_size=40),
            self.chart.line(ORANGE, marker="square", marker_size=40, line_style="dashed"),
        ]
        self.table = Words()
        self.begin([self.chart, self.table])

    def compute(self, scene: Scene, monitor: Monitor) -> list[ElasticityCase]:
        if scene.optimum is not None:
            return weigh_elasticities(scene.optimum, monitor)
        return elasticity_cases(Problem(scene.base.network), scene.outcome, monitor)

    def present(self, scene: Scene, figures: list[ElasticityCase]) -> None:
        cases = np.array([case for case in figures if case.gain is not None], float).reshape(-1, 3)
        for line, gains in zip(self.lines, cases.T[1:], strict=True):
            move(line, cases[:, 0], gains)
        self.chart.set_x(0, 1.05 * cases[:, 0].max(initial=0.1))
        self.chart.fit(cases[:, 1:].min(initial=0), cases[:, 1:].max(initial=1e-3))
        self.table.say(*elasticity_parts(figures) or ["A free ride has no elasticity."])
