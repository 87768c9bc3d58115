"""Tabs whose pages are built when first opened, and rest while they are hidden."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets

from .parts.controls import choices
from .store import Store
from .view import Follower


class Tabs(ipywidgets.VBox):
    """Buttons over pages. ipywidgets' own tabs would build and draw every page at once."""

    def __init__(self, label: str, pages: Mapping[str, Callable[[], ipywidgets.Widget]]) -> None:
        self._builders = pages
        self._pages: dict[str, ipywidgets.Widget] = {}
        self.chooser = choices(label, list(pages)).add_class("bw-tabs")
        self.chooser.observe(lambda change: self._open(change["new"]), "value")
        super().__init__([self.chooser], _dom_classes=["bw-tabbed"])
        self._open(self.chooser.value)

    def kept_in(self, state: Store[Any], field: str) -> "Tabs":
        """Let a field of the scene say which page is open, so that a reload returns to it."""

        def follow() -> None:
            self.chooser.index = getattr(state.scene, field)

        def chosen(change: dict[str, Any]) -> None:
            if change["new"] != getattr(state.scene, field):
                state.note(**{field: change["new"]})

        follow()
        state.watch(follow)
        self.chooser.observe(chosen, "index")
        return self

    def _open(self, title: str) -> None:
        if title not in self._pages:
            self._pages[title] = self._builders[title]().add_class("bw-page")
        # The chosen page comes last, or the browser would show two for a moment.
        for name, page in sorted(self._pages.items(), key=lambda item: item[0] == title):
            if isinstance(page, Follower):
                page.awake = name == title
                page.refresh()
            page.layout.display = None if name == title else "none"
        self.children = [self.chooser, *self._pages.values()]
