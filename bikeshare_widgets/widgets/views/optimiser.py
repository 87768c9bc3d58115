"""Optimise, go back to the base price, pin a price list, and read how far to trust the result."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import ipywidgets

from ...base.progress import Monitor
from ...base.report import Caution
from ...pricing.optimize import find_optimum
from ...pricing.optimum import bounds_sentences, certificate, gain_sentence
from ...pricing.problem import Problem, default_bounds
from ..judging import caveats, judge
from ..parts.controls import Fold, Words, field, form, optional_number, row
from ..scene import Scene
from ..state import State
from ..view import View

if TYPE_CHECKING:
    from ...pricing.optimum import Optimum

_STEPS = [("Fine prices", 0), ("Steps of 0.10", 0.1), ("Steps of 0.50", 0.5), ("Whole prices", 1)]


class OptimiserView(View):
    follows = ("outcome", "pinned", "optimum", "verdict")

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.step = ipywidgets.Dropdown(options=_STEPS, tooltip="Price step of the optimiser")
        self.more = ipywidgets.ToggleButton(description="Limits", tooltip="More limits to keep to")
        self.more.observe(lambda _: self._arrange(), "value")
        self.pin = self.button("Pin these prices", self._pin)
        self.headline, self.caveat = Words(kind="bw-headline"), Words()
        self.details = Fold()
        optimise = self.button("Optimise", self._optimise, button_style="primary")
        self._searching = row(optimise, self.step, self.more)
        self._comparing = row(self.button("Back to base price", state.back_to_base), self.pin)
        self._optimising = False
        self.begin([])
        self._arrange()

    def draw(self, scene: Scene) -> None:
        # A search outlives a moved price, but not another network or allocation.
        if self.changed(*(("base", "allocation") if self._optimising else ("outcome",))):
            self.drop_work()
        self.pin.description = "Unpin" if scene.pinned else "Pin these prices"
        self.headline.say(*_headline(scene))
        self.caveat.say(*(caveats(scene) if scene.optimum else []))
        self.details.say(*_details(scene))

    def _arrange(self) -> None:
        limits = [form(*self.limits.values())] if self.more.value else []
        answer = [self.busy, self.notice, self.headline, self.caveat, self.details]
        self.children = [self._comparing, self._searching, *answer, *limits]

    @cached_property
    def limits(self) -> dict[str, ipywidgets.Widget]:
        return {
            "low": field("Lowest price", "automatic"),
            "high": field("Highest price", "automatic"),
            "tiers": field("Price tiers", "any number"),
            "min_availability": field("Lowest availability, %", "none"),
            "ride_value": field("Value of a ride", "0"),
            "moves": ipywidgets.Checkbox(description="Choose staff moves too", indent=False),
            "shrink": ipywidgets.Checkbox(description="Go easy where trips are few", indent=False),
        }

    def _options(self, scene: Scene) -> dict[str, Any]:
        """Return the limits, which hold only while they are on show."""
        if not self.more.value:
            return {}
        options = {
            name: optional_number(box) if isinstance(box, ipywidgets.Text) else box.value
            for name, box in self.limits.items()
        }
        ends = zip(
            (options.pop("low"), options.pop("high")), default_bounds(scene.network), strict=True
        )
        options["bounds"] = tuple(usual if given is None else given for given, usual in ends)
        if options["min_availability"] is not None:
            options["min_availability"] /= 100
        return {name: value for name, value in options.items() if value is not None}

    def _optimise(self) -> None:
        scene = self.state.scene
        step = self.step.value or None
        problem = Problem(scene.base.network, scene.allocation, step=step, **self._options(scene))
        self._optimising = True
        self.work("Optimising", partial(_search, problem), self._adopt)

    def _adopt(self, best: "Optimum") -> None:
        self._optimising = False
        self.state.adopt(best)
        if not best.cancelled:
            judging = partial(judge, self.state.scene)
            self.work("Simulating", judging, lambda verdict: self.state.note(verdict=verdict))

    def _pin(self) -> None:
        self.state.note(pinned=None if self.state.scene.pinned else self.state.scene.outcome)


def _search(problem: Problem, monitor: Monitor) -> "Optimum":
    best = find_optimum(problem, monitor)
    gain_sentence(best)  # This finds the best uniform price, which should not hold up the page.
    return best


def _headline(scene: Scene) -> list[str]:
    if scene.optimum is None:
        return []
    gain = f"{scene.optimum.gain:+z.2%} by formula"
    if scene.optimum.cancelled:
        return [f"Stopped early: the best prices so far gain {gain}."]
    if scene.verdict is None:
        return [f"These prices gain {gain}."]
    from ...simulation.comparison import gain_cells  # The verdict has loaded the simulator by now.

    simulated = gain_cells(scene.verdict.comparison)[0]
    return [f"These prices gain {gain}, and {simulated} in simulation."]


def _details(scene: Scene) -> list[str | Caution]:
    best, verdict = scene.optimum, scene.verdict
    if best is None:
        return []
    outcome = best.outcome
    parts: list[str | Caution] = [
        f"{gain_sentence(best)} That is a ceiling, not a forecast. {certificate(best)}",
        f"Worst served: {outcome.worst_served}, where {outcome.availability.min():.0%} find a "
        "bike.",
        *map(Caution, best.warnings),
    ]
    if verdict is not None:
        parts += [verdict.summary, *map(Caution, verdict.warnings)]
    return [*parts, *bounds_sentences(best)]
