"""A bqplot figure without axes that pans and zooms, and keeps true proportions."""

from collections.abc import Sequence

import bqplot
import ipywidgets
import numpy as np
from numpy.typing import ArrayLike

from ...pages.layout import Points
from .backdrop import Streets
from .charts import set_range

_PIXELS = np.array([450, 300])
"""The usual size. The style sheet has the same proportions."""

_LETTER, _LINE = 6.6, 15
_MOST_LABELS = 14


class Viewport:
    """Both scales always span the same number of pixels per unit."""

    def __init__(self) -> None:
        self.scales = {axis: bqplot.LinearScale(allow_padding=False) for axis in "xy"}
        aspect = float(_PIXELS[0] / _PIXELS[1])
        self.figure = bqplot.Figure(
            fig_margin=dict.fromkeys(("top", "right", "bottom", "left"), 0),
            padding_y=0,
            min_aspect_ratio=aspect,
            max_aspect_ratio=aspect,
            display_toolbar=False,
            interaction=bqplot.PanZoom(scales={k: [scale] for k, scale in self.scales.items()}),
        )
        self.backdrop = Streets(**self.scales)
        self.frame = ipywidgets.Box([self.backdrop, self.figure], _dom_classes=["bw-frame"])

    @property
    def corners(self) -> Points:
        """The lowest x and y in view, and the highest."""
        return np.transpose([(scale.min, scale.max) for scale in self.scales.values()])

    def fit(self, points: Points) -> None:
        low, high = points.min(axis=0), points.max(axis=0)
        margin = 70 if len(points) <= _MOST_LABELS else 30
        self._look((low + high) / 2, ((high - low) / (_PIXELS - margin)).max() or 0.01)

    def zoom(self, factor: float, centre: ArrayLike) -> None:
        self._look(np.asarray(centre), np.ptp(self.corners[:, 0]) / _PIXELS[0] / factor)

    def pixels(self, points: Points) -> Points:
        low, high = self.corners
        return (points - low) / (high - low) * _PIXELS

    def holds(self, points: Points) -> np.ndarray:
        pixels = self.pixels(points)
        return np.asarray(((pixels >= 0) & (pixels <= _PIXELS)).all(axis=-1))

    def labels(
        self, points: Points, names: Sequence[str], ranking: Sequence[int]
    ) -> tuple[list[int], Points]:
        """Return the names that fit without overlapping, in order of rank, and where they go."""
        pixels, visible = self.pixels(points), self.holds(points)
        chosen: list[int] = []
        boxes = np.empty((0, 3))
        for station in ranking:
            half = _LETTER * len(names[station]) / 2 + 3
            x, y = np.clip(pixels[station], (half, 0), _PIXELS - (half, 2 * _LINE))
            apart = (abs(boxes[:, 0] - x) > boxes[:, 2] + half) | (
                abs(boxes[:, 1] - y) > 1.5 * _LINE
            )
            if visible[station] and apart.all():
                chosen.append(station)
                boxes = np.vstack([boxes, (x, y, half)])
            if len(chosen) == _MOST_LABELS:
                break
        low, high = self.corners
        return chosen, low + boxes[:, :2] / _PIXELS * (high - low)

    def _look(self, centre: np.ndarray, per_pixel: float) -> None:
        for scale, middle, pixels in zip(self.scales.values(), centre, _PIXELS, strict=True):
            set_range(scale, middle - per_pixel * pixels / 2, middle + per_pixel * pixels / 2)
