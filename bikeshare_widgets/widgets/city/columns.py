"""Step 1: matching a file's unknown columns, over a preview of its first rows."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import ipywidgets

from ...base.errors import InputError
from ...base.report import Table
from ...files.tables.cells import number
from ..parts.charts import shortened
from ..parts.controls import Words, form, row, show_if
from ..view import Follower
from .scene import CityScene
from .state import CityState

if TYPE_CHECKING:
    from ...files.tables.refusals import UnknownColumns

_LABELS = {
    "columns": {
        "start": "Start time",
        "end": "End time or duration",
        "origin": "Start station",
        "destination": "End station",
        "bike": "Bike id (optional)",
        "rider": "Rider type (optional)",
    },
    "status_columns": {
        "time": "Time of the reading",
        "station": "Station",
        "bikes": "Bikes available",
        "free_docks": "Free docks (optional)",
    },
}
"""The roles of a trip file's columns and of a status history's, by the argument that names them."""

_OPTIONAL = ("bike", "rider", "free_docks")


class ColumnsView(Follower[CityState]):
    """It stays once the file has been read, so that a wrong match can be put right."""

    follows = ("unknown",)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-matching")
        labels = _LABELS["columns"] | _LABELS["status_columns"]
        self.menus = {role: ipywidgets.Dropdown(description=labels[role]) for role in labels}
        self._title, self._preview = Words(kind="bw-heading"), Words(kind="bw-preview")
        use = self.button("Use these columns", self._use, button_style="primary")
        self.begin([self._title, form(*self.menus.values()), self._preview, row(use), self.notice])

    def draw(self, scene: CityScene) -> None:
        show_if(self, scene.unknown is not None)
        if (table := scene.unknown) is None:
            return
        self._title.say(f'Which column of "{table.file}" is which?')
        rows = [[shortened(cell, 30) for cell in cells] for cells in table.preview]
        self._preview.say(Table(table.header, rows, labels=len(table.header)))
        chosen = scene.request.options.get(table.argument, {}).items()
        for role, menu in self.menus.items():
            options = _options(role, table)
            menu.options = [("None, or as found" if role in _OPTIONAL else "Choose…", ()), *options]
            menu.value = next((match for _, match in options if match in chosen), ())
            wanted = role in table.missing or role in _OPTIONAL or bool(menu.value)
            show_if(menu, wanted and role in _LABELS[table.argument])

    def _use(self) -> None:
        table = self.state.scene.unknown
        assert table is not None
        labels = _LABELS[table.argument]
        for role in table.missing:
            if not self.menus[role].value:
                raise InputError(f'Choose the column for "{labels[role]}".')
        matches = dict(self.menus[role].value for role in labels if self.menus[role].value)
        self.state.set_option(table.argument, matches)


def _options(role: str, table: "UnknownColumns") -> Sequence[tuple[str, tuple[str, str]]]:
    """Return a menu's entries, each with the role and the column that it stands for."""
    options = [(name, (role, name)) for name in table.header if name.strip()]
    if role == "end":
        for name, *cells in zip(table.header, *table.preview, strict=True):
            if any(number(cell) is not None for cell in cells):
                options += [(f"{name}, in {u}", (u, name)) for u in ("minutes", "seconds")]
    return options
