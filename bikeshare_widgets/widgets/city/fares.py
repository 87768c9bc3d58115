"""Step 1: what each type of rider pays, in plain fields."""

from dataclasses import replace
from functools import partial

import ipywidgets

from ...base.errors import InputError
from ...core.network import DEFAULT_BASE_PRICE
from ...tariffs.fares import Fare, Rate
from ..parts.controls import Words, form
from ..parts.forms import Field, Form, not_negative, positive
from ..view import Follower
from .scene import EVERYONE, CityScene
from .state import CityState

_PARTS = {
    "unlock": Field("To start", "0", not_negative),
    "amount": Field("Plus", "0", not_negative),
    "block": Field("Every, min", "1", positive),
    "start": Field("Free min", "0", not_negative),
}
_NO_RATE = Rate(0.0)


class FaresView(Follower[CityState]):
    """A row for each rider type. Those who pay nothing to start a ride hold a pass."""

    follows = ("request", "history", "halted")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-fares")
        self.forms: dict[str, Form] = {}
        self._titles: dict[str, Words] = {}
        self._rows, self._hint = ipywidgets.VBox(), Words(kind="bw-hint")
        title = Words("Fares today", kind="bw-heading")
        columns = form(*(Words(part.label, kind="bw-hint") for part in _PARTS.values()))
        self.begin([title, columns, self._rows, self.notice, self._hint])

    def draw(self, scene: CityScene) -> None:
        fares, history = _fares_on_show(scene), scene.history
        if self.changed("request"):
            self.notice.clear()
        if list(fares) != list(self.forms):
            self.forms = {
                label: Form(_PARTS, self.on_edit, partial(self._enter, label)) for label in fares
            }
            self._titles = {label: Words(kind="bw-wide") for label in fares}
            self._rows.children = [
                form(self._titles[label], *self.forms[label].values()) for label in fares
            ]
        for label, fare in fares.items():
            who = label or ("Any other rider" if len(fares) > 1 else "All riders")
            share = history.rider_shares.get(label) if history else None
            words = fare.in_words(scene.currency)
            self._titles[label].say(f"{who}{f', {share:.0%} of trips' if share else ''}: {words}")
            self.forms[label].show(_entries(fare))
            for part, control in self.forms[label].items():
                control.description, control.tooltip = "", f"{_PARTS[part].label}, {who}"
                control.disabled = scene.request.calibration is not None
        is_given = scene.request.fares or (history and history.calibration.pricing.is_given)
        assumed = f"{DEFAULT_BASE_PRICE:g} a ride is assumed until you say. "
        self._hint.say(
            assumed * (not is_given and not scene.request.is_ready_made)
            + "New prices change what it costs to start. Give 0 there for riders with a pass."
        )

    def _enter(self, label: str, part: str, entry: str) -> None:
        fares = _fares_on_show(self.state.scene)
        fare, value = fares[label], _PARTS[part].read(entry)
        if part == "unlock":
            fares[label] = replace(fare, unlock=value or 0.0)
        else:
            first, *rest = fare.rates or [_NO_RATE]
            first = first._replace(**{part: value or getattr(_NO_RATE, part)})
            fares[label] = replace(fare, rates=(first, *rest) if rest or first != _NO_RATE else ())
        if not fares[label].is_sound:
            raise InputError(f"{_PARTS[part].label} is {value:g}, which is too much. Lower it.")
        self.state.set_fares(fares)


def _fares_on_show(scene: CityScene) -> dict[str, Fare]:
    history, given = scene.history, scene.request.fares
    labels, usual = list(given), Fare(DEFAULT_BASE_PRICE)
    if history is not None:
        billed = history.calibration.pricing.fares
        labels = [*history.calibration.trips.rider_types, *(billed.by_label if billed else ())]
        if not given:  # The calibration is a notebook's, or has a workbook's fares or the default.
            usual = Fare() if history.paying else Fare(history.rebuilt.bills.base)
            given = dict.fromkeys(history.paying or (), Fare(history.rebuilt.bills.base))
            given = billed.by_label if billed else given
        if "(blank)" in history.rider_shares:
            labels.append(EVERYONE)
    if not labels or "no fare for" in scene.halted:
        labels.append(EVERYONE)
    usual = given.get(EVERYONE, Fare() if given else usual)
    return {label: given.get(label, usual) for label in labels}


def _entries(fare: Fare) -> dict[str, str]:
    rate = fare.rates[0] if fare.rates else _NO_RATE
    timed = {
        part: value for part, value in rate._asdict().items() if value != getattr(_NO_RATE, part)
    }
    return {part: f"{value:.10g}" for part, value in {"unlock": fare.unlock, **timed}.items()}
