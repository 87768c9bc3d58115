"""A tariff of the user's own, and its replay, as one page to hand on."""

from typing import TYPE_CHECKING

from ..base.report import Report
from ..core.sign import sign_of
from ..core.tariff import Tariff
from .one_pager import page

if TYPE_CHECKING:
    from ..advice.replay import Replay


def replay_page(replay: "Replay", tariff: Tariff, currency: str = "") -> bytes:
    """Return the replay's report, and then the range of the prices."""
    body = Report("", [*replay.report().parts, sign_of(tariff, currency)])
    return page(replay.summary, body.html(), currency=currency)
