"""The one thing that a browser tab remembers through a reload: a random name for its work."""

from collections.abc import Callable
from itertools import count
from pathlib import Path

import anywidget
import traitlets

_numbers = count()


class Ticket(anywidget.AnyWidget):
    """An invisible widget that passes the tab's ticket to ``use``."""

    _esm = Path(__file__).with_suffix(".js").read_text("utf-8")

    number = traitlets.Int(help="Tells apart the panels of one page.").tag(sync=True)

    def __init__(self, use: Callable[[str], object]) -> None:
        super().__init__(number=next(_numbers))
        self.use = use
        self.on_msg(lambda _, ticket, __: use(str(ticket)))
