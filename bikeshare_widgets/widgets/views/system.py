"""The figures that hold for the whole network."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets
import numpy as np

from ...core.prices import as_prices
from ..parts.controls import Words, form
from ..parts.forms import Field, Form, minutes, remark_on_price, typed_number, whole
from ..scene import Scene
from ..state import State
from ..view import View

_FIELDS = {
    "bikes": "Bikes",
    "ride_times": "Ride time on all routes, minutes",
    "base_price": "Base price",
    "limit_price": "Limit price, at which nobody rides",
    "move_cost": "Cost of a staff move",
    "docks": "Docks at every station",
}
_PARSERS: dict[str, Callable[[str, str], float]] = {
    "ride_times": minutes,
    "bikes": partial(typed_number, example="100"),
}
_RULES = [("The mean price on offer", "mean"), ("The price of their own ride", "route")]


class SystemView(View):
    follows = ("network",)

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.fields = Form(
            {n: Field(label) for n, label in _FIELDS.items()}, self.on_edit, self._edit
        )
        self.rule = ipywidgets.Dropdown(options=_RULES, description="Customers look at")
        self.on_edit(self.rule, lambda v: state.edit(state.scene.network.replace(demand_rule=v)))
        self._notes = Words(kind="bw-hint")
        self.begin([self.notice, form(*self.fields.values(), self.rule), self._notes])

    def draw(self, scene: Scene) -> None:
        network = scene.network
        shown = {
            "ride_times": 60 * network.ride_times,
            "base_price": as_prices(network.base_price).values,
        }
        for name, box in self.fields.items():
            values = shown.get(name, getattr(network, name))
            box.placeholder = "endless" if values is None else "they differ"
            box.value = "" if values is None or np.ptp(values) else f"{np.max(values):.10g}"
        self.rule.value = network.demand_rule
        self._notes.say(*network.notes)

    def _edit(self, name: str, text: str) -> str | None:
        network, what = self.state.scene.network, _FIELDS[name].partition(",")[0]
        value: Any = None
        if name != "docks":
            value = _PARSERS.get(name, typed_number)(text, what)
        elif text.strip():
            value = np.full(len(network.ids), whole(text, what))
        remark = self.state.edit(network.replace(**{name: value}))
        return remark_on_price(value) if name == "base_price" else remark
