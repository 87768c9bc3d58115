"""Step 4: a trial's plan and calendar, or what a trial has measured."""

from functools import partial
from typing import TYPE_CHECKING, Any

import ipywidgets
import numpy as np
import pandas

from ...base.errors import InputError, joined
from ...base.report import Caution, money
from ...files.price_table import price_table_bytes
from ...tariffs.trial import Trial
from ..parts.charts import caption
from ..parts.controls import form, show_if
from ..parts.forms import Field, Form, typed_number
from ..parts.grid import Column, Grid
from ..parts.page import Page
from ..view import Follower
from .heading import Heading, unsaid_fare
from .scene import CHARGE, TOWN_ELASTICITY, CityScene
from .state import CityState
from .tariff import shades_of

if TYPE_CHECKING:
    from ...history.result import History

_AFTERWARDS = "Afterwards, drop its workbook and that month's trips under Files."


def _swing(text: str, what: str) -> float:
    if not 1 <= (value := typed_number(text, what)) <= 50:
        raise InputError(f"{what} is {value:g}%. Type a percentage from 1 to 50, such as 15.")
    return value / 100


_PLAN = {
    "start": Field("First day", "such as 2027-03-01"),
    "weeks": Field("Weeks", "4", typed_number),
    "swing": Field("Swing, % of fare", "15", _swing),
    "zones": Field("Trial zones", "8", typed_number),
}


class TrialHeading(Follower[CityState]):
    follows = ("request", "files", "history", "plan", "trial", "halted")

    def __init__(self, state: CityState, page: Page) -> None:
        super().__init__(state)
        self._page = page
        self._save = self.button("Download trial", self._download)
        self._live = self.button("Live the month", state.live, button_style="primary")
        onward = partial(state.note, step=CHARGE)
        self._again = self.button("Next: advise again", onward, button_style="primary")
        self._another = self.button("Plan another trial", partial(state.set_plan, "start", None))
        self.heading = Heading(self._live, self._save, self._again, self._another)
        self.begin([self.heading, self.notice])

    def draw(self, scene: CityScene) -> None:
        history, trial = scene.history, scene.trial
        for button in (self._again, self._another):
            show_if(button, history is not None and scene.plan is None)
        show_if(self._save, isinstance(trial, Trial))
        show_if(self._live, isinstance(trial, Trial) and scene.request.example)
        self._live.disabled = self._save.disabled = scene.outdated
        self._save.button_style = "" if scene.request.example else "primary"
        if history is None or (scene.plan is not None and trial is None):
            self.heading.wait(scene, "Rehearsing a trial on your days")
        elif isinstance(trial, Trial):
            first, *details = trial.report().parts
            line = [str(first), *unsaid_fare(history), *(history.notes() or [_AFTERWARDS])]
            self.heading.say(trial.summary, joined(*line), [d for d in details if d not in line])
        elif trial is not None:
            self.heading.say("This trial cannot be planned.", trial)
        else:
            self._tell_result(history)

    def _tell_result(self, history: "History") -> None:
        found, truth = history.measurement, f"Its true elasticity is {TOWN_ELASTICITY:g}."
        notes = [*history.notes(), *[truth] * bool(self.state.scene.request.lived)]
        if found.usable is None:
            line, details = joined(*found.warnings, *notes), [*filter(None, [found.sentence])]
            self.heading.say("This trial does not show the elasticity.", line, details)
            return
        mean, low, high = (10 * getattr(found.usable, end) for end in ("mean", "low", "high"))
        self.heading.say(
            f"A fare that is 10% higher loses {mean:.1f}% of paying riders, between {low:.1f}% and "
            f"{high:.1f}%.",
            joined(found.sentence, *notes),
            [*map(Caution, found.warnings)],
        )

    def _download(self) -> None:
        history, trial = self.state.scene.history, self.state.scene.trial
        assert history is not None and isinstance(trial, Trial)
        self._page.download("trial.xlsx", price_table_bytes(history.network, trial, "xlsx"))


class PlanView(Follower[CityState]):
    """The plan's fields, and each zone's change of price on each day."""

    follows = ("plan", "trial")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-plan")
        self.form = Form(_PLAN, self.on_edit, self._enter)
        self._caption = ipywidgets.HTML(_dom_classes=["bw-caption"])
        self.grid = Grid(lambda _: None, lambda *_: None)
        self.begin([form(*self.form.values()), self.notice, self._caption, self.grid])

    def draw(self, scene: CityScene) -> None:
        plan, trial = dict(scene.plan or {}), scene.trial
        if "swing" in plan:
            plan["swing"] *= 100
        self.form.show({k: v if isinstance(v, str) else f"{v:.10g}" for k, v in plan.items()})
        for part in (self._caption, self.grid):
            show_if(part, isinstance(trial, Trial))
        if not isinstance(trial, Trial):
            return
        self.form["start"].placeholder = str(trial.dates[0])
        days = [f"{day:%a} {day.day} {day:%b}" for day in pandas.DatetimeIndex(trial.dates)]
        columns, shades = [Column("days", "Zone", days)], shades_of(trial.changes, 0)
        for zone, changes in enumerate(trial.changes.T):
            arrows = np.array(["▼", "–", "▲"])[np.sign(changes).astype(int) + 1].tolist()
            columns.append(Column(str(zone), str(zone + 1), arrows, shades=shades[:, [zone]]))
        self.grid.show("The calendar", columns, 0)
        up, down = (
            money(abs(c), scene.currency) for c in (trial.changes.max(), trial.changes.min())
        )
        self._caption.value = caption("The calendar", f"▲ {up} dearer, ▼ {down} cheaper, all day")

    def _enter(self, name: str, entry: Any) -> None:
        self.state.set_plan(name, _PLAN[name].read(entry))
