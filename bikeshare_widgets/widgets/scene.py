"""Everything that the views show, at one moment."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from ..base.report import counted
from ..core.network import Network
from ..core.outcome import Outcome
from ..core.prices import Prices, knots
from ..pricing.problem import stocks_priced
from ..pricing.what_if import Which, base_prices
from .dropped import Dropped

if TYPE_CHECKING:
    from ..calibration.result import Calibration
    from ..pricing.optimum import Optimum
    from ..simulation.verdict import Verdict


@dataclass(frozen=True)
class Scene:
    """An immutable whole, so that no view ever sees prices of one network and figures of another.

    Attributes
    ----------
    outcome
        The network, the prices and what they lead to.
    base
        Today: the base price, on the network as it was before the optimiser changed staff moves.
    model
        Today's network as of the last edit that changed a figure, which a new name does not.
    opened
        The network and the calibration that Reset returns to.
    choices
        The prices or the optimum last chosen in each allocation, the latest last.
    station, destination
        What is selected. Together they are a route.
    scope
        Whether that route's price stands for its ``"cell"``, its ``"row"`` or its ``"column"``.
    bikes, everywhere
        The selected point of a curve by stock, and whether it stands for every station's.
    pinned
        Prices to compare with, as well as the base price.
    optimum, verdict
        What is known about exactly this outcome.
    calibration
        The trips behind the network, if they are at hand.
    files, trip_entries, fleet_entries, limits
        The dropped files, and what stands in the forms, as it was typed.
    plot_tab, editor_tab, limits_open, paved
        What is on show. Paved means streets.
    """

    outcome: Outcome
    base: Outcome
    model: Network
    opened: "tuple[Network, Calibration | None]"
    choices: "Mapping[str, Prices | Optimum]"
    station: int = 0
    destination: int = 0
    scope: str = "cell"
    bikes: int = 1
    everywhere: bool = True
    pinned: Outcome | None = None
    optimum: "Optimum | None" = None
    verdict: "Verdict | None" = None
    calibration: "Calibration | None" = None
    files: Dropped = field(default_factory=Dropped)
    trip_entries: Mapping[str, Any] = field(default_factory=dict)
    fleet_entries: Mapping[str, Any] = field(default_factory=dict)
    limits: Mapping[str, Any] = field(default_factory=dict)
    plot_tab: int = 0
    editor_tab: int = 0
    limits_open: bool = False
    paved: bool = True

    @property
    def bulk(self) -> int:
        return 4 * self.network.routing.size

    @property
    def network(self) -> Network:
        return self.outcome.network

    @property
    def prices(self) -> Prices:
        return self.outcome.prices

    @property
    def allocation(self) -> str:
        return self.outcome.prices.allocation

    @property
    def at_base_price(self) -> bool:
        return self.prices == base_prices(self.network, self.allocation)

    @property
    def plans_moves(self) -> bool:
        """Whether the network has the optimiser's staff moves in place of today's."""
        now, today = ([n.removals, n.deliveries] for n in (self.network, self.base.network))
        return not np.array_equal(now, today)

    @property
    def reference(self) -> Outcome:
        """What the plots compare with."""
        return self.pinned or self.base

    @property
    def reference_name(self) -> str:
        return "pinned prices" if self.pinned else "base price"

    @property
    def curve(self) -> dict[int, float]:
        """The selected station's price by stock, at each point that can be dragged."""
        prices = self.prices.values[self.station]
        stocks = knots(max(len(prices), stocks_priced(self.network)))
        return {stock: float(prices[min(stock, len(prices)) - 1]) for stock in stocks}

    @property
    def chosen_stock(self) -> int:
        """The point of the curve that is nearest to the selected one."""
        return min(self.curve, key=lambda stock: abs(stock - self.bikes))

    @property
    def chosen(self) -> Which:
        """The prices that the selection stands for."""
        if self.allocation == "stock":
            return (slice(None) if self.everywhere else self.station, self.chosen_stock - 1)
        if self.allocation != "route":
            return (0 if self.allocation == "uniform" else self.station,)
        return (
            slice(None) if self.scope == "column" else self.station,
            slice(None) if self.scope == "row" else self.destination,
        )

    @property
    def chosen_price(self) -> float:
        """The price of the selected station or route."""
        if self.allocation == "stock":
            return self.curve[self.chosen_stock]
        cell = (self.station, self.destination) if self.allocation == "route" else self.chosen
        return float(self.prices.values[cell])

    @property
    def chosen_name(self) -> str:
        """The chosen price in words, such as ``price from North``."""
        by_route = self.allocation == "route"
        names, words = self.network.names, ["price"]
        if self.allocation == "stock":
            where = "" if self.everywhere else f" from {names[self.station]}"
            return f"price{where} with {counted(self.chosen_stock, 'bike')}"
        if self.allocation == "origin" or (by_route and self.scope != "column"):
            words.append(f"from {names[self.station]}")
        if self.allocation == "destination" or (by_route and self.scope != "row"):
            words.append(f"to {names[self.destination if by_route else self.station]}")
        return " ".join(words) if len(words) > 1 else "price of every ride"
