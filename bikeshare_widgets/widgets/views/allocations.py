"""The best prices under each of the four allocations, side by side."""

from functools import partial

from ...base.progress import Monitor
from ...base.report import Caution, Table, amount
from ...core.prices import ALLOCATIONS
from ...pricing.optimize import find_optimum
from ...pricing.optimum import CEILING, Optimum
from ...pricing.problem import Problem
from ..judging import caveats
from ..parts.charts import Chart, bars, move
from ..parts.controls import Words, row
from ..scene import Scene
from ..state import State
from ..view import Study

_NAMES = [name.capitalize() for name in ALLOCATIONS]


class AllocationsView(Study):
    follows = ("base",)
    title = "Optimising all four"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(y_format="+.2~%")
        self.chart.caption(
            "What finer price lists gain", "The best of each, against the base price"
        )
        self.chart.name_x(_NAMES)
        self.gains, self.table = self.chart.area(), Words()
        self._optima: dict[str, Optimum] = {}
        buttons = [self.button(f"Use {name}", partial(self._use, name)) for name in ALLOCATIONS]
        self.begin([self.chart, row(*buttons), self.table])

    def compute(self, scene: Scene, monitor: Monitor) -> list[Optimum]:
        optima = []
        for allocation, part in monitor.each(ALLOCATIONS):
            optima.append(find_optimum(Problem(scene.base.network, allocation), part))
            part.tick(1)
        return optima

    def present(self, scene: Scene, figures: list[Optimum]) -> None:
        self._optima = dict(zip(ALLOCATIONS, figures, strict=True))
        gains = [best.gain for best in figures]
        self.chart.fit(min(0, *gains), max(1e-3, *gains))
        move(self.gains, *bars(gains))
        rows = [
            ["Gain by formula", *(f"{gain:+z.2%}" for gain in gains)],
            ["Revenue per hour", *(amount(best.outcome.revenue) for best in figures)],
            ["Rides per hour", *(amount(best.outcome.accepted) for best in figures)],
            ["Imbalance", *(amount(best.outcome.imbalance) for best in figures)],
            ["Worst availability", *(f"{best.outcome.availability.min():.0%}" for best in figures)],
            [
                "Bound on profit",
                *(amount(b.upper_bound) if b.upper_bound else "none" for b in figures),
            ],
        ]
        doubts = [
            Caution(f"{name} prices. {warning}")
            for name, best in zip(_NAMES, figures, strict=True)
            for warning in best.warnings
        ]
        self.table.say(Table(["", *_NAMES], rows), *doubts, CEILING, *caveats(scene))

    def _use(self, allocation: str) -> None:
        self.state.adopt(self._optima[allocation])
