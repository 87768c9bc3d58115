"""Step 1: what the files cannot say. A change starts the work again."""

from functools import partial
from typing import Any
from zoneinfo import available_timezones

import ipywidgets

from ...base.errors import InputError
from ...base.report import counted
from ...core.network import DEFAULT_BASE_PRICE
from ..parts.controls import Words, field, form, optional_number, show_if
from ..view import Follower
from .scene import CityScene
from .state import CityState

_NUMBERS = ("base_price", "elasticity", "bikes")
_DATE_ORDERS = [("As the file shows", None), ("Day first", True), ("Month first", False)]
_LONGEST_CURRENCY = 8


class FieldsView(Follower[CityState]):
    follows = ("request", "history", "currency")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        zones = sorted(zone for zone in available_timezones() if "/" in zone)
        self.boxes = {
            "base_price": field("Fare today", f"{DEFAULT_BASE_PRICE:g}"),
            "elasticity": field("Elasticity: % of riders lost for each 1% dearer", "1"),
            "timezone": ipywidgets.Combobox(
                description="Time zone, if the files are in UTC",
                placeholder="such as Europe/Oslo",
                options=zones,
                continuous_update=False,
            ),
            "first_day": field("First day", "such as 2024-04-01"),
            "last_day": field("Last day", "such as 2024-04-30"),
            "leave_out": field("Stations to leave out", "such as Depot; 0906"),
            "bikes": field("Bikes", "from the files"),
        }
        for name, box in self.boxes.items():
            self.on_edit(box, partial(self._type, name))
        self.menus = {
            "dayfirst": ipywidgets.Dropdown(options=_DATE_ORDERS, description="Dates like 01/02"),
            "city": ipywidgets.Dropdown(description="City, by its busiest station"),
        }
        for name, menu in self.menus.items():
            self.on_edit(menu, partial(state.set_option, name))
        self.currency = field("Currency", "such as € or USD")
        self.on_edit(self.currency, self._set_currency)
        self.payers: dict[str, ipywidgets.Checkbox] = {}
        self._payers, self._who = ipywidgets.VBox(), Words(kind="bw-hint")
        fare, elasticity, zone, *period, leave_out, bikes = self.boxes.values()
        dates, city = self.menus.values()
        self.begin(
            [
                Words("Prices and riders", kind="bw-heading"),
                form(fare, self.currency, elasticity.add_class("bw-wide")),
                self._who,
                self._payers,
                self.notice,
                Words("Which trips", kind="bw-heading bw-apart"),
                form(city.add_class("bw-wide"), *period, zone, dates, leave_out, bikes),
            ]
        )

    def draw(self, scene: CityScene) -> None:
        options = scene.request.options
        self.currency.value = scene.currency
        for name, box in self.boxes.items():
            box.value = _as_text(options.get(name))
        self.menus["dayfirst"].value = options.get("dayfirst")
        for control in (*self.boxes.values(), *self.menus.values()):
            control.disabled = scene.request.calibration is not None
        self._offer_cities(scene)
        self._offer_payers(scene)

    def _offer_cities(self, scene: CityScene) -> None:
        menu, cities = self.menus["city"], scene.history.calibration.cities if scene.history else ()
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

    def _type(self, name: str, text: str) -> None:
        value: Any = text.strip() or None
        if name in _NUMBERS:
            value = optional_number(self.boxes[name])
        elif name == "leave_out":
            value = tuple(part.strip() for part in text.split(";") if part.strip()) or None
        self.state.set_option(name, value)

    def _set_currency(self, text: str) -> None:
        if len(text.strip()) > _LONGEST_CURRENCY:
            raise InputError(f'The currency is "{text[:40]}". Give a sign or a code, such as USD.')
        self.state.note(currency=text.strip())

    def _set_payers(self) -> None:
        ticked = tuple(name for name, box in self.payers.items() if box.value)
        if not ticked:
            raise InputError("Somebody must pay for a ride. Tick another rider type first.")
        self.state.set_paying(None if len(ticked) == len(self.payers) else ticked)


def _as_text(value: str | float | tuple[str, ...] | None) -> str:
    if isinstance(value, tuple):
        return "; ".join(value)
    return f"{value:.10g}" if isinstance(value, float) else value or ""
