"""The one state that the analyst's widgets share, and every way in which it changes."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...core.network import Network
from ...core.outcome import prices_for
from ...core.prices import Prices
from ...core.tariff import Tariff, period_names
from ..store import Store
from .scene import HAPPENED, CityScene, Edits, Request

_OF_ANY_CITY = ("base_price", "elasticity")
"""The options that outlast a change to another city's files."""


class CityState(Store[CityScene]):
    """A change only says what is wanted. The work that it calls for starts by itself."""

    lasting = ("paved",)

    def set_option(self, name: str, value: Any) -> None:
        """Set an option of `calibrate`, or with None go back to its default."""
        options = {**self.scene.request.options, name: value}
        self._ask(options={name: value for name, value in options.items() if value is not None})

    def set_paying(self, types: tuple[str, ...] | None) -> None:
        self._ask(paying=types)

    def open_example(self) -> None:
        scene = _emptied(self.scene, example=True)
        self.change("opening the example", scene, step=HAPPENED)

    def add_files(self, paths: Sequence[Path]) -> None:
        self.change("adding files", files=self.scene.files.adding(paths, self.folder), halted="")

    def remove_files(self, paths: Sequence[Path]) -> None:
        """Remove some files. With the last of the trips go their results and their options."""
        scene = self.scene
        files = scene.files.without(paths)
        if scene.unknown and any(path.name in scene.unknown.file for path in paths):
            options = {k: value for k, value in scene.request.options.items() if k != "columns"}
            scene = replace(scene, unknown=None, request=replace(scene.request, options=options))
        if scene.files.of("trips") and not files.of("trips") and not scene.ready_made:
            scene = _emptied(scene)
        self.change("removing files", scene, files=files, halted="")

    def settle(self, fields: Mapping[str, Any]) -> None:
        """Take the results of a task, and what follows from them."""
        scene = replace(self.scene, **fields)
        if "files" in fields:
            scene = _reading_files(scene)
        if "answered" in fields and self.scene.ready_made and not scene.ready_made:
            scene = replace(scene, edits={})  # They were for the example's stations.
        self.show(_with_edits(scene, scene.edits) if fields.get("advice") else scene)

    def set_price(self, station: int, period: int, price: float) -> None:
        """Change one price of the tariff, unless a replay could not take it."""
        scene = self.scene
        if scene.advice is None:
            return
        network, advised = scene.advice.network, scene.advice.tariff
        _with_price(advised, network, station, period, price)
        cell = (network.ids[station], period_names(advised.bands)[period])
        edits = {**scene.edits, cell: price}
        if price == advised.by_period[station, period]:
            del edits[cell]
        self.change("the new price", _with_edits(scene, edits), station=station)

    def back_to_advice(self) -> None:
        self.change("going back to the advice", _with_edits(self.scene, {}))

    def _ask(self, **changes: Any) -> None:
        self.change("the entry", request=replace(self.scene.request, **changes), halted="")


def _for_another_city(request: Request, **fields: Any) -> Request:
    options = {key: value for key, value in request.options.items() if key in _OF_ANY_CITY}
    return Request(options=options, **fields)


def _emptied(scene: CityScene, **source: Any) -> CityScene:
    """Return a scene without this city's results, options and edits."""
    request = _for_another_city(scene.request, **source)
    return CityScene(request, files=scene.files, currency=scene.currency, paved=scene.paved)


def _reading_files(scene: CityScene) -> CityScene:
    """Return a scene that asks for its sorted files. Those that are not used change nothing."""
    request, sources = scene.request, scene.files.sources
    if not sources and scene.ready_made:
        request = scene.ready_made
    elif request.is_ready_made:
        request = _for_another_city(request, sources=sources)
    else:
        request = replace(request, sources=sources)
    return replace(scene, request=request)


def _with_edits(scene: CityScene, edits: Edits) -> CityScene:
    """Lay the user's prices over the advice. Those that do not fit it wait for one that they do."""
    assert scene.advice is not None
    network, tariff, cells = scene.advice.network, scene.advice.tariff, []
    periods = period_names(tariff.bands)
    for (station, period), price in edits.items():
        if station in network.ids and period in periods:
            cell = network.ids.index(station), periods.index(period)
            with suppress(InputError):
                tariff = _with_price(tariff, network, *cell, price)
                cells.append(cell)
    edited, halted = tariff if cells else None, scene.halted if scene.outdated else ""
    return replace(
        scene, edits=edits, edited=edited, edited_cells=tuple(cells), replay=None, halted=halted
    )


def _with_price(
    tariff: Tariff, network: Network, station: int, period: int, price: float
) -> Tariff:
    from ...advice.market import Market
    from ...advice.scoring import Offer

    edited = tariff.with_price(station, period, price)
    prices_for(network, Prices.by_origin(edited.by_period[:, period]))
    Offer(Market.of(network, None), [(range(0), edited)]).extra(len(network.ids))
    return edited
