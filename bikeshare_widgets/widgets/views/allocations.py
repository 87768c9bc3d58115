"""The best prices under each of the five allocations, side by side."""

from collections.abc import Callable
from functools import partial

from ...base.errors import InputError, joined
from ...base.progress import Monitor
from ...base.report import Caution, Table, amount
from ...core.prices import ALLOCATIONS, name_of
from ...pricing.optimize import find_optimum
from ...pricing.optimum import CEILING, Optimum
from ..judging import caveats
from ..limits import in_force, problem_of
from ..parts.charts import Chart, bars, move
from ..parts.controls import Words, row
from ..scene import Scene
from ..state import State
from ..view import Study

_NAMES = [name.capitalize() for name in ALLOCATIONS]
_ROWS: dict[str, Callable[[Optimum], str]] = {
    "Gain by formula": lambda best: f"{best.gain:+z.2%}",
    "Revenue per hour": lambda best: amount(best.outcome.revenue),
    "Rides per hour": lambda best: amount(best.outcome.accepted),
    "Imbalance": lambda best: amount(best.outcome.imbalance),
    "Worst availability": lambda best: f"{best.outcome.availability.min():.0%}",
    "Bound on profit": lambda best: amount(best.upper_bound) if best.upper_bound else "none",
}


class AllocationsView(Study):
    follows = ("model", "limits")
    title = "Optimising all five"

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.chart = Chart(y_format="+.2~%")
        self.chart.name_x(_NAMES)
        self.gains, self.table = self.chart.area(), Words()
        self._optima: dict[str, Optimum] = {}
        self._buttons = {
            name: self.button(f"Use {name}", partial(self._use, name)) for name in ALLOCATIONS
        }
        self.begin([self.chart, row(*self._buttons.values()).add_class("bw-wrap"), self.table])

    def compute(self, scene: Scene, monitor: Monitor) -> dict[str, Optimum | str]:
        """Return each allocation's optimum, or why it cannot keep to the limits."""
        problem_of(scene, "origin")  # What is wrong for every allocation is said once.
        found: dict[str, Optimum | str] = {}
        for allocation, part in monitor.each(ALLOCATIONS):
            try:
                found[allocation] = find_optimum(problem_of(scene, allocation), part)
            except InputError as error:
                found[allocation] = error.message
            part.tick(1)
        return found

    def present(self, scene: Scene, figures: dict[str, Optimum | str]) -> None:
        self._optima = {name: best for name, best in figures.items() if isinstance(best, Optimum)}
        optima = [self._optima.get(name) for name in ALLOCATIONS]
        gains = [best.gain if best else 0 for best in optima]
        within = " within your limits" if in_force(scene) else ""
        detail = f"The best of each{within}, against the base price"
        self.chart.caption("What finer price lists gain", detail)
        self.chart.fit(min(0, *gains), max(1e-3, *gains))
        move(self.gains, *bars(gains))
        rows = [
            [label, *(cell(best) if best else "–" for best in optima)]
            for label, cell in _ROWS.items()
        ]
        doubts = [
            Caution(joined(f"{name_of(name).capitalize()}.", warning))
            for name, best in figures.items()
            for warning in ([best] if isinstance(best, str) else best.warnings)
        ]
        self.table.say(Table(["", *_NAMES], rows), *doubts, CEILING, *caveats(scene))
        for name, button in self._buttons.items():
            button.disabled = name not in self._optima

    def _use(self, allocation: str) -> None:
        self.state.adopt(self._optima[allocation])
