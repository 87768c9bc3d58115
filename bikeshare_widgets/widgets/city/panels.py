"""The analyst's public widgets."""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import ipywidgets

from ...base.errors import InputError
from ...files.disk import PathLike
from ...town import EXAMPLE
from ..dropped import Dropped
from ..parts.page import Page, panel_classes
from ..views.keeper import Keeper
from ..views.undo import UndoView
from .edits import Draft, Edits
from .scene import FILES, HAPPENED, CityScene, Request
from .state import CityState, drafted
from .steps import charge_step, happened_step, steps
from .tasks import showing
from .work import WorkView

if TYPE_CHECKING:
    from ...advice.result import Advice
    from ...calibration.result import Calibration
    from ...history.result import History
    from ...tariffs.tariff import Tariff

Origin: TypeAlias = "PathLike | Sequence[PathLike] | Calibration | History | Advice | None"


class CityPanel(ipywidgets.VBox):
    """What the analyst's widgets have in common. They work out what they lack, in the background.

    Parameters
    ----------
    source : paths, "commuter-town", Calibration, History, Advice or another of these widgets
        What to show. Paths may be trips, stations and status in any order. Widgets that are made
        from one another share their state.

    Attributes
    ----------
    history, advice, tariff
        The results so far, or None. The tariff has the user's edits.
    """

    def __init__(self, source: "Origin | CityPanel" = None) -> None:
        if isinstance(source, CityPanel):
            self.state: CityState = source.state
            self.page: Page = source.page
            self.work: WorkView = source.work
        else:
            self.state, self.page = CityState(_opening(source)), Page()
            with self.state.lock:
                self.work = WorkView(self.state)
        with self.state.lock:
            views = [self.page, self.work, *self._views()]
        super().__init__(views, _dom_classes=[*panel_classes(self), "bw-city"])

    def _views(self) -> list[ipywidgets.Widget]:
        raise NotImplementedError

    @property
    def history(self) -> "History | None":
        return self.state.scene.history

    @property
    def advice(self) -> "Advice | None":
        return self.state.scene.advice

    @property
    def tariff(self) -> "Tariff | None":
        return self.state.scene.tariff

    def __repr__(self) -> str:
        return f"<{type(self).__name__}>"


class HistoryPanel(CityPanel):
    """What happened: the city's day on a map, lost rides by hour, and each station's stock."""

    def _views(self) -> list[ipywidgets.Widget]:
        return happened_step(self.state, leads_on=False)


class TariffPanel(CityPanel):
    """What to charge: the advice, its gain, and the tariff to edit and download."""

    def _views(self) -> list[ipywidgets.Widget]:
        self.work.advise_too()
        return charge_step(self.state, self.page, leads_on=False)


class CityStudio(CityPanel):
    """Your own city in four steps, from its files to prices and a trial. See `CityPanel`."""

    def __init__(self, source: "Origin | CityPanel" = None) -> None:
        super().__init__(source)
        self._keeper.guard(self)

    def _views(self) -> list[ipywidgets.Widget]:
        self.work.advise_too()
        self._keeper = Keeper(self.state)
        return [UndoView(self.state), self._keeper, steps(self.state, self.page)]


def _opening(source: Origin) -> CityScene:
    if source is None:
        return CityScene(step=FILES)
    if source == EXAMPLE and not Path(EXAMPLE).exists():
        return CityScene(Request(example=True), step=HAPPENED)
    if isinstance(source, str | os.PathLike):
        return CityScene(files=Dropped(_existing([source])), step=HAPPENED)
    if isinstance(source, list | tuple):
        return CityScene(files=Dropped(_existing(source)), step=HAPPENED)
    return _opening_on_result(source)


def _opening_on_result(result: object) -> CityScene:
    from ...advice.result import Advice
    from ...calibration.result import Calibration
    from ...history.result import History

    if isinstance(result, Advice):
        draft = Draft.of(result, Edits())
        zones = len(draft.names) if draft.zones else None
        scene = _opening_on_result(result.history)
        return drafted(replace(scene, zones=zones, advices={zones: result}))
    if isinstance(result, History):
        request = Request(calibration=result.calibration)
        plan: dict[str, object] | None = None if result.rebuilt.charges.trials else {}
        return CityScene(request, request, step=HAPPENED, plan=plan, **showing(result))
    if isinstance(result, Calibration):
        return CityScene(Request(calibration=result), step=HAPPENED)
    raise InputError(
        f"A {type(result).__name__} has no trips to show. Give the paths of an operator's files, "
        f'"{EXAMPLE}", or what calibrate, reconstruct or advise returns.'
    )


def _existing(paths: Sequence[object]) -> tuple[Path, ...]:
    for path in paths:
        if not isinstance(path, str | os.PathLike) or not Path(path).expanduser().exists():
            raise InputError(f'There is no file "{path}". Check the path, or try "{EXAMPLE}".')
    return tuple(Path(str(path)).expanduser().resolve() for path in paths)
