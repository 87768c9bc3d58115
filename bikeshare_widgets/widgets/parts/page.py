"""The style sheet, the labels for screen readers, and downloads."""

from collections.abc import Callable
from pathlib import Path

import anywidget

from .scripts import module


def panel_classes(panel: object) -> list[str]:
    """Return a panel's CSS classes. Two keep MathJax from reading "$5 to $6" as a formula."""
    return ["bw", f"bw-{type(panel).__name__}", "tex2jax_ignore", "mathjax_ignore"]


class Page(anywidget.AnyWidget):
    """An invisible widget that looks after the panel in which it stands."""

    _esm = module("page")
    _css = "".join(
        Path(__file__).with_name(name).read_text("utf-8")
        for name in ("page.css", "map.css", "city.css", "phone.css")
    )

    def __init__(self, new_gesture: Callable[[], None] | None = None) -> None:
        """``new_gesture`` is called whenever the user takes hold of a slider."""
        super().__init__()
        if new_gesture is not None:
            self.on_msg(lambda *_: new_gesture())

    def download(self, name: str, content: bytes) -> None:
        """Have the visitor's browser save a file. Nothing is written on the server."""
        self.send({"name": name}, [content])
