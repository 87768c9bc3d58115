"""Step 3: the tariff as a table, in which any price can be edited."""

import ipywidgets
import numpy as np

from ...base.report import counted
from ...base.week import DAY_KINDS
from ...core.tariff import period_names
from ...pricing.what_if import base_prices
from ..parts.charts import caption
from ..parts.controls import Words, row, show_if
from ..parts.forms import remark_on_price, typed_number
from ..parts.grid import Column, Grid
from ..view import Follower
from .scene import CityScene
from .state import CityState

_DEEPEST_SHADE = 0.5
"""Prices must stay legible on it."""


class TariffView(Follower[CityState]):
    follows = ("advice", "edits", "station", "day")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-tariff")
        self._caption = ipywidgets.HTML(_dom_classes=["bw-caption"])
        self._back = self.button("Back to the advice", state.back_to_advice)
        self.grid = Grid(
            lambda row: state.note(station=row),
            lambda *edit: self.attempt(self._edit, *edit),
            first_by="rides",
        )
        self._waiting = Words(kind="bw-hint")
        self.begin([row(self._caption, self._back), self._waiting, self.notice, self.grid])

    def draw(self, scene: CityScene) -> None:
        if scene.history is None or (tariff := scene.tariff) is None:
            return
        if self.changed("advice", "edits", "day"):
            self.notice.clear()
            show_if(self._back, bool(scene.edits))
            self._waiting.say(*_waiting(scene))
            history, kind = scene.history, DAY_KINDS[scene.day]
            steps = tariff.by_period - base_prices(history.network, "origin").values[:, None]
            shades = _DEEPEST_SHADE * steps / (np.abs(steps).max() or 1)
            columns = [
                Column("names", "From", history.network.names),
                Column("rides", "Rides", history.rides, 0),
            ]
            for period, name in enumerate(period_names(tariff.bands)):
                if name.startswith(kind):
                    hours = name.removeprefix(f"{kind} ").replace(":00", "").replace("-", "–")
                    prices = tariff.by_period[:, period]
                    own = [station for station, at in scene.edited_cells if at == period]
                    shade = shades[:, [period]]
                    columns.append(Column(str(period), hours, prices, 2, True, shade, own))
            title = f"{kind.capitalize()} prices"
            self.grid.show(title, columns, scene.station)
            hint = "Yours have a star." if scene.edited else "Edit one to replay it."
            self._caption.value = caption(title, f"By hours. {hint}")
        self.grid.selected = scene.station

    def _edit(self, key: str, station: int, text: str) -> str | None:
        price = typed_number(text, "The price")
        self.state.set_price(station, int(key), price)
        return remark_on_price(price)


def _waiting(scene: CityScene) -> list[str]:
    """Say so if some of the user's prices are not in the tariff on show."""
    if not (count := len(scene.edits) - len(scene.edited_cells)):
        return []
    return [
        f"Set aside for now: {counted(count, 'price')} of yours, for a station that is left out or "
        "too far from today's fare."
    ]
