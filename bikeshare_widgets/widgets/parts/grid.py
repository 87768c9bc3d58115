"""A searchable, sortable, editable table that is one widget, however many rows it has."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import anywidget
import numpy as np
import traitlets

from .scripts import module


class Column(NamedTuple):
    """Texts, or numbers that show with ``digits`` decimals. Edits are reported under ``key``.

    ``shades`` colour each cell in equal stripes, from blue at −1 to orange at 1: (rows, stripes).
    A NaN shows as a dash, and the ``marked`` rows as the user's own.
    """

    key: str
    heading: str
    values: Sequence[str] | np.ndarray
    digits: int | None = None
    editable: bool = False
    shades: np.ndarray | None = None
    marked: Sequence[int] = ()

    def plain(self) -> dict[str, Any]:
        values = np.array(self.values, object)
        if self.digits is not None:
            values[~np.isfinite(self.values)] = None
        plain = self._asdict() | {"values": values.tolist()}
        if self.shades is not None:
            plain["shades"] = np.rint(100 * np.nan_to_num(self.shades)).astype(int).tolist()
        return plain


class Grid(anywidget.AnyWidget):
    """Calls ``select(row)`` and ``edit(key, row, text)``, and shows only what it is then told."""

    _esm = module("grid")
    _css = Path(__file__).with_suffix(".css").read_text("utf-8")

    label = traitlets.Unicode().tag(sync=True)
    columns: traitlets.List[dict[str, Any]] = traitlets.List().tag(sync=True)
    selected = traitlets.Int().tag(sync=True)
    first_by = traitlets.Unicode(help="The column whose largest values come first.").tag(sync=True)
    cursor = traitlets.Int(help="A stripe for the style sheet to mark.").tag(sync=True)

    def __init__(
        self,
        select: Callable[[int], object],
        edit: Callable[[str, int, str], object],
        first_by: str = "",
    ) -> None:
        super().__init__(first_by=first_by)
        self.select, self.edit = select, edit
        self.on_msg(self._receive)

    def show(self, label: str, columns: Sequence[Column], selected: int) -> None:
        plain = [column.plain() for column in columns]
        with self.hold_sync():
            self.label, self.columns, self.selected = label, plain, selected

    def _receive(self, _: object, message: dict[str, Any], __: object) -> None:
        names = self.columns[0]["values"]
        # The rows may have changed while the message was on its way.
        if message["name"] not in names:
            return
        row = names.index(message["name"])
        if "text" in message:
            self.edit(message["key"], row, str(message["text"]))
        else:
            self.select(row)
