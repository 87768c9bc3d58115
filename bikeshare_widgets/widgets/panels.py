"""The public widgets. Each is a few views on a state, which it shares with others if asked to."""

import os
from typing import TYPE_CHECKING, Any, TypeAlias

import ipywidgets
import traitlets

from ..calibration.examples import open_network
from ..core.network import Network, size_of
from ..core.prices import Prices
from ..files.disk import PathLike
from .parts.controls import row
from .parts.page import Page, panel_classes
from .state import State
from .tabs import Tabs
from .views.allocations import AllocationsView
from .views.dropped import DroppedView
from .views.elasticity import ElasticityView
from .views.files import FilesView
from .views.fleet import FleetView
from .views.keeper import Keeper
from .views.map import MapView
from .views.optimiser import OptimiserView
from .views.price_controls import PriceControls
from .views.revenue import RevenueView
from .views.rides import RidesView
from .views.routes import RoutesView
from .views.spread import SpreadView
from .views.station_bikes import StationBikesView
from .views.stations import StationsView
from .views.system import SystemView
from .views.toolbar import Toolbar
from .views.totals import TotalsView
from .views.trips import TripsView
from .views.undo import UndoView
from .views.verdict import VerdictView

if TYPE_CHECKING:
    from ..calibration.result import Calibration

Source: TypeAlias = "Network | PathLike | Calibration | Panel"


class _OfTheScene(traitlets.TraitType):
    """A trait that has no value of its own, so that it cannot disagree with the shared state."""

    def get(self, obj: Any, cls: Any = None) -> Any:
        return getattr(obj.state.scene, str(self.name))

    def set(self, obj: Any, value: Any) -> None:
        state: State = obj.state
        with state.lock:
            if self.name == "prices":
                state.set_prices(value)
            elif (network := open_network(value)).ids == state.scene.network.ids:
                state.edit(network)
            else:
                state.open(network)


def _state_of(source: "Network | PathLike | Calibration") -> State:
    if not isinstance(source, Network | str | os.PathLike):
        from ..calibration.result import Calibration  # This loads the trip reader.

        if isinstance(source, Calibration):
            return State(source.network, source)
    return State(open_network(source))


class Panel(ipywidgets.VBox):
    """What the public widgets have in common.

    Parameters
    ----------
    network : Network, example's name, path, Calibration or another of these widgets
        What to show. Widgets that are made from one another share their state.
    prices : Prices or number
        The prices to start from. By default the base price.

    Attributes
    ----------
    network, prices, outcome
        Traits. Set the first two, and observe all three.
    """

    network = _OfTheScene()
    prices = _OfTheScene()
    outcome = _OfTheScene(read_only=True)

    def __init__(
        self, network: Source = "busy-station", prices: Prices | float | None = None
    ) -> None:
        if isinstance(network, Panel):
            self.state: State = network.state
            self.page: Page = network.page
        else:
            self.state = _state_of(network)
            self.page = Page(self.state.end_gesture)
        if prices is not None:
            self.state.set_prices(prices)
            self.state.first = self.state.scene
            self.state.past.clear()
        self._announced = self.state.scene
        super().__init__([self.page, *self._views(self.state)], _dom_classes=panel_classes(self))
        self.state.watch(self._announce)

    def _views(self, state: State) -> list[ipywidgets.Widget]:
        raise NotImplementedError

    def _announce(self) -> None:
        before, self._announced = self._announced, self.state.scene
        for name in ("network", "prices", "outcome"):
            old, new = getattr(before, name), getattr(self._announced, name)
            if old is not new:
                change = {"name": name, "old": old, "new": new, "owner": self, "type": "change"}
                self.notify_change(traitlets.Bunch(change))

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {size_of(self.state.scene.network)}>"


class NetworkEditor(Panel):
    """A map and tables on which to edit the network, with its files. See `Panel`."""

    def _views(self, state: State) -> list[ipywidgets.Widget]:
        pages = {
            "Stations": lambda: StationsView(state),
            "Routes": lambda: RoutesView(state),
            "Fleet and demand": lambda: SystemView(state),
            "Trips": lambda: ipywidgets.VBox([DroppedView(state), TripsView(state)]),
            "Files": lambda: FilesView(state, self.page),
        }
        tools = row(Toolbar(state), UndoView(state)).add_class("bw-tools")
        return [tools, MapView(state), Tabs("What to edit", pages).kept_in(state, "editor_tab")]


class PricePanel(Panel):
    """The prices, what they earn, and the optimiser. See `Panel`."""

    def _views(self, state: State) -> list[ipywidgets.Widget]:
        return [TotalsView(state), PriceControls(state), OptimiserView(state)]


class RevenuePlot(Panel):
    """Revenue against the chosen price, with the current point marked. See `Panel`."""

    def _views(self, state: State) -> list[ipywidgets.Widget]:
        return [RevenueView(state)]


class DistributionPlot(Panel):
    """Where the bikes are, and how often a customer finds one. See `Panel`."""

    def _views(self, state: State) -> list[ipywidgets.Widget]:
        return [SpreadView(state), StationBikesView(state)]


class Studio(Panel):
    """The whole app: prices, plots and the network side by side. See `Panel`."""

    def __init__(
        self, network: Source = "busy-station", prices: Prices | float | None = None
    ) -> None:
        super().__init__(network, prices)
        self._keeper.guard(self)

    def _views(self, state: State) -> list[ipywidgets.Widget]:
        # Views draw in the order of their making, and the live plots should come first.
        live = ipywidgets.Box([RevenuePlot(self), DistributionPlot(self)], _dom_classes=["bw-live"])
        pages = {
            "Live": lambda: live,
            "Allocations": lambda: AllocationsView(state),
            "Rides": lambda: RidesView(state),
            "Fleet": lambda: FleetView(state),
            "Elasticity": lambda: ElasticityView(state),
            "Verdict": lambda: VerdictView(state),
        }
        prices, self._keeper = PricePanel(self), Keeper(state)
        prices.children = [*prices.children, self._keeper]
        columns = [
            prices,
            Tabs("What to plot", pages).kept_in(state, "plot_tab"),
            NetworkEditor(self),
        ]
        return [ipywidgets.Box(columns, _dom_classes=["bw-columns"])]
