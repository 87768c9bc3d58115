"""The one state that a set of widgets shares, and every way in which it changes."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.network import Network
from ..core.outcome import evaluate, prices_for
from ..core.prices import Prices
from ..pricing.what_if import Which, after_edit, base_prices, converted, with_price
from .scene import Scene
from .store import Store

if TYPE_CHECKING:
    from ..calibration.result import Calibration
    from ..pricing.optimum import Optimum

_ROUTES_REMEMBERED = 5_000_000
"""Undo keeps whole networks: from 3 to 100 of them, as their size allows."""


class State(Store[Scene]):
    """Holds the current `Scene`, and those to which Undo and Reset return."""

    def __init__(self, network: Network, calibration: "Calibration | None" = None) -> None:
        super().__init__(_opening(network, calibration))
        self._opened = self.scene
        self._history: list[Scene] = []

    def set_prices(self, prices: Prices | float | None, **selection: Any) -> None:
        scene = replace(self.scene, **selection)
        prices = prices_for(scene.network, prices)
        if prices != scene.prices:
            outcome = evaluate(scene.network, prices)
            scene = replace(scene, outcome=outcome, optimum=None, verdict=None)
        self.show(scene)

    def set_price(self, which: Which, price: float, **selection: Any) -> None:
        self.set_prices(with_price(self.scene.prices, which, price), **selection)

    def set_allocation(self, allocation: str) -> None:
        self.set_prices(converted(self.scene.prices, self.scene.network, allocation))

    def back_to_base(self) -> None:
        """Return to the base price, and to today's staff moves."""
        today = self.scene.base.network
        outcome = evaluate(today, base_prices(today, self.scene.allocation))
        self.show(replace(self.scene, outcome=outcome, optimum=None, verdict=None))

    def adopt(self, optimum: "Optimum") -> None:
        """Take the optimiser's prices, and its staff moves if it chose any."""
        self.show(replace(self.scene, outcome=optimum.outcome, optimum=optimum, verdict=None))

    def edit(self, network: Network, station: int | None = None) -> None:
        """Change to an edited network, keeping the prices, the pin and the selection."""
        old, last = self.scene, len(network.ids) - 1
        pinned = old.pinned and evaluate(
            network, after_edit(old.pinned.prices, old.network, network)
        )
        # Trips still describe a network whose names, places, fleet or prices were edited.
        same_demand = all(
            getattr(network, name) is getattr(old.network, name)
            for name in ("request_rates", "routing")
        )
        edited = Scene(
            evaluate(network, after_edit(old.prices, old.network, network)),
            evaluate(network),
            station=min(old.station, last) if station is None else station,
            destination=min(old.destination, last),
            scope=old.scope,
            paved=old.paved,
            pinned=pinned,
            calibration=old.calibration if same_demand else None,
        )
        self._show_undoably(edited)

    def open(self, network: Network, calibration: "Calibration | None" = None) -> None:
        """Change to another network, to which `reset` then returns."""
        self._show_undoably(_opening(network, calibration), is_opening=True)

    def reset(self) -> None:
        self._show_undoably(self._opened)

    @property
    def can_undo(self) -> bool:
        return bool(self._history)

    def undo(self) -> None:
        """Return to the scene before the last change of network."""
        if self._history:
            self.show(self._history.pop())

    def work(self) -> tuple[Scene, Scene]:
        return self.scene, self._opened

    def resume(self, work: tuple[Scene, Scene]) -> None:
        scene, self._opened = work
        self._history = []
        self.show(scene)

    def start_afresh(self) -> None:
        self.resume((self.first, self.first))

    def _show_undoably(self, scene: Scene, is_opening: bool = False) -> None:
        most = min(max(_ROUTES_REMEMBERED // self.scene.network.routing.size, 3), 100)
        self._history = [*self._history, self.scene][-most:]
        if is_opening:
            self._opened = scene
        self.show(scene)


def _opening(network: Network, calibration: "Calibration | None") -> Scene:
    outcome = evaluate(network, base_prices(network, "origin"))
    busiest = int(network.request_rates.argmax())
    favourite = int((network.routing[busiest] - np.eye(1, len(network.ids), busiest)).argmax())
    return Scene(outcome, evaluate(network), busiest, favourite, calibration=calibration)
