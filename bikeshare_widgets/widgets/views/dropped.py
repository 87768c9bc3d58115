"""One drop zone for all of an operator's files, and what each turned out to be."""

from typing import Any

from ..parts.file_list import FileList
from ..parts.upload import Upload
from ..store import Store
from ..view import Follower

_KINDS = {
    "trips": ("Trips", "Needed: a row for each ride. Four weeks are a good start."),
    "stations": ("Stations", "Optional: docks and places, as a table or GBFS."),
    "status": ("Status", "Optional, and the best evidence: each station's bikes over time."),
    "prices": ("Charged", "Optional: the tariff or the trial that the trips were made under."),
    "unknown": ("Not used", ""),
}


class DroppedView(Follower[Store[Any]]):
    follows = ("files",)

    def __init__(self, state: Store[Any], *, takes_prices: bool = False) -> None:
        super().__init__(state)
        self._kinds = _KINDS if takes_prices else _KINDS | {"prices": ("Prices, not used", "")}
        label = "Trips, stations and status"
        self.upload = Upload(label, self.attempt, state.add_files, multiple=True)
        self.list = FileList(lambda paths: self.attempt(state.remove_files, paths))
        self.begin([self.upload, self.notice, self.list])

    def draw(self, scene: Any) -> None:
        self.list.show((*words, scene.files.of(kind)) for kind, words in self._kinds.items())
