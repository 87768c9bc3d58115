"""A curve of price against bikes, whose points move by mouse, touch or keyboard."""

from collections.abc import Callable, Sequence
from typing import Any

import anywidget
import traitlets

from .price_slider import PriceRange
from .scripts import module


class Curve(anywidget.AnyWidget):
    """Calls ``move(bikes, price)``. The price is None where a point was only chosen."""

    _esm = module("curve")

    picture = traitlets.Dict().tag(sync=True)

    def __init__(self, move: Callable[[int, float | None], object]) -> None:
        super().__init__()
        self.move = move
        self.on_msg(self._receive)

    def show(self, points: dict[int, float], chosen: int, span: PriceRange, base: float) -> None:
        """Draw the price at each of a few stocks, over a line at the base price."""
        self.picture = {
            "stocks": list(points),
            "prices": list(points.values()),
            "chosen": chosen,
            "base": base,
            **span._asdict(),
        }

    def _receive(self, _: object, message: dict[str, Any], __: Sequence[bytes]) -> None:
        try:
            if message["bikes"] in self.picture["stocks"]:
                self.move(message["bikes"], message.get("price"))
        finally:
            self.send("done")
