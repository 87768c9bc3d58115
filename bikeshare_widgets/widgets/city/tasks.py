"""The work that a scene still needs. Each piece returns the fields of the scene that it settles.

The reader and the compiled estimators load only here, so that the first page does not wait.
"""

import datetime
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from ...base.errors import InputError
from ...base.progress import Monitor
from ...files.price_table import terms_to_adopt
from ...tariffs.fares import Fare
from ...tariffs.tariff import Terms
from ...town import EXAMPLE, WALKERS
from .scene import EVERYONE, TOWN_ELASTICITY, TRY, CityScene, Request

if TYPE_CHECKING:
    from ...calibration.result import Calibration
    from ...files.tables.refusals import UnknownColumns
    from ...history.result import History
    from ...town.town import CommuterTown

Fields: TypeAlias = dict[str, Any]


class Task(NamedTuple):
    """A task that is running stays valid for as long as its ``subject`` stays the same."""

    title: str
    subject: object
    function: Callable[[CityScene, Monitor], Fields]

    def run(self, scene: CityScene, monitor: Monitor) -> Fields:
        from ...files.tables.refusals import UnknownColumns

        try:
            return self.function(scene, monitor)
        except InputError as error:
            if isinstance(error, UnknownColumns) and _can_be_matched(error):
                reason = f'Some columns of "{error.file}" are not known. Match them under Files.'
                return {"unknown": error, "halted": reason}
            return {"halted": error.message}


def next_task(scene: CityScene, *, advising: bool) -> Task | None:
    if scene.halted:
        return None
    if not scene.files.is_sorted:
        return Task("Looking at the files", scene.files, _sort)
    if not scene.has_trips:
        return None
    if scene.request != scene.answered:
        return Task("Rebuilding what happened", scene.request, _rebuild)
    if scene.step == TRY and scene.plan is not None and scene.trial is None:
        return Task("Planning a trial", (scene.history, scene.plan), _plan)
    if scene.zones not in scene.advices and advising:
        return Task("Learning prices", (scene.history, scene.zones), _advise)
    if scene.edited is not None and scene.replay is None:
        return Task("Replaying your prices", scene.draft, _replay)
    return None


def showing(history: "History", day: int = 0) -> Fields:
    """Return the fields that open a history on its worst station, and on a day that it has."""
    station, kinds = history.lost.argmax(), history.rebuilt.calendar.kinds
    day = day if day in kinds else kinds[0]
    stale = dict.fromkeys(("advice", "draft", "replay", "unedited", "trial", "span"))
    return {"history": history, "station": int(station), "day": int(day), "advices": {}, **stale}


def _can_be_matched(error: "UnknownColumns") -> bool:
    from ...files.trips.columns import TRIP_FILES

    return error.argument == "status_columns" or set(error.missing) <= set(TRIP_FILES.needed)


def _sort(scene: CityScene, monitor: Monitor) -> Fields:
    return {"files": scene.files.looked_at(needing_trips=not scene.ready_made)}


def _rebuild(scene: CityScene, monitor: Monitor) -> Fields:
    from ...history.reconstruct import reconstruct

    request = scene.request
    (options, paying), rest = _arguments(request), monitor.part(0.5, 1)
    calibration = request.calibration or _calibration(request, options, monitor.part(0, 0.5))
    if request.calibration is not None and scene.history is not None:
        paying = scene.history.paying
    charged = [(day, path) for path, day in request.charged.items()]
    history = reconstruct(
        calibration,
        paying=paying,
        charged=request.lived or charged or None,
        progress=rest.progress,
        cancel=rest.cancel,
    )
    plan = None if history.rebuilt.charges.trials else scene.plan or {}
    return {"answered": request, "plan": plan, **showing(history, scene.day)}


def _arguments(request: Request) -> tuple[Fields, tuple[str, ...] | None]:
    """Return the options of `calibrate`, and who pays. A dropped workbook fills in empty fields."""
    terms = next((terms for _, terms in terms_to_adopt(list(request.charged))), Terms())
    priced, paying = _fare_arguments(request.fares)
    if not request.fares:
        priced = {"fares": dict(terms.fares) or None, "base_price": terms.base_price}
        paying = terms.paying
    return {
        "currency": terms.currency,
        "elasticity": terms.elasticity,
        **request.options,
        **priced,
    }, paying


def _fare_arguments(fares: Mapping[str, Fare]) -> tuple[dict[str, Any], tuple[str, ...] | None]:
    """Return the arguments of `calibrate` for some fares, and who pays where those do not say."""
    fares = {
        label: replace(fare, rates=tuple(rate for rate in fare.rates if rate.amount))
        for label, fare in fares.items()
    }
    paid = {label: fare for label, fare in fares.items() if fare != Fare()}
    if fares and not paid:
        raise InputError("Nobody pays for a ride under these fares. Give some riders a fare.")
    flat, everyone = {fare.unlock for fare in paid.values()}, len(paid) == len(fares)
    is_plain = len(flat) == 1 and not any(fare.rates or "/" in n for n, fare in paid.items())
    if is_plain and (everyone or EVERYONE not in paid):
        return {"base_price": flat.pop()}, None if everyone else tuple(paid)
    return {"fares": fares or None}, None


def _calibration(request: Request, options: Fields, monitor: Monitor) -> "Calibration":
    from ...calibration.calibrate import calibrate
    from ...calibration.made_up import labelled

    options = {"progress": monitor.progress, "cancel": monitor.cancel, **options}
    if request.lived is None:
        return calibrate(**{"trips": EXAMPLE, **request.sources, **options})
    with tempfile.TemporaryDirectory() as folder:
        files = _town(request).run(request.lived, month=request.month).export(folder)
        calibration = calibrate(**files._asdict(), **options)
    calibration.network = labelled(calibration.network)
    return calibration


def _town(request: Request) -> "CommuterTown":
    """Return the example, with the fares that it is said to have."""
    from ...town.town import CommuterTown

    town = partial(CommuterTown, walking=WALKERS, elasticity=TOWN_ELASTICITY)
    fares = {label: str(fare) for label, fare in request.fares.items()}
    if len(set(fares.values())) > 1:
        return town(fares={n: fares.get(n, fares.get(EVERYONE, "0")) for n in ("casual", "member")})
    return town(fares=next(iter(fares.values()), None))


def _advise(scene: CityScene, monitor: Monitor) -> Fields:
    from ...advice.advise import advise
    from ...advice.today import round_step

    assert scene.history is not None
    advice = advise(
        scene.history,
        live=False,
        zones=scene.zones,
        step=round_step(scene.history),
        bands=scene.tariff.bands if scene.tariff else None,
        progress=monitor.progress,
        cancel=monitor.cancel,
    )
    return {"advices": {**scene.advices, scene.zones: advice}}


def _plan(scene: CityScene, monitor: Monitor) -> Fields:
    from ...advice.planning import plan_trial
    from ...advice.today import round_step

    history, plan = scene.history, dict(scene.plan or {})
    assert history is not None
    today = np.datetime64(datetime.date.today())
    if not history.notes() and history.calibration.last_start.date() < today:
        plan.setdefault("start", str(np.busday_offset(today, 1, "forward", weekmask="Mon")))
    plan["step"] = round_step(history)
    try:
        return {
            "trial": plan_trial(history, progress=monitor.progress, cancel=monitor.cancel, **plan)
        }
    except InputError as error:
        return {"trial": error.message}


def _replay(scene: CityScene, monitor: Monitor) -> Fields:
    from ...advice.replay import replay

    assert scene.history is not None and scene.draft is not None
    tariffs = {"replay": scene.edited}
    if scene.draft.advice.candidate and scene.unedited is None:
        tariffs["unedited"] = scene.draft.learned
    return {
        name: replay(scene.history, tariffs[name], progress=part.progress, cancel=part.cancel)
        for name, part in monitor.each(list(tariffs))
    }
