"""Brings a visitor's work back after a reload, and clears it on request."""

import atexit
import os
from collections.abc import Callable
from itertools import count
from typing import Any

import anywidget
import ipywidgets
import traitlets

from ...base.errors import InputError
from ..parts.controls import Notice, row, show_if
from ..parts.scripts import module
from ..scheduling import Throttle
from ..session_store import SessionStore
from ..store import Store
from ..view import Follower

_numbers = count()


class Ticket(anywidget.AnyWidget):
    """An invisible widget that passes to ``use`` the tab's ticket: a random name for its work."""

    _esm = module("ticket")

    number = traitlets.Int(help="Tells apart the panels of one page.").tag(sync=True)

    def __init__(self, use: Callable[[str], object]) -> None:
        super().__init__(number=next(_numbers))
        self.use = use
        self.on_msg(lambda _, ticket, __: use(str(ticket)))


class Keeper(Follower[Store[Any]]):
    """Only under Voilà does a reload end the kernel, so only there is anything written."""

    follows = ()

    def __init__(self, state: Store[Any]) -> None:
        super().__init__(state, "bw-keeper")
        self._session: SessionStore | None = None
        afresh = self.button("Start afresh", lambda: self._ask(True))
        # The harmless answer comes first, for whoever presses Tab and Enter without looking.
        answers = row(
            self.button("Keep my work", lambda: self._ask(False)),
            self.button("Clear it", self._start_afresh),
        )
        self._words = Notice()
        self._question = ipywidgets.VBox([self._words, answers], _dom_classes=["bw-question"])
        self._ask(False)
        self.children = [afresh, self._question, self.notice]

    def guard(self, panel: ipywidgets.Box) -> None:
        """Hold a panel back until the visitor's work is in it.

        A slider reports its value when it first shows, and would so undo what has just come back.
        """
        if "VOILA_REQUEST_URL" not in os.environ:
            return
        content = panel.children

        def admit(ticket: str) -> None:
            if panel.children == content:  # The page shows this panel twice.
                return
            try:
                self.attempt(self._open, ticket)
            finally:
                panel.children = content

        panel.children = [Ticket(admit)]

    def _open(self, ticket: str) -> None:
        try:
            self._session = SessionStore(ticket)
        except OSError as error:
            raise InputError(f"Your work will not outlast a reload: {error.strerror}.") from None
        self.state.folder = self._session.folder
        try:
            work = self._session.take()
            if work is not None and vars(work).keys() != vars(self.state.scene).keys():
                raise TypeError("It is another release's scene.")
        except Exception:  # A damaged pickle, or one of another release, can raise anything.
            self.notice.refuse("Your earlier work could not be read, so this page starts afresh.")
        else:
            if work is not None:
                self.state.resume(work)
        self._kept = self.state.scene
        self.state.watch(Throttle(self._keep))
        atexit.register(self._keep)

    def _keep(self) -> None:
        if self._session is None or self._kept is self.state.scene:
            return
        self._kept = self.state.scene
        try:
            self._session.put(self.state.scene)
        except InputError as error:
            self.notice.refuse(f"Your work will not outlast a reload. {error}")

    def _ask(self, asking: bool) -> None:
        show_if(self._question, asking)
        self._words.clear()
        if asking:
            self._words.tell("Clear all of your work? Undo brings it back until you reload.")

    def _start_afresh(self) -> None:
        self._ask(False)
        self.state.start_afresh()
        self._keep()
