"""Fields, declared once: each makes its control, and reads an entry in its own words and unit."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import ipywidgets

from ...base.errors import InputError
from ...files.tables.cells import number


def typed_text(text: str, what: str) -> str:
    return text.strip()


def typed_list(text: str, what: str) -> tuple[str, ...] | None:
    """Return the parts between semicolons."""
    return tuple(part.strip() for part in text.split(";") if part.strip()) or None


def typed_number(text: str, what: str, example: str = "2.5 or 1200") -> float:
    """Return the number that someone typed, with a decimal point or a decimal comma."""
    value = number(text.strip().removesuffix("%").replace("−", "-"))
    if value is None:
        raise InputError(f'{what} is "{text[:40]}". Type a number, such as {example}.')
    return value


def whole(text: str, what: str) -> int:
    value = typed_number(text, what, "3 or 12")
    if value < 1 or value % 1:
        raise InputError(f"{what} is {value:g}. Type a whole number from 1 up.")
    return int(value)


def positive(text: str, what: str) -> float:
    if (value := typed_number(text, what)) <= 0:
        raise InputError(f"{what} is {value:g}. Type a number above 0.")
    return value


def not_negative(text: str, what: str) -> float:
    if (value := typed_number(text, what)) < 0:
        raise InputError(f"{what} is {value:g}. Type 0 or more.")
    return value


def percent(text: str, what: str) -> float:
    """Return the share that a percentage stands for. One below 1 was surely meant as a share."""
    value = typed_number(text, what, "80")
    if 0 < value < 1:
        raise InputError(f"{what} is {value:g}%. For {100 * value:g}%, type {100 * value:g}.")
    if not 0 <= value < 100:
        raise InputError(f"{what} is {value:g}%. Type a percentage below 100, such as 80.")
    return value / 100


def minutes(text: str, what: str) -> float:
    """Return the hours that so many minutes make."""
    if (value := typed_number(text, what)) < 0:
        raise InputError(f"{what} is {value:g} minutes. Type 0 or more.")
    return value / 60


def remark_on_price(price: float) -> str | None:
    """Return what to say about a typed price that is allowed, but may be a slip."""
    return f"At a price of {price:g}, you pay riders {-price:g} a ride." if price < 0 else None


class Field(NamedTuple):
    """A box whose text ``parse`` reads, a menu of ``options``, or a box that can be ``ticked``.

    Numbers are typed as text, since a number box would read a typing slip as 0.
    """

    label: str
    hint: str = ""
    parse: Callable[[str, str], Any] = typed_text
    options: Sequence[tuple[str, Any]] = ()
    ticked: bool | None = None
    suggestions: Callable[[], Sequence[str]] | None = None

    @property
    def blank(self) -> Any:
        """The entry that nobody has touched."""
        return self.options[0][1] if self.options else "" if self.ticked is None else self.ticked

    def control(self) -> ipywidgets.Widget:
        if self.options:
            return ipywidgets.Dropdown(options=self.options, description=self.label)
        if self.ticked is not None:
            return ipywidgets.Checkbox(self.ticked, description=self.label, indent=False)
        box = {"description": self.label, "placeholder": self.hint, "continuous_update": False}
        if self.suggestions:
            return ipywidgets.Combobox(options=self.suggestions(), **box)
        return ipywidgets.Text(**box)

    def read(self, entry: Any) -> Any:
        """Return what an entry stands for, or None if it is blank."""
        if self.options or self.ticked is not None:
            return None if entry == self.blank else entry
        name = self.label.partition(",")[0].partition(":")[0]
        return self.parse(entry, name) if entry.strip() else None


def read(fields: Mapping[str, Field], entries: Mapping[str, Any]) -> dict[str, Any]:
    """Return what the entries stand for, less those that are blank."""
    values = {name: field.read(entries.get(name, field.blank)) for name, field in fields.items()}
    return {name: value for name, value in values.items() if value is not None}


class Form(dict[str, ipywidgets.Widget]):
    """The controls of some fields, by name. An edit calls ``enter(name, entry)``."""

    def __init__(
        self,
        fields: Mapping[str, Field],
        on_edit: Callable[[ipywidgets.Widget, Callable[[Any], object]], None],
        enter: Callable[[str, Any], object],
    ) -> None:
        super().__init__({name: field.control() for name, field in fields.items()})
        self._fields = fields
        for name, control in self.items():
            on_edit(control, partial(enter, name))

    def show(self, entries: Mapping[str, Any]) -> None:
        for name, control in self.items():
            control.value = entries.get(name, self._fields[name].blank)
