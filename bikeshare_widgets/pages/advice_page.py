"""Advice as a paper that an analyst can hand on."""

from ..advice.result import Advice
from .board import Parts, board_paper, effects, grounds
from .repricing import Repricing
from .svg import interval_bar


def advice_page(advice: Advice, currency: str = "", *, city: str = "") -> bytes:
    """Return the report on some advice. The currency and the city are by default the history's."""
    history, replay, bar = advice.history, advice.replay, ""
    prices = Repricing(history, advice.today, advice.tariff, history.currency or currency)
    sections: dict[str, Parts] = {}
    if replay and advice.recommended:
        lead, whose = [advice.in_money(), replay.change_in_rides()], "The gain"
        sections |= effects(prices, replay)
        sections["Where the gain comes from"] = [
            *advice.level_and_differences(),
            *advice.simplicity(),
        ]
    else:
        lead, whose = ["Fares and rides stay as they are."], "What the best other prices would gain"
        sections["Where rides are lost today"] = history.worst_stations()
        sections["What other prices would gain"] = advice.simplicity()
    if replay and (replay.gain.low or replay.gain.high):
        bar = interval_bar(f"{whose}, and the range in which it should lie.", replay.gain)
    sections |= grounds(advice.setting, advice.other_riders(), advice.warnings, spanning=True)
    return board_paper(prices, advice.summary, [*lead, *advice.looking_back()], bar, sections, city)
