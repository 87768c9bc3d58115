"""Files under headings, each with a button that removes it. It is one widget, however many."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import anywidget
import traitlets

from .scripts import module


class FileList(anywidget.AnyWidget):
    """Calls ``remove(paths)``, and shows only what it is then told."""

    _esm = module("file_list")

    groups: traitlets.List[dict[str, Any]] = traitlets.List().tag(sync=True)

    def __init__(self, remove: Callable[[list[Path]], object]) -> None:
        super().__init__()
        self._remove = remove
        self._paths: dict[str, Path] = {}
        self.on_msg(self._receive)

    def show(self, groups: Iterable[tuple[str, str, Sequence[Path]]]) -> None:
        """Set the (title, words while it is empty, paths) of each group. The browser gets keys."""
        shown = [(title, hint, {str(hash(p)): p for p in paths}) for title, hint, paths in groups]
        self._paths = {key: path for *_, paths in shown for key, path in paths.items()}
        self.groups = [
            {"title": title, "hint": hint, "files": [[key, p.name] for key, p in paths.items()]}
            for title, hint, paths in shown
            if paths or hint
        ]

    def _receive(self, _: object, keys: list[str], __: object) -> None:
        # The files may have changed while the message was on its way.
        if paths := [self._paths[key] for key in keys if key in self._paths]:
            self._remove(paths)
