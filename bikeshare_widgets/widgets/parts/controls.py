"""Small controls. The page gives each one's ``tooltip`` to screen readers as its label."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any, TypeAlias

import ipywidgets

from ...base.errors import for_app
from ...base.report import Caution, Report, Table, counted

Part: TypeAlias = str | Table | Caution


def show_if(widget: ipywidgets.Widget, shown: bool) -> None:
    widget.layout.display = None if shown else "none"


def row(*children: ipywidgets.Widget) -> ipywidgets.Box:
    return ipywidgets.Box(children, _dom_classes=["bw-row"])


def form(*children: ipywidgets.Widget) -> ipywidgets.Box:
    """Return labelled fields in two columns."""
    return ipywidgets.Box(children, _dom_classes=["bw-form"])


def choices(label: str, options: Sequence[Any], **traits: Any) -> ipywidgets.ToggleButtons:
    return ipywidgets.ToggleButtons(options=options, tooltip=label, **traits)


class Words(ipywidgets.HTML):
    """Sentences and tables. Everything is escaped, so that users' text stays text."""

    def __init__(self, *parts: Part, kind: str = "") -> None:
        super().__init__(_dom_classes=["bw-words", *kind.split()])
        self.say(*parts)

    def say(self, *parts: Part) -> None:
        self.value = Report("", parts).worded(for_app).html() if parts else ""


class Fold(ipywidgets.VBox):
    """Details on request. The style sheet hides them, so they open without the kernel."""

    def __init__(self, title: str = "Details") -> None:
        self._title, self._words = title, Words()
        self.switch = ipywidgets.ToggleButton(description=title)
        super().__init__([self.switch, self._words], _dom_classes=["bw-fold"])
        self.say()

    def say(self, *parts: Part) -> None:
        """Set the details. The title counts their warnings, and without any details it is gone."""
        self._words.say(*parts)
        show_if(self, bool(parts))
        self.switch.description = self._title
        if warnings := sum(isinstance(part, Caution) for part in parts):
            self.switch.description += f", with {counted(warnings, 'warning')}"


class Notice(ipywidgets.HTML):
    """The reason for a refusal, or a remark. It takes no room while it is empty."""

    def __init__(self) -> None:
        super().__init__(_dom_classes=["bw-notice"])

    def refuse(self, reason: str) -> None:
        self.value = f'<div role="alert" class="bw-refusal">{escape(for_app(reason))}</div>'

    def tell(self, remark: str) -> None:
        self.value = f'<div role="status" class="bw-remark">{escape(for_app(remark))}</div>'

    def clear(self) -> None:
        self.value = ""


class Busy(ipywidgets.Box):
    """A progress bar with a Cancel button, shown while work runs."""

    def __init__(self, cancel: Callable[[], None]) -> None:
        self._bar = ipywidgets.FloatProgress(max=1)
        self.cancel_button = ipywidgets.Button(description="Cancel")
        self.cancel_button.on_click(lambda _: cancel())
        super().__init__([self._bar, self.cancel_button], _dom_classes=["bw-row", "bw-busy"])
        self.hide()

    def show(self, title: str) -> None:
        self._bar.description, self._bar.value, self.layout.display = title, 0, None

    def advance(self, done: float) -> None:
        self._bar.value = done

    def hide(self) -> None:
        self.layout.display = "none"
