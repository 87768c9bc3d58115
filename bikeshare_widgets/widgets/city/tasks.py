"""The work that a scene still needs. Each piece returns the fields of the scene that it settles.

The reader and the compiled estimators load only here, so that the first page does not wait.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from ...base.errors import InputError
from ...base.progress import Monitor
from ...town import EXAMPLE
from .scene import CityScene

if TYPE_CHECKING:
    from ...calibration.result import Calibration
    from ...history.result import History

Fields: TypeAlias = dict[str, Any]


class Task(NamedTuple):
    """A task that is running stays valid for as long as its ``subject`` is the same object."""

    title: str
    subject: object
    function: Callable[[CityScene, Monitor], Fields]

    def run(self, scene: CityScene, monitor: Monitor) -> Fields:
        from ...files.tables.refusals import UnknownColumns
        from ...files.trips.columns import TRIP_FILES

        try:
            return self.function(scene, monitor)
        except InputError as error:
            if isinstance(error, UnknownColumns) and set(error.missing) <= set(TRIP_FILES.needed):
                reason = f'Some columns of "{error.file}" are not known. Match them under Files.'
                return {"unknown": error, "halted": reason}
            return {"halted": str(error)}


def next_task(scene: CityScene, *, advising: bool) -> Task | None:
    if scene.halted:
        return None
    if not scene.files.is_sorted:
        return Task("Looking at the files", scene.files, _sort)
    if not scene.has_trips:
        return None
    if scene.request != scene.answered:
        return Task("Rebuilding what happened", scene.request, _rebuild)
    if scene.advice is None and advising:
        return Task("Learning prices", scene.history, _advise)
    if scene.edited is not None and scene.replay is None:
        return Task("Replaying your prices", scene.edited, _replay)
    return None


def showing(history: "History") -> Fields:
    """Return the fields that open a history on its worst station, and on a day that it has."""
    station, day = np.nan_to_num(history.lost).argmax(), history.past.calendar.kinds.min()
    stale = dict.fromkeys(("advice", "edited", "replay", "unedited", "span"))
    return {"history": history, "station": int(station), "day": int(day), **stale}


def _sort(scene: CityScene, monitor: Monitor) -> Fields:
    return {"files": scene.files.looked_at(needing_trips=not scene.ready_made)}


def _rebuild(scene: CityScene, monitor: Monitor) -> Fields:
    from ...history.reconstruct import reconstruct

    calibration, rest = _calibration(scene, monitor.part(0, 0.5)), monitor.part(0.5, 1)
    history = reconstruct(
        calibration, paying=scene.request.paying, progress=rest.progress, cancel=rest.cancel
    )
    return {"answered": scene.request, **showing(history)}


def _calibration(scene: CityScene, monitor: Monitor) -> "Calibration":
    from ...calibration.calibrate import calibrate

    request, before = scene.request, scene.answered
    if request.calibration is not None:
        return request.calibration
    if scene.history and before and replace(before, paying=request.paying) == request:
        return scene.history.calibration
    arguments: dict[str, Any] = {"trips": EXAMPLE, **request.sources, **request.options}
    return calibrate(progress=monitor.progress, cancel=monitor.cancel, **arguments)


def _advise(scene: CityScene, monitor: Monitor) -> Fields:
    from ...advice.advise import advise

    assert scene.history is not None
    return {"advice": advise(scene.history, progress=monitor.progress, cancel=monitor.cancel)}


def _replay(scene: CityScene, monitor: Monitor) -> Fields:
    from ...advice.replay import replay

    assert scene.history is not None and scene.advice is not None
    tariffs = {"replay": scene.edited}
    if scene.advice.recommended and scene.unedited is None:
        tariffs["unedited"] = scene.advice.tariff
    return {
        name: replay(scene.history, tariffs[name], progress=part.progress, cancel=part.cancel)
        for name, part in monitor.each(list(tariffs))
    }
