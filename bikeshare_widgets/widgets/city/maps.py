"""The city on a map: its stock and its prices through the day, and its zones."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.report import money
from ...tariffs.tariff import periods_of_week
from ...tariffs.trial import Trial
from ..parts.station_map import HOURS, DayMap, StationMap
from ..tile_server import streets_of
from ..view import Follower
from .scene import CityScene
from .state import CityState

if TYPE_CHECKING:
    from ...history.result import History

_SHARED = ("station", "day", "hour", "paved")
_WALKS_SHOWN = 3


def main_walks(history: "History", station: int) -> list[tuple[int, float]]:
    """Return the few stations that most of one's riders walked to, and how many did."""
    walks = history.walks(station).head(_WALKS_SHOWN)
    return [(history.network.names.index(to), n) for to, n in walks[walks >= 1].items()]


class MapView(Follower[CityState]):
    def __init__(self, state: CityState, drawn: StationMap) -> None:
        super().__init__(state, "bw-day-view")
        self.map, self._shared = drawn, [name for name in _SHARED if drawn.has_trait(name)]
        self.map.observe(lambda _: self._moved(), self._shared)
        self.begin([self.map, self.notice])

    def draw(self, scene: CityScene) -> None:
        if (history := scene.history) is None:
            return
        with self.map.hold_sync():
            if self.changed("history"):
                days = np.unique(history.rebuilt.calendar.kinds).tolist()
                self.map.show_city(
                    history.network, np.argsort(-history.lost, kind="stable"), days=days
                )
                self.attempt(lambda: self.map.set_trait("streets", streets_of(history.network)))
            if self.changed(*(set(self.follows) - set(_SHARED))):
                self.draw_figures(scene)
            for trait in self._shared:
                setattr(self.map, trait, getattr(scene, trait))

    def draw_figures(self, scene: CityScene) -> None:
        raise NotImplementedError

    def _moved(self) -> None:
        history = self.state.scene.history
        # A click may have been meant for the city that was on show before.
        if not self.drawing and history and self.map.station < len(history.lost):
            self.state.note(**{name: getattr(self.map, name) for name in self._shared})


class StockMap(MapView):
    follows = ("history", *_SHARED)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, DayMap())

    def draw(self, scene: CityScene) -> None:
        super().draw(scene)
        if scene.history is not None and self.changed("history", "station"):
            walks = enumerate(main_walks(scene.history, scene.station))
            self.map.flows = [[scene.station, to, _WALKS_SHOWN - 1 - n] for n, (to, _) in walks]

    def draw_figures(self, scene: CityScene) -> None:
        assert scene.history is not None
        days = [scene.history.by_hour(weekend) for weekend in (False, True)]
        bikes, empty = (
            np.hstack([getattr(day, name) for day in days]) for name in ("stock", "empty")
        )
        self.map.show_stock(bikes, empty, scene.history.rebuilt.docks)


class TariffMap(MapView):
    follows = ("history", "draft", *_SHARED)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, DayMap())

    def draw_figures(self, scene: CityScene) -> None:
        if (draft := scene.draft) is None:
            return
        week, today = periods_of_week(draft.tariff.bands), draft.advice.today
        hours = np.unique(week, return_index=True)[1]
        frames = [*week[:HOURS], *week[-HOURS:]]  # Monday and Sunday.
        before = today.by_period[:, periods_of_week(today.bands)[hours]]
        self.map.show_prices(draft.tariff.by_period, frames, before, money("{}", scene.currency))


class ZoneMap(MapView):
    follows = ("history", "draft", *_SHARED)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, StationMap())

    def draw_figures(self, scene: CityScene) -> None:
        if (draft := scene.draft) is not None and draft.zones is not None:
            self.map.show_zones(draft.members, draft.titles)


class TrialMap(MapView):
    follows = ("history", "trial", *_SHARED)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, StationMap())

    def draw_figures(self, scene: CityScene) -> None:
        if isinstance(trial := scene.trial, Trial):
            titles = [f"Zone {zone + 1}" for zone in range(trial.changes.shape[1])]
            self.map.show_zones(trial.zones, titles)
