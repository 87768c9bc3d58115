"""The one state that a set of widgets shares, and every way in which it changes."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.network import ARGUMENTS, Network
from ..core.outcome import Outcome, evaluate, prices_for
from ..core.prices import Prices
from ..pricing.optimum import Optimum
from ..pricing.what_if import Which, after_edit, base_prices, converted, with_price
from .scene import Scene
from .store import Store

if TYPE_CHECKING:
    from ..calibration.result import Calibration

_LABELS = ("names", "coordinates")
"""The arguments of a network on which no figure depends."""

_MOVES = ("removals", "deliveries")


class State(Store[Scene]):
    """Holds the current `Scene`."""

    lasting = ("plot_tab", "editor_tab", "limits_open", "paved")

    def __init__(self, network: Network, calibration: "Calibration | None" = None) -> None:
        super().__init__(Scene(**_opening(network, calibration)))

    def set_prices(
        self, prices: Prices | float | None, gesture: object = None, **selection: Any
    ) -> None:
        scene = replace(self.scene, **selection)
        prices = prices_for(scene.network, prices)
        if prices == scene.prices:
            self.show(scene)
        else:
            self.change("the new price", _chosen(scene, prices), gesture=gesture)

    def set_price(
        self, which: Which, price: float, *, dragged: bool = False, **selection: Any
    ) -> None:
        prices = with_price(self.scene.outcome, which, price)
        self.set_prices(prices, which if dragged else None, **selection)

    def set_allocation(self, allocation: str) -> None:
        """Return to the prices last chosen in an allocation, or else convert the latest choice."""
        scene = self.scene
        choice = scene.choices.get(allocation)
        if choice is None:
            latest = _prices_of([scene.prices, *scene.choices.values()][-1])
            scene = _showing(scene, converted(latest, scene.network, allocation))
        else:
            scene = _chosen(scene, choice)
        self.change("the change of allocation", scene)

    def back_to_base(self) -> None:
        """Return to the base price in every allocation, and to today's staff moves."""
        today = self.scene.base.network
        outcome = evaluate(today, base_prices(today, self.scene.allocation))
        self.retreats += 1
        self.change(
            "going back to the base price", outcome=outcome, optimum=None, verdict=None, choices={}
        )

    def adopt(self, optimum: Optimum) -> None:
        """Take the optimiser's prices, and its staff moves if it chose any."""
        self.change("the optimiser's prices", _chosen(self.scene, optimum))

    def enter(self, form: str, name: str, entry: Any) -> None:
        """Keep what stands in a field of one of the scene's forms."""
        entries: dict[str, Any] = {form: {**getattr(self.scene, form), name: entry}}
        self.change("the entry", **entries)

    def edit(self, network: Network, station: int | None = None, **fields: Any) -> str | None:
        """Change to an edited network, keeping the prices, the pin and the selection.

        Staff moves that the optimiser chose stay a plan, and do not become today's. Return a remark
        if some prices could not be kept.
        """
        old, last = self.scene, len(network.ids) - 1
        if network == old.network and not fields:
            return None
        same_moves = _alike(network, old.network, _MOVES)

        def with_moves_of(outcome: Outcome) -> Network:
            own = same_moves and not _alike(outcome.network, network, _MOVES)
            return _with(network, outcome.network, _MOVES) if own else network

        def carried(prices: Prices) -> Prices:
            return after_edit(prices, old.network, network)

        today = with_moves_of(old.base)
        scene = replace(
            old,
            outcome=evaluate(network, carried(old.prices)),
            base=evaluate(today),
            pinned=old.pinned and evaluate(with_moves_of(old.pinned), carried(old.pinned.prices)),
            station=min(old.station, last) if station is None else station,
            destination=min(old.destination, last),
        )
        if _alike(network, old.network, tuple(set(ARGUMENTS) - set(_LABELS))):
            scene = replace(scene, optimum=old.optimum and _relabelled(old.optimum, today))
        else:
            choices = {key: carried(_prices_of(choice)) for key, choice in old.choices.items()}
            # Trips still describe a network whose fleet or prices were edited.
            same_demand = _alike(network, old.network, ("request_rates", "routing"))
            scene = replace(scene, model=today, choices=choices, optimum=None, verdict=None)
            scene = replace(scene, calibration=old.calibration if same_demand else None)
        self.change("the change to the network", scene, **fields)
        return _overtaken(old, network.limit_price)

    def open(self, network: Network, calibration: "Calibration | None" = None) -> None:
        """Change to another network, to which `reset` then returns.

        A new calibration of the same stations keeps the prices.
        """
        if calibration and self.scene.calibration and network.ids == self.scene.network.ids:
            self.edit(network, calibration=calibration, opened=(network, calibration))
        else:
            self.change("opening the network", **_opening(network, calibration))

    def reset(self) -> None:
        self.retreats += 1
        self.change("the reset", **_opening(*self.scene.opened))


def _opening(network: Network, calibration: "Calibration | None") -> dict[str, Any]:
    """Return the fields of a scene that another network replaces."""
    busiest = int(network.request_rates.argmax())
    favourite = int((network.routing[busiest] - np.eye(1, len(network.ids), busiest)).argmax())
    return {
        "outcome": evaluate(network, base_prices(network, "origin")),
        "base": evaluate(network),
        "model": network,
        "opened": (network, calibration),
        "calibration": calibration,
        "station": busiest,
        "destination": favourite,
        "choices": {},
        **dict.fromkeys(("pinned", "optimum", "verdict")),
    }


def _overtaken(scene: Scene, limit: float) -> str | None:
    """Say so if a new limit price lies at or below any price that the user has chosen."""
    lists = [scene.prices, scene.reference.prices, *map(_prices_of, scene.choices.values())]
    highest = max(prices.values.max() for prices in lists)
    if highest < limit or scene.base.prices.values.max() >= limit:
        return None
    return (
        f"Nobody would ride at {limit:g} or more, so your prices of up to {highest:.4g} went back "
        "to the base price. Undo brings them back."
    )


def _showing(scene: Scene, choice: Prices | Optimum) -> Scene:
    if isinstance(choice, Prices):
        return replace(scene, outcome=evaluate(scene.network, choice), optimum=None, verdict=None)
    best = _relabelled(choice, scene.base.network)
    return replace(scene, outcome=best.outcome, optimum=best, verdict=None)


def _chosen(scene: Scene, choice: Prices | Optimum) -> Scene:
    """Return a scene that shows a choice, and remembers it as the latest."""
    allocation = _prices_of(choice).allocation
    others = {key: earlier for key, earlier in scene.choices.items() if key != allocation}
    return replace(_showing(scene, choice), choices={**others, allocation: choice})


def _prices_of(choice: Prices | Optimum) -> Prices:
    return choice if isinstance(choice, Prices) else choice.prices


def _relabelled(best: Optimum, today: Network) -> Optimum:
    """Return an optimum for a network that differs from its own in names and places at most."""
    if best.problem.network is today:
        return best
    network = _with(today, best.network, _MOVES) if best.problem.moves else today
    problem, outcome = replace(best.problem, network=today), evaluate(network, best.prices)
    again = Optimum(problem, outcome, best.upper_bound, best.cancelled)
    again.uniform, again.cases = best.uniform, best.cases
    return again


def _alike(one: Network, other: Network, arguments: tuple[str, ...]) -> bool:
    pairs = ((getattr(one, name), getattr(other, name)) for name in arguments)
    return all(mine is theirs or np.array_equal(mine, theirs) for mine, theirs in pairs)


def _with(network: Network, source: Network, arguments: tuple[str, ...]) -> Network:
    return network.replace(**{name: getattr(source, name) for name in arguments})
