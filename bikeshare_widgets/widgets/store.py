"""What both pages' states have in common: one scene, those who watch it, and the way back."""

import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from threading import RLock
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

from .dropped import HOME_PREFIX, Dropped

_FEWEST_STEPS, _MOST_STEPS = 5, 100


class _Scene(Protocol):
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def files(self) -> Dropped: ...

    @property
    def bulk(self) -> int:
        """Roughly the numbers that it holds, which says how many like it Undo can keep."""


AnyScene = TypeVar("AnyScene", bound=_Scene)


class Step(NamedTuple):
    """A change in words that follow "Undo", and the scene on its other side."""

    what: str
    scene: Any


class Store(Generic[AnyScene]):
    """Holds an immutable scene. A change that raises leaves the scene as it was.

    The user's work goes through `change`, which Undo takes back. Results and what is merely on show
    go through `note`. A reload keeps both.
    """

    lasting: ClassVar[tuple[str, ...]] = ()
    """The fields that Undo and Redo leave as they are."""

    def __init__(self, scene: AnyScene) -> None:
        self.scene = self.first = scene
        self.lock = RLock()
        self.past: list[Step] = []
        self.future: list[Step] = []
        self.retreats = 0
        """How often the user has gone back, which ends any work that they had asked for."""
        self._gesture: object = None
        self._watchers: list[Callable[[], None]] = []

    @cached_property
    def folder(self) -> Path:
        """Where the visitor's own files lie. Set it to one that outlasts the kernel."""
        self._temporary = tempfile.TemporaryDirectory()
        return Path(self._temporary.name)

    def watch(self, watcher: Callable[[], None]) -> None:
        """Call ``watcher`` after every change."""
        self._watchers.append(watcher)

    def show(self, scene: AnyScene) -> None:
        with self.lock:
            self.scene = scene
            for watcher in list(self._watchers):
                watcher()

    def note(self, **fields: Any) -> None:
        self.show(replace(self.scene, **fields))

    def change(
        self, what: str, scene: AnyScene | None = None, *, gesture: object = None, **fields: Any
    ) -> None:
        """Show a scene, by default this one with other fields. One ``gesture`` makes one step."""
        with self.lock:
            if gesture is None or gesture != self._gesture:
                most = min(max(20_000_000 // (self.scene.bulk + 1), _FEWEST_STEPS), _MOST_STEPS)
                steps = [*self.past, Step(what, self.scene)]
                forgotten, self.past, self.future = steps[:-most] + self.future, steps[-most:], []
                self._delete_unused(_homes(step.scene for step in forgotten))
            self._gesture = gesture
            self.show(replace(scene or self.scene, **fields))

    def end_gesture(self) -> None:
        self._gesture = None

    def undo(self) -> None:
        self._travel(self.past, self.future)

    def redo(self) -> None:
        self._travel(self.future, self.past)

    def start_afresh(self) -> None:
        self.retreats += 1
        self.change("starting afresh", self.first)

    def resume(self, scene: AnyScene) -> None:
        """Carry on from a scene, with no way back."""
        self.past, self.future, self._gesture = [], [], None
        self.show(scene)
        self._delete_unused(set(self.folder.glob(f"{HOME_PREFIX}*")))

    def add_files(self, paths: Sequence[Path]) -> None:
        self.change("adding files", files=self.scene.files.adding(paths, self.folder))

    def remove_files(self, paths: Sequence[Path]) -> None:
        self.change("removing files", files=self.scene.files.without(paths))

    def _travel(self, there: list[Step], back: list[Step]) -> None:
        if there:
            what, scene = there.pop()
            back.append(Step(what, self.scene))
            self._gesture, self.retreats = None, self.retreats + 1
            self.show(replace(scene, **{name: getattr(self.scene, name) for name in self.lasting}))

    def _delete_unused(self, homes: set[Path]) -> None:
        """Delete those of these uploads that no step leads to. A notebook's own files stay."""
        if homes:
            used = _homes([self.scene, *(step.scene for step in self.past + self.future)])
            for home in (homes - used) & set(self.folder.glob(f"{HOME_PREFIX}*")):
                shutil.rmtree(home, ignore_errors=True)


def _homes(scenes: Iterable[_Scene]) -> set[Path]:
    lists = {id(scene.files): scene.files for scene in scenes}
    return {path.parent for files in lists.values() for path in files.paths}
