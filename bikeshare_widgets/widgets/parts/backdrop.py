"""Layers that lie behind a bqplot figure and follow its scales."""

from collections.abc import Callable
from typing import Any

import anywidget
import bqplot
import ipywidgets
import numpy as np
import traitlets

from .scripts import script


class Backdrop(anywidget.AnyWidget):
    """Its edges are linked in the browser, so it follows a drag without waiting for the kernel."""

    left = traitlets.Float(None, allow_none=True).tag(sync=True)
    right = traitlets.Float(None, allow_none=True).tag(sync=True)
    bottom = traitlets.Float(None, allow_none=True).tag(sync=True)
    top = traitlets.Float(None, allow_none=True).tag(sync=True)

    def __init__(self, x: bqplot.Scale, y: bqplot.Scale, **traits: Any) -> None:
        super().__init__(**traits)
        ends = {"left": (x, "min"), "right": (x, "max"), "bottom": (y, "min"), "top": (y, "max")}
        for edge, end in ends.items():
            ipywidgets.jsdlink(end, (self, edge))


class Streets(Backdrop):
    """Map tiles. The visitor's browser fetches them, and the kernel never does."""

    _esm = script("tiles", "streets")

    streets = traitlets.Dict().tag(sync=True)


def _as_bytes(values: np.ndarray, _: object) -> bytes:
    return values.astype(np.float32).tobytes()


class Outline(Backdrop):
    """A filled shape. With hundreds of bars, bqplot's own takes longer than all the mathematics."""

    _esm = script("outline")

    x = traitlets.Any(np.empty(0)).tag(sync=True, to_json=_as_bytes)
    y = traitlets.Any(np.empty(0)).tag(sync=True, to_json=_as_bytes)
    rule_x = traitlets.Any(np.empty(0)).tag(sync=True, to_json=_as_bytes)
    rule_y = traitlets.Any(np.empty(0)).tag(sync=True, to_json=_as_bytes)
    margin = traitlets.Dict().tag(sync=True)

    def rule(self, x: np.ndarray, y: np.ndarray) -> None:
        """Draw a thin line over the shape, to compare it with. A NaN lifts the pen."""
        with self.hold_sync():
            self.rule_x, self.rule_y = x, y

    def on_click(self, action: Callable[[float], object]) -> None:
        """Pass the x of each click on the plot to ``action``."""
        self.on_msg(lambda _, click, __: action(float(click["x"])))
