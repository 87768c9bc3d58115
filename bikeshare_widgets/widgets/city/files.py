"""Step 1: what the files turned out to hold, and the example in their place."""

from functools import partial
from typing import TYPE_CHECKING

from ...base.errors import joined
from ...base.report import Table
from ...town import EXAMPLE
from ..parts.controls import Words, row, show_if
from ..view import Follower
from .heading import Heading
from .scene import HAPPENED, CityScene
from .state import CityState

if TYPE_CHECKING:
    from ...history.result import History


class FilesHeading(Follower[CityState]):
    follows = ("request", "files", "history", "halted")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        onward = partial(state.note, step=HAPPENED)
        self._next = self.button("Next: what happened", onward, button_style="primary")
        self.heading = Heading(self._next)
        self.begin([self.heading])

    def draw(self, scene: CityScene) -> None:
        show_if(self._next, scene.history is not None)
        if scene.history is not None:
            self._describe(scene.history)
        elif scene.halted and scene.unknown is not None:
            self.heading.say("Say which column is which.")
        elif scene.halted:
            self.heading.say("The files have not been read yet.")
        elif scene.has_trips or not scene.files.is_sorted:
            self.heading.say("Reading the files…", "Meanwhile, say what a ride costs today.")
        elif scene.files.paths:
            self.heading.say("Now add the trips.", "None of these files has any.")
        else:
            promise = "See where rides were lost, and leave with a price table."
            self.heading.say("Drop in a month of your city's trips.", promise)

    def _describe(self, history: "History") -> None:
        calibration = history.calibration
        report, days = calibration.report(), (calibration.first_start, calibration.last_start)
        line = [*history.notes(), " to ".join(f"{day.day} {day:%B %Y}" for day in days) + "."]
        line.append(calibration.typical_ride())
        if len(calibration.cities) > 1:
            line.append(f"This is one of {len(calibration.cities):,} cities in the files.")
        if calibration.utc:
            line.append("The hours are in UTC until you give the time zone.")
        # The notes and the table without headings are about the formulas, which are not used here.
        details = [
            part
            for part in report.parts
            if part not in (*line, *calibration.steady_network.notes)
            and not (isinstance(part, Table) and not any(part.header))
        ]
        self.heading.say(f"{report.title}.", joined(*line), details)


class ExampleView(Follower[CityState]):
    follows = ("request", "files")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self._words = Words(kind="bw-hint")
        self._open = self.button(f"Open {EXAMPLE}", state.open_example)
        self.begin([row(self._words, self._open).add_class("bw-wrap")])

    def draw(self, scene: CityScene) -> None:
        show_if(self, not scene.request.sources)
        show_if(self._open, not scene.has_trips)
        if scene.has_trips:
            source = EXAMPLE if scene.request.example else "the notebook's calibration"
            self._words.say(f"The page shows {source} until there are trips among your files.")
        else:
            self._words.say("No files at hand? Try a made-up town.")
