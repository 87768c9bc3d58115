"""Step 1: what the files cannot say. A change starts the work again."""

from functools import partial
from pathlib import Path
from typing import Any

import ipywidgets

from ...base.errors import InputError
from ...base.report import counted
from ...tariffs.riders import Elasticity
from ..parts.controls import Words, form, show_if
from ..parts.forms import Field, Form
from ..trip_fields import WHICH_TRIPS
from ..view import Follower
from .scene import CityScene
from .state import CityState

_NOT_KNOWN, _LONGEST_CURRENCY = "not known", 8


def _currency(text: str, what: str) -> str:
    if len(text.strip()) > _LONGEST_CURRENCY:
        raise InputError(f'{what} is "{text[:40]}". Give a sign or a code, such as USD.')
    return text.strip()


def _elasticity(text: str, what: str) -> str | None:
    if text.strip().lower() in (_NOT_KNOWN, "unknown"):
        return None
    try:
        return str(Elasticity.given(text))
    except InputError:
        raise InputError(
            f'{what} is "{text[:40]}". Type a number above 0, or a range such as 0.4 to 1.6, or '
            "leave it empty."
        ) from None


_OPTIONS = {
    "currency": Field("Currency", "such as € or USD", _currency),
    "elasticity": Field("Elasticity: % of riders lost if 1% dearer", _NOT_KNOWN, _elasticity),
    **WHICH_TRIPS,
}


class FieldsView(Follower[CityState]):
    follows = ("request", "history")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self.form = Form(_OPTIONS, self.on_edit, self._enter)
        self.city = ipywidgets.Dropdown(description="City, by its busiest station")
        self.on_edit(self.city, lambda city: state.set_option("city", city))
        currency, elasticity, *which = self.form.values()
        self.begin(
            [
                form(currency, elasticity),
                self.notice,
                Words("Which trips", kind="bw-heading bw-apart"),
                form(self.city.add_class("bw-wide"), *which),
            ]
        )

    def draw(self, scene: CityScene) -> None:
        options = scene.request.options
        if self.changed("request"):
            self.notice.clear()
        self.form.show({name: _as_entry(value) for name, value in options.items()})
        for control in (*self.form.values(), self.city):
            control.disabled = scene.request.calibration is not None
        self._offer_cities(scene)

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

    def _enter(self, name: str, entry: Any) -> None:
        self.state.set_option(name, _OPTIONS[name].read(entry))


class ChargedView(Follower[CityState]):
    """The first day of each dropped tariff. A trial has its own dates."""

    follows = ("request", "history")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self._boxes: dict[Path, ipywidgets.Widget] = {}
        self._form = form()
        self.begin([self._form, self.notice])

    def draw(self, scene: CityScene) -> None:
        charged = scene.request.charged
        trials = len(scene.history.rebuilt.charges.trials) if scene.history else 0
        show_if(self, len(charged) > trials)
        for path in charged.keys() - self._boxes.keys():
            self._boxes[path] = Field(f"{path.name} was charged since", "the first trip").control()
            self.on_edit(self._boxes[path], partial(self._enter, path))
        for path, day in charged.items():
            self._boxes[path].value = day or ""
        self._form.children = [self._boxes[path] for path in charged]

    def _enter(self, path: Path, day: str) -> None:
        self.state.set_since(path, day.strip() or None)


def _as_entry(value: object) -> object:
    if isinstance(value, tuple):
        return "; ".join(value)
    return f"{value:.10g}" if isinstance(value, float) else value
