"""Everything that the views show, at one moment."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..core.network import Network
from ..core.outcome import Outcome
from ..core.prices import Prices
from ..pricing.what_if import Which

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
    station, destination
        What is selected. Together they are a route.
    scope
        Whether that route's price stands for its ``"cell"``, its ``"row"`` or its ``"column"``.
    pinned
        Prices to compare with, as well as the base price.
    optimum, verdict
        What is known about exactly this outcome.
    calibration
        The trips behind the network, if they are at hand.
    """

    outcome: Outcome
    base: Outcome
    station: int = 0
    destination: int = 0
    scope: str = "cell"
    paved: bool = True
    pinned: Outcome | None = None
    optimum: "Optimum | None" = None
    verdict: "Verdict | None" = None
    calibration: "Calibration | None" = None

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
    def reference(self) -> Outcome:
        """What the plots compare with."""
        return self.pinned or self.base

    @property
    def reference_name(self) -> str:
        return "pinned prices" if self.pinned else "base price"

    @property
    def chosen(self) -> Which:
        """The prices that the selection stands for."""
        if self.allocation != "route":
            return (0 if self.allocation == "uniform" else self.station,)
        return (
            slice(None) if self.scope == "column" else self.station,
            slice(None) if self.scope == "row" else self.destination,
        )

    @property
    def chosen_price(self) -> float:
        """The price of the selected station or route."""
        cell = (self.station, self.destination) if self.allocation == "route" else self.chosen
        return float(self.prices.values[cell])

    @property
    def chosen_name(self) -> str:
        """The chosen price in words, such as ``price from North``."""
        by_route = self.allocation == "route"
        names, words = self.network.names, ["price"]
        if self.allocation == "origin" or (by_route and self.scope != "column"):
            words.append(f"from {names[self.station]}")
        if self.allocation == "destination" or (by_route and self.scope != "row"):
            words.append(f"to {names[self.destination if by_route else self.station]}")
        return " ".join(words) if len(words) > 1 else "price of every ride"
