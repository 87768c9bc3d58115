"""The steps, each as a heading over the views that it shows once their figures are there."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import ipywidgets

from ..parts.controls import show_if
from ..parts.page import Page
from ..tabs import Tabs
from ..view import Follower
from ..views.dropped import DroppedView
from .charge import ChargeHeading, EditsView, GainView
from .columns import ColumnsView
from .fares import FaresView
from .fields import ChargedView, FieldsView
from .files import ExampleView, FilesHeading
from .happened import HappenedHeading, HoursView, WalksView
from .maps import StockMap, TariffMap, TrialMap, ZoneMap
from .measured import MeasuredView
from .scene import CityScene
from .state import CityState
from .stock import StockView
from .tariff import TariffView
from .trial import PlanView, TrialHeading
from .zones import MoveView, SignView, ZonesView

_Sides: TypeAlias = Sequence[Sequence[ipywidgets.Widget]]


def _side_by_side(*sides: Sequence[ipywidgets.Widget]) -> ipywidgets.Box:
    columns = [ipywidgets.VBox(side, _dom_classes=["bw-side"]) for side in sides]
    return ipywidgets.Box(columns, _dom_classes=["bw-sides"])


class _When(Follower[CityState]):
    """Shows its views while a condition holds, and builds them when it first does."""

    def __init__(
        self,
        state: CityState,
        holds: Callable[[CityScene], object],
        build: Callable[[], Sequence[ipywidgets.Widget]],
        kind: str = "bw-either",
    ) -> None:
        super().__init__(state, kind)
        self._holds, self._build = holds, build
        self.begin([])

    def refresh(self) -> None:
        shown = bool(self._holds(self.state.scene))
        if shown and not self.children:
            self.children = self._build()
        show_if(self, shown)


class _Results(_When):
    """Dims its views while they are outdated."""

    def __init__(
        self, state: CityState, holds: Callable[[CityScene], object], build: Callable[[], _Sides]
    ) -> None:
        super().__init__(state, holds, lambda: [_side_by_side(*build())], "bw-results")

    def refresh(self) -> None:
        super().refresh()
        (self.add_class if self.state.scene.outdated else self.remove_class)("bw-outdated")


def _has_zones(scene: CityScene) -> bool:
    return scene.draft is not None and scene.draft.zones is not None


def _has_no_zones(scene: CityScene) -> bool:
    return scene.draft is not None and scene.draft.zones is None


def _has_measured(scene: CityScene) -> bool:
    return scene.plan is None and scene.history is not None and scene.history.elasticity is not None


def files_step(state: CityState) -> list[ipywidgets.Widget]:
    files = [
        DroppedView(state, takes_prices=True),
        ChargedView(state),
        ExampleView(state),
        ColumnsView(state),
    ]
    sides = _side_by_side(files, [FaresView(state), FieldsView(state)])
    return [FilesHeading(state), sides.add_class("bw-files")]


def happened_step(state: CityState, *, leads_on: bool) -> list[ipywidgets.Widget]:
    def build() -> _Sides:
        return [StockMap(state)], [HoursView(state), WalksView(state), StockView(state)]

    return [HappenedHeading(state, leads_on=leads_on), _Results(state, lambda s: s.history, build)]


def charge_step(state: CityState, page: Page, *, leads_on: bool) -> list[ipywidgets.Widget]:
    def build() -> _Sides:
        maps = [
            _When(state, _has_zones, lambda: [ZoneMap(state), MoveView(state)]),
            _When(state, _has_no_zones, lambda: [TariffMap(state)]),
        ]
        prices = [
            _When(state, _has_zones, lambda: [SignView(state)]),
            _When(state, _has_no_zones, lambda: [TariffView(state)]),
        ]
        return maps, [ZonesView(state), *prices, EditsView(state), GainView(state)]

    heading = ChargeHeading(state, page, leads_on=leads_on)
    return [heading, _Results(state, lambda scene: scene.advice, build)]


def trial_step(state: CityState, page: Page) -> list[ipywidgets.Widget]:
    def planned() -> _Sides:
        return [TrialMap(state)], [PlanView(state)]

    return [
        TrialHeading(state, page),
        _Results(state, lambda scene: scene.history and scene.plan is not None, planned),
        _When(state, _has_measured, lambda: [MeasuredView(state)]),
    ]


def steps(state: CityState, page: Page) -> Tabs:
    pages = {
        "1 Files": lambda: ipywidgets.VBox(files_step(state)),
        "2 What happened": lambda: ipywidgets.VBox(happened_step(state, leads_on=True)),
        "3 What to charge": lambda: ipywidgets.VBox(charge_step(state, page, leads_on=True)),
        "4 Try it": lambda: ipywidgets.VBox(trial_step(state, page)),
    }
    return Tabs("Steps", pages).kept_in(state, "step").add_class("bw-steps")
