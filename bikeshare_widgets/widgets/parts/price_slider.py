"""One price, to drag or to type."""

import math
from collections.abc import Callable, Sequence
from html import escape
from typing import NamedTuple

import ipywidgets

from ...core.network import Network
from ...core.prices import Prices, as_prices
from ...pages.svg import round_step


class PriceRange(NamedTuple):
    """The prices that sliders and curves cover."""

    low: float
    high: float
    step: float

    @classmethod
    def of(cls, network: Network, prices: Prices) -> "PriceRange":
        """Return the range from free, or from a reward if there is one, to just below the limit."""
        limit = network.limit_price
        lowest = min(0.0, prices.values.min(), as_prices(network.base_price).values.min())
        coarse = round_step((limit - lowest) / 2)
        low = coarse * math.floor(lowest / coarse)
        step = round_step((limit - low) / 200)
        return cls(low, round(step * (math.ceil(limit / step - 1e-9) - 1), 12), step)


class PriceSlider(ipywidgets.Box):
    """A name, a slider and a box. ``connect`` is called for the box and for every new slider."""

    children: Sequence[ipywidgets.Widget]

    def __init__(self, connect: Callable[["PriceSlider", ipywidgets.Widget], None]) -> None:
        super().__init__(_dom_classes=["bw-row", "bw-price"])
        self._connect = connect
        self._name = ipywidgets.HTML(_dom_classes=["bw-name"])
        self._range: PriceRange | None = None
        self.rounded = math.nan
        self.box = ipywidgets.Text(continuous_update=False)
        connect(self, self.box)

    def show(self, name: str, label: str, price: float, span: PriceRange, selected: bool) -> None:
        # A reward widens the range, but the slider must not be replaced in the middle of a drag.
        if (
            self._range is None
            or span.high > self._range.high
            or span.low < self._range.low
            or (span.high < self._range.high - span.step - self._range.step)
        ):
            self._rebuild(span, price)
        step = self.slider.step
        # The browser sends back what it shows, rounded to the step. That must not count as an edit.
        self.rounded = round(step * round(price / step), 12)
        if round(self.slider.value, 12) != self.rounded:
            self.slider.value = self.rounded
        self.box.value = f"{price:.{max(2, -math.floor(math.log10(step)))}f}"
        self._name.value = escape(name)
        self.slider.tooltip, self.box.tooltip = label, f"{label}, typed"
        (self.add_class if selected else self.remove_class)("bw-selected")

    def _rebuild(self, span: PriceRange, price: float) -> None:
        """Make a new slider: one whose range changes reports prices that nobody chose."""
        old = self.children[1:2]
        self._range = span
        self.slider = ipywidgets.FloatSlider(
            price, min=span.low, max=span.high, step=span.step, readout=False
        )
        self._connect(self, self.slider)
        self.children = [self._name, self.slider, self.box]
        for slider in old:
            slider.close()
