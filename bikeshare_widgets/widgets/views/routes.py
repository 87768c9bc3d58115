"""A row for each route from the selected station."""

from ...core.outcome import shown_prices
from ...core.prices import Prices
from ..editing import set_entry, set_share
from ..parts.controls import Words
from ..parts.forms import minutes, remark_on_price, typed_number
from ..parts.grid import Column, Grid
from ..scene import Scene
from ..state import State
from ..view import View


class RoutesView(View):
    follows = ("outcome", "station", "destination")
    unhurried = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self._title = Words()
        self._typed: dict[str, list[str]] = {}  # By id: the ends of the last origin's typed shares.
        self.grid = Grid(
            lambda row: state.note(destination=row), lambda *edit: self.attempt(self._edit, *edit)
        )
        self.begin([self._title, self.notice, self.grid])

    def draw(self, scene: Scene) -> None:
        network, origin = scene.network, scene.station
        title = f"Rides from {network.names[origin]}"
        self._title.say(f"{title}. Shares that you have not typed take the rest.")
        prices, heading = scene.prices, "Price"
        if scene.allocation == "stock":
            prices, heading = Prices.by_origin(shown_prices(scene.outcome)), "Mean fare"
        fares = prices.matrix(len(network.ids))[origin]
        columns = [
            Column("names", "To", network.names),
            Column("share", "Share, %", 100 * network.routing[origin], 1, editable=True),
            Column("time", "Minutes a ride", 60 * network.ride_times[origin], 1, editable=True),
            Column("price", heading, fares, 2, editable=scene.allocation == "route"),
        ]
        self.grid.show(title, columns, scene.destination)

    def _edit(self, key: str, destination: int, text: str) -> str | None:
        network, origin = self.state.scene.network, self.state.scene.station
        what = f'The {key} to "{network.names[destination]}"'
        if key == "share":
            self._set_share(origin, destination, typed_number(text, what) / 100)
        elif key == "time":
            hours = minutes(text, what)
            self.state.edit(set_entry(network, "ride_times", (origin, destination), hours))
        elif self.state.scene.allocation == "route":
            price = typed_number(text, what)
            self.state.set_price((origin, destination), price, destination=destination)
            return remark_on_price(price)
        return None

    def _set_share(self, origin: int, destination: int, share: float) -> None:
        network = self.state.scene.network
        ids, end = network.ids, network.ids[destination]
        typed = [other for other in self._typed.get(ids[origin], []) if other in set(ids) - {end}]
        self.state.edit(set_share(network, origin, destination, share, [*map(ids.index, typed)]))
        self._typed = {ids[origin]: [*typed, end]}
