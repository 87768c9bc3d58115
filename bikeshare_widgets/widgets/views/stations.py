"""A row for each station."""

from ...core.network import is_calibrated
from ...core.outcome import PRICE_HEADINGS, shown_prices
from ...pages.layout import places_of
from ..editing import set_entry, set_place
from ..parts.forms import remark_on_price, typed_number, whole
from ..parts.grid import Column, Grid
from ..scene import Scene
from ..state import State
from ..view import View

_AXES = ("x", "y")


class StationsView(View):
    follows = ("outcome", "station")
    unhurried = True

    def __init__(self, state: State) -> None:
        super().__init__(state)
        self.grid = Grid(
            lambda row: state.note(station=row), lambda *edit: self.attempt(self._edit, *edit)
        )
        self.begin([self.notice, self.grid])

    def draw(self, scene: Scene) -> None:
        network, outcome = scene.network, scene.outcome
        heading = PRICE_HEADINGS.get(scene.allocation, "Price")
        columns = [
            Column("names", "Station", network.names, editable=True),
            Column("request_rates", "Requests per hour", network.request_rates, 2, editable=True),
            Column("price", heading, shown_prices(outcome), 2, outcome.prices.values.ndim == 1),
            Column("availability", "Finds a bike, %", 100 * outcome.availability, 0),
            Column("parked", "Parked bikes", outcome.parked, 1),
        ]
        # Real staff undo the long-run drift on which this figure rests.
        if not is_calibrated(network):
            worth = outcome.bike_values.round(6)
            columns.append(Column("bike_values", "Worth of a bike", worth, 2))
        if network.docks is not None:
            columns.append(Column("docks", "Docks", network.docks, 0, editable=True))
        for axis, values in zip(_AXES, places_of(network).T, strict=True):
            columns.append(Column(axis, f"Map {axis}", values, 3, editable=True))
        self.grid.show("Stations", columns, scene.station)

    def _edit(self, key: str, station: int, text: str) -> str | None:
        scene = self.state.scene
        network = scene.network
        if key == "names":
            self.state.edit(set_entry(network, key, station, text.strip()), station)
            return None
        parse = whole if key == "docks" else typed_number
        value = parse(text, f'The entry for "{network.names[station]}"')
        if key == "price" and scene.prices.values.ndim == 1:
            which = (0 if scene.allocation == "uniform" else station,)
            self.state.set_price(which, value, station=station)
            return remark_on_price(value)
        if key in _AXES:
            self.state.edit(set_place(network, (station, _AXES.index(key)), value), station)
        elif key in ("request_rates", "docks"):
            self.state.edit(set_entry(network, key, station, value), station)
        return None
