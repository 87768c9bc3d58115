"""A shape that lies behind a bqplot figure and follows its scales."""

from collections.abc import Callable
from typing import Any

import anywidget
import bqplot
import ipywidgets
import numpy as np
import traitlets

from .scripts import as_floats, module


def _numbers() -> Any:
    return traitlets.Any(np.empty(0)).tag(sync=True, to_json=lambda values, _: as_floats(values))


class Outline(anywidget.AnyWidget):
    """A filled shape. With hundreds of bars, bqplot's own takes longer than all the mathematics."""

    _esm = module("outline")

    left = traitlets.Float(None, allow_none=True).tag(sync=True)
    right = traitlets.Float(None, allow_none=True).tag(sync=True)
    bottom = traitlets.Float(None, allow_none=True).tag(sync=True)
    top = traitlets.Float(None, allow_none=True).tag(sync=True)
    x = _numbers()
    y = _numbers()
    rule_x = _numbers()
    rule_y = _numbers()
    margin = traitlets.Dict().tag(sync=True)

    def __init__(self, x: bqplot.Scale, y: bqplot.Scale, **traits: Any) -> None:
        super().__init__(**traits)
        ends = {"left": (x, "min"), "right": (x, "max"), "bottom": (y, "min"), "top": (y, "max")}
        for edge, end in ends.items():
            ipywidgets.jsdlink(end, (self, edge))

    def rule(self, x: np.ndarray, y: np.ndarray) -> None:
        """Draw a thin line over the shape, to compare it with. A NaN lifts the pen."""
        with self.hold_sync():
            self.rule_x, self.rule_y = x, y

    def on_click(self, action: Callable[[float], object]) -> None:
        """Pass the x of each click on the plot to ``action``."""
        self.on_msg(lambda _, click, __: action(float(click["x"])))
