"""Runs whatever work the scene still needs, with its progress and a way to cancel."""

from functools import cached_property, partial

from ...base.errors import joined
from ..parts.controls import Busy, row
from ..view import Follower
from .scene import CityScene
from .state import CityState
from .tasks import next_task

_CANCELLED = "Cancelled."


class WorkView(Follower[CityState]):
    """It needs only the scene, so work that a reload broke off starts again by itself."""

    follows = (
        *("request", "files", "answered", "halted", "zones", "advices", "draft", "replay"),
        *("step", "plan", "trial"),
    )

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-work")
        self._subject: object = None
        self._advising = False
        self._again = self.button("Carry on", lambda: state.note(halted=""))
        self.begin([self.busy, row(self.notice, self._again)])

    @cached_property
    def busy(self) -> Busy:
        return Busy(lambda: self.state.note(halted=_CANCELLED))

    def advise_too(self) -> None:
        """Go on from a history to its advice, which a history's panel alone does not need."""
        self._advising = True
        self.draw(self.state.scene)

    def draw(self, scene: CityScene) -> None:
        self._explain(scene)
        task = next_task(scene, advising=self._advising)
        if task is None:
            self._subject = None
            self.drop_work()
        elif task.subject != self._subject:
            self._subject = task.subject
            self.work(task.title, partial(task.run, scene), self.state.settle)

    def _explain(self, scene: CityScene) -> None:
        self._again.layout.display = None if scene.halted == _CANCELLED else "none"
        earlier = " The results on show are from before this change." if scene.outdated else ""
        if not scene.halted:
            self.notice.clear()
        elif scene.halted == _CANCELLED:
            self.notice.tell(scene.halted + earlier)
        else:
            self.notice.refuse(joined(scene.halted, earlier.strip()))
