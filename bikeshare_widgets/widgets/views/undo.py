"""Undo and Redo, whose tooltips say which change they are about."""

from typing import Any

from ..parts.controls import row
from ..store import Store
from ..view import Follower


class UndoView(Follower[Store[Any]]):
    def __init__(self, state: Store[Any]) -> None:
        super().__init__(state, "bw-undo")
        self._undo, self._redo = self.button("Undo", state.undo), self.button("Redo", state.redo)
        self.begin([row(self._undo, self._redo), self.notice])

    def refresh(self) -> None:
        for button, steps in ((self._undo, self.state.past), (self._redo, self.state.future)):
            button.disabled = not steps
            button.tooltip = f"{button.description} {steps[-1].what}" if steps else ""
