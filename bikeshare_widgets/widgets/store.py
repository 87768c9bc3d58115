"""What the studio's state and the analyst's have in common: one scene, and those who watch it."""

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from threading import RLock
from typing import TYPE_CHECKING, Any, Generic, TypeVar

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

AnyScene = TypeVar("AnyScene", bound="DataclassInstance")


class Store(Generic[AnyScene]):
    """Holds an immutable scene. A change that raises leaves the scene as it was."""

    def __init__(self, scene: AnyScene) -> None:
        self.scene = self.first = scene
        self.lock = RLock()
        self._watchers: list[Callable[[], None]] = []

    @cached_property
    def folder(self) -> Path:
        """Where the visitor's own files lie. Set it to one that outlasts the kernel."""
        self._temporary = tempfile.TemporaryDirectory()
        return Path(self._temporary.name)

    def watch(self, watcher: Callable[[], None]) -> None:
        """Call ``watcher`` after every change."""
        self._watchers.append(watcher)

    def note(self, **fields: Any) -> None:
        """Change fields that nothing else depends on, such as the selection."""
        self.show(replace(self.scene, **fields))

    def show(self, scene: AnyScene) -> None:
        with self.lock:
            self.scene = scene
            for watcher in list(self._watchers):
                watcher()

    def work(self) -> Any:
        """Return what `resume` needs to carry on in another kernel."""
        return self.scene

    def resume(self, work: Any) -> None:
        self.show(work)

    def start_afresh(self) -> None:
        """Forget everything since the first scene."""
        self.show(self.first)
