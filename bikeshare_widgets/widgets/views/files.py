"""Open and save files, always through the visitor's browser."""

from collections.abc import Callable
from functools import partial

from ...base.report import Caution
from ...core.network import size_of
from ...files.price_table import price_table_bytes, read_price_list
from ...files.saved import from_json, to_json
from ...pages.one_pager import one_pager
from ..parts.controls import Words, form
from ..parts.page import Page
from ..parts.upload import Upload
from ..scene import Scene
from ..state import State
from ..view import View


def _report(scene: Scene) -> bytes:
    verdict = scene.verdict
    extra: list[str | Caution] = (
        [verdict.summary, *map(Caution, verdict.warnings)] if verdict else []
    )
    return one_pager((scene.optimum or scene.outcome).report(), scene.outcome, scene.base, extra)


_DOWNLOADS: dict[str, tuple[str, Callable[[Scene], bytes]]] = {
    "Save the network": ("network.json", lambda s: to_json(s.network)),
    "Save a report": ("report.html", _report),
    "Save prices as CSV": ("prices.csv", lambda s: price_table_bytes(s.network, s.prices, "csv")),
    "Save prices as xlsx": (
        "prices.xlsx",
        lambda s: price_table_bytes(s.network, s.prices, "xlsx"),
    ),
}


class FilesView(View):
    follows = ("network",)

    def __init__(self, state: State, page: Page) -> None:
        super().__init__(state)
        self._page = page
        self.network_file = Upload("Open a saved network", self.attempt, self._open_network)
        self.price_file = Upload("Open a price table", self.attempt, self._open_prices)
        buttons = [self.button(label, partial(self._save, label)) for label in _DOWNLOADS]
        hint = Words("Saved files go to your browser's downloads.", kind="bw-hint")
        uploads = form(self.network_file, self.price_file)
        self.begin([uploads, self.notice, self.busy, form(*buttons), hint])

    def draw(self, scene: Scene) -> None:
        self.drop_work()

    def _open_network(self) -> None:
        [path] = self.network_file.paths
        self.state.open(from_json(path.read_bytes(), path.name))
        self.notice.tell(f"Opened {size_of(self.state.scene.network)}.")

    def _open_prices(self) -> None:
        prices, remarks = read_price_list(self.price_file.paths[0], self.state.scene.network)
        self.state.set_prices(prices)
        self.notice.tell(" ".join([f"Opened {prices.allocation} prices.", *remarks]))

    def _save(self, label: str) -> None:
        (name, write), scene = _DOWNLOADS[label], self.state.scene
        self.work(f"Writing {name}", lambda _: write(scene), partial(self._page.download, name))
