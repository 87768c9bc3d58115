"""A bqplot figure with a caption, whose marks are updated in place."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any

import bqplot
import ipywidgets
import numpy as np
from numpy.typing import ArrayLike

from ...base.arrays import Vector
from ...pages.svg import BLUE, round_step
from .outline import Outline

INK = "var(--jp-ui-font-color1)"
"""The colour of text, in the light theme and in the dark."""


class Chart(ipywidgets.VBox):
    """Two linear axes. The page's style sheet gives the height."""

    def __init__(
        self,
        x_label: str = "",
        *,
        x_format: str = ",~r",
        y_format: str = ",~r",
        x: bqplot.LinearScale | None = None,
    ) -> None:
        self.x = x or bqplot.LinearScale(allow_padding=False)
        self.y = bqplot.LinearScale(allow_padding=False)
        self.x_axis = bqplot.Axis(
            scale=self.x,
            label=x_label,
            tick_format=x_format,
            grid_lines="none",
            label_offset="30px",
        )
        self.y_axis = bqplot.Axis(scale=self.y, side="left", tick_format=y_format)
        self.figure = bqplot.Figure(
            axes=[self.x_axis, self.y_axis],
            fig_margin={"top": 8, "right": 12, "bottom": 36 if x_label else 20, "left": 50},
            padding_y=0,
            display_toolbar=False,
        )
        self._caption = ipywidgets.HTML(_dom_classes=["bw-caption"])
        super().__init__([self._caption, self.figure], _dom_classes=["bw-chart"])

    def caption(self, title: str, detail: str = "", keys: Sequence[tuple[str, str]] = ()) -> None:
        self._caption.value = caption(title, detail, keys)

    def line(self, colour: str = BLUE, **style: Any) -> bqplot.Lines:
        return self.add(bqplot.Lines, colors=[colour], **style)

    def area(self, colour: str = BLUE, opacity: float = 0.85, **style: Any) -> bqplot.Lines:
        """Add a filled outline. For `bars` it redraws many times as fast as bqplot's own."""
        fill = {"fill": "inside", "fill_colors": [colour], "fill_opacities": [opacity]}
        return self.line(colour, stroke_width=0, **fill, **style)

    def quick_area(self) -> Outline:
        """Add a blue `area` behind all marks, which keeps up with a drag at any size."""
        outline = Outline(self.x, self.y, margin=self.figure.fig_margin)
        plot = ipywidgets.Box([outline, self.figure], _dom_classes=["bw-plot"])
        self.children = [self._caption, plot]
        return outline

    def dots(self, colour: str = BLUE, **style: Any) -> bqplot.Scatter:
        return self.add(bqplot.Scatter, colors=[colour], apply_clip=False, **style)

    def add(self, kind: type[bqplot.Mark], **traits: Any) -> Any:
        mark = kind(**{"scales": {"x": self.x, "y": self.y}, **traits})
        self.figure.marks = [*self.figure.marks, mark]
        return mark

    def fit(self, low: float, high: float) -> None:
        """Make the y axis cover a range. It stays put while it can, so that marks move, not it."""
        span = (high - low) or abs(high) or 1.0
        old_low, old_high = self.y.min, self.y.max
        if old_high is not None and old_low <= low and high <= old_high < old_low + 2.2 * span:
            return
        # What has just outgrown the axis is likely to grow on, and new ticks are slow to draw.
        outgrown = old_high is not None and old_high < high < old_high + span / 4
        step, room = round_step(span / 2), 0.5 if outgrown else 0.02
        first, last = math.floor(low / step), math.ceil((high + room * span) / step)
        self.set_y(step * np.arange(first, last + 1))

    def set_y(self, ticks: ArrayLike) -> None:
        """Give the y axis these ticks, and the range from the first to the last."""
        values = np.asarray(ticks, float)
        set_range(self.y, values[0], values[-1])
        self.y_axis.tick_values = values

    def set_x(self, low: float, high: float, ticks: int = 5) -> None:
        """Give the x axis a range, with about this many round ticks."""
        step = round_step(((high - low) or 1.0) / ticks * 1.5)
        self.mark_x(low, high, step * np.arange(math.ceil(low / step), high // step + 1))

    def name_x(self, names: Sequence[str]) -> None:
        """Give the x axis a name at each of 0, 1, 2, …"""
        self.mark_x(-0.6, len(names) - 0.4, np.arange(len(names)), names)

    def mark_x(self, low: float, high: float, ticks: ArrayLike, words: Sequence[str] = ()) -> None:
        """Give the x axis a range and ticks, with words in place of their numbers."""
        values = np.asarray(ticks, float)
        # New ticks are drawn a moment later, with the words that the axis had when they came.
        self.x_axis.tick_labels = dict(zip(map("{:.15g}".format, values), words, strict=False))
        set_range(self.x, low, high)
        self.x_axis.tick_values = values


def caption(title: str, detail: str = "", keys: Sequence[tuple[str, str]] = ()) -> str:
    """Return a title, and a line beneath it with a legend of (CSS class, words) pairs."""
    legend = "".join(f'<i class="bw-key {kind}"></i>{escape(words)}' for kind, words in keys)
    return f"<b>{escape(title)}</b><span>{escape(detail)}{legend}</span>"


def set_range(scale: bqplot.Scale, low: float, high: float) -> None:
    with scale.hold_sync():
        scale.min, scale.max = float(low), float(high)


def move(mark: bqplot.Mark | Outline, x: ArrayLike, y: ArrayLike, **traits: Any) -> None:
    """Move a mark with one message, so that it redraws once."""
    with mark.hold_sync():
        for axis, values in (("x", np.asarray(x, float)), ("y", np.asarray(y, float))):
            if not np.array_equal(getattr(mark, axis), values):
                setattr(mark, axis, values)
        for name, value in traits.items():
            setattr(mark, name, value)


def bars(heights: ArrayLike, width: float = 0.7, first: float = 0) -> tuple[Vector, Vector]:
    """Return the outline of bars at ``first``, ``first`` + 1, …"""
    tops = np.asarray(heights, float)
    if width == 1:  # Bars that touch need only half the points.
        edges = np.linspace(first - 0.5, first + len(tops) - 0.5, len(tops) + 1)
        return edges.repeat(2), np.pad(tops.repeat(2), 1)
    x = first + np.arange(len(tops))[:, None] + np.multiply([-0.5, -0.5, 0.5, 0.5], width)
    return x.ravel(), np.outer(tops, [0, 1, 1, 0]).ravel()


def dashes(heights: ArrayLike, width: float = 0.86) -> tuple[Vector, Vector]:
    """Return a level dash at each of 0, 1, 2, … A NaN lifts the pen between them."""
    tops = np.asarray(heights, float)
    x = np.arange(len(tops), dtype=float)[:, None] + np.multiply([-0.5, 0.5, 0.5], width)
    return x.ravel(), np.outer(tops, [1, 1, np.nan]).ravel()


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1].rstrip()}…"
