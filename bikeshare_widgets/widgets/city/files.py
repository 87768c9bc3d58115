"""Step 1: one drop zone for all files, and what each turned out to be."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import ipywidgets

from ...base.report import Table, listed
from ...town import EXAMPLE
from ..parts.controls import Words, row, show_if
from ..parts.upload import Upload
from ..view import Follower
from .heading import Heading
from .scene import HAPPENED, CityScene
from .state import CityState

if TYPE_CHECKING:
    from ...history.result import History

_KINDS = {
    "trips": ("Trips", "Needed: a row for each ride. Four weeks are a good start."),
    "stations": ("Stations", "Optional: docks and places, as a table or GBFS."),
    "status": ("Status", "Optional, and the best evidence: each station's bikes over time."),
    "unknown": ("Not used", ""),
}


class FilesHeading(Follower[CityState]):
    follows = ("request", "kinds", "history", "halted")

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
        elif scene.has_trips or (scene.request.files and scene.kinds is None):
            self.heading.say("Reading the files…", "Meanwhile, say what a ride costs today.")
        elif scene.request.files:
            self.heading.say("Now add the trips.", "None of these files has any.")
        else:
            promise = "See where rides were lost, and leave with a price table."
            self.heading.say("Drop in a month of your city's trips.", promise)

    def _describe(self, history: "History") -> None:
        calibration = history.calibration
        report, days = calibration.report(), (calibration.first_start, calibration.last_start)
        line = [*history.notes(), " to ".join(f"{day.day} {day:%B %Y}" for day in days) + "."]
        if len(calibration.cities) > 1:
            line.append(f"This is one of {len(calibration.cities):,} cities in the files.")
        if calibration.utc:
            line.append("The hours are in UTC until you give the time zone.")
        # The notes and the table without headings are about the formulas, which are not used here.
        details = [
            part
            for part in report.parts
            if part not in calibration.network.notes
            and not (isinstance(part, Table) and not any(part.header))
        ]
        self.heading.say(f"{report.title}.", " ".join(line), details)


class FilesView(Follower[CityState]):
    follows = ("request", "kinds")

    def __init__(self, state: CityState) -> None:
        super().__init__(state)
        self.upload = Upload("Trips, stations and status", self.attempt, self._take, multiple=True)
        self._names = {kind: Words() for kind in _KINDS}
        self._removers = {
            kind: self.button(f"Remove {title.lower()}", partial(self._remove, kind))
            for kind, (title, _) in _KINDS.items()
        }
        self._removers["unknown"].description = "Remove these"
        self._rows = {
            kind: row(Words(title, kind="bw-heading"), self._names[kind], self._removers[kind])
            for kind, (title, _) in _KINDS.items()
        }
        self._example = row(
            Words("No files at hand? Try a made-up town.", kind="bw-hint"),
            self.button(f"Open {EXAMPLE}", state.open_example),
        )
        kinds = ipywidgets.VBox(list(self._rows.values()), _dom_classes=["bw-kinds"])
        self.begin([self.upload, self.notice, kinds, self._example])

    def draw(self, scene: CityScene) -> None:
        request = scene.request
        show_if(self._example, not (request.files or scene.has_trips))
        for kind, (_, hint) in _KINDS.items():
            names = [path.name for path in self._paths(kind)]
            if kind == "trips" and request.calibration is not None:
                names = list(request.calibration.files)
            if kind != "unknown" and request.example:
                names = [EXAMPLE]
            self._names[kind].say(listed(names, 3) if names else hint)
            (self._names[kind].remove_class if names else self._names[kind].add_class)("bw-hint")
            show_if(self._rows[kind], bool(names or hint))
            show_if(self._removers[kind], bool(self._paths(kind) or (names and kind == "trips")))

    def _paths(self, kind: str) -> list[Path]:
        scene = self.state.scene
        if scene.kinds is None:
            return []
        if kind == "trips":
            return scene.trip_files
        return [path for path in getattr(scene.kinds, kind) if path not in scene.trip_files]

    def _take(self) -> None:
        paths, self.upload.paths = self.upload.paths, []
        self.state.add_files(paths)

    def _remove(self, kind: str) -> None:
        self.state.remove_files(self._paths(kind))
