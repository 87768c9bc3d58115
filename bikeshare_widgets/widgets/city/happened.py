"""Step 2: how many rides were lost, and at which stations and hours."""

from functools import partial

import ipywidgets
import numpy as np

from ...base.errors import joined
from ...base.report import counted, rounded
from ...base.week import DAY_KINDS
from ..parts.charts import caption
from ..parts.controls import Words, show_if
from ..parts.grid import Column, Grid
from ..view import Follower
from .heading import Heading
from .maps import main_walks
from .scene import CHARGE, CityScene
from .state import CityState


class HappenedHeading(Follower[CityState]):
    follows = ("history", "request", "files", "halted")

    def __init__(self, state: CityState, *, leads_on: bool) -> None:
        super().__init__(state)
        onward = partial(state.note, step=CHARGE)
        self._next = self.button("Next: what to charge", onward, button_style="primary")
        self.heading = Heading(self._next) if leads_on else Heading()
        self.begin([self.heading])

    def draw(self, scene: CityScene) -> None:
        show_if(self._next, scene.history is not None)
        if (history := scene.history) is None:
            self.heading.wait(scene, "Rebuilding what happened")
        elif self.changed("history"):
            details = history.report().parts[len(history.conflicts) + 1 :]
            line = [history.walkers_in_words(), history.evidence, *history.notes()]
            line = [*history.conflicts, *line]
            self.heading.say(history.summary, joined(*line), [d for d in details if d not in line])


class HoursView(Follower[CityState]):
    """A heat map of stations by hour, which is also the keyboard's way to choose a station."""

    follows = ("history", "station", "day", "hour")

    def __init__(self, state: CityState) -> None:
        super().__init__(state, "bw-hours")
        self._caption = ipywidgets.HTML(_dom_classes=["bw-caption"])
        self.grid = Grid(lambda row: state.note(station=row), lambda *_: None, first_by="lost")
        self._caveat = Words(kind="bw-hint")
        self.begin([self._caption, self.grid, self._caveat])

    def draw(self, scene: CityScene) -> None:
        if (history := scene.history) is None:
            return
        if self.changed("history", "day"):
            lost = np.nan_to_num(history.by_hour(bool(scene.day)).lost)
            totals = history.to_frame()
            most = max(lost.max(), 0.1)
            worst = [f"Most at {hours.argmax():02}:00" if hours.any() else "–" for hours in lost]
            period = f"in {counted(history.rebuilt.calendar.days, 'day')}"
            day = DAY_KINDS[scene.day].replace("end", "end day")
            columns = [
                Column("names", "Station", history.network.names),
                Column("lost", f"Lost {period}", totals.lost.to_numpy(), 0),
                Column("walked", "Walked on", totals.walked.to_numpy(), 0),
                # The root lets the many small losses show beside the few large ones.
                Column("hours", f"Lost on an average {day}", worst, shades=np.sqrt(lost / most)),
            ]
            self.grid.show("Rides lost, by station and hour", columns, scene.station)
            self._caveat.say(*history.ranking_caveat())
            keys = [("fade", f"up to {most:.1f} lost in an hour")]
            self._caption.value = caption("Riders who met an empty station", keys=keys)
        self.grid.selected, self.grid.cursor = scene.station, scene.hour


class WalksView(Follower[CityState]):
    """Where the chosen station's riders went when it was empty. The map draws the same walks."""

    follows = ("history", "station")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self._words = Words(kind="bw-walks")
        self.begin([self._words])

    def draw(self, scene: CityScene) -> None:
        if (history := scene.history) is None:
            return
        name, walks = history.network.names[scene.station], main_walks(history, scene.station)
        if np.isnan(history.to_frame().lost.iloc[scene.station]):
            words = f"The files cannot tell when {name} was empty and when it was closed."
        elif walks:
            ends = ", ".join(f"{rounded(n)} to {history.network.names[to]}" for to, n in walks)
            words = f"About {rounded(history.walked[scene.station])} walked on from {name}: {ends}."
        else:
            words = f"Hardly anybody walked on from {name}."
        self._words.say(words)
