"""The three steps, each as a heading over the views that it shows once their figures are there."""

from collections.abc import Callable, Sequence

import ipywidgets

from ..parts.controls import show_if
from ..parts.page import Page
from ..tabs import Tabs
from ..view import Follower
from ..views.dropped import DroppedView
from .charge import ChargeHeading, GainView
from .columns import ColumnsView
from .fields import FieldsView
from .files import ExampleView, FilesHeading
from .happened import HappenedHeading, HoursView
from .maps import StockMap, TariffMap
from .scene import CityScene
from .state import CityState
from .stock import StockView
from .tariff import TariffView


def _side_by_side(*sides: Sequence[ipywidgets.Widget]) -> ipywidgets.Box:
    columns = [ipywidgets.VBox(side, _dom_classes=["bw-side"]) for side in sides]
    return ipywidgets.Box(columns, _dom_classes=["bw-sides"])


class _Results(Follower[CityState]):
    """Builds its views when the field that it ``needs`` is first there, and dims outdated ones."""

    follows = ("history", "advice", "request", "answered")

    def __init__(self, state: CityState, needs: str, build: Callable[[], ipywidgets.Box]) -> None:
        super().__init__(state, "bw-results")
        self._needs, self._build = needs, build
        self.begin([])

    def draw(self, scene: CityScene) -> None:
        ready = getattr(scene, self._needs) is not None
        if ready and not self.children:
            self.children = [self._build()]
        show_if(self, ready)
        (self.add_class if scene.outdated else self.remove_class)("bw-outdated")


def files_step(state: CityState) -> list[ipywidgets.Widget]:
    files = [DroppedView(state), ExampleView(state), ColumnsView(state)]
    sides = _side_by_side(files, [FieldsView(state)])
    return [FilesHeading(state), sides.add_class("bw-files")]


def happened_step(state: CityState, *, leads_on: bool) -> list[ipywidgets.Widget]:
    def build() -> ipywidgets.Box:
        return _side_by_side([StockMap(state)], [HoursView(state), StockView(state)])

    return [HappenedHeading(state, leads_on=leads_on), _Results(state, "history", build)]


def charge_step(state: CityState, page: Page) -> list[ipywidgets.Widget]:
    def build() -> ipywidgets.Box:
        return _side_by_side([TariffMap(state)], [GainView(state), TariffView(state)])

    return [ChargeHeading(state, page), _Results(state, "advice", build)]


def steps(state: CityState, page: Page) -> Tabs:
    pages = {
        "1 Files": lambda: ipywidgets.VBox(files_step(state)),
        "2 What happened": lambda: ipywidgets.VBox(happened_step(state, leads_on=True)),
        "3 What to charge": lambda: ipywidgets.VBox(charge_step(state, page)),
    }
    return Tabs("Steps", pages).kept_in(state, "step").add_class("bw-steps")
