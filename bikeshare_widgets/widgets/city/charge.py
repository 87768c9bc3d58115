"""Step 3: the advice, its gain, and the two downloads that end the job."""

from functools import partial
from typing import TYPE_CHECKING

import ipywidgets

from ...base.errors import joined
from ...base.report import counted, money, percent
from ...files.price_table import price_table_bytes
from ..parts.charts import caption
from ..parts.controls import Words, row, show_if
from ..parts.interval import interval
from ..parts.page import Page
from ..view import Follower
from .heading import Heading, unsaid_fare
from .scene import TRY, CityScene
from .state import CityState

if TYPE_CHECKING:
    from ...advice.replay import Replay
    from ...advice.result import Advice

_NOT_ADVISED = "The best of those are on show below."
_SAME_DAYS = "This figure is from the same days that the prices were chosen on, so it may flatter."


class ChargeHeading(Follower[CityState]):
    follows = ("request", "files", "answered", "zones", "draft", "replay", "halted")

    def __init__(self, state: CityState, page: Page, *, leads_on: bool) -> None:
        super().__init__(state)
        self._page = page
        self._table = self.button("Download price table", self._save_table, button_style="primary")
        self._report = self.button("Download report", self._save_report)
        onward = [self.button("Next: try it", partial(state.note, step=TRY))] if leads_on else []
        self._actions = [self._table, self._report, *onward]
        self.heading = Heading(*self._actions)
        self.begin([self.heading, self.notice])

    def draw(self, scene: CityScene) -> None:
        for button in self._actions:
            show_if(button, scene.advice is not None)
        self._report.disabled = scene.edited is not None and scene.replay is None
        keeps = scene.advice and not scene.advice.recommended and not scene.edited
        self._table.description = "Download today's prices" if keeps else "Download price table"
        self._table.button_style = "" if keeps else "primary"
        if (advice := scene.advice) is None:
            self.heading.wait(scene, "Learning prices, and trying them on other days")
        elif scene.edited is None:
            said = list(advice.setting.remarks)
            if advice.candidate is not None and not advice.recommended:
                said.append(_NOT_ADVISED)
            said += [
                *(advice.hindsight.lead if advice.hindsight else ()),
                _on_elasticity(advice),
                *advice.history.notes(),
            ]
            said += unsaid_fare(advice.history)
            details = [part for part in advice.report().parts if part not in said]
            self.heading.say(advice.summary, joined(*said), details)
        elif scene.replay is None:
            waiting = (
                "Your prices have not been replayed." if scene.halted else "Replaying your prices…"
            )
            self.heading.say(waiting, _SAME_DAYS)
        else:
            line = _SAME_DAYS
            if scene.unedited is not None and advice.replay is not None:
                line += (
                    f" Without your edits it is {percent(scene.unedited.gain.mean)} on these days, "
                    f"and {percent(advice.replay.gain.mean)} on others."
                )
            line += " The advice is to keep today's prices." * (not advice.recommended)
            self.heading.say(scene.replay.summary, line, scene.replay.report().parts)

    def _save_table(self) -> str | None:
        scene = self.state.scene
        assert scene.advice is not None and scene.tariff is not None
        table = price_table_bytes(scene.advice.network, scene.tariff, "xlsx")
        return self._download("tariff.xlsx", table)

    def _save_report(self) -> str | None:
        from ...pages.advice_page import advice_page
        from ...pages.replay_page import replay_page

        scene = self.state.scene
        assert scene.advice is not None
        if scene.replay is not None and scene.edited is not None:
            report = replay_page(
                scene.replay,
                scene.edited,
                scene.currency,
                advice=scene.advice,
                advised=scene.unedited if scene.advice.recommended else None,
            )
        else:
            report = advice_page(scene.advice, scene.currency)
        return self._download("report.html", report)

    def _download(self, name: str, content: bytes) -> str | None:
        self._page.download(name, content)
        outdated = self.state.scene.outdated
        return f"Saved {name}, which is from before your last change." if outdated else None


def _on_elasticity(advice: "Advice") -> str:
    belief = advice.setting.belief
    return {
        "unknown": "How many riders a higher price puts off is not known until you try it.",
        "stated": f"The elasticity is assumed to be {belief}, as given.",
        "measured": f"It rests on the measured elasticity, {belief.low:.2f} to {belief.high:.2f}.",
    }[belief.basis]


class EditsView(Follower[CityState]):
    """The way back from edits, and a word on those that are not in the tariff on show."""

    follows = ("draft",)

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-edits")
        self._words = Words(kind="bw-hint")
        self.begin([row(self.button("Back to the advice", state.back_to_advice), self._words)])

    def draw(self, scene: CityScene) -> None:
        show_if(self, bool(scene.own_edits))
        waiting = len(scene.own_edits) - scene.draft.edit_count if scene.draft else 0
        aside = f"Set aside for now: {counted(waiting, 'edit')} that this advice has no place for."
        self._words.say(*[aside] * bool(waiting))


class GainView(Follower[CityState]):
    follows = ("draft", "replay")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self.figures = ipywidgets.HTML(_dom_classes=["bw-caption"])
        self.begin([self.figures])

    def draw(self, scene: CityScene) -> None:
        # While an edit is replayed the last figures keep their room, so that the table stays put.
        self.layout.visibility = "hidden" if scene.edited and not scene.replay else None
        if scene.replay is not None:
            self._show(scene, scene.replay, "your prices", "On the same days")
        elif scene.advice is None or scene.advice.replay is None:
            self.figures.value = ""
        else:
            whose = "these prices" if scene.advice.recommended else "the best other prices"
            self._show(scene, scene.advice.replay, whose, "On days that they were not learned on")

    def _show(self, scene: CityScene, replay: "Replay", whose: str, when: str) -> None:
        title = f"What {whose} change in {counted(replay.days, 'day')}"
        self.figures.value = (
            caption(title, when, [("dot", "expected"), ("span", "interval")])
            + interval("Fares", replay.revenue, partial(money, currency=scene.currency))
            + interval("Rides", replay.rides)
        )
