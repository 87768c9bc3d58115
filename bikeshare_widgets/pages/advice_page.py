"""Advice as a paper that an analyst can hand on."""

from functools import partial

from ..advice.result import Advice
from .board import Drawings, board_paper
from .loss_map import loss_map
from .price_curves import price_curves
from .repricing import Repricing
from .svg import interval_bar


def advice_page(advice: Advice, currency: str = "", *, city: str = "") -> bytes:
    """Return the report on some advice. The currency and the city are by default the history's."""
    history, replay, bar = advice.history, advice.replay, ""
    currency = history.currency or currency
    if replay and (replay.gain.low or replay.gain.high):
        whose = "The gain" if advice.recommended else "What the best other prices would gain"
        bar = interval_bar(f"{whose}, and the range in which it should lie.", replay.gain)
    if not advice.recommended:
        drawings = Drawings(bar, [], partial(loss_map, history))
    elif advice.is_live:
        picture = partial(price_curves, history, advice.tariff, currency)
        drawings = Drawings(bar, [advice.tariff.sign()], picture)
    else:
        drawings = Repricing(history, advice.today, advice.tariff, currency).drawings(bar)
    return board_paper(history, advice.paper(), drawings, city)
