"""The city through the day: its stock in step 2, and its prices in step 3."""

import numpy as np

from ...core.tariff import periods_of_week
from ...pricing.what_if import base_prices
from ..parts.station_map import HOURS, DayMap
from ..tile_server import streets_of
from ..view import Follower
from .scene import CityScene
from .state import CityState

_SHARED = ("station", "day", "hour", "paved")


class _MapView(Follower[CityState]):
    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-day-view")
        self.map = DayMap()
        self.map.observe(lambda _: self._moved(), list(_SHARED))
        self.begin([self.map, self.notice])

    def draw(self, scene: CityScene) -> None:
        if (history := scene.history) is None:
            return
        with self.map.hold_sync():
            if self.changed("history"):
                days = np.unique(history.past.calendar.kinds).tolist()
                self.map.show_city(history.network, np.argsort(-history.lost), days=days)
                self.attempt(lambda: self.map.set_trait("streets", streets_of(history.network)))
            if self.changed(*(set(self.follows) - set(_SHARED))):
                self.draw_figures(scene)
            for trait in _SHARED:
                setattr(self.map, trait, getattr(scene, trait))

    def draw_figures(self, scene: CityScene) -> None:
        raise NotImplementedError

    def _moved(self) -> None:
        history = self.state.scene.history
        # A click may have been meant for the city that was on show before.
        if not self.drawing and history and self.map.station < len(history.lost):
            self.state.note(**{name: getattr(self.map, name) for name in _SHARED})


class StockMap(_MapView):
    follows = ("history", *_SHARED)

    def draw_figures(self, scene: CityScene) -> None:
        assert scene.history is not None
        days = [scene.history.by_hour(weekend) for weekend in (False, True)]
        bikes, empty = (
            np.hstack([getattr(day, name) for day in days]) for name in ("stock", "empty")
        )
        self.map.show_stock(bikes, empty, scene.history.past.docks)


class TariffMap(_MapView):
    follows = ("history", "advice", "edited", "currency", *_SHARED)

    def draw_figures(self, scene: CityScene) -> None:
        if scene.history is None or (tariff := scene.tariff) is None:
            return
        week = periods_of_week(tariff.bands)
        frames = [*week[:HOURS], *week[-HOURS:]]  # Monday and Sunday.
        today = base_prices(scene.history.network, "origin").values
        self.map.show_prices(tariff.by_period, frames, today, scene.money("{}"))
