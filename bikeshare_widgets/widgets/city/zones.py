"""Step 3: how many zones there are, their sign, and moving a station to another."""

import ipywidgets
import numpy as np

from ...base.report import counted, percent
from ...tariffs.sign import distinct_periods
from ...tariffs.tariff import Tariff
from ..parts.charts import caption
from ..parts.controls import Words, choices, row, show_if
from ..parts.forms import remark_on_price, typed_number
from ..parts.grid import Column, Grid
from ..view import Follower
from .edits import Draft
from .scene import CityScene, Zones
from .state import CityState
from .tariff import shades_of

_CHOICES = (1, 2, 3, 5, None)


class ZonesView(Follower[CityState]):
    """From one zone to a price for each station, with what each choice earns."""

    follows = ("zones", "advices")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-zones")
        self.chooser = choices("Zones", [])
        self.on_edit(self.chooser, lambda choice: state.set_zones(choice or None))
        title = Words("How many zones, and what each choice earns", kind="bw-heading")
        self.begin([title, self.chooser, self.notice])

    def draw(self, scene: CityScene) -> None:
        gains: dict[Zones, float] = {}
        for advice in reversed(list(scene.advices.values())):
            gains |= advice.gain_by_zones
        gains |= {n: a.replay.gain.mean for n, a in scene.advices.items() if a.replay is not None}
        # The buttons take None for no choice, so 0 stands in for it.
        self.chooser.options = [
            (
                (counted(count, "zone") if count else "Each station")
                + (f"\n{percent(gains[count])}" if count in gains else ""),
                count or 0,
            )
            for count in sorted({*_CHOICES, *scene.advices}, key=lambda count: count or np.inf)
        ]
        self.chooser.value = scene.zones or 0
        (self.remove_class if scene.zones in scene.advices else self.add_class)("bw-learning")


class SignView(Follower[CityState]):
    """The zones' prices as riders would read them. Any can be edited."""

    follows = ("draft",)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-sign")
        self._caption = ipywidgets.HTML(_dom_classes=["bw-caption"])
        self.grid = Grid(lambda _: None, lambda *edit: self.attempt(self._edit, *edit))
        self.begin([self._caption, self.grid, self.notice])

    def draw(self, scene: CityScene) -> None:
        if (draft := scene.draft) is None or draft.zones is None:
            return
        self.notice.clear()
        lines, history = _lines(draft), draft.advice.history
        self._periods = list(lines.values())
        firsts = [periods[0] for periods in self._periods]
        shades = shades_of(draft.prices[:, firsts], history.rebuilt.price_in_force())
        columns = [Column("times", "When", [*map(_briefly, lines)])]
        for zone, title in enumerate(draft.titles):
            own = [line for line, period in enumerate(firsts) if (zone, period) in draft.own]
            prices = draft.prices[zone, firsts]
            columns.append(Column(str(zone), title, prices, 2, True, shades[[zone]].T, own))
        self.grid.show("The sign", columns, min(self.grid.selected, len(lines) - 1))
        what = "to start a ride" if history.calibration.pricing.fares else "of a ride"
        is_rival = draft.learned != draft.advice.tariff and not draft.edit_count
        whose = "The best other sign, not advised" if is_rival else "The sign"
        unit = f", in {scene.currency}" if scene.currency else ""
        hint = "Yours have a star." if draft.own else "Edit one to replay it."
        self._caption.value = caption(f"{whose}: the price {what}{unit}", hint)

    def _edit(self, key: str, line: int, text: str) -> str | None:
        price = typed_number(text, "The price")
        self.state.set_price(int(key), self._periods[line], price)
        return remark_on_price(price)


class MoveView(Follower[CityState]):
    """The chosen station's zone. Its menu is also the keyboard's way to choose a station."""

    follows = ("draft", "station")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-move")
        self.station = ipywidgets.Dropdown(description="Move", tooltip="Station to move")
        self.on_edit(self.station, lambda station: state.note(station=station))
        self.zone = choices("Its zone", [])
        self.on_edit(self.zone, lambda zone: state.move_station(state.scene.station, zone))
        self.begin([row(self.station, self.zone).add_class("bw-wrap"), self.notice])

    def draw(self, scene: CityScene) -> None:
        if (draft := scene.draft) is None or draft.zones is None:
            return
        if self.changed("draft"):
            show_if(self, len(draft.names) > 1)
            names = enumerate(draft.advice.network.names)
            self.station.options = sorted(
                (name + " ★" * (n in draft.moved), n) for n, name in names
            )
            self.zone.options = list(zip(draft.titles, draft.names, strict=True))
        self.station.value = scene.station
        self.zone.value = draft.names[draft.members[scene.station]]


def _briefly(times: str) -> str:
    return times.replace(":00", "") + " h" * times.endswith(":00")


def _lines(draft: Draft) -> dict[str, list[int]]:
    """Return the periods in each line of the sign. An edit never joins two lines."""
    both, bands = np.vstack([draft.advised, draft.prices]), draft.tariff.bands
    firsts = distinct_periods(Tariff(both.reshape(len(both), 2, -1), bands))
    kinds = np.arange(both.shape[1]) // len(bands) * (max(firsts.values()) >= len(bands))
    return {
        times: np.flatnonzero(
            (both.T[first] == both.T).all(axis=1) & (kinds == kinds[first])
        ).tolist()
        for times, first in firsts.items()
    }
