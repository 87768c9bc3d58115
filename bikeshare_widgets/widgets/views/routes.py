"""A row for each route from the selected station."""

from ..editing import set_entry, set_share
from ..parts.controls import Words, typed_number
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
        self.grid = Grid(
            lambda row: state.note(destination=row), lambda *edit: self.attempt(self._edit, *edit)
        )
        self.begin([self._title, self.notice, self.grid])

    def draw(self, scene: Scene) -> None:
        network, origin = scene.network, scene.station
        title = f"Rides from {network.names[origin]}"
        self._title.say(f"{title}. Other shares adjust to an edit.")
        fares = scene.prices.matrix(len(network.ids))[origin]
        columns = [
            Column("names", "To", network.names),
            Column("share", "Share, %", 100 * network.routing[origin], 1, editable=True),
            Column("time", "Minutes a ride", 60 * network.ride_times[origin], 1, editable=True),
            Column("price", "Price", fares, 2, editable=scene.allocation == "route"),
        ]
        self.grid.show(title, columns, scene.destination)

    def _edit(self, key: str, destination: int, text: str) -> None:
        network, origin = self.state.scene.network, self.state.scene.station
        value = typed_number(text, f'The {key} to "{network.names[destination]}"')
        if key == "share":
            self.state.edit(set_share(network, origin, destination, value / 100))
        elif key == "time":
            self.state.edit(set_entry(network, "ride_times", (origin, destination), value / 60))
        elif self.state.scene.allocation == "route":
            self.state.set_price((origin, destination), value, destination=destination)
