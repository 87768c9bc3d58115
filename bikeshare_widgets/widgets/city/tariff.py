"""Step 3: a price for each station, as a table in which any can be edited."""

import ipywidgets
import numpy as np

from ...base.week import DAY_KINDS
from ...tariffs.tariff import period_names
from ..parts.charts import caption
from ..parts.forms import remark_on_price, typed_number
from ..parts.grid import Column, Grid
from ..view import Follower
from .scene import CityScene
from .state import CityState

_DEEPEST_SHADE = 0.5
"""Prices must stay legible on it."""


class TariffView(Follower[CityState]):
    follows = ("draft", "station", "day")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-tariff")
        self._caption = ipywidgets.HTML(_dom_classes=["bw-caption"])
        self.grid = Grid(
            lambda row: state.note(station=row),
            lambda *edit: self.attempt(self._edit, *edit),
            first_by="rides",
        )
        self.begin([self._caption, self.notice, self.grid])

    def draw(self, scene: CityScene) -> None:
        if (draft := scene.draft) is None or draft.zones is not None:
            return
        if self.changed("draft", "day"):
            self.notice.clear()
            history, tariff, kind = draft.advice.history, draft.tariff, DAY_KINDS[scene.day]
            shades = shades_of(tariff.by_period, history.rebuilt.price_in_force())
            columns = [
                Column("names", "From", history.network.names),
                Column("rides", "Rides", history.rides, 0),
            ]
            for period, name in enumerate(period_names(tariff.bands)):
                if name.startswith(kind):
                    hours = name.removeprefix(f"{kind} ").replace(":00", "").replace("-", "–")
                    prices = tariff.by_period[:, period]
                    own = [station for station, at in draft.own if at == period]
                    shade = shades[:, [period]]
                    columns.append(Column(str(period), hours, prices, 2, True, shade, own))
            title = f"{kind.capitalize()} prices"
            self.grid.show(title, columns, scene.station)
            hint = "Yours have a star." if scene.edited else "Edit one to replay it."
            self._caption.value = caption(title, f"By hours. {hint}")
        self.grid.selected = scene.station

    def _edit(self, key: str, station: int, text: str) -> str | None:
        price = typed_number(text, "The price")
        self.state.set_price(station, [int(key)], price)
        return remark_on_price(price)


def shades_of(prices: np.ndarray, usual: float) -> np.ndarray:
    """Return how far each price lies above or below the usual one, as a table's shades."""
    return _DEEPEST_SHADE * (prices - usual) / (np.abs(prices - usual).max() or 1)
