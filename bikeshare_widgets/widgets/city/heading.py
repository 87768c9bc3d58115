"""How each step opens: one headline, a line beneath it, and the details on request."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import ipywidgets

from ...base.errors import for_app
from ..parts.controls import Fold, Part, Words, row
from .scene import CityScene

if TYPE_CHECKING:
    from ...history.result import History


class Heading(ipywidgets.VBox):
    def __init__(self, *actions: ipywidgets.Widget) -> None:
        self.headline = ipywidgets.HTML(_dom_classes=["bw-headline"])
        self.line, self.details = Words(), Fold()
        words = ipywidgets.VBox([self.headline, self.line], _dom_classes=["bw-lead"])
        top = row(words, row(*actions).add_class("bw-actions"))
        super().__init__([top, self.details], _dom_classes=["bw-heading-of-step"])

    def say(self, headline: str, line: str = "", details: Sequence[Part] = ()) -> None:
        self.headline.value = f'<h2 aria-live="polite">{escape(for_app(headline))}</h2>'
        self.line.say(*([line] if line else []))
        self.details.say(*details)

    def wait(self, scene: CityScene, work: str) -> None:
        """Say why a step has nothing to show yet."""
        if not scene.has_trips and scene.files.is_sorted:
            self.say("There are no trips yet.", "Drop them in under Files, or open the example.")
        elif scene.halted:
            self.say("The work has stopped before this step.")
        else:
            self.say(f"{work}…")


def unsaid_fare(history: "History") -> list[str]:
    """Return a reminder if a real city's figures rest on the default fare."""
    if history.calibration.pricing.is_given or history.notes():
        return []
    return [f"A ride is taken to cost {history.rebuilt.bills.base:g} until you give the fares."]
