"""Revenue, rides, lost customers and imbalance, against the base price, and why they differ."""

from html import escape

import ipywidgets

from ...base.report import amount, change
from ...core.outcome import Outcome
from ...pricing.what_if import explanation
from ..scene import Scene
from ..state import State
from ..view import View

_FIGURES = {
    "revenue": "Revenue per hour",
    "accepted": "Rides per hour",
    "rejected": "Lost customers per hour",
    "imbalance": "Imbalance (0 is even)",
}
_WITH_PAID_MOVES = {"profit": "Profit per hour", "moves": "Staff moves per hour"}
_PLANNED = "With the optimiser's staff moves, until you go back to the base price."


class TotalsView(View):
    follows = ("outcome", "base", "pinned")

    def __init__(self, state: State) -> None:
        super().__init__(state, "bw-totals")
        self.figures = ipywidgets.HTML()
        self.begin([self.figures])

    def draw(self, scene: Scene) -> None:
        paid = scene.network.move_cost and (scene.outcome.moves or scene.base.moves)
        figures = _FIGURES | _WITH_PAID_MOVES if paid else _FIGURES
        tiles = "".join(_tile(scene, key, label) for key, label in figures.items())
        if _same(scene.outcome, scene.reference):
            why = (
                f"This is the {'pinned list' if scene.pinned else 'base price'}. Drag a price to "
                "see what changes and why, or press Optimise."
            )
        else:
            why = explanation(scene.outcome, scene.reference)
        plan = f'<p class="bw-remark">{_PLANNED}</p>' if scene.plans_moves else ""
        self.figures.value = (
            f'<div class="bw-tiles">{tiles}</div><p class="bw-why">{escape(why)}</p>{plan}'
        )


def _tile(scene: Scene, key: str, label: str) -> str:
    now, against = getattr(scene.outcome, key), ""
    for name, other in (("base", scene.base), ("pinned", scene.pinned)):
        if other is not None:
            then = getattr(other, key)
            step = f"{now - then:+z.2f}" if key == "imbalance" else change(now, then)
            against += f'<span title="{name}: {amount(then)}">{step} vs {name}</span>'
    shown = f"{now:.2f}" if key == "imbalance" else amount(now)
    return f'<div class="bw-tile" data-figure="{key}">{label}<b>{shown}</b>{against}</div>'


def _same(outcome: Outcome, other: Outcome) -> bool:
    return all(change(getattr(outcome, k), getattr(other, k)) in ("+0.00%", "–") for k in _FIGURES)
