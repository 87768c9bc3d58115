"""Step 1: what the files cannot say. A change starts the work again."""

from typing import Any

import ipywidgets

from ...base.errors import InputError
from ...base.report import counted
from ...core.network import DEFAULT_BASE_PRICE
from ..parts.controls import Words, form, show_if
from ..parts.forms import Field, Form, positive
from ..trip_fields import WHICH_TRIPS
from ..view import Follower
from .scene import CityScene
from .state import CityState

_OPTIONS = {
    "base_price": Field("Fare today", f"{DEFAULT_BASE_PRICE:g}", positive),
    "elasticity": Field("Elasticity: % of riders lost for each 1% dearer", "1", positive),
    **WHICH_TRIPS,
}
_LONGEST_CURRENCY = 8


class FieldsView(Follower[CityState]):
    follows = ("request", "history", "currency")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self.form = Form(_OPTIONS, self.on_edit, self._enter)
        self.city = ipywidgets.Dropdown(description="City, by its busiest station")
        self.on_edit(self.city, lambda city: state.set_option("city", city))
        self.currency = Field("Currency", "such as € or USD").control()
        self.on_edit(self.currency, self._set_currency)
        self.payers: dict[str, ipywidgets.Checkbox] = {}
        self._payers, self._who = ipywidgets.VBox(), Words(kind="bw-hint")
        fare, elasticity, *which = self.form.values()
        self.begin(
            [
                Words("Prices and riders", kind="bw-heading"),
                form(fare, self.currency, elasticity.add_class("bw-wide")),
                self._who,
                self._payers,
                self.notice,
                Words("Which trips", kind="bw-heading bw-apart"),
                form(self.city.add_class("bw-wide"), *which),
            ]
        )

    def draw(self, scene: CityScene) -> None:
        options = scene.request.options
        self.currency.value = scene.currency
        self.form.show({name: _as_entry(value) for name, value in options.items()})
        for control in (*self.form.values(), self.city):
            control.disabled = scene.request.calibration is not None
        self._offer_cities(scene)
        self._offer_payers(scene)

    def _offer_cities(self, scene: CityScene) -> None:
        menu, cities = self.city, scene.history.calibration.cities if scene.history else ()
        show_if(menu, len(cities) > 1)
        menu.options = [
            (
                f"{city.name}: {counted(city.stations, 'station')}, {counted(city.trips, 'trip')}",
                city.id,
            )
            for city in cities
        ]
        ids = [city.id for city in cities]
        used = [city for city in ids if scene.history and city in scene.history.network.ids]
        wanted = scene.request.options.get("city")
        menu.value = wanted if wanted in ids else next(iter(used), None)

    def _offer_payers(self, scene: CityScene) -> None:
        history, paying = scene.history, scene.request.paying
        if self.changed("history"):
            for box in self.payers.values():
                box.close()
            types = history.calibration.trips.rider_types if history else ()
            shares = history.rider_shares if history else {}
            self.payers = {
                name: ipywidgets.Checkbox(
                    description=f"{name}, {shares.get(name, 0):.0%} of trips", indent=False
                )
                for name in types
            }
            for box in self.payers.values():
                self.on_edit(box, lambda _: self._set_payers())
            self._payers.children = list(self.payers.values())
        for name, box in self.payers.items():
            box.value = paying is None or name in paying
        if self.payers:
            self._who.say("Paying riders: who pays for each ride, and so minds its price?")
        else:
            self._who.say("Paying riders: everyone, unless the trips have a column of rider types.")

    def _enter(self, name: str, entry: Any) -> None:
        self.state.set_option(name, _OPTIONS[name].read(entry))

    def _set_currency(self, text: str) -> None:
        if len(text.strip()) > _LONGEST_CURRENCY:
            raise InputError(f'The currency is "{text[:40]}". Give a sign or a code, such as USD.')
        self.state.change("the currency", currency=text.strip())

    def _set_payers(self) -> None:
        ticked = tuple(name for name, box in self.payers.items() if box.value)
        if not ticked:
            raise InputError("Somebody must pay for a ride. Tick another rider type first.")
        self.state.set_paying(None if len(ticked) == len(self.payers) else ticked)


def _as_entry(value: object) -> object:
    if isinstance(value, tuple):
        return "; ".join(value)
    return f"{value:.10g}" if isinstance(value, float) else value
