"""A square table of prices as coloured cells, in one widget."""

from collections.abc import Callable, Sequence

import anywidget
import numpy as np
import traitlets

from ...base.arrays import Matrix
from ...pages.svg import BLUE, ORANGE, PALE
from .scripts import module

_LABELLED = 6


class HeatMap(anywidget.AnyWidget):
    """Calls ``select(row, column)`` on a click or an arrow key."""

    _esm = module("heat_map")

    colours: traitlets.List[str] = traitlets.List([BLUE, PALE, ORANGE]).tag(sync=True)
    names: traitlets.List[str] = traitlets.List().tag(sync=True)
    levels = traitlets.Bytes().tag(sync=True)
    span: traitlets.List[float] = traitlets.List().tag(sync=True)
    labels: traitlets.List[str] = traitlets.List().tag(sync=True)
    chosen = traitlets.Dict().tag(sync=True)

    def __init__(self, select: Callable[[int, int], object]) -> None:
        super().__init__()
        self.select = select
        self.on_msg(self._receive)

    def show(self, names: Sequence[str], prices: Matrix, low: float, high: float) -> None:
        """Send one byte for each price, from 0 at ``low`` to 255 at ``high``."""
        levels = np.clip((prices - low) * (255 / (high - low)), 0, 255).round().astype(np.uint8)
        self.names, self.levels, self.span = list(names), levels.tobytes(), [low, high]
        self.labels = [f"{p:.2f}" for p in prices.ravel()] if len(names) <= _LABELLED else []

    def _receive(self, _: object, cell: list[int], __: object) -> None:
        if all(index in range(len(self.names)) for index in cell):
            self.select(*map(int, cell))
