"""Open and save files, always through the visitor's browser."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ...base.errors import for_app, joined
from ...base.report import Caution, Report
from ...core.network import size_of
from ...core.prices import name_of
from ...files.price_table import price_table_bytes, read_price_list
from ...files.saved import from_json, to_json
from ...pages.one_pager import one_pager
from ..parts.controls import Part, Words, form, show_if
from ..parts.page import Page
from ..parts.upload import Upload
from ..scene import Scene
from ..state import State
from ..view import View

_WITH_MOVES = "Save with the new staff moves"


class _Download(NamedTuple):
    """A file's name, its content, and what the user might wrongly expect in it."""

    name: str
    write: Callable[[Scene], bytes]
    lacks: Callable[[Scene], str] = lambda _: ""


def _lacks_prices(scene: Scene) -> str:
    if scene.at_base_price:
        return ""
    return 'It has the base price, and not your prices: "Save prices as CSV" keeps those.'


def _lacks_plans(scene: Scene) -> str:
    moves = " It has today's staff moves, and not the new ones." if scene.plans_moves else ""
    return _lacks_prices(scene) + moves


def _lacks_verdict(scene: Scene) -> str:
    if scene.verdict or (scene.at_base_price and not scene.plans_moves):
        return ""
    return (
        "This report has no verdict: its prices had not been simulated when it was saved. Save it "
        "again once the Verdict tab shows one."
    )


def _report(scene: Scene) -> bytes:
    report, verdict = (scene.optimum or scene.outcome).report(), scene.verdict
    extra: list[Part] = [verdict.summary, *map(Caution, verdict.warnings)] if verdict else []
    if lack := _lacks_verdict(scene):
        extra.append(Caution(lack))
    doubts = Report("", extra).worded(for_app).parts
    return one_pager(report.worded(for_app), scene.outcome, scene.base, doubts)


def _prices(kind: str, scene: Scene) -> bytes:
    return price_table_bytes(scene.network, scene.prices, kind)


_DOWNLOADS = {
    "Save the network": _Download("network.json", lambda s: to_json(s.base.network), _lacks_plans),
    "Save a report": _Download("report.html", _report, _lacks_verdict),
    "Save prices as CSV": _Download("prices.csv", partial(_prices, "csv")),
    "Save prices as xlsx": _Download("prices.xlsx", partial(_prices, "xlsx")),
    _WITH_MOVES: _Download("new-moves.json", lambda s: to_json(s.network), _lacks_prices),
}


class FilesView(View):
    follows = ("network",)

    def __init__(self, state: State, page: Page) -> None:
        super().__init__(state)
        self._page = page
        self.network_file = Upload("Open a saved network", self.attempt, self._open_network)
        self.price_file = Upload("Open a price table", self.attempt, self._open_prices)
        self._buttons = {
            label: self.button(label, partial(self._save, download))
            for label, download in _DOWNLOADS.items()
        }
        hint = Words("Saved files go to your browser's downloads.", kind="bw-hint")
        uploads = form(self.network_file, self.price_file)
        self.begin([uploads, form(*self._buttons.values()), self.notice, self.busy, hint])

    def draw(self, scene: Scene) -> None:
        show_if(self._buttons[_WITH_MOVES], scene.plans_moves)

    def _open_network(self, paths: Sequence[Path]) -> str:
        self.state.open(from_json(paths[0].read_bytes(), paths[0].name))
        return f"Opened {size_of(self.state.scene.network)}."

    def _open_prices(self, paths: Sequence[Path]) -> str:
        prices, remarks = read_price_list(paths[0], self.state.scene.network)
        self.state.set_prices(prices)
        return joined(f"Opened {name_of(prices.allocation)}.", *remarks)

    def _save(self, download: _Download) -> None:
        scene = self.state.scene

        def hand_over(content: bytes) -> str:
            self._page.download(download.name, content)
            return f"Saved {download.name}. {download.lacks(scene).strip()}".strip()

        self.work(f"Writing {download.name}", lambda _: download.write(scene), hand_over)
