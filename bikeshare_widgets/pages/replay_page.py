"""A tariff of the user's own, and its replay, as a paper to hand on."""

from dataclasses import replace

from ..advice.paper import Parts
from ..advice.replay import Replay, replay_in
from ..advice.result import Advice
from ..advice.today import in_force
from ..base.progress import Monitor
from ..base.report import Table, money
from ..playback.interval import in_words
from ..tariffs.applying import tariff_for
from ..tariffs.changes import largest_changes
from ..tariffs.tariff import Tariff
from .board import board_paper
from .repricing import Repricing
from .svg import interval_bar


def replay_page(
    replay: Replay,
    tariff: Tariff,
    currency: str = "",
    *,
    advice: Advice | None = None,
    advised: Replay | None = None,
    city: str = "",
) -> bytes:
    """Return the report on a tariff, and on how it differs from the ``advice`` it was edited from.

    ``advised`` is the replay of that advice's tariff, which is made here if it is not given.
    """
    history, paper = replay.history, replay.paper()
    tariff = tariff_for(history.network_at(replay.setting.belief), tariff)
    prices = Repricing(history, in_force(history), tariff, history.currency or currency)
    bar = interval_bar("The gain, and the range in which it should lie.", replay.gain)
    drawings = prices.drawings(bar)
    if advice is not None and advice.tariff != tariff:
        advised = advised or replay_in(replay.setting, advice.tariff, None, Monitor())
        sentence, parts = _against(advice, advised, replay, prices)
        paper = replace(paper, lead=[*paper.lead, sentence])
        drawings = drawings._replace(sections={"What was edited": parts, **drawings.sections})
    return board_paper(history, paper, drawings, city)


def _against(
    advice: Advice, advised: Replay, replay: Replay, prices: Repricing
) -> tuple[str, Parts]:
    """Return a sentence and a section that compare edited prices with the advice."""
    header, names = ["Station", "When", "Advised", "Edited"], prices.history.network.names
    count, edits = largest_changes(
        advice.tariff, prices.tariff, names, prices.currency, header, None
    )
    sentence = f"This is the advice, with edits to {count}. " + (
        f"Unedited, it gains {in_words(advised.gain)} on the same days, and "
        f"{in_words(advice.gain)} on days that it was not learned on."
        if advice.recommended
        else "The advice itself is to keep today's prices."
    )
    rows = [
        [
            label,
            in_words(each.gain),
            money(f"{each.revenue.mean:+z,.0f}", prices.currency),
            f"{each.rides.mean:+z,.0f}",
            f"{each.lost.mean:+z,.0f}",
        ]
        for label, each in (("Edited prices", replay), ("Advised prices", advised))
    ]
    return sentence, [
        Table(["On the same days", "Gain", "Fares", "Rides", "Lost rides"], rows),
        edits,
    ]
