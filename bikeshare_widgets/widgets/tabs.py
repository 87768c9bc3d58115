"""Tabs whose pages are built when first opened, and rest while they are hidden."""

from collections.abc import Callable, Mapping

import ipywidgets

from .parts.controls import choices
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
