"""Step 3: the advice, its gain, and the two downloads that end the job."""

from typing import TYPE_CHECKING

import ipywidgets

from ...base.report import counted
from ...files.price_table import price_table_bytes
from ..parts.charts import caption
from ..parts.controls import show_if
from ..parts.interval import interval
from ..parts.page import Page
from ..view import Follower
from .heading import Heading
from .scene import CityScene
from .state import CityState

if TYPE_CHECKING:
    from ...advice.replay import Replay

_SAME_DAYS = "This figure is from the same days that the prices were chosen on, so it may flatter."


class ChargeHeading(Follower[CityState]):
    follows = ("request", "files", "answered", "advice", "edited", "replay", "halted")

    def __init__(self, state: CityState, page: Page) -> None:
        super().__init__(state)
        self._page = page
        self._table = self.button("Download price table", self._save_table, button_style="primary")
        self._report = self.button("Download report", self._save_report)
        self.heading = Heading(self._table, self._report)
        self.begin([self.heading, self.notice])

    def draw(self, scene: CityScene) -> None:
        for button in (self._table, self._report):
            show_if(button, scene.advice is not None)
        self._report.disabled = scene.edited is not None and scene.replay is None
        if (advice := scene.advice) is None:
            self.heading.wait(scene, "Learning prices, and trying them on other days")
        elif scene.edited is None:
            details = [*advice.opening()[len(advice.history.notes()) :], *advice.details()]
            assumed, *warnings = advice.caveats()
            line = " ".join([*advice.history.notes(), str(assumed)])
            self.heading.say(advice.summary, line, [*warnings, *details])
        elif scene.replay is None:
            waiting = (
                "Your prices have not been replayed." if scene.halted else "Replaying your prices…"
            )
            self.heading.say(waiting, _SAME_DAYS)
        else:
            line = _SAME_DAYS
            if scene.unedited is not None:
                line += (
                    f" The advised prices show {scene.unedited.gain.mean:+z.1%} on these days, and "
                    f"{advice.gain.mean:+z.1%} on others."
                )
            self.heading.say(scene.replay.summary, line, scene.replay.report().parts)

    def _save_table(self) -> str | None:
        scene = self.state.scene
        assert scene.history is not None and scene.tariff is not None
        table = price_table_bytes(scene.history.network, scene.tariff, "xlsx")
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
                advised=scene.unedited,
            )
        else:
            report = advice_page(scene.advice, scene.currency)
        return self._download("report.html", report)

    def _download(self, name: str, content: bytes) -> str | None:
        self._page.download(name, content)
        outdated = self.state.scene.outdated
        return f"Saved {name}, which is from before your last change." if outdated else None


class GainView(Follower[CityState]):
    follows = ("advice", "edited", "replay", "currency")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self.figures = ipywidgets.HTML(_dom_classes=["bw-caption"])
        self.begin([self.figures])

    def draw(self, scene: CityScene) -> None:
        # While an edit is replayed the last figures keep their room, so that the table stays put.
        self.layout.visibility = "hidden" if scene.edited and not scene.replay else None
        if scene.replay is not None:
            self._show(scene, scene.replay, "your prices", "On the same days")
        elif scene.advice is None or scene.advice.trial is None:
            self.figures.value = ""
        else:
            whose = "these prices" if scene.advice.recommended else "the best other prices"
            self._show(
                scene, scene.advice.trial.replay, whose, "On days that they were not learned on"
            )

    def _show(self, scene: CityScene, replay: "Replay", whose: str, when: str) -> None:
        title = f"What {whose} change in {counted(replay.days, 'day')}"
        self.figures.value = (
            caption(title, when, [("dot", "expected"), ("span", "interval")])
            + interval("Revenue", replay.revenue, scene.money)
            + interval("Rides", replay.rides)
        )
