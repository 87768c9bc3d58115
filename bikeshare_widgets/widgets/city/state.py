"""The one state that the analyst's widgets share, and every way in which it changes."""

import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...core.outcome import prices_for
from ...core.prices import Prices
from ...files.limits import MAX_FILES
from ..store import Store
from .scene import HAPPENED, CityScene, Request

_OF_ANY_CITY = ("base_price", "elasticity")
"""The options that outlast a change to another city's files."""


class CityState(Store[CityScene]):
    """A change only says what is wanted. The work that it calls for starts by itself."""

    def set_option(self, name: str, value: Any) -> None:
        """Set an option of `calibrate`, or with None go back to its default."""
        options = {**self.scene.request.options, name: value}
        self._ask(options={name: value for name, value in options.items() if value is not None})

    def set_paying(self, types: tuple[str, ...] | None) -> None:
        self._ask(paying=types)

    def open_example(self) -> None:
        self._change_city(Request(example=True), step=HAPPENED)

    def add_files(self, paths: Sequence[Path]) -> None:
        """Move files into the visitor's folder. Each replaces an earlier one of the same name."""
        names = {path.name for path in paths}
        kept = [path for path in self.scene.request.files if path.name not in names]
        if len(kept) + len(paths) > MAX_FILES:
            raise InputError(f"That makes more than {MAX_FILES:,} files. Remove some, or zip them.")
        # Two exports in different folders may share a name, so each file gets a folder.
        homes = [Path(tempfile.mkdtemp(prefix="upload-", dir=self.folder)) for _ in paths]
        moved = [Path(shutil.move(path, home)) for path, home in zip(paths, homes, strict=True)]
        if self.scene.request.files or not self.scene.has_trips:
            self._set_files([*kept, *moved])
        else:
            self._change_city(Request(tuple(moved)))

    def remove_files(self, paths: Sequence[Path]) -> None:
        """Remove some files. With the last of the trips go their results and their options."""
        kept = [path for path in self.scene.request.files if path not in paths]
        if set(self.scene.trip_files) <= set(paths):
            self._change_city(Request(tuple(kept)))
        else:
            self._set_files(kept)

    def set_price(self, station: int, period: int, price: float) -> None:
        """Change one price of the tariff, unless a replay could not take it."""
        from ...advice.market import Market
        from ...advice.scoring import Offer

        history, tariff = self.scene.history, self.scene.tariff
        if history is None or tariff is None:
            return
        network, edited = history.network, tariff.with_price(station, period, price)
        prices_for(network, Prices.by_origin(edited.by_period[:, period]))
        Offer(Market.of(network, None), [(range(0), edited)]).extra(len(network.ids))
        if self.scene.advice is not None and edited == self.scene.advice.tariff:
            self.back_to_advice()
        else:
            self.note(edited=edited, replay=None, station=station, halted="")

    def back_to_advice(self) -> None:
        self.note(edited=None, replay=None, halted="")

    def start_afresh(self) -> None:
        super().start_afresh()
        self._delete_unused()

    def _ask(self, **changes: Any) -> None:
        self.note(request=replace(self.scene.request, **changes), halted="")

    def _set_files(self, files: Sequence[Path]) -> None:
        self.note(request=replace(self.scene.request, files=tuple(files)), kinds=None, halted="")
        self._delete_unused()

    def _change_city(self, request: Request, **fields: Any) -> None:
        old = self.scene.request.options
        request = replace(request, options={key: old[key] for key in _OF_ANY_CITY if key in old})
        self.show(
            CityScene(request, currency=self.scene.currency, paved=self.scene.paved, **fields)
        )
        self._delete_unused()

    def _delete_unused(self) -> None:
        used = {path.parent for path in self.scene.request.files}
        for home in set(self.folder.glob("upload-*")) - used:
            shutil.rmtree(home, ignore_errors=True)
