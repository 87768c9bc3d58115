"""The one state that the analyst's widgets share, and every way in which it changes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...base.errors import InputError
from ...tariffs.fares import Fare
from ...tariffs.tariff import period_names
from ...tariffs.trial import Trial
from ..store import Store
from .edits import Draft, Edits, check_price
from .scene import HAPPENED, CityScene, Request, Zones

_OF_ANY_CITY = ("currency", "elasticity")
"""The options that outlast a change to another city's files, as the fares do."""

_OF_ONE_MONTH = ("first_day", "last_day")


class CityState(Store[CityScene]):
    """A change only says what is wanted. The work that it calls for starts by itself."""

    lasting = ("paved",)

    def set_option(self, name: str, value: Any) -> None:
        """Set an option of `calibrate`, or with None go back to its default."""
        self._ask(options=_with(self.scene.request.options, name, value))

    def set_fares(self, fares: Mapping[str, Fare]) -> None:
        self._ask(fares=fares)

    def set_since(self, path: Path, day: str | None) -> None:
        self._ask(charged={**self.scene.request.charged, path: day})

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
            options = _with(scene.request.options, scene.unknown.argument, None)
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
        self.show(drafted(scene) if "advices" in fields else scene)

    def set_zones(self, zones: Zones) -> None:
        self.change("the choice of zones", drafted(replace(self.scene, zones=zones)))

    def set_price(self, schedule: int, periods: Sequence[int], price: float) -> None:
        """Change a zone's or a station's price, unless a replay could not take it."""
        draft, edits = self._editable(), self.scene.own_edits
        check_price(draft.advice, int((draft.members == schedule).argmax()), price)
        prices, names = edits.prices, period_names(draft.tariff.bands)
        for period in periods:
            own = None if price == draft.advised[schedule, period] else price
            prices = _with(prices, (draft.names[schedule], names[period]), own)
        self._edit("the new price", replace(edits, prices=prices))

    def move_station(self, station: int, zone: str) -> None:
        draft, edits = self._editable(), self.scene.own_edits
        assert draft.zones is not None
        own = None if zone == draft.zones[station] else zone
        moves = _with(edits.moves, draft.advice.network.ids[station], own)
        self._edit("moving the station", replace(edits, moves=moves))

    def back_to_advice(self) -> None:
        self._edit("going back to the advice", Edits())

    def set_plan(self, name: str, value: Any) -> None:
        """Set an option of `plan_trial`, or with None go back to its default."""
        self.change("the entry", plan=_with(self.scene.plan or {}, name, value), trial=None)

    def live(self) -> None:
        """Have the example live a month under the planned trial."""
        request, trial = self.scene.request, self.scene.trial
        assert isinstance(trial, Trial)
        options = {k: value for k, value in request.options.items() if k not in _OF_ONE_MONTH}
        request = replace(request, options=options, lived=trial, month=request.month + 1)
        self.change("living the month", request=request, halted="")

    def _editable(self) -> Draft:
        if self.scene.draft is None or self.scene.zones not in self.scene.advices:
            raise InputError("These prices are about to be replaced. Wait for the new ones.")
        return self.scene.draft

    def _edit(self, what: str, edits: Edits) -> None:
        scene = self.scene
        self.change(what, drafted(replace(scene, edits={**scene.edits, scene.zones: edits})))

    def _ask(self, **changes: Any) -> None:
        self.change("the entry", request=replace(self.scene.request, **changes), halted="")


def drafted(scene: CityScene) -> CityScene:
    """Show the advice for the chosen zones with its edits, once that has been learned."""
    halted = scene.halted if scene.outdated else ""
    if (advice := scene.advices.get(scene.zones)) is None:
        return replace(scene, halted=halted)
    draft, unedited = Draft.of(advice, scene.own_edits), None
    if advice is scene.advice:
        unedited = scene.unedited
    return replace(scene, advice=advice, draft=draft, replay=None, unedited=unedited, halted=halted)


def _with(entries: Mapping[Any, Any], key: Any, value: Any) -> dict[Any, Any]:
    return {name: entry for name, entry in {**entries, key: value}.items() if entry is not None}


def _for_another_city(request: Request, **fields: Any) -> Request:
    options = {key: value for key, value in request.options.items() if key in _OF_ANY_CITY}
    return Request(options=options, fares=request.fares, **fields)


def _emptied(scene: CityScene, **source: Any) -> CityScene:
    """Return a scene without this city's results, options and edits."""
    request = _for_another_city(scene.request, **source)
    return CityScene(request, files=scene.files, paved=scene.paved)


def _reading_files(scene: CityScene) -> CityScene:
    """Return a scene that asks for its sorted files. Those that are not used change nothing."""
    request, sources = scene.request, scene.files.sources
    if not sources and scene.ready_made:
        request = scene.ready_made
    elif request.is_ready_made:
        request = _for_another_city(request, sources=sources)
    else:
        request = replace(request, sources=sources)
    charged = {path: scene.request.charged.get(path) for path in scene.files.of("prices")}
    return replace(scene, request=replace(request, charged=charged))
