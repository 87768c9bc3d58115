"""The one thing that a browser tab remembers through a reload: a random name for its work."""

from collections.abc import Callable
from itertools import count

import anywidget
import traitlets

from .scripts import module

_numbers = count()


class Ticket(anywidget.AnyWidget):
    """An invisible widget that passes the tab's ticket to ``use``."""

    _esm = module("ticket")

    number = traitlets.Int(help="Tells apart the panels of one page.").tag(sync=True)

    def __init__(self, use: Callable[[str], object]) -> None:
        super().__init__(number=next(_numbers))
        self.use = use
        self.on_msg(lambda _, ticket, __: use(str(ticket)))
