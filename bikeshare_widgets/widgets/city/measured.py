"""Step 4: what a trial showed, as the days themselves and as the range that they leave."""

from html import escape

import ipywidgets
import numpy as np

from ...base.arrays import Matrix
from ...base.estimate import Estimate
from ...pages.svg import round_step
from ...tariffs.riders import UNKNOWN
from ..parts.charts import caption
from ..view import Follower
from .scene import CityScene
from .state import CityState

_GOLDEN = 0.618
"""Steps of this share spread any number of dots evenly over a strip."""


class MeasuredView(Follower[CityState]):
    follows = ("history",)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-measured")
        self.days, self.ranges = (ipywidgets.HTML(_dom_classes=["bw-caption"]) for _ in range(2))
        self.begin([self.days, self.ranges])

    def draw(self, scene: CityScene) -> None:
        found = scene.history.measurement if scene.history else None
        if found and found.elasticity and found.points is not None:
            self.days.value = _days(found.points)
            self.ranges.value = _ranges(found.elasticity, found.others)


def _ranges(found: Estimate, others: Estimate | None) -> str:
    ranges = {
        "Assumed without a trial": Estimate(np.nan, UNKNOWN.low, UNKNOWN.high),
        "Measured": found,
    }
    if others is not None:
        ranges["A check, on riders who do not pay it"] = others
    ends = [end for span in ranges.values() for end in (span.low, span.high)]
    axis = _Axis(min(0, *ends), max(2, *ends))
    strips = (
        axis.strip(f"{name}: {span.low:z.2f} to {span.high:z.2f}", axis.bar(span))
        for name, span in ranges.items()
    )
    keys = [("dot", "likeliest"), ("span", "interval")]
    heading = caption("The elasticity", "The % of riders lost for each 1% dearer", keys)
    return "".join([heading, *strips, axis.labels("{:zg}")])


def _days(points: Matrix) -> str:
    """Return a strip of the cheap days over one of the dear, with a dot for each zone's day."""
    price, demand = points[points[:, 0] != 0].T
    reach = max(float(np.quantile(np.abs(demand), 0.98)), 0.05)
    axis, strips = _Axis(-reach, reach), []
    for word, colour, chosen in [("cheaper", "blue", price < 0), ("dearer", "orange", price > 0)]:
        if chosen.any():
            mean, step = demand[chosen].mean(), abs(price[chosen].mean())
            heights = 0.1 + 0.8 * (_GOLDEN * np.arange(chosen.sum()) % 1)
            dots = "".join(
                f'<circle class="{colour}" cx="{axis.at(x)}" cy="{y:.0%}"/>'
                for x, y in zip(demand[chosen], heights, strict=True)
            )
            effect = f"{abs(mean):.0%} {'more' if mean > 0 else 'fewer'}"
            title = f"On days that were {step:.0%} {word}, {effect} riders came"
            strips.append(axis.strip(title, dots + axis.rule(mean, "mean")))
    heading = caption(
        "Each dot is one zone on one day, and the line is their mean",
        "Chance chose the days. Weather, empty stations and walkers are allowed for.",
    )
    return "".join([heading, *strips, axis.labels("{:+z.0%}", "usual")])


class _Axis:
    """A scale from left to right, in shares of whatever width the page has."""

    def __init__(self, low: float, high: float) -> None:
        step = round_step((high - low) / 4)
        self._low, self._high = low - 0.05 * (high - low), high + 0.05 * (high - low)
        self._ticks = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)

    def at(self, value: float) -> str:
        return f"{np.clip((value - self._low) / (self._high - self._low), 0.01, 0.99):.1%}"

    def rule(self, value: float, kind: str) -> str:
        return f'<line class="{kind}" x1="{self.at(value)}" x2="{self.at(value)}" y2="100%"/>'

    def bar(self, span: Estimate) -> str:
        ends = f'x1="{self.at(span.low)}" x2="{self.at(span.high)}" y1="50%" y2="50%"'
        dot = f'<circle cx="{self.at(span.mean)}" cy="50%"/>' * bool(np.isfinite(span.mean))
        return f'<line class="span" {ends}/>{dot}'

    def strip(self, title: str, shapes: str) -> str:
        rules = "".join(self.rule(tick, "tick" if tick else "zero") for tick in self._ticks)
        return f'<p>{escape(title)}</p><svg aria-hidden="true">{rules}{shapes}</svg>'

    def labels(self, form: str, zero: str = "0") -> str:
        words = [form.format(tick) if tick else zero for tick in self._ticks]
        texts = (
            f'<text x="{self.at(tick)}" y="14">{text}</text>'
            for tick, text in zip(self._ticks, words, strict=True)
        )
        return f'<svg class="labels" aria-hidden="true">{"".join(texts)}</svg>'
