"""Layers that lie behind a bqplot figure and follow its scales."""

from collections.abc import Callable
from typing import Any

import anywidget
import bqplot
import ipywidgets
import numpy as np
import traitlets
from numpy.typing import ArrayLike

from ...pages.svg import BLUE, ORANGE, PALE
from .scripts import script


def as_floats(values: ArrayLike) -> bytes:
    """Return numbers as the scripts' ``floats`` reads them."""
    return np.asarray(values, np.float32).tobytes()


def _numbers() -> Any:
    return traitlets.Any(np.empty(0)).tag(sync=True, to_json=lambda values, _: as_floats(values))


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

    _esm = script("backdrop", "tiles", "streets")

    streets = traitlets.Dict().tag(sync=True)


class Outline(Backdrop):
    """A filled shape. With hundreds of bars, bqplot's own takes longer than all the mathematics."""

    _esm = script("backdrop", "outline")

    x = _numbers()
    y = _numbers()
    rule_x = _numbers()
    rule_y = _numbers()
    margin = traitlets.Dict().tag(sync=True)

    def rule(self, x: np.ndarray, y: np.ndarray) -> None:
        """Draw a thin line over the shape, to compare it with. A NaN lifts the pen."""
        with self.hold_sync():
            self.rule_x, self.rule_y = x, y

    def on_click(self, action: Callable[[float], object]) -> None:
        """Pass the x of each click on the plot to ``action``."""
        self.on_msg(lambda _, click, __: action(float(click["x"])))


class Dots(Backdrop):
    """Stations on one canvas. Hundreds of bqplot's own would slow every frame of the page."""

    _esm = script("backdrop", "palette", "dots")

    colours: traitlets.List[str] = traitlets.List([BLUE, PALE, ORANGE]).tag(sync=True)
    x = _numbers()
    y = _numbers()
    color = _numbers()
    radius = traitlets.Float().tag(sync=True)
