"""What all views share: following the state, taking edits, and showing why one was refused."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar

import ipywidgets

from ..base.errors import Cancelled, InputError
from ..base.progress import Monitor
from .parts.controls import Busy, Notice
from .scene import Scene
from .scheduling import Throttle, Worker
from .state import State
from .store import Store

AnyStore = TypeVar("AnyStore", bound=Store[Any])


class Follower(ipywidgets.VBox, Generic[AnyStore]):
    """Draws the scene whenever one of the fields that it ``follows`` has changed.

    One that is not ``awake`` is hidden, and catches up when it is shown again.
    """

    follows: ClassVar[tuple[str, ...]]

    def __init__(self, state: AnyStore, *classes: str) -> None:
        super().__init__(_dom_classes=("bw-view", *classes))
        self.state, self.awake = state, True
        self.notice = Notice()
        self._drawn: Any = None
        self.drawing = False

    def begin(self, children: Sequence[ipywidgets.Widget]) -> None:
        """Show these widgets, draw the scene on them, and follow it from now on."""
        self.children = children
        self.state.watch(self.follow)
        self.refresh()

    def draw(self, scene: Any) -> None:
        raise NotImplementedError

    def changed(self, *fields: str) -> bool:
        """Tell, during `draw`, whether any of these fields differs from what was drawn before."""
        old, new = self._drawn, self.state.scene
        return old is None or any(getattr(old, f) is not getattr(new, f) for f in fields)

    def refresh(self) -> None:
        if self.awake and self.changed(*self.follows):
            scene = self.state.scene
            with self.quietly():
                self.draw(scene)
            self._drawn = scene

    def follow(self) -> None:
        self.refresh()

    @contextmanager
    def quietly(self) -> Iterator[None]:
        """Set controls without that counting as the user's edit."""
        before, self.drawing = self.drawing, True
        try:
            yield
        finally:
            self.drawing = before

    def on_edit(self, control: ipywidgets.Widget, action: Callable[[Any], object]) -> None:
        """Pass a control's new value to ``action``. If that refuses it, put the old one back."""

        def edited(change: dict[str, Any]) -> None:
            if not self.drawing and not self.attempt(action, change["new"]):
                with self.quietly():
                    control.value = change["old"]

        control.observe(edited, "value")

    def button(self, label: str, action: Callable[[], object], **style: Any) -> ipywidgets.Button:
        button = ipywidgets.Button(description=label, **style)
        button.on_click(lambda _: self.attempt(action))
        return button

    def attempt(self, action: Callable[..., object], *arguments: Any) -> bool:
        """Run an action, and show its error or the remark that it returns. Tell if it worked."""
        self.notice.clear()
        try:
            with self.state.lock:
                remark = action(*arguments)
        except InputError as error:
            self.notice.refuse(error.message)
        except Cancelled:
            self.notice.tell("Cancelled.")
        except Exception as error:
            # Voilà would hide the error, and a notebook's log still needs the traceback.
            self.notice.refuse(f"That failed unexpectedly ({type(error).__name__}: {error}).")
            raise
        else:
            if isinstance(remark, str):
                self.notice.tell(remark)
            return True
        return False

    @cached_property
    def worker(self) -> Worker:
        return Worker(self.state.lock)

    @cached_property
    def busy(self) -> Busy:
        """The progress bar and Cancel button of `work`, for the view to show."""
        return Busy(self.worker.cancel)

    def work(self, title: str, job: Callable[[Monitor], Any], use: Callable[[Any], object]) -> None:
        """Run a job off the interface's thread, and pass its result to ``use``."""

        def finish(future: Future[Any]) -> None:
            self.busy.hide()
            self.attempt(lambda: use(future.result()))

        self.busy.show(title)
        self.worker.start(job, finish, self.busy.advance)

    def drop_work(self) -> None:
        """Make sure that a job for an earlier scene never shows."""
        if self.worker.busy:
            self.worker.discard()
            self.busy.hide()


class View(Follower[State]):
    """A view of the studio's scene.

    An ``unhurried`` one lets the live figures go first, and catches up with a drag a few times a
    second.
    """

    follows: ClassVar[tuple[str, ...]] = ("outcome",)
    unhurried: ClassVar[bool] = False

    def __init__(self, state: State, *classes: str) -> None:
        super().__init__(state, *classes)
        self._later = Throttle(self.refresh)
        self._retreats, self._asked = state.retreats, False

    @property
    def is_asked(self) -> bool:
        """Whether work is running that will change the scene."""
        return self._asked and self.worker.busy

    def work(
        self,
        title: str,
        job: Callable[[Monitor], Any],
        use: Callable[[Any], object],
        changes_scene: bool = False,
    ) -> None:
        """Run a job. Undo and the like stop one whose result ``changes_scene``."""
        self._asked = changes_scene
        super().work(title, job, use)

    def follow(self) -> None:
        went_back, self._retreats = self._retreats != self.state.retreats, self.state.retreats
        if went_back or self.changed("outcome"):
            self.notice.clear()
        if went_back and self.is_asked:
            self.drop_work()
        if not self.awake and self.changed("model"):
            self.drop_work()
        if not self.unhurried or self.changed("network"):
            self.refresh()
        elif self.awake and self.changed(*self.follows):
            self._later()


class Study(View):
    """A view whose figures take a while. It shows none until those of this scene are ready."""

    title: ClassVar[str]

    def begin(self, children: Sequence[ipywidgets.Widget]) -> None:
        self._body = ipywidgets.VBox(children, _dom_classes=["bw-view"])
        self._again = self.button("Work it out again", self.restart)
        super().begin([self.busy, self.notice, self._again, self._body])

    def compute(self, scene: Scene, monitor: Monitor) -> Any:
        """Return the figures. This runs on another thread, and touches no widget."""
        raise NotImplementedError

    def present(self, scene: Scene, figures: Any) -> None:
        raise NotImplementedError

    def draw(self, scene: Scene) -> None:
        self.restart()

    def restart(self) -> None:
        """Hide the figures, and work them out for the current scene."""
        scene = self.state.scene

        def use(figures: Any) -> None:
            self.present(scene, figures)
            self._body.layout.visibility, self._again.layout.display = None, "none"

        self._body.layout.visibility, self._again.layout.display = "hidden", None
        self.work(self.title, lambda monitor: self.compute(scene, monitor), use)
