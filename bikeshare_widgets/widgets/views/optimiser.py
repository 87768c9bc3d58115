"""Optimise, go back to the base price, pin a price list, and read how far to trust the result."""

from functools import cached_property, partial
from typing import Any

import ipywidgets

from ...base.progress import Monitor
from ...base.report import Caution
from ...pricing.optimize import find_optimum
from ...pricing.optimum import Optimum, certificate, gain_sentence, limits_sentences
from ...pricing.problem import Problem
from ..judging import caveats, judge
from ..limits import LIMITS, STEP, in_force, problem_of
from ..parts.controls import Fold, Words, form, row
from ..parts.forms import Form
from ..scene import Scene
from ..state import State
from ..view import View


class OptimiserView(View):
    follows = ("outcome", "pinned", "optimum", "verdict", "limits", "limits_open")

    def __init__(self, state: State) -> None:
        super().__init__(state, "bw-optimiser")
        self.step = Form(STEP, self.on_edit, self._enter)["step"]
        self.step.tooltip, self.step.description = self.step.description, ""
        self.more = ipywidgets.ToggleButton(tooltip="More limits to keep to")
        self.on_edit(self.more, lambda shown: state.note(limits_open=shown))
        self.pin = self.button("Pin these prices", self._pin)
        self.headline, self.caveat = Words(kind="bw-headline"), Words()
        self.details = Fold()
        optimise = self.button("Optimise", self._optimise, button_style="primary")
        self._rows = [
            row(self.button("Back to base price", state.back_to_base), self.pin),
            row(optimise, self.step, self.more),
        ]
        self.begin([])

    def draw(self, scene: Scene) -> None:
        # A search outlives a moved price, but not another network or allocation.
        if self.changed(*(("model", "allocation") if self.is_asked else ("outcome",))):
            self.drop_work()
        if self.changed("optimum") and not self.worker.busy:
            self._simulate(scene)
        if self.changed("limits", "limits_open"):
            self._arrange(scene)
        self.pin.description = "Unpin" if scene.pinned else "Pin these prices"
        self.headline.say(*_headline(scene))
        self.caveat.say(*(caveats(scene) if scene.optimum else []))
        self.details.say(*_details(scene))

    def _arrange(self, scene: Scene) -> None:
        """Show the limits if they are open. Closed, they hold too, and their button counts them."""
        count = sum(bool(str(scene.limits.get(name) or "").strip()) for name in LIMITS)
        self.more.description = f"Limits ({count})" if count else "Limits"
        children = [*self._rows]
        self.step.value, self.more.value = scene.limits.get("step", 0), scene.limits_open
        if scene.limits_open:
            self.limits.show(scene.limits)
            children.append(self._form)
        self.children = [
            *children,
            self.busy,
            self.notice,
            self.headline,
            self.caveat,
            self.details,
        ]

    @cached_property
    def limits(self) -> Form:
        return Form(LIMITS, self.on_edit, self._enter)

    @cached_property
    def _form(self) -> ipywidgets.Box:
        return form(*self.limits.values()).add_class("bw-limits")

    def _enter(self, name: str, entry: Any) -> None:
        # A refused limit is not put back, or Optimise would run without it.
        self.state.enter("limits", name, entry)
        self.attempt(in_force, self.state.scene)

    def _optimise(self) -> None:
        problem = problem_of(self.state.scene, self.state.scene.allocation)
        self.work("Optimising", partial(_search, problem), self.state.adopt, changes_scene=True)

    def _simulate(self, scene: Scene) -> None:
        """Judge an optimum that has no verdict, whether it is new or has come back."""
        if scene.optimum and not scene.optimum.cancelled and not scene.verdict:
            judging = partial(judge, scene)
            self.work("Simulating", judging, lambda verdict: self.state.note(verdict=verdict))

    def _pin(self) -> None:
        scene = self.state.scene
        self.state.change("the pin", pinned=None if scene.pinned else scene.outcome)


def _search(problem: Problem, monitor: Monitor) -> Optimum:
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
        f"Worst served: {outcome.worst_served or 'any'}, where "
        f"{outcome.availability.min():.0%} find a "
        "bike.",
        *map(Caution, best.warnings),
    ]
    if verdict is not None:
        parts += [verdict.summary, *map(Caution, verdict.warnings)]
    return [*parts, *limits_sentences(best)]
